//! The image of ranges under an operation, and what the rules for integers and floats share.

use super::ordinal::{numbers, only, value, whole};
use crate::ir::{Interval, Operator, Type};

/// What an operation can yield.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub range: Interval,
    pub may_fault: bool,
}

pub fn faultless(least: i128, greatest: i128) -> Image {
    Image { range: Interval::new(least, greatest), may_fault: false }
}

pub fn union(a: Image, b: Image) -> Image {
    Image { range: a.range.hull(b.range), may_fault: a.may_fault || b.may_fault }
}

/// The image under an operator that only rises or only falls in each operand while the other is
/// fixed. Rounding and saturating keep an operator so.
pub fn by_corners(operator: Operator, [a, b]: [Interval; 2]) -> Option<Image> {
    let corners =
        [[a.least, b.least], [a.least, b.greatest], [a.greatest, b.least], [a.greatest, b.greatest]];
    let images = corners.into_iter().map(|ordinals| {
        let result = operator.apply([0, 1].map(|side| value(operator.operands[side], ordinals[side])));
        Image { range: only(result.value), may_fault: result.fault }
    });
    images.reduce(union)
}

/// The parts of `range` below, at and above zero.
pub fn by_sign(range: Interval) -> impl Iterator<Item = Interval> {
    let signs = [Interval::new(i128::MIN, -1), Interval::point(0), Interval::new(1, i128::MAX)];
    signs.into_iter().filter_map(move |sign| range.meet(sign))
}

pub fn magnitude(range: Interval) -> i128 {
    range.magnitude().greatest
}

/// The numbers in `range`, and NaN, which stands apart from their order.
pub fn by_kind(ty: Type, range: Interval) -> impl Iterator<Item = Interval> {
    let nan = ty.is_float().then(|| Interval::point(whole(ty).greatest));
    std::iter::once(numbers(ty)).chain(nan).filter_map(move |kind| range.meet(kind))
}
