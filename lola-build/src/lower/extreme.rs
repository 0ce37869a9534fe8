//! Tests several integers against one bound by testing their extreme.
//!
//! One comparison can decide a jump, where several must each be turned into a Bool first. That is
//! a gain for a single step only: a block does better with one column of `x < k` for all offsets.

use super::formula::{Formulas, NodeId, NodeOp};
use crate::ir::BinaryOp::{And, BitAnd, BitOr, Ge, Gt, Le, Lt, Max, Min, Or};
use crate::ir::Type;

impl Formulas {
    /// `a < k && b < k` as `max(a, b) < k`, and its like.
    pub(super) fn test_of_extreme(&mut self, id: NodeId) -> Option<NodeId> {
        let NodeOp::Binary(junction @ (And | BitAnd | Or | BitOr), first, second) = self[id].op else {
            return None;
        };
        let (NodeOp::Binary(test @ (Lt | Le | Gt | Ge), a, b), NodeOp::Binary(other_test, c, d)) =
            (self[first].op, self[second].op)
        else {
            return None;
        };
        // Among floats a NaN fails every test, but is no extreme.
        let ty @ Type::Int(_) = self[a].ty else { return None };
        let greatest_left_decides = matches!(junction, And | BitAnd) == matches!(test, Lt | Le);
        let [of_left, of_right] = if greatest_left_decides { [Max, Min] } else { [Min, Max] };
        let (left, right) = match test == other_test {
            true if b == d => (self.binary(of_left, a, c, ty).value, b),
            true if a == c => (a, self.binary(of_right, b, d, ty).value),
            _ => return None,
        };
        Some(self.binary(test, left, right, Type::Bool).value)
    }
}
