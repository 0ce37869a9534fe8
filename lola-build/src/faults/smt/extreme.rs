//! What the solver is told of the least and the greatest of many integers.
//!
//! It would have to follow every order of the elements to see that `max(cells) >= min(cells)`. That follows at once from
//! how each compares with one element.

use super::script::{Script, Term};
use crate::ir::{BinaryOp, Op};
use std::collections::{HashMap, HashSet};

/// With fewer values, the solver needs no help.
const FEWEST_VALUES: usize = 5;

impl Script {
    /// Asserts that each outermost `max` is at least every value under it, and likewise for `min`.
    pub(super) fn bound_extremes(&mut self) {
        let extremes = std::mem::take(&mut self.extremes);
        let inner: HashSet<(Term, BinaryOp)> = extremes
            .iter()
            .flat_map(|&(term, op)| {
                self.operands_of(term, op).into_iter().flatten().map(move |each| (each, op))
            })
            .collect();
        let mut by_first_value: HashMap<(Term, BinaryOp), Term> = HashMap::new();
        for (extreme, op) in extremes.into_iter().filter(|each| !inner.contains(each)) {
            let values = self.values_under(extreme, op);
            if values.len() < FEWEST_VALUES {
                continue;
            }
            let (order, opposite) = match op {
                BinaryOp::Max => (BinaryOp::Ge, BinaryOp::Min),
                _ => (BinaryOp::Le, BinaryOp::Max),
            };
            by_first_value.insert((values[0], op), extreme);
            let other_end = by_first_value.get(&(values[0], opposite)).copied();
            for value in other_end.into_iter().chain(values) {
                let is_in_order = self.compare(order, extreme, value);
                self.assert(is_in_order);
            }
        }
    }

    fn operands_of(&self, term: Term, op: BinaryOp) -> Option<[Term; 2]> {
        let &(operator, operands) = self.origins.get(&term)?;
        (operator.op == Op::Binary(op)).then_some(operands)
    }

    /// The values from which nested applications of `op` make `extreme`, from left to right.
    fn values_under(&self, extreme: Term, op: BinaryOp) -> Vec<Term> {
        let mut values = Vec::new();
        let mut seen = HashSet::new();
        let mut pending = vec![extreme];
        while let Some(term) = pending.pop() {
            match self.operands_of(term, op) {
                _ if !seen.insert(term) => {}
                Some([left, right]) => pending.extend([right, left]),
                None => values.push(term),
            }
        }
        values
    }
}
