//! How operations change intervals.
//!
//! The prover must be able to follow each rule with linear arithmetic and its few lemmas
//! (`prove/logic/arithmetic.rs`). That is why some rules are coarser than they could be.

use crate::ir::{BinaryOp, IntType, Interval};

/// If neither factor's magnitude exceeds one of these, the product's does not exceed its square.
pub const PRODUCT_BOUNDS: [i128; 6] = [1 << 7, (1 << 8) - 1, 1 << 15, (1 << 16) - 1, 1 << 31, (1 << 32) - 1];

/// An operand of `apply`.
#[derive(Clone, Copy)]
pub struct Operand {
    pub range: Interval,
    /// Its value, if it is written out.
    pub literal: Option<i128>,
}

/// The range of `a op b` in `ty`, and whether the operation is sure not to fault.
pub fn apply(op: BinaryOp, a: Operand, b: Operand, ty: IntType) -> (Interval, bool) {
    use BinaryOp::*;
    let x = a.range;
    let y = b.range;
    let whole = Interval::of(ty);
    let saturating = |exact: Interval| (exact.saturated(ty), whole.covers(exact));
    let positive_divisor = b.literal.filter(|&divisor| divisor > 0);
    let counts = Interval::new(0, i128::from(ty.bits()) - 1);
    match op {
        Add => saturating(Interval::new(x.least + y.least, x.greatest + y.greatest)),
        Sub => saturating(Interval::new(x.least - y.greatest, x.greatest - y.least)),
        Mul => saturating(product(a, b)),
        Div => {
            let overflows = ty.is_signed() && x.holds(ty.least()) && y.holds(-1);
            (positive_divisor.map_or(whole, |divisor| x.map(|end| end / divisor)), !y.holds(0) && !overflows)
        }
        Rem => {
            let remainders =
                |divisor: i128| x.hull(Interval::point(0)).map(|end| end.clamp(1 - divisor, divisor - 1));
            (positive_divisor.map_or(whole, remainders), !y.holds(0))
        }
        Shl => (whole, counts.covers(y)),
        Shr => {
            let count = b.literal.filter(|&count| counts.holds(count));
            (count.map_or(whole, |count| x.map(|end| end >> count)), counts.covers(y))
        }
        Min => (Interval::new(x.least.min(y.least), x.greatest.min(y.greatest)), true),
        Max => (Interval::new(x.least.max(y.least), x.greatest.max(y.greatest)), true),
        BitAnd => {
            let mask = [x, y].into_iter().filter(|side| side.least >= 0).map(|side| side.greatest).min();
            (mask.map_or(whole, |mask| Interval::new(0, mask)), true)
        }
        BitOr | BitXor | WrappingAdd | WrappingSub => (whole, true),
        // None of these gives an integer.
        Implies | Or | And | Eq | Ne | Lt | Le | Gt | Ge | Pow => (whole, false),
        Atan2 | Hypot | AtLeast | AtMost => (whole, false),
    }
}

fn product(a: Operand, b: Operand) -> Interval {
    for (factor, other) in [(a, b.range), (b, a.range)] {
        if let Some(factor) = factor.literal {
            return other.map(|end| end.saturating_mul(factor));
        }
    }
    for (factor, other) in [(a.range, b.range), (b.range, a.range)] {
        if Interval::new(0, 1).covers(factor) {
            return other.hull(Interval::point(0));
        }
    }
    let largest = a.range.hull(b.range).magnitude().greatest;
    let greatest =
        PRODUCT_BOUNDS.into_iter().find(|&bound| largest <= bound).map_or(i128::MAX, |bound| bound * bound);
    Interval::new(if a.range.least >= 0 && b.range.least >= 0 { 0 } else { -greatest }, greatest)
}
