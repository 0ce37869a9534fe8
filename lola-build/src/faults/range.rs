//! Ranges of values of any type, and what one operation makes of them.
//!
//! A range is an interval of *keys*, which number a type's values in order. Both zeros of a float
//! have the key 0, and NaN has the greatest key. The solver is told to believe [`image`].

use crate::ir::{BinaryOp, IntType, Interval, MathFunction, Op, Operator, Type, UnaryOp, Value};

/// How far a bound on a `libm` function lies outside the true function's. Its errors are far smaller.
const LIBM_SLACK: f64 = 1e-3;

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
        (Op::Binary(op), _) => of_floats(operator, op, ranges),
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

fn is_finite(ty: Type, range: Interval) -> bool {
    magnitude(range) < numbers(ty).greatest
}

fn of_unary(operator: Operator, op: UnaryOp, range: Interval) -> Option<Image> {
    use MathFunction::{Arccos, Arcsin, Arctan, Ceil, Cos, Exp, Floor, Ln, Sin, Sqrt};
    use UnaryOp::*;
    let ty = operator.operands[0];
    if !numbers(ty).covers(range) {
        return (op == Abs).then(|| faultless(0, whole(ty).greatest));
    }
    let function = match op {
        Neg | Not | BitNot | Abs | FromBool | Cast | IsNan => {
            return by_sign(range).filter_map(|part| by_corners(operator, [part; 2])).reduce(union);
        }
        Math(function) => function,
    };
    let [low, high] = [range.least, range.greatest].map(|end| approximate(value(ty, end)));
    let (least, greatest) = match function {
        Floor | Ceil => return by_corners(operator, [range; 2]),
        Sqrt if low >= 0.0 => return by_corners(operator, [range; 2]),
        Sin | Cos if is_finite(ty, range) => (-1.0, 1.0),
        Arcsin if low >= -1.0 && high <= 1.0 => (low.asin(), high.asin()),
        Arccos if low >= -1.0 && high <= 1.0 => (high.acos(), low.acos()),
        Arctan => (low.atan(), high.atan()),
        Ln if low > 0.0 && high.is_finite() => (low.ln(), high.ln()),
        Exp => return Some(faultless(0, key(nearest(ty, (high + LIBM_SLACK).exp() + LIBM_SLACK)))),
        _ => return None,
    };
    Some(faultless(key(nearest(ty, least - LIBM_SLACK)), key(nearest(ty, greatest + LIBM_SLACK))))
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

fn of_floats(operator: Operator, op: BinaryOp, [a, b]: [Interval; 2]) -> Option<Image> {
    let ty = operator.result;
    if matches!(op, BinaryOp::Min | BinaryOp::Max) {
        // These pass over a NaN, so it stands apart from the order of the numbers.
        let parts = |range: Interval| {
            [numbers(ty), Interval::point(whole(ty).greatest)]
                .into_iter()
                .filter_map(move |part| range.meet(part))
        };
        return parts(a)
            .flat_map(|a| parts(b).filter_map(move |b| by_corners(operator, [a, b])))
            .reduce(union);
    }
    if !is_finite(ty, a) || !is_finite(ty, b) {
        return None;
    }
    match op {
        BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul => by_corners(operator, [a, b]),
        BinaryOp::Div if !b.holds(0) => by_corners(operator, [a, b]),
        BinaryOp::Rem if !b.holds(0) => {
            Some(faultless(a.least.clamp(-magnitude(b), 0), a.greatest.clamp(0, magnitude(b))))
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
