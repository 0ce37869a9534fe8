//! Chooses the type in which a comparison or a definition is computed.
//!
//! FRET's numbers have no limits and mix freely. So the arithmetic of integers is done in `Int64`, and all that meets a
//! float in `Float64`, or in `Float32` if no other kind of variable takes part.

use super::component::{Component, INTEGER};
use super::expression::{Expr, takes_integers};
use crate::ir::Type;

/// What an expression says of its own type.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Typed(Type),
    /// It is made of whole literals. One on its own has its value here.
    Whole(Option<i128>),
    /// It is made of literals, and needs a float.
    Real,
}

impl Kind {
    pub fn of(expr: &Expr, component: &Component) -> Self {
        let of_all = |operands: Vec<&Expr>| {
            let kinds = operands.into_iter().map(|operand| Self::of(operand, component));
            kinds.reduce(Self::join).unwrap_or(Self::Real)
        };
        match expr {
            Expr::Bool(_)
            | Expr::FirstStep
            | Expr::Not(_)
            | Expr::Logic(..)
            | Expr::Compare(..)
            | Expr::Window { .. }
            | Expr::AtPrevious { .. } => Self::Typed(Type::Bool),
            Expr::Whole(value) if i64::try_from(*value).is_ok() => Self::Whole(Some(*value)),
            Expr::Whole(_) | Expr::Real(_) => Self::Real,
            Expr::Variable(name) | Expr::External { call: name, .. } => Self::Typed(component.type_of(name)),
            Expr::Math(function, _) if !takes_integers(function) => of_all(expr.operands()).join(Self::Real),
            Expr::Negate(_) | Expr::Arithmetic(..) | Expr::Math(..) => {
                of_all(expr.operands()).join(Self::Whole(None))
            }
            Expr::If { then, otherwise, .. } => of_all(vec![then, otherwise]),
            Expr::Previous(_) | Expr::Initially { .. } => of_all(expr.operands()),
        }
    }

    /// The kind that holds both. A Bool yields to a number, so that the mistake is found where the Bool stands.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            _ if self == other => self,
            (Self::Typed(Type::Bool), number) | (number, Self::Typed(Type::Bool)) => number,
            (Self::Typed(Type::Int(_)), Self::Typed(Type::Int(_))) => Self::Typed(INTEGER),
            (Self::Typed(_), Self::Typed(_)) => Self::Typed(Type::Float64),
            (Self::Typed(ty), literal) | (literal, Self::Typed(ty)) => Self::Typed(match (ty, literal) {
                (Type::Int(int), Self::Whole(Some(value))) if int.holds(value) => ty,
                (Type::Int(_), Self::Whole(_)) => INTEGER,
                (Type::Int(_), _) => Type::Float64,
                _ => ty,
            }),
            (Self::Whole(_), Self::Whole(_)) => Self::Whole(None),
            _ => Self::Real,
        }
    }

    /// The type to compute in. Literals alone are real numbers, so `1 / 2 > 0` holds.
    pub fn as_type(self) -> Type {
        match self {
            Self::Typed(ty) => ty,
            Self::Whole(_) | Self::Real => Type::Float64,
        }
    }
}
