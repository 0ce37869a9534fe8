//! Runs functions on unknown values, and collects what must be proved of them.

mod call;
mod container;
mod contract;
mod expression;
mod leaf;
mod operator;
mod replay;
mod statement;
mod symbol;
pub mod table;
mod value;
mod visit;
mod window;

pub use call::Returned;
pub use contract::KnownCall;
pub use replay::Replay;
pub use symbol::{Scalar, Symbol, SymbolicTable, TableRow, U64};

use super::logic::{ClaimOrigin, Claims, Term, Terms};
use super::name_map::NameMap;
use super::rust::{Function, Program};
use crate::ir::StreamId;
use std::collections::{HashMap, HashSet};

pub struct Executor<'a> {
    pub program: &'a Program,
    name_map: &'a NameMap,
    pub terms: Terms,
    pub claims: Claims,
    /// The conditions that lead to the current place, each with the conjunction up to it.
    path: Vec<(Term, Term)>,
    frame: CallFrame,
    /// The functions whose bodies are being run, outermost first.
    running: Vec<&'a Function>,
    /// The number of assignments so far, outside pure code.
    changes: usize,
    /// Every function that was called, by path.
    pub called: HashSet<&'a str>,
    /// The line of the function that last computed each stream.
    pub evaluated_at: HashMap<StreamId, usize>,
    /// The packed key of each loop over instances around the current place.
    visiting: Vec<Term>,
    /// The variables where `Memory::store` was last called, which is when an instant has all its values.
    pub at_store: HashMap<String, Symbol>,
    /// Whether a contract of a monitor with instances is being evaluated.
    is_in_contract: bool,
    /// Whether all goals of the code itself have been collected, so that no fact from now on can serve them.
    is_code_done: bool,
    /// The functions of those contracts whose results are known, by path.
    pub known_calls: HashMap<String, KnownCall>,
}

/// The variables of one call.
#[derive(Clone, Default)]
struct CallFrame {
    locals: Vec<LocalVariable>,
    /// The parameters as they were at the call, for `old`.
    at_entry: Option<Vec<LocalVariable>>,
    /// How many conditions of the path hold for all that this call does. An assignment is guarded only by the
    /// rest.
    certain: usize,
    /// In pure code, how many of the locals must not change. Only pure functions may be called then.
    frozen: Option<usize>,
    stream: Option<StreamId>,
    /// Whether it runs a method, whose arithmetic is on the step counters.
    counts_steps: bool,
    /// Whether its arithmetic is that of `lola_core::block::wrapping`.
    wraps: bool,
}

#[derive(Clone)]
struct LocalVariable {
    name: String,
    value: Symbol,
    is_mutable: bool,
    /// The length of the path where it was declared.
    depth: usize,
}

impl<'a> Executor<'a> {
    pub fn new(program: &'a Program, name_map: &'a NameMap) -> Self {
        Self {
            program,
            name_map,
            terms: Terms::new(),
            claims: Claims::default(),
            path: Vec::new(),
            frame: CallFrame::default(),
            running: Vec::new(),
            changes: 0,
            called: HashSet::new(),
            evaluated_at: HashMap::new(),
            visiting: Vec::new(),
            at_store: HashMap::new(),
            is_in_contract: false,
            is_code_done: false,
            known_calls: HashMap::new(),
        }
    }

    fn path(&self) -> Term {
        self.path.last().map_or(Term::TRUE, |(_, all)| *all)
    }

    /// Does `work` at a place that is reached only if `condition` holds.
    pub fn given<T>(&mut self, condition: Term, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.path();
        let all = match self.name_map.has_gates {
            true => self.terms.narrowed(outer, condition),
            false => self.terms.and(outer, condition),
        };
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

    /// Does `work`, and attributes its facts and goals to `stream`.
    pub fn about<T>(&mut self, stream: StreamId, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.frame.stream.replace(stream);
        let result = work(self);
        self.frame.stream = outer;
        result
    }

    pub fn assume(&mut self, condition: Term) {
        let origin = ClaimOrigin { failure: "", line: 0, stream: self.frame.stream };
        self.claims.assume(&self.terms, self.path(), condition, origin);
    }

    pub fn prove(&mut self, condition: Term, failure: &'static str, line: usize) {
        let origin = ClaimOrigin { failure, line, stream: self.frame.stream };
        let path = self.path();
        self.claims.prove(&mut self.terms, path, condition, origin);
    }

    pub fn prove_equal(&mut self, actual: Term, expected: Term, failure: &'static str, line: usize) {
        let is_same = self.terms.equal(actual, expected);
        self.prove(is_same, failure, line);
    }

    /// Marks the facts so far as the premises.
    pub fn end_premises(&mut self) {
        self.claims.premises = self.claims.facts.len();
    }
}
