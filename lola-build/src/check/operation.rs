//! The one definition of the typing of each operation.

use super::types::TypeSet;
use crate::ir::{Aggregation, BinaryOp, UnaryOp};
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
            UnaryOp::Cast => (TypeSet::NUMBERS_AND_ENUMS, Some(TypeSet::NUMBERS)),
            UnaryOp::IsNan => (TypeSet::FLOATS, Some(TypeSet::BOOL)),
            // `build` casts the count to the type of its place.
            UnaryOp::CountOnes => (TypeSet::INTEGERS, Some(TypeSet::INTEGERS)),
            UnaryOp::Math(_) => (TypeSet::FLOATS, None),
        };
        Self { first, second: None, result }
    }

    pub fn of_binary(op: BinaryOp) -> Self {
        use BinaryOp::*;
        let first = match op {
            Implies | Or | And => TypeSet::BOOL,
            BitOr | BitXor | BitAnd => TypeSet::BITS,
            Eq | Ne | Lt | Le | Gt | Ge => TypeSet::ANY,
            Add | Sub | Mul | Div | Rem | Pow | Min | Max => TypeSet::NUMBERS,
            Shl | Shr | WrappingAdd | WrappingSub => TypeSet::INTEGERS,
            Atan2 | Hypot | AtLeast | AtMost => TypeSet::FLOATS,
        };
        let second = matches!(op, Shl | Shr).then_some(TypeSet::INTEGERS);
        Self { first, second, result: op.is_comparison().then_some(TypeSet::BOOL) }
    }
}

/// The types that an aggregation takes. `count` gives an integer, `integral` a float, and every other the type that it takes.
pub fn aggregated_types(aggregation: Aggregation) -> TypeSet {
    use Aggregation::*;
    match aggregation {
        Count | Last => TypeSet::ANY,
        Sum | Average | Min | Max | Median | Integral => TypeSet::NUMBERS,
        Exists | Forall => TypeSet::BOOL,
        Variance => TypeSet::FLOATS,
    }
}
