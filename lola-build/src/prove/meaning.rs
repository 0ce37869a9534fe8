//! The meaning of a typed expression over whole histories. It uses nothing of `lower` or `emit`.

use super::logic::{Operation, Term, Terms};
use crate::ir::{Access, Expr, ExprKind, StreamId, UnaryOp, Value};

pub struct Histories<'a> {
    /// The length and the elements of each stream's history.
    pub streams: &'a [(Term, Term)],
    /// The length of the trace, once it has ended.
    pub length: Option<Term>,
}

#[derive(Clone, Copy)]
pub struct Meaning {
    pub value: Term,
    pub fault: Term,
    /// Every value that it reads is in its history already, so no later step can change the result.
    pub is_settled: Term,
}

struct Evaluator<'a> {
    terms: &'a mut Terms,
    histories: &'a Histories<'a>,
    position: Term,
    is_settled: Term,
}

/// A value and a fault.
type Pair = (Term, Term);

impl Meaning {
    pub fn of(terms: &mut Terms, histories: &Histories, position: Term, expr: &Expr) -> Self {
        let mut evaluator = Evaluator { terms, histories, position, is_settled: Term::TRUE };
        let (value, fault) = evaluator.expr(expr);
        Self { value, fault, is_settled: evaluator.is_settled }
    }
}

impl Evaluator<'_> {
    fn expr(&mut self, expr: &Expr) -> Pair {
        match &expr.kind {
            ExprKind::Literal(value) => (self.terms.value(*value), Term::FALSE),
            ExprKind::Access(stream, access) => self.access(*stream, access),
            ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => {
                unreachable!("a timed spec has no ghost profile")
            }
            ExprKind::Unary(op, operand) => {
                let (a, fault) = self.expr(operand);
                let from = Some(operand.ty).filter(|ty| *op != UnaryOp::Cast || ty.is_float());
                let result = self.terms.apply(Operation::Unary { op: *op, from, to: expr.ty }, a, a);
                self.after(fault, result)
            }
            ExprKind::Chain(first, links) => {
                let (mut left, mut ty) = (self.expr(first), first.ty);
                for link in links {
                    let right = self.expr(&link.operand);
                    let result = match link.op.short_circuit() {
                        Some((deciding, decided)) => {
                            let is_decided = if deciding { left.0 } else { self.terms.not(left.0) };
                            let decided = (self.terms.value(Value::Bool(decided)), Term::FALSE);
                            self.choice(is_decided, decided, right)
                        }
                        None => {
                            let result = self.terms.apply(Operation::Binary(link.op, ty), left.0, right.0);
                            self.after(right.1, result)
                        }
                    };
                    (left, ty) = (self.after(left.1, result), link.ty);
                }
                left
            }
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.expr(part));
                let chosen = self.choice(condition.0, then, otherwise);
                self.after(condition.1, chosen)
            }
        }
    }

    fn after(&mut self, earlier_fault: Term, (value, fault): Pair) -> Pair {
        (value, self.terms.or(earlier_fault, fault))
    }

    fn choice(&mut self, condition: Term, then: Pair, otherwise: Pair) -> Pair {
        (self.terms.ite(condition, then.0, otherwise.0), self.terms.ite(condition, then.1, otherwise.1))
    }

    fn access(&mut self, stream: StreamId, access: &Access) -> Pair {
        let (offset, default) = match access {
            Access::IsFresh | Access::Window(..) => {
                unreachable!("timed specs and windows have no ghost profile")
            }
            Access::Present { .. } => (0, None),
            Access::Offset { offset, default } => (*offset, Some(default)),
        };
        let (len, elements) = self.histories.streams[stream.0];
        let position = self.terms.offset(self.position, offset.into());
        let exists = match (offset, self.histories.length) {
            (..=-1, _) => self.terms.at_most(Term::ZERO, position),
            (1.., Some(length)) => self.terms.less(position, length),
            _ => Term::TRUE,
        };
        let is_recorded = self.terms.less(position, len);
        let is_settled = self.terms.implies(exists, is_recorded);
        self.is_settled = self.terms.and(self.is_settled, is_settled);
        let read = (self.terms.element(elements, position), Term::FALSE);
        let Some(default) = default else { return read };
        let default = self.expr(default);
        self.choice(exists, read, default)
    }
}
