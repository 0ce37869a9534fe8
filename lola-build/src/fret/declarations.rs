//! The inputs, constants and outputs that the translated requirements name.

use super::code::Code;
use super::component::{Component, declared_type};
use super::names::{Names, is_possible};
use super::project::Variable;
use crate::diagnostic::quoted;
use crate::ir::Type;
use std::collections::{BTreeSet, HashMap, HashSet};
use std::ops::{Index, IndexMut};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct DeclarationId(usize);

/// What a requirement or a definition brings along.
#[derive(Default)]
pub struct Needs {
    /// Those that it names itself.
    pub declarations: BTreeSet<DeclarationId>,
    pub doubts: Vec<String>,
}

pub struct Declaration {
    pub name: String,
    /// The project's name for it. A stream that the translation adds has none.
    pub original: Option<String>,
    pub description: String,
    pub ty: Type,
    pub definition: Definition,
    pub needs: Needs,
}

pub enum Definition {
    Input,
    Constant(Code),
    Output(Code),
    /// With the reason, which is that of each requirement that needs it.
    Failed(String),
}

impl Declaration {
    /// An output that the translation adds.
    pub fn helper(name: String, ty: Type, code: Code) -> Self {
        let definition = Definition::Output(code);
        Self { name, original: None, description: String::new(), ty, definition, needs: Needs::default() }
    }
}

#[derive(Default)]
pub struct Declarations {
    pub names: Names,
    all: Vec<Declaration>,
    /// The names that are inputs in some component. They go before a definition of the same name in another.
    input_names: HashSet<String>,
    /// Components share an input if they agree on its name and its type.
    inputs: HashMap<(String, Type), DeclarationId>,
    first_step: Option<DeclarationId>,
}

impl Declarations {
    /// Keeps the names of the variables of `component` free for them.
    pub fn reserve(&mut self, component: &Component) {
        for name in component.types.keys() {
            self.names.reserve(name);
            if component.definition(name).is_none() {
                self.input_names.insert(name.clone());
            }
        }
    }

    pub fn add(&mut self, declaration: Declaration) -> DeclarationId {
        self.all.push(declaration);
        DeclarationId(self.all.len() - 1)
    }

    /// The output that is true at the first step only.
    pub fn first_step(&mut self) -> DeclarationId {
        let id = self.first_step.unwrap_or_else(|| {
            let name = self.names.fresh("first_step");
            self.add(Declaration::helper(name, Type::Bool, Code::atom(false).offset(-1, &Code::atom(true))))
        });
        *self.first_step.insert(id)
    }

    /// Declares a variable, or the call `name` of `function`. The caller puts in the definition, if it has one.
    pub fn variable(&mut self, component: &Component, name: &str, function: Option<&str>) -> DeclarationId {
        let ty = component.type_of(name);
        let is_input = component.definition(name).is_none();
        let key = (name.to_owned(), ty);
        if is_input && let Some(&shared) = self.inputs.get(&key) {
            return shared;
        }
        let row = component.declared.get(function.unwrap_or(name)).copied();
        let mut doubts = Vec::from_iter(doubt_of_type(row, ty));
        let own_name = if let Some(function) = function {
            doubts.push(
                "The project does not define this function, so your program supplies the value of the call."
                    .into(),
            );
            self.names.fresh(if name.len() <= MOST_BYTES_OF_CALL { name } else { function })
        } else if !is_possible(name) {
            doubts.push("Lola cannot have the project's name for it.".into());
            self.names.fresh(name)
        } else if (is_input || !self.input_names.contains(name)) && self.names.claim(name) {
            name.to_owned()
        } else {
            doubts
                .push("Another component has a different variable of this name, so it got a prefix.".into());
            self.names.fresh(&format!("{}_{name}", component.name))
        };
        if is_input && row.is_some_and(|row| row.role == "Internal") {
            doubts.push(
                "It is an Internal variable without an assignment in Lustre, so it is an input here.".into(),
            );
        }
        let id = self.add(Declaration {
            name: own_name,
            original: Some(name.to_owned()),
            description: row.map(|row| row.description.clone()).unwrap_or_default(),
            ty,
            definition: Definition::Input,
            needs: Needs { doubts, ..Needs::default() },
        });
        if is_input {
            self.inputs.insert(key, id);
        }
        id
    }

    /// The declarations that `needs` name, and all that those name in turn.
    pub fn reached_by<'a>(&self, needs: impl IntoIterator<Item = &'a Needs>) -> Vec<&Declaration> {
        let mut reached = BTreeSet::new();
        let mut open: Vec<DeclarationId> =
            needs.into_iter().flat_map(|needs| &needs.declarations).copied().collect();
        while let Some(id) = open.pop() {
            if reached.insert(id) {
                open.extend(&self[id].needs.declarations);
            }
        }
        reached.into_iter().map(|id| &self[id]).collect()
    }
}

/// The input for a longer call is named after its function alone.
const MOST_BYTES_OF_CALL: usize = 32;

fn doubt_of_type(row: Option<&Variable>, ty: Type) -> Option<String> {
    match row {
        Some(row) if declared_type(row).is_some() => None,
        Some(row) if !row.data_type.is_empty() => Some(format!(
            "The project's type {} is not known, so it is taken as {ty}.",
            quoted(&row.data_type)
        )),
        // What stands as a condition can be nothing else.
        _ if ty == Type::Bool => None,
        _ => Some(format!("The project gives no type, so it is taken as {ty}.")),
    }
}

impl Index<DeclarationId> for Declarations {
    type Output = Declaration;

    fn index(&self, id: DeclarationId) -> &Declaration {
        &self.all[id.0]
    }
}

impl IndexMut<DeclarationId> for Declarations {
    fn index_mut(&mut self, id: DeclarationId) -> &mut Declaration {
        &mut self.all[id.0]
    }
}
