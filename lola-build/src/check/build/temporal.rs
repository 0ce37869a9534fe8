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
//! | `since[0s, D](p, q)` | `since(p, q) && at >= max(now(), D) - D`, where `at := if q then now() else at[-1, 0]` |
//! | `until[a, b](p, q)` | `until[0, b - a](p && h, q && h)[a, false]`, where `h := historically[1, a](p)` |
//! | `until[0, b](p, q)` for a small `b` | `q \|\| p && (q[1, false] \|\| p[1, false] && …)` |
//! | any other | [`Access::Ahead`] on a stream of `q`, or of both as bits |

use super::{Builder, look_ahead};
use crate::desugar;
use crate::diagnostic::{Diagnostic, Lint, Span, limits};
use crate::ir::{
    Access, BinaryOp, Clock, Expr, ExprKind, Instant, IntType, StreamId, Type, Value, written_duration,
};
use crate::resolve::Temporal;
use crate::syntax::Literal;
use lola_core::ahead::{CONDITION, GOAL};

const NANOS: IntType = IntType::UInt64;
/// Up to this bound a future operator is plain offsets, which `scan` can take in columns.
const MOST_WRITTEN_OUT: u64 = 2;

/// An operand: `true` without a stream.
#[derive(Clone, Copy)]
struct Test {
    stream: Option<StreamId>,
    is_negated: bool,
}

impl Test {
    const TRUE: Self = Self { stream: None, is_negated: false };

    fn of(stream: StreamId) -> Self {
        Self { stream: Some(stream), is_negated: false }
    }

    fn negated(self) -> Self {
        Self { is_negated: !self.is_negated, ..self }
    }
}

#[derive(Clone, Copy)]
enum Bounds {
    None,
    Steps(u64, u64),
    Nanos(u64),
}

/// Writes the parts of one operator.
struct Rewrite<'a, 'b> {
    builder: &'a mut Builder<'b>,
    /// The operator's own stream, and its first operand. All parts have the instants of these.
    stream: StreamId,
    operand: StreamId,
    span: Span,
}

impl Builder<'_> {
    /// `None` after an error.
    pub(super) fn temporal(
        &mut self,
        op: Temporal,
        bounds: &[desugar::Expr],
        operands: &[desugar::Expr],
        span: Span,
    ) -> Option<ExprKind> {
        let bounds = self.bounds(op, bounds, span)?;
        let streams: Vec<StreamId> = operands
            .iter()
            .map(|operand| self.uses.stream(self.uses.target(operand)?))
            .collect::<Option<_>>()?;
        if self.has_type_error {
            return None;
        }
        if let (Temporal::Historically, Bounds::Nanos(nanos @ 1..)) = (op, bounds) {
            self.diagnostics.push(holds_on_one_sample(nanos, span));
        }
        let (first, last) = (Test::of(*streams.first()?), Test::of(*streams.last()?));
        let mut rewrite = Rewrite { stream: self.reader?, operand: streams[0], span, builder: self };
        let (p, q, is_negated) = match op {
            Temporal::Rise | Temporal::Fall => {
                return Some(rewrite.edge(streams[0], op == Temporal::Rise).kind);
            }
            Temporal::Since | Temporal::Until => (first, last, false),
            Temporal::Once | Temporal::Eventually => (Test::TRUE, first, false),
            Temporal::Historically | Temporal::Always => (Test::TRUE, first.negated(), true),
        };
        let (holds, reach) = match bounds {
            Bounds::Steps(lower, upper) if op.looks_ahead() => (rewrite.until(p, q, lower, upper), upper),
            Bounds::Steps(lower, upper) => (rewrite.since_steps(p, q, lower, upper), 0),
            Bounds::Nanos(nanos) => (rewrite.since_nanos(p, q, nanos), 0),
            Bounds::None => (rewrite.since(p, q), 0),
        };
        let holds = if is_negated { rewrite.not(holds) } else { holds };
        Some(rewrite.with_delay(holds, &streams, reach).kind)
    }

    fn bounds(&mut self, op: Temporal, written: &[desugar::Expr], span: Span) -> Option<Bounds> {
        let name = op.symbol();
        let bounds: Vec<Option<Literal>> = written.iter().map(|bound| self.amount(bound)).collect();
        let bounds: Vec<Literal> = bounds.into_iter().collect::<Option<_>>()?;
        let (message, help) = match bounds[..] {
            _ if op.looks_ahead() && self.pacings.is_some() => (
                format!("a timed spec cannot look ahead with `{name}`"),
                look_ahead::past_form(op, &bounds),
            ),
            [] if op.looks_ahead() => (
                format!("`{name}` needs bounds, as a monitor cannot wait for the end of the trace with bounded memory"),
                format!("say how far to look, as in `{name}[0, 10](…)`"),
            ),
            [] => return Some(Bounds::None),
            _ if matches!(op, Temporal::Rise | Temporal::Fall) => (format!("`{name}` takes no bounds"), "it compares with the last step".into()),
            [Literal::Integer(lower), Literal::Integer(upper)] if lower < 0 || lower > upper => (
                format!("the bounds {lower} and {upper} are not in order from 0 up"),
                "they are distances from the present, the nearer one first".into(),
            ),
            [Literal::Integer(_), Literal::Integer(upper)] if upper > limits::OFFSET.into() => {
                ("this bound is past the limit of 1,000,000 steps".into(), "count the steps in an output of your own".into())
            }
            [Literal::Integer(lower), Literal::Integer(upper)] => return Some(Bounds::Steps(lower as u64, upper as u64)),
            [Literal::Integer(0) | Literal::Duration(0), Literal::Duration(nanos @ 0..)] => return Some(Bounds::Nanos(nanos as u64)),
            [_] => ("bounds come in pairs".into(), format!("write `{name}[0, b](…)` for up to `b` steps")),
            _ => (
                "bounds are two numbers of steps, or `0s` and a duration".into(),
                "a later start would have to keep any number of instants; count them instead, in a stream with a period".into(),
            ),
        };
        self.diagnostics.push(Diagnostic::error(span, message).help(help));
        None
    }
}

fn holds_on_one_sample(nanos: u64, span: Span) -> Diagnostic {
    let duration = written_duration(nanos);
    Lint::FirstSample
        .warning(span, format!("`historically[0s, {duration}]` does not wait for {duration}, but can hold on one sample"))
        .note(format!("it judges only the samples that there are, so it holds on the first one, and on the first after a pause of {duration}"))
        .help(format!("for \"`p` has lasted for {duration}\", write `p && !once[0s, {duration}](rise(p))`"))
}

impl Rewrite<'_, '_> {
    /// Adds a hidden stream, which `define` is given to read its own past.
    fn part(&mut self, ty: Type, define: impl FnOnce(&mut Self, StreamId) -> Expr) -> StreamId {
        let pacing = self.builder.pace.and_then(|pace| pace.pacing());
        let clock =
            pacing.map(|pacing| Clock { pacing, condition: self.builder.is_fresh(self.operand, self.span) });
        let id = self.builder.add_hidden(self.stream, ty, clock, self.span);
        self.builder.spec.streams[id.0].expr = Some(define(self, id));
        id
    }

    /// `stream` at `offset`, and outside the trace `default`.
    fn read(&mut self, stream: StreamId, offset: i64, default: Value) -> Expr {
        let access = match offset {
            0 => Access::Present { idle_default: None },
            _ => Access::Offset { offset, default: Box::new(self.builder.literal(default, self.span)) },
        };
        self.builder.node(ExprKind::Access(stream, access), default.ty(), self.span)
    }

    /// Whether the trace has that offset, and `test` holds there.
    fn holds(&mut self, test: Test, offset: i64) -> Expr {
        let Some(stream) = test.stream else { return self.builder.literal(Value::Bool(true), self.span) };
        let value = self.read(stream, offset, Value::Bool(test.is_negated));
        if test.is_negated { self.not(value) } else { value }
    }

    fn not(&mut self, operand: Expr) -> Expr {
        self.builder.not(operand)
    }

    fn binary(&mut self, left: Expr, op: BinaryOp, right: Expr) -> Expr {
        self.builder.joined(op, [left, right], self.span)
    }

    fn with_number(&mut self, left: Expr, op: BinaryOp, number: u64) -> Expr {
        let right = self.builder.literal(
            left.ty.as_int().map_or(Value::Bool(false), |ty| Value::Int(ty, number.into())),
            self.span,
        );
        self.binary(left, op, right)
    }

    /// `p && then`.
    fn guarded(&mut self, p: Test, then: Expr) -> Expr {
        if p.stream.is_none() {
            return then;
        }
        let holds = self.holds(p, 0);
        self.binary(holds, BinaryOp::And, then)
    }

    /// `value`, with the accesses that delays and cycles must count in a branch that is never taken.
    fn with_delay(&mut self, value: Expr, operands: &[StreamId], reach: u64) -> Expr {
        let counted: Vec<Expr> =
            operands.iter().map(|&operand| self.holds(Test::of(operand), reach as i64)).collect();
        let (always, never) =
            (self.holds(Test::TRUE, 0), self.builder.joined(BinaryOp::And, counted, self.span));
        self.builder.choice(always, value, never, self.span)
    }

    fn edge(&mut self, stream: StreamId, rises: bool) -> Expr {
        let [now, before] = [0, -1].map(|offset| self.holds(Test::of(stream), offset));
        let (is_set, is_clear) = if rises { (now, before) } else { (before, now) };
        let is_clear = self.not(is_clear);
        self.binary(is_set, BinaryOp::And, is_clear)
    }

    fn since(&mut self, p: Test, q: Test) -> Expr {
        let holds = self.part(Type::Bool, |rewrite, own| {
            let (starts, earlier) = (rewrite.holds(q, 0), rewrite.holds(Test::of(own), -1));
            let lasts = rewrite.guarded(p, earlier);
            rewrite.binary(starts, BinaryOp::Or, lasts)
        });
        self.holds(Test::of(holds), 0)
    }

    fn since_steps(&mut self, p: Test, q: Test, lower: u64, upper: u64) -> Expr {
        if lower > 0 {
            let early = if lower == upper {
                q
            } else {
                Test::of(self.part(Type::Bool, |rewrite, _| rewrite.since_steps(p, q, 0, upper - lower)))
            };
            let started = self.holds(early, -(lower as i64));
            if p.stream.is_none() {
                return started;
            }
            let is_broken = self.since_steps(Test::TRUE, p.negated(), 0, lower - 1);
            let lasts = self.not(is_broken);
            return self.binary(started, BinaryOp::And, lasts);
        } else if upper == 0 {
            return self.holds(q, 0);
        }
        let narrow =
            [IntType::UInt8, IntType::UInt16].into_iter().find(|ty| i128::from(upper) < ty.greatest());
        let int = narrow.unwrap_or(IntType::UInt32);
        let (zero, span) = (Value::Int(int, 0), self.span);
        let left = self.part(Type::Int(int), |rewrite, own| {
            let (starts, full) =
                (rewrite.holds(q, 0), rewrite.builder.literal(Value::Int(int, (upper + 1).into()), span));
            let earlier = rewrite.read(own, -1, zero);
            let at_least_one = rewrite.with_number(earlier, BinaryOp::Max, 1);
            let mut less = rewrite.with_number(at_least_one, BinaryOp::Sub, 1);
            if p.stream.is_some() {
                let (lasts, none) = (rewrite.holds(p, 0), rewrite.builder.literal(zero, span));
                less = rewrite.builder.choice(lasts, less, none, span);
            }
            rewrite.builder.choice(starts, full, less, span)
        });
        let left = self.read(left, 0, zero);
        self.with_number(left, BinaryOp::Gt, 0)
    }

    fn since_nanos(&mut self, p: Test, q: Test, nanos: u64) -> Expr {
        let (zero, span) = (Value::Int(NANOS, 0), self.span);
        let now = |rewrite: &mut Self| {
            rewrite.builder.node(ExprKind::Instant(Instant::Time), Type::Int(NANOS), span)
        };
        let latest = self.part(Type::Int(NANOS), |rewrite, own| {
            let (starts, now, earlier) = (rewrite.holds(q, 0), now(rewrite), rewrite.read(own, -1, zero));
            rewrite.builder.choice(starts, now, earlier, span)
        });
        let (holds, latest, now) = (self.since(p, q), self.read(latest, 0, zero), now(self));
        let late_enough = self.with_number(now, BinaryOp::Max, nanos);
        let start = self.with_number(late_enough, BinaryOp::Sub, nanos);
        let is_recent = self.binary(latest, BinaryOp::Ge, start);
        self.binary(holds, BinaryOp::And, is_recent)
    }

    fn until(&mut self, mut p: Test, mut q: Test, lower: u64, upper: u64) -> Expr {
        if lower > 0 && p.stream.is_some() {
            let is_broken = self
                .part(Type::Bool, |rewrite, _| rewrite.since_steps(Test::TRUE, p.negated(), 0, lower - 1));
            [p, q] = [p, q].map(|test| {
                Test::of(self.part(Type::Bool, |rewrite, _| {
                    let has_lasted = rewrite.holds(Test::of(is_broken).negated(), -1);
                    rewrite.guarded(test, has_lasted)
                }))
            });
        }
        let bound = upper - lower;
        if bound <= MOST_WRITTEN_OUT {
            return (lower as i64..upper as i64).rev().fold(self.holds(q, upper as i64), |later, offset| {
                let (is_reached, lasts) = (self.holds(q, offset), self.holds(p, offset));
                let later = if p.stream.is_some() { self.binary(lasts, BinaryOp::And, later) } else { later };
                self.binary(is_reached, BinaryOp::Or, later)
            });
        }
        let outlook = match p.stream {
            None => self.part(Type::Bool, |rewrite, _| rewrite.holds(q, 0)),
            Some(_) => self.part(Type::Int(IntType::UInt8), |rewrite, _| {
                let [condition, goal] = [(p, CONDITION), (q, GOAL)].map(|(test, bit)| {
                    let (holds, span) = (rewrite.holds(test, 0), rewrite.span);
                    let [set, clear] = [bit, 0]
                        .map(|bits| rewrite.builder.literal(Value::Int(IntType::UInt8, bits.into()), span));
                    rewrite.builder.choice(holds, set, clear, span)
                });
                rewrite.binary(condition, BinaryOp::BitOr, goal)
            }),
        };
        let reached = self.part(Type::Bool, |rewrite, _| {
            rewrite.builder.node(ExprKind::Access(outlook, Access::Ahead(bound)), Type::Bool, rewrite.span)
        });
        self.holds(Test::of(reached), lower as i64)
    }
}
