//! Loops over the elements of long arrays.
//!
//! A long array is not split into a stream for each element. What the spec computes for one element becomes a small
//! spec of its own, and the monitor keeps one monitor of that for each element. A *sweep* steps them all in a loop, before
//! the step of the *outer* spec, which has everything else and gets the sweep's results as added inputs.

use super::{Activation, StreamId, TunableId, Value};

/// How the spec of one element is joined to the outer spec.
#[derive(Debug)]
pub struct Sweep {
    /// How many elements there are.
    pub length: usize,
    /// The events at which it runs, in terms of the written inputs. Without time it runs at every step.
    pub activation: Option<Activation>,
    /// Each input of the element's spec, with where its value comes from.
    pub operands: Vec<(StreamId, Operand)>,
    pub carries: Vec<Carry>,
    pub columns: Vec<Column>,
    pub fault_flags: Vec<FaultFlag>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// The element's index. The input's type, which may be a float, holds it exactly.
    Index,
    /// A written input of the outer spec, or a field of one. Inside a long array it is that field of this element.
    Input(StreamId),
    /// An added input of the outer spec, which an earlier sweep has filled.
    Result(StreamId),
    Tunable(TunableId),
    /// What `now()` gives at this event.
    Time,
    /// The value so far of the carry at this place in [`Sweep::carries`].
    Carried(usize),
}

/// A value that each element takes from the one before it and hands to the next, such as a sum.
#[derive(Debug)]
pub struct Carry {
    /// What the first element gets.
    pub initial: Value,
    /// The output of the element's spec that the next element gets.
    pub next: StreamId,
    /// The added input of the outer spec that gets what the last element gives.
    pub result: StreamId,
}

/// A field of the elements of a long array in an output. The outer spec only says when the output has a value.
#[derive(Debug)]
pub struct Column {
    /// The output of the element's spec.
    pub value: StreamId,
    /// The stream of the outer spec that stands for this field in all elements.
    pub output: StreamId,
}

/// Whether a stream has faulted in any element. Faults of the element's spec that no flag names are ignored.
#[derive(Debug)]
pub struct FaultFlag {
    /// The output of the element's spec.
    pub stream: StreamId,
    /// The added Bool input of the outer spec.
    pub result: StreamId,
}

/// Before a spec is split, one element stands for all of each long array. These hidden streams then only hold a place.
#[derive(Debug, Default)]
pub struct ElementMarks {
    /// The streams with the index of the element, each with how many elements there are.
    pub indices: Vec<(StreamId, usize)>,
    pub accumulations: Vec<Accumulation>,
}

/// What becomes a [`Carry`].
#[derive(Debug)]
pub struct Accumulation {
    pub length: usize,
    pub initial: Value,
    /// What the element before this one gave.
    pub carried: StreamId,
    /// What this element gives.
    pub next: StreamId,
    /// What the last element gives.
    pub result: StreamId,
    /// Whether `next` has faulted in any element, if it can. Its reader raises the fault, since it may not be evaluated.
    pub has_faulted: Option<StreamId>,
}
