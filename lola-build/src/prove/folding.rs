//! The prover's own arithmetic on constants, as docs/language.md defines it.
//!
//! The compiler folds constants with `ir/value.rs`. This shares none of that, so a mistake there does not prove itself.

use crate::ir::{BinaryOp, IntType, MathFunction, Type, UnaryOp, Value};
use lola_core::{float32, float64};
use std::cmp::Ordering;

/// A value, and whether computing it is a fault.
pub type Folded = (Value, bool);

/// The result of a unary operation in the type `to`. `None` if the types do not fit it.
pub fn unary(op: UnaryOp, operand: Value, to: Type) -> Option<Folded> {
    let exact = |value| Some((value, false));
    match (op, operand, to) {
        (UnaryOp::Not, Value::Bool(a), _) => exact(Value::Bool(!a)),
        (UnaryOp::FromBool, Value::Bool(a), Type::Int(to)) => exact(Value::Int(to, a.into())),
        (UnaryOp::Neg, Value::Int(ty, a), _) => Some(saturated(-a, ty)),
        (UnaryOp::Abs, Value::Int(ty, a), _) => Some(saturated(a.abs(), ty)),
        (UnaryOp::BitNot, Value::Int(ty, a), _) => exact(wrapped(!a, ty)),
        (UnaryOp::CountOnes, Value::Int(ty, a), Type::Int(to)) => {
            exact(Value::Int(to, a.rem_euclid(1 << ty.bits()).count_ones().into()))
        }
        (UnaryOp::Cast, Value::Int(_, a), Type::Int(to)) => Some(saturated(a, to)),
        (UnaryOp::Cast, Value::Int(_, a), Type::Float32) => exact(Value::Float32(a as f32)),
        (UnaryOp::Cast, Value::Int(_, a), Type::Float64) => exact(Value::Float64(a as f64)),
        (UnaryOp::Math(function), Value::Float32(a), _) => exact(Value::Float32(libm(function).0(a))),
        (UnaryOp::Math(function), Value::Float64(a), _) => exact(Value::Float64(libm(function).1(a))),
        _ => unary_of_float(op, widened(operand)?, to),
    }
}

/// Each of these operations gives the same on a `Float32` that is widened first.
fn unary_of_float(op: UnaryOp, a: f64, to: Type) -> Option<Folded> {
    let result = match (op, to) {
        (UnaryOp::IsNan, _) => return Some((Value::Bool(a.is_nan()), false)),
        (UnaryOp::Cast, Type::Int(to)) if a.is_nan() => return Some((Value::Int(to, 0), true)),
        (UnaryOp::Cast, Type::Int(to)) => return Some(saturated(a as i128, to)),
        (UnaryOp::Cast, _) => a,
        (UnaryOp::Neg, _) => -a,
        (UnaryOp::Abs, _) => a.abs(),
        _ => return None,
    };
    Some((if to == Type::Float32 { Value::Float32(result as f32) } else { Value::Float64(result) }, false))
}

macro_rules! of_floats {
    ($core:ident, $op:expr, $a:expr, $b:expr) => {
        match $op {
            BinaryOp::Add => $a + $b,
            BinaryOp::Sub => $a - $b,
            BinaryOp::Mul => $a * $b,
            BinaryOp::Div => $a / $b,
            BinaryOp::Rem => $a % $b,
            BinaryOp::Pow => $core::pow($a, $b),
            BinaryOp::Atan2 => $core::atan2($a, $b),
            BinaryOp::Hypot => $core::hypot($a, $b),
            BinaryOp::Min if $a.is_nan() || $b < $a => $b,
            BinaryOp::Max if $a.is_nan() || $b > $a => $b,
            BinaryOp::AtLeast if $a < $b => $b,
            BinaryOp::AtMost if $a > $b => $b,
            BinaryOp::Min | BinaryOp::Max | BinaryOp::AtLeast | BinaryOp::AtMost => $a,
            _ => return None,
        }
    };
}

/// The result of a binary operation on numbers. `None` if the types do not fit it.
pub fn binary(op: BinaryOp, left: Value, right: Value) -> Option<Folded> {
    match (left, right) {
        (Value::Int(_, a), Value::Int(_, b)) if op.is_comparison() => compared(op, a.partial_cmp(&b)),
        _ if op.is_comparison() => compared(op, widened(left)?.partial_cmp(&widened(right)?)),
        (Value::Int(ty, a), Value::Int(_, b)) => of_integers(op, ty, a, b),
        (Value::Float32(a), Value::Float32(b)) => {
            Some((Value::Float32(of_floats!(float32, op, a, b)), false))
        }
        (Value::Float64(a), Value::Float64(b)) => {
            Some((Value::Float64(of_floats!(float64, op, a, b)), false))
        }
        _ => None,
    }
}

fn of_integers(op: BinaryOp, ty: IntType, a: i128, b: i128) -> Option<Folded> {
    let is_undefined = match op {
        BinaryOp::Div | BinaryOp::Rem => b == 0,
        BinaryOp::Shl | BinaryOp::Shr => b < 0 || b >= ty.bits().into(),
        BinaryOp::Pow => b < 0,
        _ => false,
    };
    Some(match op {
        _ if is_undefined => (Value::Int(ty, 0), true),
        BinaryOp::Shl => (wrapped(a << b, ty), false),
        BinaryOp::WrappingAdd => (wrapped(a + b, ty), false),
        BinaryOp::WrappingSub => (wrapped(a - b, ty), false),
        _ => saturated(exact(op, a, b)?, ty),
    })
}

/// The result over all integers. One that is too large for every type is only some such number of its sign.
pub fn exact(op: BinaryOp, a: i128, b: i128) -> Option<i128> {
    Some(match op {
        BinaryOp::Add => a.saturating_add(b),
        BinaryOp::Sub => a.saturating_sub(b),
        BinaryOp::Mul => a.saturating_mul(b),
        BinaryOp::Div => a.checked_div(b)?,
        BinaryOp::Rem => a.checked_rem(b)?,
        // Past 128 factors, only their parity matters.
        BinaryOp::Pow => a.saturating_pow(b.min(128 + b % 2).try_into().ok()?),
        BinaryOp::Shl => a.checked_mul(2_i128.checked_pow(b.try_into().ok()?)?)?,
        BinaryOp::Shr => a.checked_shr(b.try_into().ok()?)?,
        BinaryOp::BitAnd => a & b,
        BinaryOp::BitOr => a | b,
        BinaryOp::BitXor => a ^ b,
        BinaryOp::Min => a.min(b),
        BinaryOp::Max => a.max(b),
        _ => return None,
    })
}

fn compared(op: BinaryOp, order: Option<Ordering>) -> Option<Folded> {
    let holds = match order {
        None => op == BinaryOp::Ne,
        Some(Ordering::Less) => matches!(op, BinaryOp::Lt | BinaryOp::Le | BinaryOp::Ne),
        Some(Ordering::Equal) => matches!(op, BinaryOp::Le | BinaryOp::Eq | BinaryOp::Ge),
        Some(Ordering::Greater) => matches!(op, BinaryOp::Gt | BinaryOp::Ge | BinaryOp::Ne),
    };
    Some((Value::Bool(holds), false))
}

fn saturated(exact: i128, ty: IntType) -> Folded {
    (Value::Int(ty, exact.clamp(ty.least(), ty.greatest())), !ty.holds(exact))
}

fn wrapped(exact: i128, ty: IntType) -> Value {
    Value::Int(ty, exact.wrapping_sub(ty.least()).rem_euclid(1 << ty.bits()) + ty.least())
}

fn widened(value: Value) -> Option<f64> {
    match value {
        Value::Float32(float) => Some(float.into()),
        Value::Float64(float) => Some(float),
        Value::Bool(_) | Value::Int(..) => None,
    }
}

type InBothWidths = (fn(f32) -> f32, fn(f64) -> f64);

/// The language defines these functions as `libm`'s, which lola-core passes on.
fn libm(function: MathFunction) -> InBothWidths {
    match function {
        MathFunction::Floor => (float32::floor, float64::floor),
        MathFunction::Ceil => (float32::ceil, float64::ceil),
        MathFunction::Sqrt => (float32::sqrt, float64::sqrt),
        MathFunction::Exp => (float32::exp, float64::exp),
        MathFunction::Ln => (float32::ln, float64::ln),
        MathFunction::Log2 => (float32::log2, float64::log2),
        MathFunction::Log10 => (float32::log10, float64::log10),
        MathFunction::Sin => (float32::sin, float64::sin),
        MathFunction::Cos => (float32::cos, float64::cos),
        MathFunction::Tan => (float32::tan, float64::tan),
        MathFunction::Arcsin => (float32::arcsin, float64::arcsin),
        MathFunction::Arccos => (float32::arccos, float64::arccos),
        MathFunction::Arctan => (float32::arctan, float64::arctan),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn corners(ty: Type) -> Vec<Value> {
        let floats = [0.0, 0.5, 1.0, 2.5, 7.0, 255.5, 3e9, 1e19, 1e300, 1e-310, f64::INFINITY, f64::NAN];
        let floats = floats.into_iter().flat_map(|float| [float, -float]);
        match ty {
            Type::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Type::Float32 => floats.map(|float| Value::Float32(float as f32)).collect(),
            Type::Float64 => floats.map(Value::Float64).collect(),
            Type::Int(int) => {
                let ends = [int.least(), int.least() + 1, int.greatest() - 1, int.greatest()];
                let all = [-7, -2, -1, 0, 1, 2, 7, 8, 31, 32, 63, 64].into_iter().chain(ends);
                all.filter(|&each| int.holds(each)).map(|each| Value::Int(int, each)).collect()
            }
        }
    }

    /// The text of a float tells the two zeros apart, and no two NaNs.
    fn assert_same(ours: Option<Folded>, theirs: lola_core::Checked<Value>, operation: String) {
        assert_eq!(format!("{ours:?}"), format!("{:?}", Some((theirs.value, theirs.fault))), "{operation}");
    }

    #[test]
    fn binary_operations_agree_with_the_compiler() {
        for ty in Type::ALL.into_iter().filter(|&ty| ty != Type::Bool) {
            let pairs = corners(ty).into_iter().flat_map(|a| corners(ty).into_iter().map(move |b| (a, b)));
            for (a, b) in pairs {
                for &op in BinaryOp::ALL {
                    let Some(theirs) = a.binary(op, b) else { continue };
                    assert_same(binary(op, a, b), theirs, format!("{a:?} {op:?} {b:?}"));
                }
            }
        }
    }

    #[test]
    fn unary_operations_agree_with_the_compiler() {
        let plain =
            [UnaryOp::Neg, UnaryOp::Not, UnaryOp::BitNot, UnaryOp::Abs, UnaryOp::IsNan, UnaryOp::CountOnes];
        let ops =
            Vec::from_iter(plain.into_iter().chain(MathFunction::ALL.iter().copied().map(UnaryOp::Math)));
        for a in Type::ALL.into_iter().flat_map(corners) {
            let conversions =
                Type::ALL.into_iter().flat_map(|to| [(UnaryOp::Cast, to), (UnaryOp::FromBool, to)]);
            let others = ops.iter().map(|&op| (op, op.fixed_result().unwrap_or(a.ty())));
            for (op, to) in conversions.chain(others) {
                let Some(theirs) = a.unary(op, to) else { continue };
                assert_same(unary(op, a, to), theirs, format!("{op:?} {a:?} to {to}"));
            }
        }
    }
}
