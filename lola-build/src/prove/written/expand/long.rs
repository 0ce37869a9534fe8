//! Finds the declarations that use an array which is a loop. Nothing is stated of those.

use super::Expander;
use crate::ir::Grouping;
use crate::prove::written::graph::Value;
use crate::prove::written::{Obstacle, Stated};

pub const LONG_ARRAY: Obstacle = Obstacle::Trusted("an array that is a loop", None);

impl Expander<'_, '_> {
    /// Whether the typed spec has one element in place of so many.
    pub fn is_loop(&self, length: usize) -> bool {
        self.longest_unrolled.is_some_and(|longest| length > longest)
    }

    /// Fails if an array of this length is a loop.
    pub fn written_out(&self, length: usize) -> Stated<()> {
        if self.is_loop(length) { Err(LONG_ARRAY) } else { Ok(()) }
    }

    /// Notes whether the current statement reads such an array in `value`. The reading goes on, as `len` needs no more.
    pub fn note_loops(&mut self, value: &Value) {
        self.context.has_loop |= self.longest_unrolled.is_some() && has_loop(value);
    }
}

fn has_loop(value: &Value) -> bool {
    let Value::Group(grouping, parts, _) = value else { return false };
    matches!(grouping, Grouping::Swept(_)) || parts.iter().any(has_loop)
}
