//! Constants, and Lola's operations applied to them.

use crate::ir::{BinaryOp, IntType, Type, UnaryOp, Value};
use crate::prove::folding;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Bool(bool),
    Int(i128),
    Float(Value),
}

impl From<Value> for Constant {
    fn from(value: Value) -> Self {
        match value {
            Value::Bool(truth) => Self::Bool(truth),
            Value::Int(_, int) => Self::Int(int),
            Value::Float32(float) if float.is_nan() => Self::Float(Value::Float32(f32::NAN)),
            Value::Float64(float) if float.is_nan() => Self::Float(Value::Float64(f64::NAN)),
            float => Self::Float(float),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypedOp {
    /// `from` is `None` for a cast from an integer, which depends on the value alone.
    Unary { op: UnaryOp, from: Option<Type>, to: Type },
    /// A binary operation, with the type of its left operand.
    Binary(BinaryOp, Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ResultPart {
    Value,
    Fault,
    /// The result of the unchecked form.
    Wrapped,
    /// The result before it saturates.
    Exact,
}

impl TypedOp {
    pub fn result(self) -> Type {
        match self {
            Self::Unary { to, .. } => to,
            Self::Binary(op, _) if op.is_comparison() => Type::Bool,
            Self::Binary(_, ty) => ty,
        }
    }

    pub fn can_fault(self) -> bool {
        match self {
            Self::Unary { op, to, .. } => crate::ir::Op::Unary(op).is_checked(to),
            Self::Binary(op, operands) => crate::ir::Op::Binary(op).is_checked(operands),
        }
    }

    pub(super) fn evaluate(self, part: ResultPart, a: Constant, b: Constant) -> Option<Constant> {
        let typed = |constant, ty: Option<Type>| match (constant, ty) {
            (Constant::Int(int), Some(Type::Int(ty))) => ty.holds(int).then_some(Value::Int(ty, int)),
            (Constant::Int(int), None) => [IntType::Int64, IntType::UInt64]
                .into_iter()
                .find(|ty| ty.holds(int))
                .map(|ty| Value::Int(ty, int)),
            (Constant::Float(float), _) => Some(float),
            _ => None,
        };
        let (value, fault) = match self {
            Self::Unary { op, from, to } => folding::unary(op, typed(a, from)?, to)?,
            Self::Binary(op @ (BinaryOp::Shl | BinaryOp::Shr), ty) => {
                folding::binary(op, typed(a, Some(ty))?, typed(b, None)?)?
            }
            Self::Binary(op, ty) => folding::binary(op, typed(a, Some(ty))?, typed(b, Some(ty))?)?,
        };
        match part {
            ResultPart::Value => Some(value.into()),
            ResultPart::Fault => Some(Constant::Bool(fault)),
            ResultPart::Wrapped | ResultPart::Exact => (!fault).then(|| value.into()),
        }
    }
}
