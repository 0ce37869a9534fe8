//! Lola's operations as uninterpreted functions, and the lemmas that say what the integer ones do.
//!
//! Equal operands give equal results, which is all that most proofs need. The lemmas are for the
//! checks that the compiler dropped. Each is true of lola-core's function, whatever else is assumed.

use super::operation::{ResultPart, TypedOp};
use super::term::{Sort, Term, TermKind};
use super::terms::Terms;
use crate::ir::{BinaryOp, IntType, Type, UnaryOp};
use crate::lower::PRODUCT_BOUNDS;

impl Terms {
    fn part(&mut self, operation: TypedOp, part: ResultPart, a: Term, b: Term) -> Term {
        let sort = match part {
            ResultPart::Value | ResultPart::Wrapped => Sort::Of(operation.result()),
            ResultPart::Fault => Sort::Of(Type::Bool),
            ResultPart::Exact => Sort::Integer,
        };
        self.intern(TermKind::Apply(operation, part, a, b), sort)
    }

    /// The value and the fault of an operation. A unary one takes its operand twice.
    pub fn apply(&mut self, operation: TypedOp, a: Term, b: Term) -> (Term, Term) {
        use BinaryOp::{And, BitAnd, BitOr, BitXor, Eq, Ge, Gt, Le, Lt, Ne, Or};
        let value = match operation {
            TypedOp::Unary { op: UnaryOp::Not, .. } => self.not(a),
            TypedOp::Unary { op: UnaryOp::FromBool, .. } => {
                let one = self.int(1);
                self.ite(a, one, Term::ZERO)
            }
            TypedOp::Binary(And | BitAnd, Type::Bool) => self.and(a, b),
            TypedOp::Binary(Or | BitOr, Type::Bool) => self.or(a, b),
            TypedOp::Binary(Eq, Type::Bool | Type::Int(_)) => self.equal(a, b),
            TypedOp::Binary(Ne | BitXor, Type::Bool) | TypedOp::Binary(Ne, Type::Int(_)) => {
                let equal = self.equal(a, b);
                self.not(equal)
            }
            TypedOp::Binary(Lt, Type::Int(_)) => self.less(a, b),
            TypedOp::Binary(Le, Type::Int(_)) => self.at_most(a, b),
            TypedOp::Binary(Gt, Type::Int(_)) => self.less(b, a),
            TypedOp::Binary(Ge, Type::Int(_)) => self.at_most(b, a),
            _ => self.part(operation, ResultPart::Value, a, b),
        };
        (
            value,
            if operation.can_fault() { self.part(operation, ResultPart::Fault, a, b) } else { Term::FALSE },
        )
    }

    pub fn wrapped(&mut self, operation: TypedOp, a: Term, b: Term) -> Term {
        self.part(operation, ResultPart::Wrapped, a, b)
    }

    /// What is true of one part of an operation, beyond its being a function.
    pub(super) fn lemma(&mut self, operation: TypedOp, part: ResultPart, a: Term, b: Term) -> Term {
        let Type::Int(ty) = operation.result() else { return Term::TRUE };
        let term = self.part(operation, part, a, b);
        let in_range = self.between(ty.least(), term, ty.greatest());
        match (part, self.exact(operation, ty, a, b)) {
            (ResultPart::Exact, _) => self.product_lemma(term, a, b),
            (ResultPart::Wrapped, _) => {
                let (value, fault) = self.apply(operation, a, b);
                let agrees = self.equal(term, value);
                let unless_it_faults = self.or(fault, agrees);
                self.and(in_range, unless_it_faults)
            }
            (ResultPart::Value, Some(exact)) => {
                let least = self.int(ty.least());
                let greatest = self.int(ty.greatest());
                let is_low = self.less(exact, least);
                let capped = self.min(greatest, exact);
                let saturated = self.ite(is_low, least, capped);
                self.equal(term, saturated)
            }
            (ResultPart::Value, None) if matches!(operation, TypedOp::Binary(BinaryOp::BitAnd, _)) => {
                let masks = [a, b].map(|mask| {
                    let bounds = [self.at_most(Term::ZERO, term), self.at_most(term, mask)];
                    let is_natural = self.at_most(Term::ZERO, mask);
                    let is_within = self.all(bounds);
                    self.implies(is_natural, is_within)
                });
                self.all(masks.into_iter().chain([in_range]))
            }
            (ResultPart::Value, None) => in_range,
            (ResultPart::Fault, exact) => {
                let succeeds = self
                    .succeeds(operation, ty, a, b)
                    .or_else(|| Some(self.between(ty.least(), exact?, ty.greatest())));
                let no_fault = self.not(term);
                succeeds.map_or(Term::TRUE, |succeeds| self.equal(no_fault, succeeds))
            }
        }
    }

    /// The result over all integers, where it can be written down.
    fn exact(&mut self, operation: TypedOp, ty: IntType, a: Term, b: Term) -> Option<Term> {
        let negated = self.subtract(Term::ZERO, a);
        let is_natural = self.at_most(Term::ZERO, a);
        let op = match operation {
            TypedOp::Unary { op: UnaryOp::Neg, .. } => return Some(negated),
            TypedOp::Unary { op: UnaryOp::Abs, .. } => return Some(self.ite(is_natural, a, negated)),
            TypedOp::Unary { op: UnaryOp::Cast, from: None, .. } => return Some(a),
            TypedOp::Unary { .. } => return None,
            TypedOp::Binary(op, _) => op,
        };
        Some(match (op, self.known_int(a), self.known_int(b)) {
            (BinaryOp::Add, ..) => self.add(a, b),
            (BinaryOp::Sub, ..) => self.subtract(a, b),
            (BinaryOp::Mul, _, Some(factor)) => self.scale(a, factor),
            (BinaryOp::Mul, Some(factor), _) => self.scale(b, factor),
            (BinaryOp::Mul, ..) => self.part(operation, ResultPart::Exact, a, b),
            (BinaryOp::Min, ..) => self.min(b, a),
            (BinaryOp::Max, ..) => self.max(a, b),
            (BinaryOp::Div | BinaryOp::Rem, _, Some(divisor @ 1..)) => {
                let [up, down] = [a, negated]
                    .map(|dividend| self.intern(TermKind::Divide(dividend, divisor), Sort::Integer));
                let down = self.subtract(Term::ZERO, down);
                let quotient = self.ite(is_natural, up, down);
                let whole = self.scale(quotient, divisor);
                if op == BinaryOp::Div { quotient } else { self.subtract(a, whole) }
            }
            (BinaryOp::Shr, _, Some(count)) if (0..ty.bits().into()).contains(&count) => {
                self.intern(TermKind::Divide(a, 1 << count), Sort::Integer)
            }
            _ => return None,
        })
    }

    /// When an operation that is undefined for some operands has no fault.
    fn succeeds(&mut self, operation: TypedOp, ty: IntType, a: Term, b: Term) -> Option<Term> {
        let TypedOp::Binary(op, _) = operation else { return None };
        if matches!(op, BinaryOp::Shl | BinaryOp::Shr) {
            return Some(self.between(0, b, i128::from(ty.bits()) - 1));
        }
        let least = self.int(ty.least());
        let minus_one = self.int(-1);
        let overflow = [self.equal(a, least), self.equal(b, minus_one)];
        let overflows = match op {
            BinaryOp::Div if ty.is_signed() => self.all(overflow),
            BinaryOp::Div | BinaryOp::Rem => Term::FALSE,
            _ => return None,
        };
        let by_zero = self.equal(b, Term::ZERO);
        let faults = self.or(by_zero, overflows);
        Some(self.not(faults))
    }

    fn product_lemma(&mut self, product: Term, a: Term, b: Term) -> Term {
        let mut rules = Vec::new();
        let one = self.int(1);
        for (factor, other) in [(a, b), (b, a)] {
            rules.push((self.equal(factor, Term::ZERO), self.equal(product, Term::ZERO)));
            rules.push((self.equal(factor, one), self.equal(product, other)));
        }
        let are_natural = [a, b].map(|factor| self.at_most(Term::ZERO, factor));
        rules.push((self.all(are_natural), self.at_most(Term::ZERO, product)));
        for bound in PRODUCT_BOUNDS {
            let are_within = [a, b].map(|factor| self.between(-bound, factor, bound));
            rules.push((self.all(are_within), self.between(-bound * bound, product, bound * bound)));
        }
        let rules: Vec<Term> =
            rules.into_iter().map(|(given, follows)| self.implies(given, follows)).collect();
        self.all(rules)
    }
}
