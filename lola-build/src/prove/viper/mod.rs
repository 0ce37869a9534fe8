//! The second check: the parsed Rust and its contracts as a Viper program, proved by Silicon.
//!
//! It shares the reader with the SMT prover, and nothing after it. Every function is checked on its
//! own against its contract, as Prusti would.

mod arithmetic;
mod container;
mod expression;
mod function;
mod silicon;
mod sorts;
mod window;

use super::Reading;
use super::failure::{Failure, Findings};
use super::rust::{Program, Read, Ty};
use super::subjects::Subjects;
use crate::diagnostic::Error;
use crate::ir::{StreamId, Value};
use crate::solver;
use lola_core::Checked;
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `silicon.jar` or `viperserver.jar`. Without it, `$LOLA_VIPER_JAR`.
    pub jar: Option<PathBuf>,
}

/// A line of Viper, and where in the Rust it comes from.
struct Line {
    text: String,
    function: String,
    rust_line: usize,
    stream: Option<StreamId>,
}

/// A Viper expression.
#[derive(Clone)]
struct Typed {
    text: String,
    ty: Shape,
    /// Its value, if it has only one.
    known: Option<Checked<Value>>,
}

#[derive(Clone, PartialEq)]
enum Shape {
    Of(Ty),
    /// A literal without a suffix.
    Integer,
    Pair(Box<[Shape; 2]>),
}

impl Typed {
    fn new(text: String, ty: Ty) -> Self {
        Self { text, ty: Shape::Of(ty), known: None }
    }
}

struct Translator<'a> {
    program: &'a Program,
    subjects: &'a Subjects,
    /// The types and helper functions that were needed, by name.
    declarations: BTreeMap<String, String>,
    /// The members of the domain of uninterpreted operations.
    uninterpreted: BTreeSet<String>,
    lines: Vec<Line>,
    /// The Rust variables in scope, and in a postcondition what they were at the call.
    scope: Vec<(String, Typed)>,
    at_entry: Option<Vec<(String, Typed)>>,
    variables: usize,
    function: String,
    /// The stream that the line being written is about.
    stream: Option<StreamId>,
    evaluated_at: BTreeMap<(String, StreamId), usize>,
}

impl Translator<'_> {
    fn line(&mut self, text: String, rust_line: usize) {
        self.lines.push(Line {
            text,
            function: self.function.clone(),
            rust_line,
            stream: self.stream.take(),
        });
    }

    /// Declares `name` on first use, and returns it.
    fn declared(
        &mut self,
        name: String,
        declaration: impl FnOnce(&mut Self, &str) -> Read<String>,
    ) -> Read<String> {
        if !self.declarations.contains_key(&name) {
            self.declarations.insert(name.clone(), String::new());
            let text = declaration(self, &name)?;
            self.declarations.insert(name.clone(), text);
        }
        Ok(name)
    }

    /// The functions come first, so that a line's number is its place in `lines`.
    fn text(&self) -> String {
        let lines = self
            .lines
            .iter()
            .map(|line| line.text.as_str())
            .chain(self.declarations.values().map(String::as_str));
        let domain = ["domain Operations {"]
            .into_iter()
            .chain(self.uninterpreted.iter().map(String::as_str))
            .chain(["}"]);
        lines.chain(domain).chain(["import <decreases/int.vpr>\n"]).collect::<Vec<_>>().join("\n")
    }
}

pub(super) fn prove(
    reading: &Reading,
    options: &Options,
    solver: &solver::Options,
) -> Result<Findings, Error> {
    let mut translator = Translator {
        program: &reading.program,
        subjects: &reading.subjects,
        declarations: BTreeMap::new(),
        uninterpreted: BTreeSet::new(),
        lines: Vec::new(),
        scope: Vec::new(),
        at_entry: None,
        variables: 0,
        function: String::new(),
        stream: None,
        evaluated_at: BTreeMap::new(),
    };
    for function in reading.program.functions.values() {
        translator.function(function).map_err(|unclear| reading.code.unclear(unclear))?;
    }
    let complaints = silicon::run(&translator.text(), &reading.analysis.source.stem(), options, solver)?;
    let failures = complaints.into_iter().map(|(number, what)| {
        let Some(line) = translator.lines.get(number.wrapping_sub(1)) else {
            return Err(Error::environment(format!("Viper refuses the translation: {what}")));
        };
        let evaluated_at = line
            .stream
            .and_then(|stream| translator.evaluated_at.get(&(line.function.clone(), stream)).copied());
        let (function, what) = (line.function.clone(), format!("Viper says: {what}"));
        Ok(Failure {
            function,
            what,
            line: line.rust_line,
            stream: line.stream,
            evaluated_at,
            undecided: None,
        })
    });
    let is_goal = |line: &&Line| {
        ["ensures", "assert", "invariant"].iter().any(|word| line.text.trim_start().starts_with(word))
    };
    Ok(Findings {
        goals: translator.lines.iter().filter(is_goal).count(),
        failures: failures.collect::<Result<_, _>>()?,
    })
}
