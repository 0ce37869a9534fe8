//! The written inputs of a spec, as the columns of a scenario.

use super::scenario::Event;
use crate::ir::{Spec, Value, Whole};
use std::ops::Range;

pub struct Inputs {
    pub is_timed: bool,
    /// By column, the value before a test gives one.
    pub at_first: Vec<Value>,
    /// Each input as it was declared, with the columns of its fields.
    pub wholes: Vec<(Whole, Range<usize>)>,
}

impl Inputs {
    pub fn new(spec: &Spec) -> Self {
        let mut next = 0;
        let wholes = spec.whole_inputs().into_iter().map(|whole| {
            let first = next;
            next += whole.fields.leaves().len();
            (whole, first..next)
        });
        Self {
            is_timed: spec.is_timed,
            at_first: spec.written_inputs().map(|(id, _)| spec.value_at_first(id)).collect(),
            wholes: wholes.collect(),
        }
    }

    /// The columns that get a value together with `column`. Without time a field can change alone.
    pub fn together_with(&self, column: usize) -> Range<usize> {
        match self.is_timed {
            true => self.wholes[self.wholes.partition_point(|(_, columns)| columns.end <= column)].1.clone(),
            false => column..column + 1,
        }
    }

    pub fn empty_event(&self, time: u64) -> Event {
        Event { time, cells: vec![None; self.at_first.len()] }
    }
}
