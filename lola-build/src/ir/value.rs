//! Values, and operations on them through lola-core's arithmetic.

use super::{BinaryOp, IntType, MathFunction, Type, UnaryOp};
use lola_core::Checked;
use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};

/// Two values are equal when their types and bits are, so `0.0` is not `-0.0` and a NaN is itself.
#[derive(Clone, Copy, Debug)]
pub enum Value {
    Bool(bool),
    /// Always within the range of its type.
    Int(IntType, i128),
    Float32(f32),
    Float64(f64),
}

/// Evaluates `$body` with `$core` as lola-core's module for an integer type, and `$int` as its Rust type.
macro_rules! with_integer {
    ($ty:expr, |$core:ident, $int:ident| $body:expr) => {
        with_integer!(@ $ty, $core, $int, $body, Int8 int8 i8, Int16 int16 i16, Int32 int32 i32, Int64 int64 i64,
            UInt8 uint8 u8, UInt16 uint16 u16, UInt32 uint32 u32, UInt64 uint64 u64)
    };
    (@ $ty:expr, $core:ident, $int:ident, $body:expr, $($variant:ident $module:ident $rust:ident),*) => {
        match $ty {$(
            IntType::$variant => {
                use lola_core::$module as $core;
                type $int = $rust;
                let Checked::<$int> { value, fault } = $body;
                Checked { value: Value::Int(IntType::$variant, i128::from(value)), fault }
            }
        )*}
    };
}

macro_rules! float_unary {
    ($core:ident, $variant:ident, $op:expr, $a:expr) => {
        match $op {
            UnaryOp::Neg => Value::$variant(-$a),
            UnaryOp::Abs => Value::$variant(lola_core::$core::abs($a)),
            UnaryOp::IsNan => Value::Bool(lola_core::$core::is_nan($a)),
            UnaryOp::Math(function) => Value::$variant(match function {
                MathFunction::Floor => lola_core::$core::floor($a),
                MathFunction::Ceil => lola_core::$core::ceil($a),
                MathFunction::Sqrt => lola_core::$core::sqrt($a),
                MathFunction::Exp => lola_core::$core::exp($a),
                MathFunction::Ln => lola_core::$core::ln($a),
                MathFunction::Log2 => lola_core::$core::log2($a),
                MathFunction::Log10 => lola_core::$core::log10($a),
                MathFunction::Sin => lola_core::$core::sin($a),
                MathFunction::Cos => lola_core::$core::cos($a),
                MathFunction::Tan => lola_core::$core::tan($a),
                MathFunction::Arcsin => lola_core::$core::arcsin($a),
                MathFunction::Arccos => lola_core::$core::arccos($a),
                MathFunction::Arctan => lola_core::$core::arctan($a),
            }),
            UnaryOp::Not | UnaryOp::BitNot | UnaryOp::FromBool | UnaryOp::Cast | UnaryOp::CountOnes => {
                return None
            }
        }
    };
}

macro_rules! float_binary {
    ($core:ident, $op:expr, $a:expr, $b:expr) => {
        match $op {
            Add => $a + $b,
            Sub => $a - $b,
            Mul => $a * $b,
            Div => $a / $b,
            Rem => lola_core::$core::rem($a, $b),
            Pow => lola_core::$core::pow($a, $b),
            Min => lola_core::$core::min($a, $b),
            Max => lola_core::$core::max($a, $b),
            Atan2 => lola_core::$core::atan2($a, $b),
            Hypot => lola_core::$core::hypot($a, $b),
            AtLeast => lola_core::$core::at_least($a, $b),
            AtMost => lola_core::$core::at_most($a, $b),
            WrappingAdd | WrappingSub => return None,
            Implies | Or | And | BitOr | BitXor | BitAnd | Shl | Shr => return None,
            Eq | Ne | Lt | Le | Gt | Ge => return None,
        }
    };
}

macro_rules! cast {
    ($core:path, $from:expr) => {{
        use $core as target;
        match $from {
            Value::Int(_, a) => target::from_int(a),
            Value::Float32(a) => target::from_f32(a),
            Value::Float64(a) => target::from_f64(a),
            Value::Bool(_) => return None,
        }
    }};
}

fn faultless<T>(value: T) -> Checked<T> {
    Checked { value, fault: false }
}

impl Value {
    /// `false`, `0` or `0.0`.
    pub fn zero(ty: Type) -> Self {
        match ty {
            Type::Bool => Self::Bool(false),
            Type::Int(int) => Self::Int(int, 0),
            Type::Float32 => Self::Float32(0.0),
            Type::Float64 => Self::Float64(0.0),
        }
    }

    pub fn ty(self) -> Type {
        match self {
            Self::Bool(_) => Type::Bool,
            Self::Int(int, _) => Type::Int(int),
            Self::Float32(_) => Type::Float32,
            Self::Float64(_) => Type::Float64,
        }
    }

    pub fn as_int(self) -> Option<i128> {
        if let Self::Int(_, value) = self { Some(value) } else { None }
    }

    /// The integer itself, or the bits of a float or Bool.
    pub fn bits(self) -> i128 {
        match self {
            Self::Bool(value) => value.into(),
            Self::Int(_, value) => value,
            Self::Float32(value) => value.to_bits().into(),
            Self::Float64(value) => value.to_bits().into(),
        }
    }

    /// Applies `op`, whose result has the type `result`. `None` if the types do not fit it.
    pub fn unary(self, op: UnaryOp, result: Type) -> Option<Checked<Self>> {
        Some(match (op, self, result) {
            (UnaryOp::Cast, _, Type::Int(to)) => with_integer!(to, |core, Int| cast!(core, self)),
            (UnaryOp::Cast, _, Type::Float32) => faultless(Self::Float32(cast!(lola_core::float32, self))),
            (UnaryOp::Cast, _, Type::Float64) => faultless(Self::Float64(cast!(lola_core::float64, self))),
            (UnaryOp::Not, Self::Bool(a), _) => faultless(Self::Bool(!a)),
            (UnaryOp::FromBool, Self::Bool(a), Type::Int(to)) => faultless(Self::Int(to, a.into())),
            (UnaryOp::CountOnes, Self::Int(ty, a), _) => {
                let count = with_integer!(ty, |core, Int| faultless(core::count_ones(a as Int) as Int));
                faultless(Self::Int(IntType::UInt8, count.value.bits()))
            }
            (_, Self::Int(ty, a), _) => with_integer!(ty, |core, Int| match op {
                UnaryOp::Neg => core::neg(a as Int),
                UnaryOp::Abs => core::abs(a as Int),
                UnaryOp::BitNot => faultless(!(a as Int)),
                UnaryOp::Not | UnaryOp::FromBool | UnaryOp::Cast | UnaryOp::CountOnes => return None,
                UnaryOp::IsNan | UnaryOp::Math(_) => return None,
            }),
            (_, Self::Float32(a), _) => faultless(float_unary!(float32, Float32, op, a)),
            (_, Self::Float64(a), _) => faultless(float_unary!(float64, Float64, op, a)),
            _ => return None,
        })
    }

    /// Applies `op` to this value and `right`. `None` if the types do not fit it.
    pub fn binary(self, op: BinaryOp, right: Self) -> Option<Checked<Self>> {
        use BinaryOp::*;
        if op.is_comparison() {
            return self.compare(op, right).map(|holds| faultless(Self::Bool(holds)));
        }
        Some(match (self, right) {
            (Self::Bool(a), Self::Bool(b)) => {
                let (deciding, decided) = op.short_circuit()?;
                faultless(Self::Bool(if a == deciding { decided } else { b }))
            }
            (Self::Int(ty, a), Self::Int(_, count)) => with_integer!(ty, |core, Int| {
                let a = a as Int;
                let b = count as Int;
                match op {
                    Add => core::add(a, b),
                    Sub => core::sub(a, b),
                    Mul => core::mul(a, b),
                    Div => core::div(a, b),
                    Rem => core::rem(a, b),
                    Shl => core::shl(a, count),
                    Shr => core::shr(a, count),
                    Min => faultless(core::min(a, b)),
                    Max => faultless(core::max(a, b)),
                    WrappingAdd => faultless(core::modular_add(a, b)),
                    WrappingSub => faultless(core::modular_sub(a, b)),
                    BitAnd => faultless(a & b),
                    BitOr => faultless(a | b),
                    BitXor => faultless(a ^ b),
                    Implies | Or | And | Eq | Ne | Lt | Le | Gt | Ge | Pow => return None,
                    Atan2 | Hypot | AtLeast | AtMost => return None,
                }
            }),
            (Self::Float32(a), Self::Float32(b)) => {
                faultless(Self::Float32(float_binary!(float32, op, a, b)))
            }
            (Self::Float64(a), Self::Float64(b)) => {
                faultless(Self::Float64(float_binary!(float64, op, a, b)))
            }
            _ => return None,
        })
    }

    fn compare(self, op: BinaryOp, right: Self) -> Option<bool> {
        use BinaryOp::*;
        let order = match (self, right) {
            (Self::Bool(a), Self::Bool(b)) => a.partial_cmp(&b),
            (Self::Int(_, a), Self::Int(_, b)) => a.partial_cmp(&b),
            (Self::Float32(a), Self::Float32(b)) => a.partial_cmp(&b),
            (Self::Float64(a), Self::Float64(b)) => a.partial_cmp(&b),
            _ => return None,
        };
        Some(match op {
            Eq => order.is_some_and(Ordering::is_eq),
            Ne => order.is_none_or(Ordering::is_ne),
            Lt => order.is_some_and(Ordering::is_lt),
            Le => order.is_some_and(Ordering::is_le),
            Gt => order.is_some_and(Ordering::is_gt),
            Ge => order.is_some_and(Ordering::is_ge),
            Implies | Or | And | BitOr | BitXor | BitAnd | Shl | Shr => return None,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max => return None,
            Atan2 | Hypot | AtLeast | AtMost | WrappingAdd | WrappingSub => return None,
        })
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.ty() == other.ty() && self.bits() == other.bits()
    }
}

impl Eq for Value {}

impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.bits().hash(state);
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => value.fmt(f),
            Self::Int(_, value) => value.fmt(f),
            Self::Float32(value) => fmt::Debug::fmt(value, f),
            Self::Float64(value) => fmt::Debug::fmt(value, f),
        }
    }
}
