//! Ranges of values of any type, and what one operation makes of them.
//!
//! A range is an interval of *keys*, which number a type's values in order. Both zeros of a float
//! have the key 0, and NaN has the greatest key. The solver is told to believe [`image`],
//! [`of_window`] and [`dampers`].

mod float;
mod window;

pub use window::{MOST_VALUES, Population, of_no_values, of_window};

use crate::ir::{BinaryOp, IntType, Interval, Op, Operator, Type, UnaryOp, Value};

pub fn key(value: Value) -> i128 {
    let (is_negative, magnitude) = match value {
        Value::Float32(float) => (float < 0.0, float.abs().to_bits().into()),
        Value::Float64(float) => (float < 0.0, float.abs().to_bits().into()),
        _ => return value.bits(),
    };
    if is_negative { -i128::abs(magnitude) } else { whole(value.ty()).greatest.min(magnitude) }
}

/// The value with this key, or the nearest that `ty` has.
pub fn value(ty: Type, key: i128) -> Value {
    let key = key.clamp(whole(ty).least, whole(ty).greatest);
    let sign = if key < 0 { -1.0 } else { 1.0 };
    match ty {
        Type::Bool => Value::Bool(key != 0),
        Type::Int(int) => Value::Int(int, key),
        Type::Float32 => Value::Float32(f32::from_bits(key.unsigned_abs() as u32).copysign(sign as f32)),
        Type::Float64 => Value::Float64(f64::from_bits(key.unsigned_abs() as u64).copysign(sign)),
    }
}

/// Every value of `ty` but NaN.
pub fn numbers(ty: Type) -> Interval {
    let up_to = |infinity: i128| Interval::new(-infinity, infinity);
    match ty {
        Type::Bool => Interval::new(0, 1),
        Type::Int(int) => Interval::of(int),
        Type::Float32 => up_to(f32::INFINITY.to_bits().into()),
        Type::Float64 => up_to(f64::INFINITY.to_bits().into()),
    }
}

pub fn whole(ty: Type) -> Interval {
    let numbers = numbers(ty);
    Interval::new(numbers.least, numbers.greatest + i128::from(ty.is_float()))
}

/// The value of `ty` that is nearest to `number`.
pub fn nearest(ty: Type, number: f64) -> Value {
    match ty {
        Type::Bool => Value::Bool(number != 0.0),
        _ => Operator::unary(UnaryOp::Cast, Type::Float64, ty).apply([Value::Float64(number); 2]).value,
    }
}

/// A number as a float, perhaps rounded.
pub fn approximate(value: Value) -> f64 {
    match value {
        Value::Float32(float) => float.into(),
        Value::Float64(float) => float,
        _ => value.bits() as f64,
    }
}

/// What an operation can yield.
#[derive(Clone, Copy, Debug)]
pub struct Image {
    pub range: Interval,
    pub may_fault: bool,
}

/// Covers every result of `operator` on operands within `ranges`. Where no rule applies, that is any value or fault.
pub fn image(operator: Operator, ranges: [Interval; 2]) -> Image {
    let known = match (operator.op, operator.result) {
        (_, Type::Bool) => None,
        (Op::Unary(op), _) => of_unary(operator, op, ranges[0]),
        (Op::Binary(op), Type::Int(ty)) => of_integers(operator, op, ty, ranges),
        (Op::Binary(op), _) => float::of_binary(operator, op, ranges),
    };
    known.unwrap_or(Image { range: whole(operator.result), may_fault: operator.can_fault() })
}

fn faultless(least: i128, greatest: i128) -> Image {
    Image { range: Interval::new(least, greatest), may_fault: false }
}

fn union(a: Image, b: Image) -> Image {
    Image { range: a.range.hull(b.range), may_fault: a.may_fault || b.may_fault }
}

/// The image under an operator that only rises or only falls in each operand while the other is
/// fixed. Rounding and saturating keep an operator so.
fn by_corners(operator: Operator, [a, b]: [Interval; 2]) -> Option<Image> {
    let corners =
        [[a.least, b.least], [a.least, b.greatest], [a.greatest, b.least], [a.greatest, b.greatest]];
    let images = corners.into_iter().map(|keys| {
        let result = operator.apply([0, 1].map(|side| value(operator.operands[side], keys[side])));
        Image { range: Interval::point(key(result.value)), may_fault: result.fault }
    });
    images.reduce(union)
}

/// The parts of `range` below, at and above zero.
fn by_sign(range: Interval) -> impl Iterator<Item = Interval> {
    let signs = [Interval::new(i128::MIN, -1), Interval::point(0), Interval::new(1, i128::MAX)];
    signs.into_iter().filter_map(move |sign| range.meet(sign))
}

fn magnitude(range: Interval) -> i128 {
    range.magnitude().greatest
}

/// Every value of `ty` but NaN and the infinities.
pub fn finite(ty: Type) -> Interval {
    let numbers = numbers(ty);
    if ty.is_float() { Interval::new(numbers.least + 1, numbers.greatest - 1) } else { numbers }
}

/// The numbers in `range`, and NaN, which stands apart from their order.
fn by_kind(ty: Type, range: Interval) -> impl Iterator<Item = Interval> {
    let nan = ty.is_float().then(|| Interval::point(whole(ty).greatest));
    std::iter::once(numbers(ty)).chain(nan).filter_map(move |kind| range.meet(kind))
}

/// The ends of `range` as floats.
pub fn ends(ty: Type, range: Interval) -> [f64; 2] {
    [range.least, range.greatest].map(|end| approximate(value(ty, end)))
}

/// The gap between 1 and the next float, which is twice the relative error of a rounding. And the greatest finite float.
pub fn precision(ty: Type) -> (f64, f64) {
    if ty == Type::Float32 { (f32::EPSILON.into(), f32::MAX.into()) } else { (f64::EPSILON, f64::MAX) }
}

fn of_unary(operator: Operator, op: UnaryOp, range: Interval) -> Option<Image> {
    use UnaryOp::*;
    let parts = by_kind(operator.operands[0], range).flat_map(by_sign);
    let images = parts.map(|part| match op {
        Neg | Not | BitNot | Abs | FromBool | Cast | IsNan => by_corners(operator, [part; 2]),
        Math(function) => float::of_function(operator, function, part),
    });
    images.collect::<Option<Vec<_>>>()?.into_iter().reduce(union)
}

/// The values of the other operand with which `operator` *damps* the one on `side`: the result has
/// that operand's sign, and is smaller by more than a subtraction can have rounded it up.
///
/// So if `d` is `a - b`, finite and damped at least once, then `b + d` and `a - d` lie between `a` and `b`.
/// That bounds a filter such as `y + 0.1 * (x - y)`, for which the ranges of its terms do not.
pub fn dampers(operator: Operator, side: usize) -> Option<Interval> {
    let (ty, other) = (operator.result, operator.operands[1 - side]);
    let at = |number: f64| key(nearest(other, number));
    match (operator.op, side, ty.as_int()) {
        (Op::Binary(BinaryOp::Mul), _, None) => Some(Interval::new(0, at(0.999))),
        (Op::Binary(BinaryOp::Div), 0, None) => Some(Interval::new(at(1.001), finite(ty).greatest)),
        (Op::Binary(BinaryOp::Div), 0, Some(int)) => Some(Interval::new(1, int.greatest())),
        (Op::Binary(BinaryOp::Shr), 0, Some(int)) => Some(Interval::new(0, (int.bits() - 1).into())),
        _ => None,
    }
}

fn of_integers(operator: Operator, op: BinaryOp, ty: IntType, [a, b]: [Interval; 2]) -> Option<Image> {
    let is_count = Interval::new(0, i128::from(ty.bits()) - 1).covers(b);
    match op {
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul | BinaryOp::Min | BinaryOp::Max => {
            by_corners(operator, [a, b])
        }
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

/// Values of `ty` at which operations change their ways, the plainest first.
pub fn landmarks(ty: Type) -> Vec<Value> {
    let mut keys: Vec<i128> = [0.0, 1.0, -1.0, 2.0, 0.5, 100.0].map(|number| key(nearest(ty, number))).into();
    let numbers = numbers(ty);
    keys.extend([
        numbers.greatest,
        numbers.least,
        numbers.greatest - 1,
        numbers.least + 1,
        whole(ty).greatest,
    ]);
    let mut seen = std::collections::HashSet::new();
    keys.into_iter().filter(|&key| seen.insert(key)).map(|key| value(ty, key)).collect()
}
