//! The table from each use of a name to its definition.

use crate::diagnostic::Span;
use crate::syntax::{ClauseKind, Enum, Function, Name, Stream, Struct};
use std::collections::{HashMap, HashSet};
use std::ops::Index;

/// A definition's place in [`Names`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct DefinitionId(pub(super) usize);

#[derive(Debug)]
pub struct Definition<'t> {
    /// The name where it is declared.
    pub name: &'t Name,
    pub kind: DefinitionKind<'t>,
}

#[derive(Clone, Copy, Debug)]
pub enum DefinitionKind<'t> {
    Input {
        is_optional: bool,
    },
    Constant,
    /// What a `parameter` declares.
    Tunable,
    Output(&'t Stream),
    /// Inside its own body, the name of a function also stands for the stream of its results.
    Function(&'t Function),
    /// A parameter of a function, of a stream with instances, or of a condition after `where:`.
    Parameter,
    /// The name after `let`, or the variable of a generator or of a `for`.
    Local,
    /// The name of a trigger or a requirement, which only a test can use.
    Alarm,
    Struct(&'t Struct),
    Enum(&'t Enum),
    /// The variant at `position` in the enum `of`.
    Variant {
        of: DefinitionId,
        position: usize,
    },
}

#[derive(Debug, Default)]
pub struct Names<'t> {
    pub(super) definitions: Vec<Definition<'t>>,
    /// By the byte at which a name starts, what it stands for. The name in a declaration stands for that declaration.
    pub(super) by_start: HashMap<usize, DefinitionId>,
    /// The streams and the constants. Functions have a namespace of their own, so one may share a stream's name.
    pub(super) globals: HashMap<&'t str, DefinitionId>,
    /// The structs and the enums.
    pub(super) types: HashMap<&'t str, DefinitionId>,
    /// Each variant by its full name, such as `Mode::Hold`.
    pub(super) variants: HashMap<String, DefinitionId>,
    pub(super) own_functions: HashMap<&'t str, DefinitionId>,
    pub(super) standard_functions: HashMap<&'t str, DefinitionId>,
    /// What a broken declaration may have been meant to declare. A use of such a name is no further error.
    pub(super) broken: HashSet<&'t str>,
    /// The names of requirements and triggers, which no expression can read.
    pub(super) alarms: HashMap<&'t str, DefinitionId>,
    /// For each output, the one at the end of its chain of mirrors.
    pub(super) originals: HashMap<DefinitionId, &'t Stream>,
    pub(super) recursive: HashSet<DefinitionId>,
}

impl<'t> Names<'t> {
    /// The definition of a name in the syntax tree. A built-in function, a label and a misspelt name have none.
    pub fn of(&self, name: &Name) -> Option<DefinitionId> {
        self.at(name.span)
    }

    /// The definition of the name that starts where `span` does.
    pub fn at(&self, span: Span) -> Option<DefinitionId> {
        self.by_start.get(&span.start).copied()
    }

    /// The stream or the constant with this name.
    pub fn global(&self, name: &str) -> Option<DefinitionId> {
        self.globals.get(name).copied()
    }

    /// The variant with this full name, unless a stream or a constant hides it.
    pub fn variant(&self, name: &str) -> Option<DefinitionId> {
        self.variants.get(name).copied().filter(|_| self.global(name).is_none())
    }

    pub fn definitions(&self) -> impl Iterator<Item = (DefinitionId, &Definition<'t>)> {
        self.definitions.iter().enumerate().map(|(index, definition)| (DefinitionId(index), definition))
    }

    /// The byte at which each name with a definition starts, in no order.
    pub fn uses(&self) -> impl Iterator<Item = (usize, DefinitionId)> {
        self.by_start.iter().map(|(&start, &definition)| (start, definition))
    }

    /// Whether a function calls itself, which is reported.
    pub fn is_recursive(&self, function: DefinitionId) -> bool {
        self.recursive.contains(&function)
    }

    /// The output whose parameters, `spawn` and `close` a stream has: itself, unless it mirrors another.
    pub fn original(&self, stream: &'t Stream) -> &'t Stream {
        stream.name.as_ref().and_then(|name| self.originals.get(&self.of(name)?)).copied().unwrap_or(stream)
    }

    /// Whether a definition is an output with a `spawn`, so that `name(key)` is one of its instances.
    pub fn has_instances(&self, definition: DefinitionId) -> bool {
        let DefinitionKind::Output(stream) = self[definition].kind else { return false };
        self.original(stream).clauses_of(ClauseKind::Spawn).next().is_some()
    }

    pub(super) fn define(&mut self, name: &'t Name, kind: DefinitionKind<'t>) -> DefinitionId {
        let id = DefinitionId(self.definitions.len());
        self.definitions.push(Definition { name, kind });
        self.by_start.insert(name.span.start, id);
        id
    }
}

impl<'t> Index<DefinitionId> for Names<'t> {
    type Output = Definition<'t>;

    fn index(&self, id: DefinitionId) -> &Definition<'t> {
        &self.definitions[id.0]
    }
}
