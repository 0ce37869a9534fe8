//! What the generator remembers for each optional part of the language.

use crate::Type;
use crate::model::{Clause, Expr, Pacing, Purpose, Window};
use std::ops::Range;

/// The values that a float stream is restricted to, so that the tests know whether its sums are exact.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FloatValues {
    Any,
    /// Small whole numbers of quarters, whose sums are exact.
    Quarters,
    /// The results of a window over any floats, which depend on how the terms are grouped.
    Inexact,
}

/// The state of a spec that may have windows.
pub struct Windows {
    /// By stream, the values that it is restricted to.
    pub values: Vec<FloatValues>,
    /// The windows so far, to be shared.
    pub grown: Vec<(usize, Window)>,
}

/// The state of a timed spec.
pub struct Timing {
    /// The duration, in nanoseconds, of which the spec's periods and windows are small multiples or fractions.
    pub unit: u128,
    /// By stream, the pacing of each clause, and whether it has a filter.
    pub plans: Vec<Vec<(Pacing, bool)>>,
    /// The pacing of the clause that is being grown, and the conjuncts of its filter so far.
    pub pacing: Pacing,
    pub conjuncts: Vec<Expr>,
    pub is_in_filter: bool,
    pub purpose: Purpose,
}

/// The state of a spec that may have temporal operators, offsets on expressions, and functions.
pub struct Operands {
    /// The greatest bound.
    pub reach: usize,
    /// How many more of those constructs the current stream may have, so that monitors stay small.
    pub budget: usize,
    /// How far ahead of its stream the current expression is read.
    pub shift: i64,
    /// Inside a function, the types of its parameters, and its own if it may name itself.
    pub frame: Option<(Vec<Type>, Option<Type>)>,
}

impl Operands {
    pub fn refill(&mut self) {
        self.budget = 3;
    }
}

/// Streams with the same `spawn` and `close`, which may therefore read each other synchronously.
pub struct Family {
    pub members: Vec<usize>,
    /// The key that an event concerns.
    pub key: Vec<Expr>,
    pub capacity: Option<usize>,
    pub spawn_pacing: Pacing,
    /// `spawn` and perhaps `close`, once the first member is grown.
    pub clauses: Vec<Clause>,
}

/// The state of a spec that may have instances.
#[derive(Default)]
pub struct Families {
    pub all: Vec<Family>,
    /// The stream whose instances the condition that is being grown tests.
    pub visited: Option<usize>,
}

/// The state of a spec that may have arrays, structs, enums, blocks and the like.
#[derive(Default)]
pub struct Composites {
    /// The types that streams share, so that they can read each other.
    pub types: Vec<Type>,
    /// What the `let`s and generators around the current expression bind, the outermost first.
    pub scope: Vec<Binding>,
    pub trigger_loop: Option<TriggerLoop>,
}

#[derive(Clone)]
pub enum Binding {
    /// The index of a generator, with the values that it takes.
    Counter(Range<i128>),
    /// A `let`, or the element of a generator.
    Value {
        /// For an element, the first one.
        value: Expr,
        /// Those of the place where `value` was grown. Elsewhere, the streams in it may not be readable.
        surroundings: (i64, usize),
        /// The stream whose elements the generator goes through, if it names one.
        array_stream: Option<usize>,
    },
}

/// A `for` over triggers.
#[derive(Clone)]
pub struct TriggerLoop {
    /// The streams inside it.
    pub body: Range<usize>,
    pub indices: Range<i128>,
}

/// The state of a spec that may have signals, timers and requirements.
#[derive(Default)]
pub struct Signals {
    /// The streams that are requirements.
    pub requirements: Vec<usize>,
    /// Whether a signal of a timed spec is being grown.
    pub is_inside: bool,
    /// The nanoseconds of the timers so far.
    pub lengths: Vec<u64>,
}
