//! The meaning of a typed expression over whole histories. It uses nothing of `lower` or `emit`.

use super::logic::{Lookahead, Sort, Term, Terms, TypedOp};
use super::rust::Pane;
use crate::ir::{Access, Expr, ExprKind, Instant, Period, StreamId, Type, UnaryOp, Value};

pub struct Histories<'a> {
    /// The length and the elements of each stream's history.
    pub streams: &'a [(Term, Term)],
    /// What each of the spec's windows sums up to where its reader is evaluated.
    pub windows: &'a [(Pane, Term)],
}

/// Where an expression is evaluated.
#[derive(Clone, Copy)]
pub enum EvalPoint<'a> {
    /// A position of an untimed trace, with the length of the trace once it has ended.
    Position(Term, Option<Term>),
    Instant(&'a LastInstant<'a>),
}

/// The last instant of the histories.
pub struct LastInstant<'a> {
    pub nanos: Term,
    /// How many values each stream had before it.
    pub earlier: &'a [Term],
    /// For each period of the spec, whether the instant is one of its deadlines.
    pub dues: &'a [(Period, Term)],
    pub is_deadline: bool,
    /// For each timer, whether it runs out at the instant.
    pub runs_out: &'a [Term],
    pub tunables: &'a [Term],
}

#[derive(Clone, Copy)]
pub struct Meaning {
    pub value: Term,
    pub fault: Term,
    /// Whether every value that the expression reads is in its history already, so that no later step can change
    /// the result.
    pub is_settled: Term,
}

struct HistoryEvaluator<'a> {
    terms: &'a mut Terms,
    histories: &'a Histories<'a>,
    point: EvalPoint<'a>,
    is_settled: Term,
}

/// A value and a fault.
pub type ValueAndFault = (Term, Term);

impl Meaning {
    pub fn of(terms: &mut Terms, histories: &Histories, point: EvalPoint, expr: &Expr) -> Self {
        let mut evaluator = HistoryEvaluator { terms, histories, point, is_settled: Term::TRUE };
        let (value, fault) = evaluator.expr(expr);
        Self { value, fault, is_settled: evaluator.is_settled }
    }
}

/// Gives the operators their meaning. An implementation adds that of the leaves.
pub trait Evaluate {
    fn terms(&mut self) -> &mut Terms;

    /// The meaning of an access, an instant, a local or a scope. `None` if it has none here.
    fn leaf(&mut self, expr: &Expr) -> Option<ValueAndFault>;

    fn expr(&mut self, expr: &Expr) -> ValueAndFault {
        match &expr.kind {
            ExprKind::Literal(value) => (self.terms().value(*value), Term::FALSE),
            ExprKind::Access(..) | ExprKind::Instant(_) | ExprKind::Local(_) | ExprKind::Scope(_) => {
                self.leaf(expr).unwrap_or_else(|| (self.undefined(expr.ty), self.undefined(Type::Bool)))
            }
            ExprKind::Unary(op, operand) => {
                let (a, fault) = self.expr(operand);
                let from = Some(operand.ty).filter(|ty| *op != UnaryOp::Cast || ty.is_float());
                let result = self.terms().apply(TypedOp::Unary { op: *op, from, to: expr.ty }, a, a);
                self.after(fault, result)
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expr(first);
                let mut ty = first.ty;
                for link in links {
                    let right = self.expr(&link.operand);
                    let result = match link.op.short_circuit() {
                        Some((deciding, decided)) => {
                            let is_decided = if deciding { left.0 } else { self.terms().not(left.0) };
                            let decided = (self.terms().value(Value::Bool(decided)), Term::FALSE);
                            self.choice(is_decided, decided, right)
                        }
                        None => {
                            let result = self.terms().apply(TypedOp::Binary(link.op, ty), left.0, right.0);
                            self.after(right.1, result)
                        }
                    };
                    left = self.after(left.1, result);
                    ty = link.ty;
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

    fn after(&mut self, earlier_fault: Term, (value, fault): ValueAndFault) -> ValueAndFault {
        (value, self.terms().or(earlier_fault, fault))
    }

    fn choice(&mut self, condition: Term, then: ValueAndFault, otherwise: ValueAndFault) -> ValueAndFault {
        (self.terms().ite(condition, then.0, otherwise.0), self.terms().ite(condition, then.1, otherwise.1))
    }

    /// A new unknown, for an expression without a meaning here. No goal that depends on it can be proved.
    fn undefined(&mut self, ty: Type) -> Term {
        self.terms().variable("undefined", Sort::Of(ty), None)
    }
}

impl Evaluate for HistoryEvaluator<'_> {
    fn terms(&mut self) -> &mut Terms {
        self.terms
    }

    fn leaf(&mut self, expr: &Expr) -> Option<ValueAndFault> {
        match &expr.kind {
            ExprKind::Access(stream, access) => Some(self.access(*stream, access, expr)),
            ExprKind::Instant(instant) => Some((self.instant(*instant, expr), Term::FALSE)),
            _ => None,
        }
    }
}

impl HistoryEvaluator<'_> {
    fn instant(&mut self, instant: Instant, expr: &Expr) -> Term {
        let known = match (self.point, instant) {
            (EvalPoint::Position(..), _) => None,
            (EvalPoint::Instant(moment), Instant::Time) => Some(moment.nanos),
            (EvalPoint::Instant(moment), Instant::Tunable(id)) => Some(moment.tunables[id.0]),
            (EvalPoint::Instant(moment), Instant::IsDue(period)) => {
                moment.dues.iter().find(|(other, _)| *other == period).map(|(_, is_due)| *is_due)
            }
            (EvalPoint::Instant(moment), Instant::RunsOut(timer)) => Some(moment.runs_out[timer.0]),
            (EvalPoint::Instant(moment), Instant::IsDeadline) => Some(moment.is_deadline.into()),
        };
        known.unwrap_or_else(|| self.undefined(expr.ty))
    }

    fn access(&mut self, stream: StreamId, access: &Access, expr: &Expr) -> ValueAndFault {
        let (len, elements) = self.histories.streams[stream.0];
        let (present, length) = match self.point {
            EvalPoint::Position(position, length) => (position, length),
            EvalPoint::Instant(moment) => (moment.earlier[stream.0], None),
        };
        let (offset, default) = match (access, self.point) {
            (Access::IsFresh, _) => return (self.terms.less(present, len), Term::FALSE),
            (&Access::Ahead(bound), _) => {
                let last = self.terms.offset(present, bound.into());
                let is_recorded = self.terms.less(last, len);
                let has_ended = length.map_or(Term::FALSE, |length| self.terms.equal(len, length));
                let is_settled = self.terms.or(is_recorded, has_ended);
                self.is_settled = self.terms.and(self.is_settled, is_settled);
                let (Sort::Array(ty) | Sort::Of(ty)) = self.terms[elements].sort else {
                    return (self.undefined(expr.ty), Term::FALSE);
                };
                let lookahead = Lookahead { array: elements, ty, bound, in_trace: Some([len, present]) };
                return (self.terms.holds_ahead(lookahead), Term::FALSE);
            }
            (Access::Window(window, reading), _) => {
                let (pane, summary) = self.histories.windows[window.0];
                return (self.terms.read(pane, summary, *reading), Term::FALSE);
            }
            // The check of pacing sees to it that the value is there wherever it counts.
            (Access::Present { .. }, EvalPoint::Instant(_)) => {
                let zero = self.terms.value(Value::zero(expr.ty));
                return (self.terms.element_or(elements, len, present, zero), Term::FALSE);
            }
            (Access::Present { .. }, EvalPoint::Position(..)) => (0, None),
            (Access::Offset { offset, default }, _) => (*offset, Some(default)),
        };
        let position = self.terms.offset(present, offset.into());
        let exists = match (offset, length) {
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
