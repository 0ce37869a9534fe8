//! The numbers that an expression can give, and whether it can give NaN.

use crate::faults::range::{self, Population};
use crate::ir::{Aggregation, BinaryOp, Interval, Op, Operator, Reading, Type, Value};

/// A range of numbers, and whether NaN is possible. Unlike one interval of ordinals, it can allow NaN without allowing
/// all great numbers.
#[derive(Clone, Copy, Debug)]
pub struct NanBounds {
    /// The numbers, as ordinals of [`range`].
    pub numbers: Interval,
    pub can_be_nan: bool,
}

impl NanBounds {
    pub fn of_type(ty: Type) -> Self {
        Self::of_ordinals(ty, range::whole(ty))
    }

    pub fn of_value(value: Value) -> Self {
        Self::of_ordinals(value.ty(), range::only(value))
    }

    pub fn of_ordinals(ty: Type, interval: Interval) -> Self {
        let all = range::numbers(ty);
        Self {
            numbers: interval.meet(all).unwrap_or(all),
            can_be_nan: ty.is_float() && interval.greatest > all.greatest,
        }
    }

    pub fn or(self, other: Self) -> Self {
        Self { numbers: self.numbers.hull(other.numbers), can_be_nan: self.can_be_nan || other.can_be_nan }
    }

    pub fn and(self, other: Self) -> Self {
        let numbers = self.numbers.meet(other.numbers).unwrap_or(self.numbers);
        Self { numbers, can_be_nan: self.can_be_nan && other.can_be_nan }
    }

    /// What `operator` makes of the numbers within `operands`. `is_twice_the_same` says that they are one value.
    pub fn of_numbers(operator: Operator, operands: [Self; 2], is_twice_the_same: bool) -> Self {
        let ty = operator.result;
        let [left, right] = operands.map(|operand| operand.numbers);
        let image = |operands| Self::of_ordinals(ty, range::image(operator, operands).range);
        match operator.op {
            Op::Binary(BinaryOp::Mul) if ty.is_float() && is_twice_the_same => {
                let Interval { least, greatest } = left.magnitude();
                image([Interval::point(least); 2]).or(image([Interval::point(greatest); 2]))
            }
            Op::Binary(BinaryOp::Div) if ty.is_float() && right.holds(0) => {
                let can_be_infinite = |operand| !range::finite(ty).covers(operand);
                let can_be_nan = left.holds(0) || (can_be_infinite(left) && can_be_infinite(right));
                Self { numbers: range::numbers(ty), can_be_nan }
            }
            _ => image([left, right]),
        }
    }

    /// Adds what `operator` makes of a NaN among its `operands`.
    pub fn with_nan_operands(self, operator: Operator, [left, right]: [Self; 2]) -> Self {
        let ty = operator.result;
        let number = |number| Self::of_value(range::nearest(ty, number));
        match operator.op {
            _ if !left.can_be_nan && !right.can_be_nan => self,
            // Each gives its other operand.
            Op::Binary(BinaryOp::Min | BinaryOp::Max) => {
                let sides = [(left, right), (right, left)].into_iter();
                sides.filter(|(skipped, _)| skipped.can_be_nan).fold(self, |all, (_, other)| all.or(other))
            }
            // A NaN as the bound leaves the value as it is.
            Op::Binary(BinaryOp::AtLeast | BinaryOp::AtMost) if right.can_be_nan => self.or(left),
            Op::Binary(BinaryOp::Pow) => Self { can_be_nan: true, ..self.or(number(1.0)) },
            _ if ty.is_float() => Self { can_be_nan: true, ..self },
            // A cast gives 0.
            _ => self.or(number(0.0)),
        }
    }

    /// What a window makes of the numbers within `self`, which are of type `ty`. Its reading has the type `result`.
    pub fn aggregated(
        self,
        aggregation: Aggregation,
        reading: Reading,
        [ty, result]: [Type; 2],
        population: Population,
    ) -> Self {
        let filled =
            Self::of_ordinals(result, range::of_window(aggregation, reading, ty, self.numbers, population));
        let empty = range::of_no_values(aggregation, reading, result);
        empty.map_or(filled, |empty| filled.or(Self::of_value(empty)))
    }
}
