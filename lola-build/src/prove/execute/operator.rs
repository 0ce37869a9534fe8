//! Rust's own operators, and lola-core's arithmetic.

use super::symbol::{Scalar, U64};
use super::{Executor, Symbol};
use crate::ir::{BinaryOp, IntType, Type, UnaryOp};
use crate::prove::logic::{Sort, Term, TypedOp};
use crate::prove::rust::{Core, ENUM_NUMBER, Expr, ExprKind, Fallible, reject};

/// Whether `lola_core::block::wrapping` has a function of its own for it, which gives any value where it faults.
fn has_wrapping_twin(operation: TypedOp) -> bool {
    match operation {
        TypedOp::Unary { op, .. } => matches!(op, UnaryOp::Neg | UnaryOp::Abs),
        TypedOp::Binary(op, _) => matches!(op, BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul),
    }
}

impl Executor<'_> {
    fn applied(&mut self, operation: TypedOp, a: Term, b: Term) -> Symbol {
        let (mut term, fault) = self.terms.apply(operation, a, b);
        if self.frame.wraps && operation.can_fault() && has_wrapping_twin(operation) {
            let arbitrary = self.terms.variable("after a fault", Sort::Of(operation.result()), None);
            term = self.terms.ite(fault, arbitrary, term);
        }
        let value = Scalar { term, ty: operation.result() };
        if operation.can_fault() { Symbol::Checked(value, fault) } else { Symbol::Scalar(value) }
    }

    pub(super) fn native_unary(&mut self, expr: &Expr, operand: Symbol) -> Fallible<Symbol> {
        let refuse = || reject(expr.line, "this operator or cast on this type");
        if let (&ExprKind::As(_, to), Symbol::Struct(..)) = (&expr.kind, &operand) {
            let number = self.field(&operand, ENUM_NUMBER, expr.line).or_else(|_| refuse())?;
            return Ok(Symbol::of(self.scalar(&number, to, expr.line)?, to));
        }
        let Symbol::Scalar(Scalar { term, ty }) = operand else { return refuse() };
        let (op, to) = match (&expr.kind, ty) {
            (ExprKind::Widen(_), Type::Int(_)) => return Ok(Symbol::Wide(term)),
            (ExprKind::As(_, to @ Type::Int(_)), Type::Bool) => (UnaryOp::FromBool, *to),
            (ExprKind::Not(_), Type::Bool) => (UnaryOp::Not, ty),
            (ExprKind::Not(_), Type::Int(_)) => (UnaryOp::BitNot, ty),
            (ExprKind::Negate(_), Type::Float32 | Type::Float64) => (UnaryOp::Neg, ty),
            _ => return refuse(),
        };
        Ok(self.applied(TypedOp::Unary { op, from: Some(ty), to }, term, term))
    }

    pub(super) fn native_binary(
        &mut self,
        op: BinaryOp,
        a: &Symbol,
        b: &Symbol,
        line: usize,
    ) -> Fallible<Symbol> {
        use BinaryOp::{Add, BitAnd, BitOr, BitXor, Div, Eq, Mul, Ne, Sub};
        let refuse = || reject(line, "this operator on these types");
        if let (&Symbol::Wide(a), &Symbol::Wide(b)) = (a, b) {
            return self.wide_binary(op, a, b, line).map_or_else(refuse, Ok);
        }
        let ((Symbol::Scalar(Scalar { ty, .. }), _) | (_, Symbol::Scalar(Scalar { ty, .. }))) = (a, b) else {
            return refuse();
        };
        let a = self.scalar(a, *ty, line)?;
        let b = self.scalar(b, *ty, line)?;
        match (op, *ty) {
            (Add | Sub, Type::Int(int)) => return Ok(self.without_overflow(op, int, a, b, line)),
            (Eq | Ne, _) | (BitAnd | BitOr | BitXor, Type::Bool | Type::Int(_)) => {}
            (Add | Sub | Mul | Div, Type::Float32 | Type::Float64) => {}
            _ if op.is_comparison() && *ty != Type::Bool => {}
            _ => return refuse(),
        }
        Ok(self.applied(TypedOp::Binary(op, *ty), a, b))
    }

    /// An operator on `i128`s, which must be proved not to overflow. A product needs a constant.
    fn wide_binary(&mut self, op: BinaryOp, a: Term, b: Term, line: usize) -> Option<Symbol> {
        let term = match op {
            BinaryOp::Add => self.terms.add(a, b),
            BinaryOp::Sub => self.terms.subtract(a, b),
            BinaryOp::Mul => self.terms.times(a, self.terms.known_int(b)?),
            // Integers compare alike in every type.
            _ => return op.is_comparison().then(|| self.applied(TypedOp::Binary(op, U64), a, b)),
        };
        if self.terms[term].bounds.is_none() {
            let [least, greatest] = [i128::MIN, i128::MAX].map(|end| self.terms.wide(end));
            let bounds = [self.terms.at_most(least, term), self.terms.at_most(term, greatest)];
            let fits = self.terms.all(bounds);
            self.prove(fits, "an exact time may overflow", line);
        }
        Some(Symbol::Wide(term))
    }

    /// A sum or difference that must be proved to stay in its type.
    fn without_overflow(&mut self, op: BinaryOp, ty: IntType, a: Term, b: Term, line: usize) -> Symbol {
        let term = if op == BinaryOp::Add { self.terms.add(a, b) } else { self.terms.subtract(a, b) };
        let greatest = self.terms.int(ty.greatest());
        let fits = match op {
            _ if ty.is_signed() => self.terms.between(ty.least(), term, ty.greatest()),
            BinaryOp::Add => self.terms.at_most(term, greatest),
            _ => self.terms.at_most(Term::ZERO, term),
        };
        self.prove(fits, "a counter or an index may overflow", line);
        Symbol::Scalar(Scalar { term, ty: Type::Int(ty) })
    }

    pub(super) fn core_call(&mut self, core: Core, arguments: &[Symbol], line: usize) -> Fallible<Symbol> {
        Ok(match (core, arguments) {
            (Core::Unary(op, module, from), [operand]) => {
                let a = match (from, operand) {
                    (None, Symbol::Wide(term)) => *term,
                    (None, _) => return reject(line, "`from_int` of what is no `i128`"),
                    (Some(ty), _) => self.scalar(operand, ty, line)?,
                };
                let to = op.fixed_result().unwrap_or(module);
                self.applied(TypedOp::Unary { op, from, to }, a, a)
            }
            (Core::Binary(op, ty) | Core::Wrapping(op, ty), [a, b]) => {
                let a = self.scalar(a, ty, line)?;
                let b = match (op, b) {
                    (BinaryOp::Shl | BinaryOp::Shr, Symbol::Wide(count)) => *count,
                    _ => self.scalar(b, ty, line)?,
                };
                match core {
                    Core::Binary(..) => self.applied(TypedOp::Binary(op, ty), a, b),
                    _ if self.frame.counts_steps && ty == U64 && op != BinaryOp::Mul => {
                        self.without_overflow(op, IntType::UInt64, a, b, line)
                    }
                    _ => Symbol::of(self.terms.wrapped(TypedOp::Binary(op, ty), a, b), ty),
                }
            }
            _ => return reject(line, "a call with this number of arguments"),
        })
    }
}
