//! The reference's own arithmetic: integers exactly in `i128` and then clamped, functions from libm.
//! Each result comes with whether it is a fault.

use crate::model::{Binary, Unary};
use crate::{Type, Value};
use std::cmp::Ordering;

/// The result of an operation that has none, such as a division by zero: 0, and a fault.
const UNDEFINED: (Value, bool) = (Value::Int(0), true);

pub fn clamped(ty: Type, exact: i128) -> (Value, bool) {
    let value = ty.nearest(exact);
    (value, value != Value::Int(exact))
}

/// The array of these results, which faults if any of them does.
fn array_of(ty: Type, results: impl Iterator<Item = (Value, bool)>) -> (Value, bool) {
    let (elements, faults): (Vec<Value>, Vec<bool>) = results.unzip();
    (ty.assemble(elements), faults.contains(&true))
}

/// Applies a unary operator. `ty` is the type of the result.
pub fn unary(op: Unary, operand: Value, ty: Type) -> (Value, bool) {
    if let (Type::Array(element, _), Value::Array(elements)) = (ty, operand) {
        return array_of(ty, elements.iter().map(|&each| unary(op, each, *element)));
    }
    let value = match (op, operand) {
        (Unary::Cast, _) => return cast(operand, ty),
        (Unary::Neg, Value::Int(a)) => return clamped(ty, -a),
        (Unary::Abs, Value::Int(a)) => return clamped(ty, a.abs()),
        (Unary::Not, Value::Bool(a)) => Value::Bool(!a),
        (Unary::FromBool, Value::Bool(a)) => Value::Int(a.into()),
        (Unary::BitNot, Value::Int(a)) => {
            let (least, greatest) = ty.range().expect("an integer type");
            Value::Int(least + greatest - a)
        }
        (Unary::Neg, Value::Float32(a)) => Value::Float32(-a),
        (Unary::Neg, Value::Float64(a)) => Value::Float64(-a),
        (Unary::Abs, Value::Float32(a)) => Value::Float32(libm::fabsf(a)),
        (Unary::Abs, Value::Float64(a)) => Value::Float64(libm::fabs(a)),
        (Unary::IsNan, Value::Float32(a)) => Value::Bool(a.is_nan()),
        (Unary::IsNan, Value::Float64(a)) => Value::Bool(a.is_nan()),
        (Unary::IsFinite, Value::Float32(a)) => Value::Bool(a.is_finite()),
        (Unary::IsFinite, Value::Float64(a)) => Value::Bool(a.is_finite()),
        (Unary::CountOnes(bits), Value::Int(a)) => Value::Int((0..bits).map(|bit| a >> bit & 1).sum()),
        (Unary::Math(name), Value::Float32(a)) => Value::Float32(math(name).0(a)),
        (Unary::Math(name), Value::Float64(a)) => Value::Float64(math(name).1(a)),
        _ => panic!("{op:?} does not take {operand:?}"),
    };
    (value, false)
}

type InBothWidths = (fn(f32) -> f32, fn(f64) -> f64);

fn math(name: &str) -> InBothWidths {
    match name {
        "floor" => (libm::floorf, libm::floor),
        "ceil" => (libm::ceilf, libm::ceil),
        "sqrt" => (libm::sqrtf, libm::sqrt),
        "exp" => (libm::expf, libm::exp),
        "ln" => (libm::logf, libm::log),
        "sin" => (libm::sinf, libm::sin),
        "cos" => (libm::cosf, libm::cos),
        "tan" => (libm::tanf, libm::tan),
        "arcsin" => (libm::asinf, libm::asin),
        "arccos" => (libm::acosf, libm::acos),
        "arctan" => (libm::atanf, libm::atan),
        "log2" => (libm::log2f, libm::log2),
        "log10" => (libm::log10f, libm::log10),
        "radians" => (f32::to_radians, f64::to_radians),
        "degrees" => (f32::to_degrees, f64::to_degrees),
        _ => panic!("there is no function {name}"),
    }
}

fn cast(operand: Value, to: Type) -> (Value, bool) {
    if let Type::Enum(declared) = to {
        let fallback =
            if declared.is_open { declared.values().next_back() } else { declared.values().next() };
        let found = declared.with_number(operand.integer());
        return (found.or(fallback).expect("a variant"), found.is_none() && !declared.is_open);
    }
    let float = match operand {
        Value::Enum(_, variant) => return cast(Value::Int(variant.number), to),
        Value::Int(a) if to.is_integer() => return clamped(to, a),
        Value::Int(a) => return (to.nearest(a), false),
        Value::Float32(a) => f64::from(a),
        Value::Float64(a) => a,
        Value::Bool(_) | Value::Tuple(_) | Value::Array(_) | Value::Struct(..) => {
            panic!("{operand} cannot be cast")
        }
    };
    match to {
        Type::Float32 => (Value::Float32(float as f32), false),
        Type::Float64 => (Value::Float64(float), false),
        _ if float.is_nan() => UNDEFINED,
        _ => clamped(to, libm::trunc(float) as i128),
    }
}

macro_rules! float_binary {
    ($op:expr, $a:expr, $b:expr, $pow:path, $atan2:path, $hypot:path) => {
        match $op {
            Binary::Add => $a + $b,
            Binary::Sub => $a - $b,
            Binary::Mul => $a * $b,
            Binary::Div => $a / $b,
            Binary::Rem => $a % $b,
            Binary::Pow => $pow($a, $b),
            Binary::Min if $a.is_nan() || $b < $a => $b,
            Binary::Max if $a.is_nan() || $b > $a => $b,
            Binary::AtLeast if $a < $b => $b,
            Binary::AtMost if $a > $b => $b,
            Binary::Min | Binary::Max | Binary::AtLeast | Binary::AtMost => $a,
            Binary::Atan2 => $atan2($a, $b),
            Binary::Hypot => $hypot($a, $b),
            other => panic!("{other:?} does not take floats"),
        }
    };
}

/// An operator that evaluates both of its operands. `ty` is the type of the result.
pub fn binary(op: Binary, left: Value, right: Value, ty: Type) -> (Value, bool) {
    if let Type::Array(element, length) = ty {
        // A number goes with every element.
        let at = |operand: Value, position: usize| operand.parts().map_or(operand, |parts| parts[position]);
        return array_of(
            ty,
            (0..length).map(|position| binary(op, at(left, position), at(right, position), *element)),
        );
    }
    let compares = Binary::COMPARISONS.contains(&op);
    let value = match (left, right) {
        (Value::Bool(a), Value::Bool(b)) if op == Binary::Min => Value::Bool(a && b),
        (Value::Bool(a), Value::Bool(b)) if op == Binary::Max => Value::Bool(a || b),
        (Value::Bool(a), Value::Bool(b)) => compare(op, a, b),
        (Value::Tuple(_) | Value::Array(_) | Value::Struct(..) | Value::Enum(..), _) => {
            compare(op, Ordered(left), Ordered(right))
        }
        (Value::Int(a), Value::Int(b)) if compares => compare(op, a, b),
        (Value::Float32(a), Value::Float32(b)) if compares => compare(op, a, b),
        (Value::Float64(a), Value::Float64(b)) if compares => compare(op, a, b),
        (Value::Int(a), Value::Int(b)) => return integer_binary(op, a, b, ty),
        (Value::Float32(a), Value::Float32(b)) => {
            Value::Float32(float_binary!(op, a, b, libm::powf, libm::atan2f, libm::hypotf))
        }
        (Value::Float64(a), Value::Float64(b)) => {
            Value::Float64(float_binary!(op, a, b, libm::pow, libm::atan2, libm::hypot))
        }
        _ => panic!("{op:?} does not take {left:?} and {right:?}"),
    };
    (value, false)
}

/// Rust's `clamp`. Where that panics this faults, and the upper bound has the last word.
pub fn clamp([value, low, high]: [Value; 3]) -> (Value, bool) {
    let clamped = match (value, low, high) {
        (Value::Int(a), Value::Int(low), Value::Int(high)) if low <= high => Value::Int(a.clamp(low, high)),
        (Value::Float32(a), Value::Float32(low), Value::Float32(high)) if low <= high => {
            Value::Float32(a.clamp(low, high))
        }
        (Value::Float64(a), Value::Float64(low), Value::Float64(high)) if low <= high => {
            Value::Float64(a.clamp(low, high))
        }
        _ => {
            let raised = if Ordered(value) < Ordered(low) { low } else { value };
            return (if Ordered(raised) > Ordered(high) { high } else { raised }, true);
        }
    };
    (clamped, false)
}

/// Compares as Rust's own tuples and arrays do.
struct Ordered(Value);

impl PartialEq for Ordered {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Ordered {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        match (self.0, other.0) {
            (Value::Bool(a), Value::Bool(b)) => a.partial_cmp(&b),
            (Value::Int(a), Value::Int(b)) => a.partial_cmp(&b),
            (Value::Float32(a), Value::Float32(b)) => a.partial_cmp(&b),
            (Value::Float64(a), Value::Float64(b)) => a.partial_cmp(&b),
            (Value::Enum(_, a), Value::Enum(_, b)) => a.number.partial_cmp(&b.number),
            (Value::Tuple(a), Value::Tuple(b))
            | (Value::Array(a), Value::Array(b))
            | (Value::Struct(_, a), Value::Struct(_, b)) => {
                a.iter().copied().map(Self).partial_cmp(b.iter().copied().map(Self))
            }
            (a, b) => panic!("{a} and {b} differ in type"),
        }
    }
}

fn compare<T: PartialOrd>(op: Binary, a: T, b: T) -> Value {
    Value::Bool(match op {
        Binary::Eq | Binary::Iff => a == b,
        Binary::Ne => a != b,
        Binary::Lt => a < b,
        Binary::Le => a <= b,
        Binary::Gt => a > b,
        Binary::Ge => a >= b,
        _ => panic!("{op:?} is no comparison"),
    })
}

fn integer_binary(op: Binary, a: i128, b: i128, ty: Type) -> (Value, bool) {
    let (least, greatest) = ty.range().expect("an integer type");
    let wrapped = |exact: i128| (exact - least).rem_euclid(greatest - least + 1) + least;
    let exact = match op {
        Binary::Div | Binary::Rem if b == 0 => return UNDEFINED,
        Binary::Shl | Binary::Shr if b < 0 || b >= ty.bits().into() => return UNDEFINED,
        Binary::Add => a + b,
        Binary::Sub => a - b,
        // Two large UInt64 pass even i128, on the side that the result is clamped to.
        Binary::Mul => a.saturating_mul(b),
        Binary::Div => a / b,
        Binary::Rem => a % b,
        Binary::Shl => wrapped(a * 2_i128.pow(b as u32)),
        Binary::WrappingAdd => wrapped(a + b),
        Binary::WrappingSub => wrapped(a - b),
        Binary::Shr => a.div_euclid(2_i128.pow(b as u32)),
        Binary::BitAnd => a & b,
        Binary::BitOr => a | b,
        Binary::BitXor => a ^ b,
        Binary::Min => a.min(b),
        Binary::Max => a.max(b),
        _ => panic!("{op:?} does not take integers"),
    };
    clamped(ty, exact)
}
