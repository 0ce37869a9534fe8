//! An operator with its types.

use crate::check::{Link, Type, UnaryOp, Value};
use crate::lower::Interval;
use crate::syntax::BinaryOp;
use lola_core::Checked;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Unary(UnaryOp),
    Binary(BinaryOp),
}

/// Operands always come in pairs. A unary operator has its own twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator {
    pub op: Op,
    pub operands: [Type; 2],
    pub result: Type,
}

impl Operator {
    pub fn unary(op: UnaryOp, operand: Type, result: Type) -> Self {
        Self { op: Op::Unary(op), operands: [operand; 2], result }
    }

    pub fn binary(op: BinaryOp, left: Type, right: Type) -> Self {
        let result = if op.is_comparison() { Type::Bool } else { left };
        Self { op: Op::Binary(op), operands: [left, right], result }
    }

    pub fn link(left: Type, link: &Link) -> Self {
        Self::binary(link.op, left, link.operand.ty)
    }

    /// Whether it faults for any operands of its types.
    pub fn can_fault(self) -> bool {
        use BinaryOp::{Add, Div, Mul, Rem, Shl, Shr, Sub};
        let Some(result) = self.result.as_int() else { return false };
        match self.op {
            Op::Binary(op) => matches!(op, Add | Sub | Mul | Div | Rem | Shl | Shr),
            Op::Unary(UnaryOp::Neg) => true,
            Op::Unary(UnaryOp::Abs) => result.is_signed(),
            Op::Unary(UnaryOp::Cast) => {
                self.operands[0].as_int().is_none_or(|from| !Interval::of(result).covers(Interval::of(from)))
            }
            Op::Unary(_) => false,
        }
    }

    /// Computes it as a monitor does.
    pub fn apply(self, [a, b]: [Value; 2]) -> Checked<Value> {
        let result = match self.op {
            Op::Unary(op) => a.unary(op, self.result),
            Op::Binary(op) => a.binary(op, b),
        };
        result.expect("a checked spec applies operators to their own types")
    }
}
