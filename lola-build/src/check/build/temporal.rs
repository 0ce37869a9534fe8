//! Rewrites the temporal operators into hidden streams. Each operand is a stream already.
//!
//! All come from two: `once(q)` is `since(true, q)`, `historically(p)` is `!once(!p)`, and likewise
//! `eventually` and `always` from `until`.
//!
//! | written | becomes |
//! | --- | --- |
//! | `since(p, q)` | `s := q \|\| p && s[-1, false]` |
//! | `since[0, b](p, q)` | `left > 0`, where `left := if q then b + 1 else if p then max(left[-1, 0], 1) - 1 else 0` |
//! | `since[a, b](p, q)` | `since[0, b - a](p, q)[-a, false] && historically[0, a - 1](p)` |
//! | the same for a small `b` in a loop | `bits & mask != 0`, where `bits := (if p then 2 * bits[-1, 0] else 0) \| int(q)` wraps |
//! | `since[0s, D](p, q)` | `since(p, q) && at >= max(now(), D) - D`, where `at := if q then now() else at[-1, 0]` |
//! | `until[a, b](p, q)` | `until[0, b - a](p && h, q && h)[a, false]`, where `h := historically[1, a](p)` |
//! | `until[0, b](p, q)` for a small `b` | `q \|\| p && (q[1, false] \|\| p[1, false] && …)` |
//! | any other | [`Access::Ahead`] on a stream of `q`, or of both as bits |

use super::bounds;
use super::builder::Builder;
use crate::check::pacing::ClausePacing;
use crate::desugar;
use crate::diagnostic::{Diagnostic, Lint, Span};
use crate::ir::{
    Access, BinaryOp, Expr, ExprKind, Instant, IntType, Pattern, PatternKind, Reach, StreamId, Type, UnaryOp,
    Value, written_duration,
};
use crate::resolve::Temporal;
use crate::syntax::Literal;
use lola_core::ahead::{CONDITION, GOAL};
use std::ops::RangeInclusive;

const NANOS: IntType = IntType::UInt64;
/// Up to this bound a future operator is plain offsets, which `scan` can take in columns.
const MOST_WRITTEN_OUT: u64 = 2;

/// An operand of a temporal operator: a Bool stream or its negation, or without a stream `true`.
#[derive(Clone, Copy)]
struct Predicate {
    stream: Option<StreamId>,
    is_negated: bool,
}

impl Predicate {
    const TRUE: Self = Self { stream: None, is_negated: false };

    fn of(stream: StreamId) -> Self {
        Self { stream: Some(stream), is_negated: false }
    }

    fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

/// Writes the hidden streams of one operator.
struct TemporalRewrite<'a, 'b> {
    builder: &'a mut Builder<'b>,
    /// The operator's own stream.
    stream: StreamId,
    /// Its first operand, whose instants all the hidden streams have.
    operand: StreamId,
    span: Span,
}

impl Builder<'_> {
    /// Builds a call of a temporal operator. Gives `None` after an error.
    pub fn temporal(
        &mut self,
        op: Temporal,
        bounds: &[desugar::Expr],
        operands: &[desugar::Expr],
        span: Span,
    ) -> Option<ExprKind> {
        // Each bound is evaluated, so that each reports its own error.
        let literals: Vec<Option<Literal>> = bounds.iter().map(|bound| self.amount(bound)).collect();
        let literals: Vec<Literal> = literals.into_iter().collect::<Option<_>>()?;
        let bounds = self.report(bounds::of(op, &literals, self.spec.is_timed, span))?;
        let streams = operands.iter().map(|operand| self.uses.stream(self.uses.target(operand)?));
        let mut streams: Vec<StreamId> = streams.collect::<Option<_>>()?;
        if self.has_type_error() {
            return None;
        }
        if let (Temporal::Historically, Reach::Nanos(nanos @ 1..)) = (op, bounds) {
            self.diagnostics.push(holds_on_one_sample(nanos, span));
        }
        let kind = PatternKind::Temporal { operator: op, reach: bounds, operands: streams.clone() };
        self.spec.patterns.push(Pattern { result: self.reader?, kind, span });
        if self.is_in_signal() {
            streams = self.where_all_are_known(operands, &streams);
        }
        let first = Predicate::of(*streams.first()?);
        let last = Predicate::of(*streams.last()?);
        let mut rewrite = TemporalRewrite { stream: self.reader?, operand: streams[0], span, builder: self };
        let (p, q, is_negated) = match op {
            Temporal::Rise => return Some(rewrite.edge(0, -1).kind),
            Temporal::Fall => return Some(rewrite.edge(-1, 0).kind),
            Temporal::Since | Temporal::Until => (first, last, false),
            Temporal::Once | Temporal::Eventually => (Predicate::TRUE, first, false),
            Temporal::Historically | Temporal::Always => (Predicate::TRUE, first.negated(), true),
        };
        let (holds, lookahead) = match bounds {
            Reach::Steps(lower, upper) if op.looks_ahead() => (rewrite.until(p, q, lower, upper), upper),
            Reach::Steps(lower, upper) => (rewrite.since_steps(p, q, lower, upper), 0),
            Reach::Nanos(nanos) => (rewrite.since_nanos(p, q, nanos), 0),
            Reach::Unbounded => (rewrite.since(p, q), 0),
        };
        let holds = if is_negated { rewrite.builder.not(holds) } else { holds };
        Some(rewrite.with_delay(holds, &streams, lookahead).kind)
    }
}

fn holds_on_one_sample(nanos: u64, span: Span) -> Diagnostic {
    let duration = written_duration(nanos);
    Lint::FirstSample
        .warning(span, format!("`historically[0s, {duration}]` does not wait for {duration}, but can hold on one sample"))
        .note(format!("it judges only the samples that there are, so it holds on the first one, and on the first after a pause of {duration}"))
        .help(format!("for \"`p` has lasted for {duration}\", write `held(p, {duration})`"))
        .help(format!("for \"`p` has failed within {duration}\", write `once[0s, {duration}](!p)` in place of `!historically…`"))
}

impl TemporalRewrite<'_, '_> {
    /// Adds a hidden stream with the expression of `define`. That gets the stream, so that it can read its own past.
    fn part(&mut self, ty: Type, define: impl FnOnce(&mut Self, StreamId) -> Expr) -> StreamId {
        let pacing = self.builder.clause_pacing.and_then(ClausePacing::alone);
        let clock = self.builder.clock_of(self.operand, pacing, self.span);
        let id = self.builder.add_hidden(self.stream, ty, clock, self.span);
        self.builder.spec.streams[id.0].expr = Some(define(self, id));
        id
    }

    /// Whether the trace has that offset, and `predicate` holds there.
    fn holds(&mut self, predicate: Predicate, offset: i64) -> Expr {
        let Some(stream) = predicate.stream else {
            return self.builder.literal(Value::Bool(true), self.span);
        };
        let value = self.builder.at_offset(stream, offset, Value::Bool(predicate.is_negated), self.span);
        if predicate.is_negated { self.builder.not(value) } else { value }
    }

    /// `p` at `offset`, and `then`.
    fn guarded(&mut self, p: Predicate, offset: i64, then: Expr) -> Expr {
        if p.stream.is_none() {
            return then;
        }
        let holds = self.holds(p, offset);
        self.builder.binary(holds, BinaryOp::And, then)
    }

    /// `value`, with the accesses that delays and cycles must count in a branch that is never taken.
    fn with_delay(&mut self, value: Expr, operands: &[StreamId], lookahead: u64) -> Expr {
        let counted: Vec<Expr> =
            operands.iter().map(|&operand| self.holds(Predicate::of(operand), lookahead as i64)).collect();
        let always = self.holds(Predicate::TRUE, 0);
        let never = self.builder.joined(BinaryOp::And, counted, self.span);
        self.builder.choice(always, value, never, self.span)
    }

    /// Whether the operand holds at the offset `set`, and not at `clear`.
    fn edge(&mut self, set: i64, clear: i64) -> Expr {
        let is_set = self.holds(Predicate::of(self.operand), set);
        let is_clear = self.holds(Predicate::of(self.operand), clear);
        let is_clear = self.builder.not(is_clear);
        self.builder.binary(is_set, BinaryOp::And, is_clear)
    }

    fn since(&mut self, p: Predicate, q: Predicate) -> Expr {
        let holds = self.part(Type::Bool, |rewrite, own| {
            let starts = rewrite.holds(q, 0);
            let earlier = rewrite.holds(Predicate::of(own), -1);
            let lasts = rewrite.guarded(p, 0, earlier);
            rewrite.builder.binary(starts, BinaryOp::Or, lasts)
        });
        self.holds(Predicate::of(holds), 0)
    }

    fn since_steps(&mut self, p: Predicate, q: Predicate, lower: u64, upper: u64) -> Expr {
        if let Some(register) = self.shift_register(lower, upper) {
            return self.since_in_bits(p, q, lower..=upper, register);
        } else if lower > 0 {
            let early = if lower == upper {
                q
            } else {
                Predicate::of(self.part(Type::Bool, |rewrite, _| rewrite.since_steps(p, q, 0, upper - lower)))
            };
            let started = self.holds(early, -(lower as i64));
            if p.stream.is_none() {
                return started;
            }
            let is_broken = self.since_steps(Predicate::TRUE, p.negated(), 0, lower - 1);
            let lasts = self.builder.not(is_broken);
            return self.builder.binary(started, BinaryOp::And, lasts);
        } else if upper == 0 {
            return self.holds(q, 0);
        }
        let narrow =
            [IntType::UInt8, IntType::UInt16].into_iter().find(|ty| i128::from(upper) < ty.greatest());
        let int = narrow.unwrap_or(IntType::UInt32);
        let zero = Value::Int(int, 0);
        let span = self.span;
        let steps_left = self.part(Type::Int(int), |rewrite, own| {
            let starts = rewrite.holds(q, 0);
            let full = rewrite.builder.number(upper + 1, Type::Int(int), span);
            let earlier = rewrite.builder.at_offset(own, -1, zero, span);
            let at_least_one = rewrite.builder.with_number(earlier, BinaryOp::Max, 1);
            let mut less = rewrite.builder.with_number(at_least_one, BinaryOp::Sub, 1);
            if p.stream.is_some() {
                let lasts = rewrite.holds(p, 0);
                let none = rewrite.builder.literal(zero, span);
                less = rewrite.builder.choice(lasts, less, none, span);
            }
            rewrite.builder.choice(starts, full, less, span)
        });
        let steps_left = self.builder.present(steps_left, span);
        self.builder.with_number(steps_left, BinaryOp::Gt, 0)
    }

    /// The type with a bit for each of the last steps, if a loop over an array is quicker with that than with a counter.
    /// There each of the `lower` steps of the counter's delay would take a byte for every element.
    fn shift_register(&self, lower: u64, upper: u64) -> Option<Type> {
        let has_loops = self.builder.desugared.longest_unrolled < usize::MAX;
        let registers = [IntType::UInt8, IntType::UInt16, IntType::UInt32, IntType::UInt64].map(Type::Int);
        let register = registers.into_iter().find(|register| upper < 8 * register.bytes())?;
        (has_loops && lower > 0 && register.bytes() <= lower + 1).then_some(register)
    }

    /// Bit `k` of the register says that `q` held `k` steps ago, and `p` ever since.
    fn since_in_bits(
        &mut self,
        p: Predicate,
        q: Predicate,
        steps: RangeInclusive<u64>,
        register: Type,
    ) -> Expr {
        let span = self.span;
        let bits = self.part(register, |rewrite, own| {
            let earlier = rewrite.builder.at_offset(own, -1, Value::zero(register), span);
            let again = rewrite.builder.at_offset(own, -1, Value::zero(register), span);
            let mut shifted = rewrite.builder.binary(earlier, BinaryOp::WrappingAdd, again);
            if p.stream.is_some() {
                let lasts = rewrite.holds(p, 0);
                let none = rewrite.builder.literal(Value::zero(register), span);
                shifted = rewrite.builder.choice(lasts, shifted, none, span);
            }
            let starts = rewrite.holds(q, 0);
            let newest = rewrite.builder.unary(UnaryOp::FromBool, starts, register);
            rewrite.builder.binary(shifted, BinaryOp::BitOr, newest)
        });
        let mask: u64 = steps.map(|step| 1 << step).sum();
        let bits = self.builder.present(bits, span);
        let in_range = self.builder.with_number(bits, BinaryOp::BitAnd, mask);
        self.builder.with_number(in_range, BinaryOp::Ne, 0)
    }

    fn since_nanos(&mut self, p: Predicate, q: Predicate, nanos: u64) -> Expr {
        let zero = Value::Int(NANOS, 0);
        let span = self.span;
        let now = |rewrite: &mut Self| {
            rewrite.builder.node(ExprKind::Instant(Instant::Time), Type::Int(NANOS), span)
        };
        let latest = self.part(Type::Int(NANOS), |rewrite, own| {
            let starts = rewrite.holds(q, 0);
            let now = now(rewrite);
            let earlier = rewrite.builder.at_offset(own, -1, zero, span);
            rewrite.builder.choice(starts, now, earlier, span)
        });
        let holds = self.since(p, q);
        let latest = self.builder.present(latest, span);
        let now = now(self);
        let late_enough = self.builder.with_number(now, BinaryOp::Max, nanos);
        let start = self.builder.with_number(late_enough, BinaryOp::Sub, nanos);
        let is_recent = self.builder.binary(latest, BinaryOp::Ge, start);
        self.builder.binary(holds, BinaryOp::And, is_recent)
    }

    fn until(&mut self, mut p: Predicate, mut q: Predicate, lower: u64, upper: u64) -> Expr {
        if lower > 0 && p.stream.is_some() {
            let is_broken = self.part(Type::Bool, |rewrite, _| {
                rewrite.since_steps(Predicate::TRUE, p.negated(), 0, lower - 1)
            });
            [p, q] = [p, q].map(|predicate| {
                Predicate::of(self.part(Type::Bool, |rewrite, _| {
                    let has_lasted = rewrite.holds(Predicate::of(is_broken).negated(), -1);
                    rewrite.guarded(predicate, 0, has_lasted)
                }))
            });
        }
        let bound = upper - lower;
        if bound <= MOST_WRITTEN_OUT {
            return (lower as i64..upper as i64).rev().fold(self.holds(q, upper as i64), |later, offset| {
                let is_reached = self.holds(q, offset);
                let later = self.guarded(p, offset, later);
                self.builder.binary(is_reached, BinaryOp::Or, later)
            });
        }
        let watched = match p.stream {
            None => self.part(Type::Bool, |rewrite, _| rewrite.holds(q, 0)),
            Some(_) => self.part(Type::Int(IntType::UInt8), |rewrite, _| {
                let [condition, goal] = [(p, CONDITION), (q, GOAL)].map(|(predicate, bit)| {
                    let holds = rewrite.holds(predicate, 0);
                    let span = rewrite.span;
                    let set = rewrite.builder.number(bit, Type::Int(IntType::UInt8), span);
                    let clear = rewrite.builder.number(0, set.ty, span);
                    rewrite.builder.choice(holds, set, clear, span)
                });
                rewrite.builder.binary(condition, BinaryOp::BitOr, goal)
            }),
        };
        let reached = self.part(Type::Bool, |rewrite, _| {
            rewrite.builder.node(ExprKind::Access(watched, Access::Ahead(bound)), Type::Bool, rewrite.span)
        });
        self.holds(Predicate::of(reached), lower as i64)
    }
}
