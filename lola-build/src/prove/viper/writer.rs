//! The Viper program that is being written, and its expressions.

use super::visit::Assigned;
use crate::ir::{StreamId, Value};
use crate::prove::name_map::NameMap;
use crate::prove::rust::{Fallible, Program, TableTy, Ty};
use lola_core::Checked;
use std::collections::{BTreeMap, BTreeSet};

/// A line of Viper, and where in the Rust it comes from.
pub struct ViperLine {
    pub text: String,
    pub function: String,
    pub rust_line: usize,
    pub stream: Option<StreamId>,
}

/// A Viper expression.
#[derive(Clone)]
pub struct ViperExpr {
    pub text: String,
    pub ty: ViperType,
    /// Its value, if it has only one.
    pub known: Option<Checked<Value>>,
}

#[derive(Clone, PartialEq)]
pub enum ViperType {
    Of(Ty),
    /// A literal without a suffix.
    Integer,
    Pair(Box<[ViperType; 2]>),
    /// A value for each key of a table.
    Map(TableTy, Ty),
}

impl ViperExpr {
    pub fn new(text: String, ty: Ty) -> Self {
        Self { text, ty: ViperType::Of(ty), known: None }
    }
}

pub struct ViperWriter<'a> {
    pub program: &'a Program,
    pub name_map: &'a NameMap,
    /// The types and helper functions that were needed, by name.
    pub declarations: BTreeMap<String, String>,
    /// The members of the domain of uninterpreted operations.
    pub uninterpreted: BTreeSet<String>,
    pub lines: Vec<ViperLine>,
    /// The Rust variables in scope, and in a postcondition what they were at the call.
    pub scope: Vec<(String, ViperExpr)>,
    pub at_entry: Option<Vec<(String, ViperExpr)>>,
    pub variables: usize,
    /// What each assignment so far has changed.
    pub assigned: Vec<Assigned>,
    pub function: String,
    /// The stream that the line being written is about.
    pub stream: Option<StreamId>,
    pub evaluated_at: BTreeMap<(String, StreamId), usize>,
}

impl ViperWriter<'_> {
    pub fn line(&mut self, text: String, rust_line: usize) {
        let stream = self.stream.take();
        self.lines.push(ViperLine { text, function: self.function.clone(), rust_line, stream });
    }

    /// Declares `name` on first use, and returns it.
    pub fn declared(
        &mut self,
        name: String,
        declaration: impl FnOnce(&mut Self, &str) -> Fallible<String>,
    ) -> Fallible<String> {
        if !self.declarations.contains_key(&name) {
            self.declarations.insert(name.clone(), String::new());
            let text = declaration(self, &name)?;
            self.declarations.insert(name.clone(), text);
        }
        Ok(name)
    }

    /// The whole program. The functions come first, so that a line's number is its place in `lines`.
    pub fn text(&self) -> String {
        let mut all: Vec<&str> = self.lines.iter().map(|line| line.text.as_str()).collect();
        all.extend(self.declarations.values().map(String::as_str));
        all.push("domain Operations {");
        all.extend(self.uninterpreted.iter().map(String::as_str));
        all.extend(["}", "import <decreases/int.vpr>\n"]);
        all.join("\n")
    }
}
