//! Intervals of integers.

use super::{BinaryOp, IntType};

/// A range of integers that includes both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Interval {
    pub least: i128,
    pub greatest: i128,
}

impl Interval {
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
    pub fn map(self, monotone: impl Fn(i128) -> i128) -> Self {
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
            // The interval of all values is right for any operator.
            _ => Self::new(i128::MIN, i128::MAX),
        }
    }
}
