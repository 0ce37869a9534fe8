//! Runs functions on unknown values, and collects what must be proved of them.

mod call;
mod container;
mod expression;
mod leaf;
mod operator;
mod statement;
mod symbol;
pub mod table;
mod visit;
mod window;

pub use symbol::{Scalar, Symbol};

use super::logic::{Claims, Origin, Term, Terms};
use super::rust::{Function, Program};
use super::subjects::Subjects;
use crate::ir::StreamId;
use std::collections::HashMap;

pub struct Executor<'a> {
    pub program: &'a Program,
    subjects: &'a Subjects,
    pub terms: Terms,
    pub claims: Claims,
    /// The conditions that lead to the current place, each with the conjunction up to it.
    path: Vec<(Term, Term)>,
    frame: Frame,
    /// The functions whose bodies are being run, outermost first.
    running: Vec<&'a Function>,
    /// The number of assignments so far, outside pure code.
    changes: usize,
    /// Every function that was called, by path.
    pub called: Vec<&'a str>,
    /// The line of the function that last computed each stream.
    pub evaluated_at: HashMap<StreamId, usize>,
    /// The packed key of each loop over instances around the current place.
    visiting: Vec<Term>,
    /// The variables where `Memory::store` was last called, which is when an instant has all its values.
    pub at_store: HashMap<String, Symbol>,
}

/// The variables of one call.
#[derive(Clone, Default)]
struct Frame {
    locals: Vec<Local>,
    /// The parameters as they were at the call, for `old`.
    at_entry: Option<Vec<Local>>,
    /// The conditions on the path before this many hold for all that the frame will do.
    certain: usize,
    /// The locals before this many must not change, and only pure functions may be called.
    frozen: Option<usize>,
    stream: Option<StreamId>,
    /// It runs a method, whose arithmetic is on the step counters.
    counts_steps: bool,
}

#[derive(Clone)]
struct Local {
    name: String,
    value: Symbol,
    is_mutable: bool,
    /// The length of the path where it was declared.
    depth: usize,
}

impl<'a> Executor<'a> {
    pub fn new(program: &'a Program, subjects: &'a Subjects) -> Self {
        Self {
            program,
            subjects,
            terms: Terms::new(),
            claims: Claims::default(),
            path: Vec::new(),
            frame: Frame::default(),
            running: Vec::new(),
            changes: 0,
            called: Vec::new(),
            evaluated_at: HashMap::new(),
            visiting: Vec::new(),
            at_store: HashMap::new(),
        }
    }

    fn path(&self) -> Term {
        self.path.last().map_or(Term::TRUE, |(_, all)| *all)
    }

    /// Does `work` at a place that is reached only if `condition` holds.
    pub fn given<T>(&mut self, condition: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let all = self.terms.and(self.path(), condition);
        self.path.push((condition, all));
        let result = work(self);
        self.path.pop();
        result
    }

    /// Does `work`, which must have no effect on the variables that exist now.
    fn purely<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.frozen.replace(self.frame.locals.len());
        let result = work(self);
        self.frame.frozen = outer;
        result
    }

    /// Does `work` with its goals and reports put down to `stream`.
    pub fn about<T>(&mut self, stream: StreamId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.stream.replace(stream);
        let result = work(self);
        self.frame.stream = outer;
        result
    }

    pub fn assume(&mut self, condition: Term) {
        let origin = Origin { failure: "", line: 0, stream: self.frame.stream };
        self.claims.assume(&self.terms, self.path(), condition, origin);
    }

    pub fn prove(&mut self, condition: Term, failure: &'static str, line: usize) {
        let origin = Origin { failure, line, stream: self.frame.stream };
        self.claims.prove(&self.terms, self.path(), condition, origin);
    }

    /// Marks the facts so far as the premises.
    pub fn end_premises(&mut self) {
        self.claims.premises = self.claims.facts.len();
    }
}
