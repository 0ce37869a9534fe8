//! Numbers the values of each type in their order, so that one interval type serves all.

use crate::ir::{Interval, Operator, Tunable, Type, UnaryOp, Value};

/// The number of `value` in the order of its type. For a Bool or an integer that is the value itself.
pub fn ordinal(value: Value) -> i128 {
    let (is_negative, magnitude) = match value {
        Value::Float32(float) => (float < 0.0, float.abs().to_bits().into()),
        Value::Float64(float) => (float < 0.0, float.abs().to_bits().into()),
        _ => return value.bits(),
    };
    if is_negative { -i128::abs(magnitude) } else { whole(value.ty()).greatest.min(magnitude) }
}

/// The value with this ordinal, or the nearest that `ty` has.
pub fn value(ty: Type, ordinal: i128) -> Value {
    let ordinal = ordinal.clamp(whole(ty).least, whole(ty).greatest);
    let sign = if ordinal < 0 { -1.0 } else { 1.0 };
    match ty {
        Type::Bool => Value::Bool(ordinal != 0),
        Type::Int(int) => Value::Int(int, ordinal),
        Type::Float32 => Value::Float32(f32::from_bits(ordinal.unsigned_abs() as u32).copysign(sign as f32)),
        Type::Float64 => Value::Float64(f64::from_bits(ordinal.unsigned_abs() as u64).copysign(sign)),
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

/// Every value of `ty`, NaN too.
pub fn whole(ty: Type) -> Interval {
    let numbers = numbers(ty);
    Interval::new(numbers.least, numbers.greatest + i128::from(ty.is_float()))
}

/// Every value of `ty` but NaN and the infinities.
pub fn finite(ty: Type) -> Interval {
    let numbers = numbers(ty);
    if ty.is_float() { Interval::new(numbers.least + 1, numbers.greatest - 1) } else { numbers }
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

/// The ends of `range` as floats.
pub fn ends(ty: Type, range: Interval) -> [f64; 2] {
    [range.least, range.greatest].map(|end| approximate(value(ty, end)))
}

/// The epsilon of a float type, which is twice the relative error of a rounding, and its greatest finite value.
pub fn precision(ty: Type) -> (f64, f64) {
    if ty == Type::Float32 { (f32::EPSILON.into(), f32::MAX.into()) } else { (f64::EPSILON, f64::MAX) }
}

/// Values of `ty` at which operations tend to fault or to behave differently, the plainest first.
pub fn boundary_values(ty: Type) -> Vec<Value> {
    let mut ordinals: Vec<i128> =
        [0.0, 1.0, -1.0, 2.0, 0.5, 100.0].map(|number| nearest_ordinal(ty, number)).into();
    let numbers = numbers(ty);
    ordinals.extend([
        numbers.greatest,
        numbers.least,
        numbers.greatest - 1,
        numbers.least + 1,
        whole(ty).greatest,
    ]);
    let mut seen = std::collections::HashSet::new();
    ordinals.into_iter().filter(|&ordinal| seen.insert(ordinal)).map(|ordinal| value(ty, ordinal)).collect()
}

pub fn nearest_ordinal(ty: Type, number: f64) -> i128 {
    ordinal(nearest(ty, number))
}

/// The range that holds `value` alone.
pub fn only(value: Value) -> Interval {
    Interval::point(ordinal(value))
}

/// The values that `tunable` can be set to.
pub fn allowed(tunable: &Tunable) -> Interval {
    let Some(range) = tunable.range else { return whole(tunable.ty()) };
    Interval::new(ordinal(range.start), ordinal(range.end) - i128::from(range.excludes_end))
}

/// The ends of `range` as floats. `None` if it holds an infinity or NaN.
pub fn finite_ends(ty: Type, range: Interval) -> Option<[f64; 2]> {
    finite(ty).covers(range).then(|| ends(ty, range))
}

/// The hull of two ranges, of which each may be empty.
pub fn either(a: Option<Interval>, b: Option<Interval>) -> Option<Interval> {
    a.into_iter().chain(b).reduce(Interval::hull)
}
