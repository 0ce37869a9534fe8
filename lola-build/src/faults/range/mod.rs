//! Ranges of values of any type, and what one operation makes of them.
//!
//! A range is an interval of *ordinals*, which number a type's values in order. Both zeros of a float
//! have the ordinal 0, and NaN has the greatest ordinal. The solver is told to believe [`image`],
//! [`of_window`] and [`dampers`], and [`ExpressionRanges`] is believed without it.

mod expression;
mod float;
mod image;
mod ordinal;
mod window;

pub use expression::ExpressionRanges;
pub use ordinal::*;
pub use window::{MOST_VALUES, Population, of_no_values, of_window};

use crate::ir::{BinaryOp, IntType, Interval, Op, Operator, Type, UnaryOp};
use image::{Image, by_corners, by_kind, by_sign, faultless, magnitude, union};

/// A range that covers every result of `operator` on operands within `ranges`. Where no rule applies, that is any value
/// or fault.
pub fn image(operator: Operator, ranges: [Interval; 2]) -> Image {
    let known = match (operator.op, operator.result) {
        (_, Type::Bool) => None,
        (Op::Unary(op), _) => of_unary(operator, op, ranges[0]),
        (Op::Binary(op), Type::Int(ty)) => of_integers(operator, op, ty, ranges),
        (Op::Binary(op), _) => float::of_binary(operator, op, ranges),
    };
    known.unwrap_or(Image { range: whole(operator.result), may_fault: operator.can_fault() })
}

fn of_unary(operator: Operator, op: UnaryOp, range: Interval) -> Option<Image> {
    use UnaryOp::*;
    let parts = by_kind(operator.operands[0], range).flat_map(by_sign);
    let images = parts.map(|part| match op {
        Neg | Not | BitNot | Abs | FromBool | Cast | IsNan => by_corners(operator, [part; 2]),
        CountOnes => Some(count_of_ones(operator.operands[0].as_int()?, part)),
        Math(function) => float::of_function(operator, function, part),
    });
    images.collect::<Option<Vec<_>>>()?.into_iter().reduce(union)
}

/// The image of `range`, which has one sign, under `count_ones`.
fn count_of_ones(ty: IntType, range: Interval) -> Image {
    let most = if range.least < 0 { ty.bits() } else { i128::BITS - range.greatest.leading_zeros() };
    faultless((!range.holds(0)).into(), most.into())
}

/// The values of the other operand with which `operator` *damps* the one on `side`: the result has
/// that operand's sign, and is smaller by more than a subtraction can have rounded it up.
///
/// So if `d` is `a - b`, finite and damped at least once, then `b + d` and `a - d` lie between `a` and `b`.
/// That bounds a filter such as `y + 0.1 * (x - y)`, for which the ranges of its terms do not.
pub fn dampers(operator: Operator, side: usize) -> Option<Interval> {
    let ty = operator.result;
    let other = operator.operands[1 - side];
    let at = |number: f64| nearest_ordinal(other, number);
    match (operator.op, side, ty.as_int()) {
        (Op::Binary(BinaryOp::Mul), _, None) => Some(Interval::new(0, at(0.999))),
        (Op::Binary(BinaryOp::Div), 0, None) => Some(Interval::new(at(1.001), finite(ty).greatest)),
        (Op::Binary(BinaryOp::Div), 0, Some(int)) => Some(Interval::new(1, int.greatest())),
        (Op::Binary(BinaryOp::Shr), 0, Some(int)) => Some(Interval::new(0, (int.bits() - 1).into())),
        _ => None,
    }
}

/// What wrapping makes of the `exact` results. `None` if some wrap and others do not.
fn wrapped(ty: IntType, exact: Interval) -> Option<Image> {
    let modulus = 1_i128 << ty.bits();
    let shifted = [-modulus, 0, modulus].map(|shift| exact.map(|end| end + shift));
    let range = shifted.into_iter().find(|&range| Interval::of(ty).covers(range))?;
    Some(Image { range, may_fault: false })
}

fn of_integers(operator: Operator, op: BinaryOp, ty: IntType, [a, b]: [Interval; 2]) -> Option<Image> {
    let is_count = Interval::new(0, i128::from(ty.bits()) - 1).covers(b);
    match op {
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Min | BinaryOp::Max => {
            by_corners(operator, [a, b])
        }
        BinaryOp::WrappingAdd => wrapped(ty, Interval::new(a.least + b.least, a.greatest + b.greatest)),
        BinaryOp::WrappingSub => wrapped(ty, Interval::new(a.least - b.greatest, a.greatest - b.least)),
        BinaryOp::Div => by_sign(b).filter_map(|part| by_corners(operator, [a, part])).reduce(union),
        BinaryOp::Rem => {
            let most = (magnitude(b) - 1).max(0);
            let range = Interval::new(a.least.clamp(-most, 0), a.greatest.clamp(0, most));
            Some(Image { range, may_fault: b.holds(0) })
        }
        BinaryOp::Shr if is_count => by_corners(operator, [a, b]),
        BinaryOp::Shl if is_count && magnitude(a) <= ty.greatest() >> b.greatest => {
            by_corners(operator, [a, b])
        }
        BinaryOp::Shl if is_count => Some(faultless(ty.least(), ty.greatest())),
        BinaryOp::BitAnd => {
            let masks = [a, b].into_iter().filter(|side| side.least >= 0);
            Some(faultless(0, masks.map(|side| side.greatest).min()?))
        }
        BinaryOp::BitOr | BinaryOp::BitXor if a.least >= 0 && b.least >= 0 => {
            Some(faultless(0, (1 << (i128::BITS - a.greatest.max(b.greatest).leading_zeros())) - 1))
        }
        _ => None,
    }
}
