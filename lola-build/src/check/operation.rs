//! The functions, and the one definition of the typing of each operation.

use super::types::TypeSet;
use crate::ir::{Aggregation, BinaryOp, MathFunction, UnaryOp};
use crate::syntax::PrefixOp;

impl From<PrefixOp> for UnaryOp {
    fn from(op: PrefixOp) -> Self {
        match op {
            PrefixOp::Neg => Self::Neg,
            PrefixOp::Not => Self::Not,
            PrefixOp::BitNot => Self::BitNot,
        }
    }
}

/// What a name followed by `(` means.
#[derive(Clone, Copy)]
pub enum Function {
    Unary(UnaryOp),
    Binary(BinaryOp),
    Ite,
    Now,
    Temporal(Temporal),
}

crate::ir::spelled! {
    Temporal: Once "once", Historically "historically", Since "since",
    Eventually "eventually", Always "always", Until "until", Rise "rise", Fall "fall"
}

impl Temporal {
    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::Eventually | Self::Always | Self::Until)
    }
}

impl Function {
    pub fn all() -> impl Iterator<Item = (&'static str, Self)> {
        [
            ("int", Self::Unary(UnaryOp::FromBool)),
            ("abs", Self::Unary(UnaryOp::Abs)),
            ("cast", Self::Unary(UnaryOp::Cast)),
            ("is_nan", Self::Unary(UnaryOp::IsNan)),
            ("min", Self::Binary(BinaryOp::Min)),
            ("max", Self::Binary(BinaryOp::Max)),
            ("ite", Self::Ite),
            ("now", Self::Now),
        ]
        .into_iter()
        .chain(
            MathFunction::ALL
                .iter()
                .map(|&function| (function.symbol(), Self::Unary(UnaryOp::Math(function)))),
        )
        .chain(Temporal::ALL.iter().map(|&op| (op.symbol(), Self::Temporal(op))))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find_map(|(known, function)| (known == name).then_some(function))
    }

    pub fn arity(self) -> usize {
        match self {
            Self::Now => 0,
            Self::Binary(_) | Self::Temporal(Temporal::Since | Temporal::Until) => 2,
            Self::Unary(_) | Self::Temporal(_) => 1,
            Self::Ite => 3,
        }
    }
}

/// The types that an operation takes and gives. `None` means that of the first operand.
pub struct Signature {
    pub first: TypeSet,
    pub second: Option<TypeSet>,
    pub result: Option<TypeSet>,
}

impl Signature {
    pub fn of_unary(op: UnaryOp) -> Self {
        let (first, result) = match op {
            UnaryOp::Neg => (TypeSet::SIGNED, None),
            UnaryOp::Not => (TypeSet::BOOL, None),
            UnaryOp::BitNot => (TypeSet::INTEGERS, None),
            UnaryOp::Abs => (TypeSet::NUMBERS, None),
            UnaryOp::FromBool => (TypeSet::BOOL, Some(TypeSet::INTEGERS)),
            UnaryOp::Cast => (TypeSet::NUMBERS, Some(TypeSet::NUMBERS)),
            UnaryOp::IsNan => (TypeSet::FLOATS, Some(TypeSet::BOOL)),
            UnaryOp::Math(_) => (TypeSet::FLOATS, None),
        };
        Self { first, second: None, result }
    }

    pub fn of_aggregation(aggregation: Aggregation) -> Self {
        use Aggregation::*;
        let first = match aggregation {
            Count | Last => TypeSet::ANY,
            Sum | Average | Min | Max | Median | Integral => TypeSet::NUMBERS,
            Exists | Forall => TypeSet::BOOL,
            Variance => TypeSet::FLOATS,
        };
        Self { first, second: None, result: (aggregation == Count).then_some(TypeSet::INTEGERS) }
    }

    pub fn of_binary(op: BinaryOp) -> Self {
        use BinaryOp::*;
        let first = match op {
            Implies | Or | And => TypeSet::BOOL,
            BitOr | BitXor | BitAnd => TypeSet::BITS,
            Eq | Ne | Lt | Le | Gt | Ge => TypeSet::ANY,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max => TypeSet::NUMBERS,
            Shl | Shr => TypeSet::INTEGERS,
        };
        let second = matches!(op, Shl | Shr).then_some(TypeSet::INTEGERS);
        Self { first, second, result: op.is_comparison().then_some(TypeSet::BOOL) }
    }
}
