//! What the outcome of a comparison says about its operands.

use super::estimate::{Estimate, ShapeBound, shape_of_magnitude};
use crate::faults::range;
use crate::ir::{BinaryOp, Interval, Type};

/// The ways in which one value may lie to another, after a comparison of them.
#[derive(Clone, Copy)]
pub struct Orderings {
    below: bool,
    equal: bool,
    above: bool,
    /// They are unordered, as one is NaN.
    apart: bool,
}

impl Orderings {
    pub fn of(op: BinaryOp, outcome: bool) -> Option<Self> {
        use BinaryOp::{Eq, Ge, Gt, Le, Lt, Ne};
        op.is_comparison().then_some(Self {
            below: matches!(op, Lt | Le | Ne) == outcome,
            equal: matches!(op, Le | Eq | Ge) == outcome,
            above: matches!(op, Gt | Ge | Ne) == outcome,
            apart: (op == Ne) == outcome,
        })
    }

    pub fn mirrored(self) -> Self {
        Self { below: self.above, above: self.below, ..self }
    }

    /// The bounds that follow for `this` from lying so to `other`.
    pub fn bounds(self, this: &Estimate, other: &Estimate, ty: Type) -> Vec<ShapeBound> {
        let numbers = range::numbers(ty);
        let (Some(own), Some(others)) = (this.range, other.range) else { return Vec::new() };
        if self.apart && !numbers.covers(own.hull(others)) {
            return Vec::new();
        }
        let ways = [(self.below, BinaryOp::Lt), (self.equal, BinaryOp::Eq), (self.above, BinaryOp::Gt)];
        let parts = ways.into_iter().filter(|(is_open, _)| *is_open);
        let parts = parts.filter_map(|(_, op)| others.satisfying(op).meet(numbers)?.meet(own));
        // No value meets a bound outside the type, so what it guards counts as never reached.
        let bound = parts.reduce(Interval::hull).unwrap_or(Interval::point(i128::MAX));
        let mirrored = this.magnitude_of.map(|inner| (inner, Interval::new(-bound.greatest, bound.greatest)));
        let is_nonzero = !self.equal && others == Interval::point(0);
        let nonzero = is_nonzero.then(|| (shape_of_magnitude(this.shape, ty), Interval::new(1, i128::MAX)));
        std::iter::once((this.shape, bound)).chain(mirrored).chain(nonzero).collect()
    }
}
