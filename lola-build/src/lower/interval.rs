//! Intervals of integers, and how operations change them.
//!
//! The prover must be able to follow each rule with linear arithmetic and its few lemmas
//! (`prove/arithmetic.rs`). That is why some rules are coarser than they could be.

use crate::check::IntType;
use crate::syntax::BinaryOp;

/// If neither factor's magnitude exceeds one of these, the product's does not exceed its square.
pub const PRODUCT_BOUNDS: [i128; 6] = [1 << 7, (1 << 8) - 1, 1 << 15, (1 << 16) - 1, 1 << 31, (1 << 32) - 1];

/// Both ends belong to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub least: i128,
    pub greatest: i128,
}

impl Interval {
    const UNBOUNDED: Self = Self { least: i128::MIN, greatest: i128::MAX };

    pub fn new(least: i128, greatest: i128) -> Self {
        Self { least, greatest }
    }

    pub fn point(value: i128) -> Self {
        Self::new(value, value)
    }

    pub fn of(ty: IntType) -> Self {
        Self::new(ty.least(), ty.greatest())
    }

    pub fn holds(self, value: i128) -> bool {
        (self.least..=self.greatest).contains(&value)
    }

    pub fn covers(self, other: Self) -> bool {
        self.holds(other.least) && self.holds(other.greatest)
    }

    pub fn hull(self, other: Self) -> Self {
        Self::new(self.least.min(other.least), self.greatest.max(other.greatest))
    }

    pub fn meet(self, other: Self) -> Option<Self> {
        Some(Self::new(self.least.max(other.least), self.greatest.min(other.greatest)))
            .filter(|both| both.least <= both.greatest)
    }

    /// What saturating to `ty` makes of it.
    pub fn saturated(self, ty: IntType) -> Self {
        self.map(|end| end.clamp(ty.least(), ty.greatest()))
    }

    pub fn negated(self) -> Self {
        self.map(|end| -end)
    }

    pub fn magnitude(self) -> Self {
        let ends = self.map(i128::abs);
        if self.holds(0) { Self::new(0, ends.greatest) } else { ends }
    }

    /// The image under a function that only rises or only falls.
    fn map(self, monotone: impl Fn(i128) -> i128) -> Self {
        Self::point(monotone(self.least)).hull(Self::point(monotone(self.greatest)))
    }

    /// The values of `x` for which `x op y` can hold with `y` in this interval.
    pub fn satisfying(self, op: BinaryOp) -> Self {
        match op {
            BinaryOp::Eq => self,
            BinaryOp::Lt => Self::new(i128::MIN, self.greatest - 1),
            BinaryOp::Le => Self::new(i128::MIN, self.greatest),
            BinaryOp::Gt => Self::new(self.least + 1, i128::MAX),
            BinaryOp::Ge => Self::new(self.least, i128::MAX),
            _ => Self::UNBOUNDED,
        }
    }
}

/// An operand of `apply`.
#[derive(Clone, Copy)]
pub struct Operand {
    pub range: Interval,
    /// Its value, if it is written out.
    pub literal: Option<i128>,
}

/// The range of `a op b` in `ty`, and whether the operation is sure not to fault.
pub fn apply(op: BinaryOp, a: Operand, b: Operand, ty: IntType) -> (Interval, bool) {
    let (x, y, whole) = (a.range, b.range, Interval::of(ty));
    let saturating = |exact: Interval| (exact.saturated(ty), whole.covers(exact));
    let positive_divisor = b.literal.filter(|&divisor| divisor > 0);
    let counts = Interval::new(0, i128::from(ty.bits()) - 1);
    match op {
        BinaryOp::Add => saturating(Interval::new(x.least + y.least, x.greatest + y.greatest)),
        BinaryOp::Sub => saturating(Interval::new(x.least - y.greatest, x.greatest - y.least)),
        BinaryOp::Mul => saturating(product(a, b)),
        BinaryOp::Div => {
            let overflows = ty.is_signed() && x.holds(ty.least()) && y.holds(-1);
            (positive_divisor.map_or(whole, |divisor| x.map(|end| end / divisor)), !y.holds(0) && !overflows)
        }
        BinaryOp::Rem => {
            let remainders =
                |divisor: i128| x.hull(Interval::point(0)).map(|end| end.clamp(1 - divisor, divisor - 1));
            (positive_divisor.map_or(whole, remainders), !y.holds(0))
        }
        BinaryOp::Shl => (whole, counts.covers(y)),
        BinaryOp::Shr => {
            let count = b.literal.filter(|&count| counts.holds(count));
            (count.map_or(whole, |count| x.map(|end| end >> count)), counts.covers(y))
        }
        BinaryOp::Min => (Interval::new(x.least.min(y.least), x.greatest.min(y.greatest)), true),
        BinaryOp::Max => (Interval::new(x.least.max(y.least), x.greatest.max(y.greatest)), true),
        BinaryOp::BitAnd => {
            let mask = [x, y].into_iter().filter(|side| side.least >= 0).map(|side| side.greatest).min();
            (mask.map_or(whole, |mask| Interval::new(0, mask)), true)
        }
        _ => (whole, true),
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
