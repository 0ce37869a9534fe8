//! What each variable of one component is: its type, and its definition if it has one.

use super::expression::{Dialect, Expr, Parser};
use super::infer::Inference;
use super::project::{Project, Variable};
use super::sentence::Sentence;
use crate::ir::{IntType, Type};
use std::collections::{BTreeMap, HashMap};

pub const INTEGER: Type = Type::Int(IntType::Int64);

/// The variables that the requirements of one component share.
pub struct Component<'a> {
    pub name: &'a str,
    pub declared: BTreeMap<&'a str, &'a Variable>,
    /// By variable, its assignment or the reason why that cannot be read.
    definitions: BTreeMap<&'a str, Result<Expr, String>>,
    /// The type of every variable and external call that a sentence or a definition has.
    pub types: HashMap<String, Type>,
}

impl<'a> Component<'a> {
    pub fn new(file: &'a Project, project: &str, name: &'a str, sentences: &[&Sentence]) -> Self {
        let fits = |given: &str, wanted: &str| given.is_empty() || wanted.is_empty() || given == wanted;
        let mut own: Vec<&Variable> = file
            .variables
            .iter()
            .filter(|variable| fits(&variable.project, project) && fits(&variable.component, name))
            .collect();
        // Of two rows for one name the later counts, so the row that names this component goes last.
        own.sort_by_key(|variable| variable.component == name);
        let declared: BTreeMap<_, _> = own.into_iter().map(|each| (each.name.as_str(), each)).collect();
        let definitions: BTreeMap<_, _> =
            declared.iter().filter_map(|(&name, variable)| Some((name, definition(variable)?))).collect();

        let given_types =
            declared.iter().filter_map(|(&name, variable)| Some((name.to_owned(), declared_type(variable)?)));
        let mut inference = Inference::new(given_types.collect());
        for condition in sentences.iter().flat_map(|sentence| sentence.expressions()) {
            inference.condition(condition);
        }
        for (name, definition) in &definitions {
            inference.definition(name, definition.as_ref().ok());
        }
        let types = inference.types();
        Self { name, declared, definitions, types }
    }

    /// `None` for an input.
    pub fn definition(&self, variable: &str) -> Option<&Result<Expr, String>> {
        self.definitions.get(variable)
    }

    pub fn is_constant(&self, variable: &str) -> bool {
        matches!(self.definition(variable), Some(Ok(expr)) if expr.is_constant_number())
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.declared.get(name).is_some_and(|variable| variable.role == "Function")
    }

    pub fn type_of(&self, variable: &str) -> Type {
        self.types.get(variable).copied().unwrap_or(Type::Float64)
    }
}

/// The type that FRET or Simulink calls `variable.data_type`.
pub fn declared_type(variable: &Variable) -> Option<Type> {
    match variable.data_type.to_ascii_lowercase().as_str() {
        "boolean" | "bool" => Some(Type::Bool),
        "integer" | "int" => Some(INTEGER),
        "unsigned integer" => Some(Type::Int(IntType::UInt64)),
        "single" => Some(Type::Float32),
        "double" | "real" => Some(Type::Float64),
        "" if variable.role == "Mode" => Some(Type::Bool),
        other => Type::ALL.into_iter().find(|ty| ty.name().eq_ignore_ascii_case(other)),
    }
}

fn definition(variable: &Variable) -> Option<Result<Expr, String>> {
    // FRET keeps an old assignment when a variable's role changes, and then ignores it.
    if !matches!(variable.role.as_str(), "Internal" | "Mode") {
        return None;
    }
    if !variable.assignment.is_empty() {
        return Some(lustre(&variable.assignment));
    }
    // A literal means the same in each of the other languages.
    let mut others =
        variable.other_assignments.iter().filter_map(|text| Parser::whole(text, Dialect::Lustre).ok());
    others.find(|expr| matches!(expr, Expr::Bool(_) | Expr::Whole(_) | Expr::Real(_))).map(Ok)
}

/// Reads an assignment, which may have comments from `--` to the end of a line, and a `;` after it.
fn lustre(assignment: &str) -> Result<Expr, String> {
    let lines = assignment.lines().map(|line| line.split_once("--").map_or(line, |(code, _)| code));
    let code = Vec::from_iter(lines).join("\n");
    Parser::whole(code.trim_end().trim_end_matches(';'), Dialect::Lustre)
}
