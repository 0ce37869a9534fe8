//! The operators on Bools and numbers, which the written spec and the typed spec have in common.
//!
//! Integer operations are exact where they are linear. All others are unknown functions, unless their operands are constants.

use super::{Symbol, Term, Terms};
use crate::ir::{BinaryOp, IntType, Type, UnaryOp};
use crate::prove::folding::{self, Folded};

/// What evaluating a Bool or a number gives.
#[derive(Clone, Copy)]
pub struct Outcome {
    /// It means nothing where it is not known.
    pub value: Term,
    pub fault: Term,
    /// Only in a written signal can a value be unknown.
    pub is_known: Term,
}

impl From<Term> for Outcome {
    fn from(value: Term) -> Self {
        Self { value, fault: Term::FALSE, is_known: Term::TRUE }
    }
}

impl Terms {
    /// The `result` of an operation that evaluates all its `operands`, and needs them all.
    pub fn strict(&mut self, operands: &[Outcome], result: Outcome) -> Outcome {
        let are_known = self.all(operands.iter().map(|operand| operand.is_known));
        let own_fault = self.and(are_known, result.fault);
        let fault = self.any(operands.iter().map(|operand| operand.fault).chain([own_fault]));
        Outcome { value: result.value, fault, is_known: self.and(are_known, result.is_known) }
    }

    /// Only the branch that is taken is evaluated.
    pub fn branch(&mut self, condition: Outcome, then: Outcome, otherwise: Outcome) -> Outcome {
        let value = self.choice(condition.value, then.value, otherwise.value);
        let fault = self.choice(condition.value, then.fault, otherwise.fault);
        let is_known = self.choice(condition.value, then.is_known, otherwise.is_known);
        self.strict(&[condition], Outcome { value, fault, is_known })
    }

    pub fn negated(&mut self, a: Outcome) -> Outcome {
        Outcome { value: self.not(a.value), ..a }
    }

    /// `a && b`. It is known if either side decides it, and `b` is evaluated unless `a` does.
    pub fn both(&mut self, a: Outcome, b: Outcome) -> Outcome {
        let [a_decides, b_decides] = [a, b].map(|side| self.unless(side.is_known, side.value));
        let are_known = self.and(a.is_known, b.is_known);
        let later_fault = self.unless(b.fault, a_decides);
        Outcome {
            value: self.and(a.value, b.value),
            fault: self.or(a.fault, later_fault),
            is_known: self.any([are_known, a_decides, b_decides]),
        }
    }

    pub fn either(&mut self, a: Outcome, b: Outcome) -> Outcome {
        let [a, b] = [a, b].map(|side| self.negated(side));
        let neither = self.both(a, b);
        self.negated(neither)
    }

    pub fn unary(&mut self, op: UnaryOp, a: Outcome, from: Type, to: Type) -> Outcome {
        let folded = self.as_constant(a.value, from).and_then(|constant| folding::unary(op, constant, to));
        let result = match (folded, op, from, to) {
            (Some(folded), ..) => self.folded(folded),
            (_, UnaryOp::Not, ..) => self.not(a.value).into(),
            (_, UnaryOp::FromBool, ..) => self.bit(a.value, to).into(),
            (_, UnaryOp::Cast, ..) if from == to => a.value.into(),
            (_, UnaryOp::Cast, Type::Int(_), Type::Int(to)) => self.saturated(a.value, to),
            (_, UnaryOp::Cast, _, Type::Int(_)) => {
                let fault = self.unknown(Symbol::Faults(None, from, to), Type::Bool, &[a.value]);
                Outcome { fault, ..self.unknown(Symbol::Unary(op, from), to, &[a.value]).into() }
            }
            (_, UnaryOp::Neg | UnaryOp::Abs, _, Type::Int(to)) => {
                let is_kept = if op == UnaryOp::Abs { self.at_least(a.value, 0) } else { Term::FALSE };
                let negated = self.scale(a.value, -1);
                let exact = self.choice(is_kept, a.value, negated);
                self.saturated(exact, to)
            }
            (_, UnaryOp::CountOnes, ..) => {
                let count = self.unknown(Symbol::Unary(op, from), Type::Int(IntType::UInt8), &[a.value]);
                self.limit(count, [0, 64]).into()
            }
            _ => self.unknown(Symbol::Unary(op, from), to, &[a.value]).into(),
        };
        self.strict(&[a], result)
    }

    /// `ty` is the type of `a`.
    pub fn binary(&mut self, op: BinaryOp, a: Outcome, b: Outcome, ty: Type) -> Outcome {
        let constants = self.as_constant(a.value, ty).zip(self.as_constant(b.value, ty));
        let result = match (constants.and_then(|(a, b)| folding::binary(op, a, b)), op, ty) {
            (Some(folded), ..) => self.folded(folded),
            (_, BinaryOp::And | BinaryOp::BitAnd, Type::Bool) => return self.both(a, b),
            (_, BinaryOp::Or | BinaryOp::BitOr, Type::Bool) => return self.either(a, b),
            (_, BinaryOp::Implies, _) => {
                let not_a = self.negated(a);
                return self.either(not_a, b);
            }
            (_, BinaryOp::Ne, _) | (_, BinaryOp::BitXor, Type::Bool) => {
                let equal = self.binary(BinaryOp::Eq, a, b, ty);
                return self.negated(equal);
            }
            (_, BinaryOp::Eq, Type::Bool) => self.equal(a.value, b.value).into(),
            (_, BinaryOp::Min, Type::Bool) => self.and(a.value, b.value).into(),
            (_, BinaryOp::Max, Type::Bool) => self.or(a.value, b.value).into(),
            (_, _, Type::Bool) => {
                let [a, b] = [a, b].map(|side| self.bit(side.value, Type::Int(IntType::UInt8)));
                self.of_integers(op, a, b, IntType::UInt8)
            }
            (_, _, Type::Int(int)) => self.of_integers(op, a.value, b.value, int),
            _ => {
                let result = if op.is_comparison() { Type::Bool } else { ty };
                self.unknown(Symbol::Binary(op, ty), result, &[a.value, b.value]).into()
            }
        };
        self.strict(&[a, b], result)
    }

    fn of_integers(&mut self, op: BinaryOp, a: Term, b: Term, ty: IntType) -> Outcome {
        let are_bits = [a, b].iter().all(|&side| matches!(self.range(side), [0..=1, 0..=1]));
        let exact = match (op, self.as_number(a), self.as_number(b)) {
            (BinaryOp::Eq, ..) => return self.equal(a, b).into(),
            (BinaryOp::Lt, ..) => return self.less(a, b).into(),
            (BinaryOp::Gt, ..) => return self.less(b, a).into(),
            (BinaryOp::Le | BinaryOp::Ge, ..) => {
                let is_beyond = if op == BinaryOp::Le { self.less(b, a) } else { self.less(a, b) };
                return self.not(is_beyond).into();
            }
            (BinaryOp::BitAnd, ..) if are_bits => return self.of_integers(BinaryOp::Min, a, b, ty),
            (BinaryOp::BitOr, ..) if are_bits => return self.of_integers(BinaryOp::Max, a, b, ty),
            (BinaryOp::Min | BinaryOp::Max, ..) => {
                let is_second = if op == BinaryOp::Min { self.less(b, a) } else { self.less(a, b) };
                self.choice(is_second, b, a)
            }
            (BinaryOp::Add, ..) => self.plus(a, b),
            (BinaryOp::Sub, ..) => self.minus(a, b),
            (BinaryOp::Mul, _, Some(factor)) => self.scale(a, factor),
            (BinaryOp::Mul, Some(factor), _) => self.scale(b, factor),
            (BinaryOp::Div, _, Some(divisor @ 1..)) => self.divide_toward_zero(a, divisor),
            (BinaryOp::Rem, _, Some(divisor @ 1..)) => {
                let quotient = self.divide_toward_zero(a, divisor);
                self.rest(a, quotient, divisor, 1 - divisor)
            }
            (BinaryOp::Shr, _, Some(count @ 0..)) if count < ty.bits().into() => {
                self.divide_down(a, 1 << count)
            }
            (BinaryOp::BitAnd, _, Some(mask @ 0..)) if mask & (mask + 1) == 0 => {
                let quotient = self.divide_down(a, mask + 1);
                if self.as_number(quotient) == Some(0) { a } else { self.rest(a, quotient, mask + 1, 0) }
            }
            _ => return self.not_linear(op, a, b, ty),
        };
        self.saturated(exact, ty)
    }

    fn not_linear(&mut self, op: BinaryOp, a: Term, b: Term, int: IntType) -> Outcome {
        let ty = Type::Int(int);
        let [zero, minus_one, least] = [0, -1, int.least()].map(|number| self.number(number));
        let fault = match op {
            BinaryOp::Div if int.is_signed() => {
                let overflow = [self.equal(a, least), self.equal(b, minus_one)];
                let causes = [self.equal(b, zero), self.all(overflow)];
                self.any(causes)
            }
            BinaryOp::Div | BinaryOp::Rem => self.equal(b, zero),
            BinaryOp::Shl | BinaryOp::Shr => self.is_outside(b, [0, i128::from(int.bits()) - 1]),
            BinaryOp::Mul | BinaryOp::Pow => {
                self.unknown(Symbol::Faults(Some(op), ty, ty), Type::Bool, &[a, b])
            }
            _ => Term::FALSE,
        };
        Outcome { fault, ..self.unknown(Symbol::Binary(op, ty), ty, &[a, b]).into() }
    }

    /// `a - quotient * divisor`, which lies from `least` to below the divisor.
    fn rest(&mut self, a: Term, quotient: Term, divisor: i128, least: i128) -> Term {
        let whole = self.scale(quotient, divisor);
        let rest = self.minus(a, whole);
        let least = if self.range(a)[0] >= 0 { 0 } else { least };
        self.limit(rest, [least, divisor - 1])
    }

    pub fn divide_toward_zero(&mut self, a: Term, divisor: i128) -> Term {
        let is_natural = self.at_least(a, 0);
        let below_next = self.number(divisor - 1);
        let raised = self.plus(a, below_next);
        let [down, up] = [a, raised].map(|dividend| self.divide_down(dividend, divisor));
        self.choice(is_natural, down, up)
    }

    /// The nearest value of the type, with a fault unless that is `exact`.
    pub fn saturated(&mut self, exact: Term, ty: IntType) -> Outcome {
        let range = [ty.least(), ty.greatest()];
        Outcome { fault: self.is_outside(exact, range), ..self.limit(exact, range).into() }
    }

    /// 1 or 0.
    pub fn bit(&mut self, condition: Term, ty: Type) -> Term {
        let [one, zero] = [1, 0].map(|number| self.whole(number, ty));
        self.choice(condition, one, zero)
    }

    fn folded(&mut self, (value, fault): Folded) -> Outcome {
        Outcome { fault: if fault { Term::TRUE } else { Term::FALSE }, ..self.constant(value).into() }
    }
}
