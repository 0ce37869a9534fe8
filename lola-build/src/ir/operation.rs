//! An operator with its types, and how it faults.

use super::{BinaryOp, Expr, Guard, Guards, Interval, Link, OpId, Type, UnaryOp, Value};
use lola_core::Checked;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Unary(UnaryOp),
    Binary(BinaryOp),
}

impl Op {
    /// Whether lola-core gives a `Checked` for it, where the result has the type `result`. Nothing else faults.
    pub fn is_checked(self, result: Type) -> bool {
        use BinaryOp::*;
        use UnaryOp::*;
        match self {
            Self::Unary(Neg | Abs | Cast) => result.as_int().is_some(),
            Self::Binary(Add | Sub | Mul | Div | Rem | Shl | Shr) => result.as_int().is_some(),
            Self::Unary(Not | BitNot | FromBool | IsNan | CountOnes | Math(_)) => false,
            Self::Binary(Implies | Or | And | BitOr | BitXor | BitAnd | Pow | Min | Max) => false,
            Self::Binary(Atan2 | Hypot | AtLeast | AtMost | WrappingAdd | WrappingSub) => false,
            Self::Binary(Eq | Ne | Lt | Le | Gt | Ge) => false,
        }
    }
}

/// An operator with the types of its operands and its result. A unary one lists its operand's type twice.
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

    /// Each link of a chain, with its operator.
    pub fn of_links<'a>(first: &Expr, links: &'a [Link]) -> impl Iterator<Item = (Self, &'a Link)> + use<'a> {
        let lefts = std::iter::once(first.ty).chain(links.iter().map(|link| link.ty));
        lefts.zip(links).map(|(left, link)| (Self::link(left, link), link))
    }

    /// Whether it faults for any operands of its types.
    pub fn can_fault(self) -> bool {
        let [from, to] = [self.operands[0], self.result].map(|ty| ty.as_int().map(Interval::of));
        let always_fits = from.zip(to).is_some_and(|(from, to)| {
            (self.op == Op::Unary(UnaryOp::Cast) && to.covers(from))
                || (self.op == Op::Unary(UnaryOp::Abs) && from.least == 0)
        });
        self.op.is_checked(self.result) && !always_fits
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

/// One evaluation of an operation that faulted.
#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub operation: OpId,
    pub op: Op,
    pub operands: [Value; 2],
    /// What the monitor goes on with.
    pub result: Value,
}

impl Fault {
    pub fn cause(&self, guards: &Guards) -> Cause {
        if let Some(guard) = guards.get(&self.operation) {
            let operand = Some(GuardedValue { guard: self.operation, value: self.operands[0].bits() });
            return match guard {
                Guard::Index { .. } => Cause::Index(operand),
                Guard::Variant(_) => Cause::Variant(operand),
                Guard::ClampBounds => Cause::ClampBounds,
            };
        }
        match (self.op, self.operands) {
            (Op::Binary(BinaryOp::Div | BinaryOp::Rem), [_, Value::Int(_, 0)]) => Cause::DivisionByZero,
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), _) => Cause::ShiftCount,
            (_, [Value::Float32(float), _]) if float.is_nan() => Cause::CastOfNan,
            (_, [Value::Float64(float), _]) if float.is_nan() => Cause::CastOfNan,
            _ => Cause::Overflow,
        }
    }
}

/// Why a stream faulted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Overflow,
    DivisionByZero,
    ShiftCount,
    CastOfNan,
    /// These two have the value that was out of place, unless it is [left out](Self::without_value).
    Index(Option<GuardedValue>),
    Variant(Option<GuardedValue>),
    ClampBounds,
    /// No operation faulted, but a spawn found no room.
    FullTable,
}

/// An index or a number that a guard has refused.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct GuardedValue {
    pub guard: OpId,
    pub value: i128,
}

impl Cause {
    pub fn guarded_value(self) -> Option<GuardedValue> {
        if let Self::Index(value) | Self::Variant(value) = self { value } else { None }
    }

    /// The cause that all faults of its kind share.
    pub fn without_value(self) -> Self {
        match self {
            Self::Index(_) => Self::Index(None),
            Self::Variant(_) => Self::Variant(None),
            other => other,
        }
    }

    /// Its name, or where it has a value, a phrase with that.
    pub fn describe(self, guards: &Guards) -> String {
        let phrase = self
            .guarded_value()
            .and_then(|refused| Some(guards.get(&refused.guard)?.violation(refused.value)));
        phrase.unwrap_or_else(|| self.name().to_owned())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::DivisionByZero => "division by zero",
            Self::ShiftCount => "shift count out of range",
            Self::CastOfNan => "cast of NaN",
            Self::Index(_) => "index outside its array",
            Self::Variant(_) => "number without a variant",
            Self::ClampBounds => "bounds of clamp out of order",
            Self::FullTable => "full table",
        }
    }
}
