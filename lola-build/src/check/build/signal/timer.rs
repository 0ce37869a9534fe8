//! The calls of timer functions, and their rewrite in a timed spec. Each is all of a hidden stream's value, whose past is `own[-1, false]` here.
//!
//! | written | is | sets its timer |
//! | --- | --- | --- |
//! | `held(p, D)` | `p && (if p was true then runs_out \|\| own[-1, false] else D == 0)` | to `D` where `p` turns true, and stops it at a break |
//! | `silent(s, D)` | `!s.is_fresh() && (runs_out \|\| own[-1, false])` | to `D` at the time 0, and where `s` has a value |
//! | `lasts(start, scope, D)` | `scope && (start \|\| !runs_out && own[-1, false])` | to `D` at each `start`, and stops it with the `scope` |

use super::{Condition, NANOS};
use crate::check::build::builder::Builder;
use crate::check::constant;
use crate::desugar::{self, DeclarationId};
use crate::diagnostic::{Diagnostic, Span};
use crate::ir::{BinaryOp, Expr, Instant, StreamId, Timer, TimerCall, TimerId, TimerLength};
use crate::resolve::{BuiltIn, TimerFunction};

/// How long a timer runs, in nanoseconds or in steps.
#[derive(Clone, Copy)]
pub enum Length<'e> {
    Fixed(u64),
    /// It depends on a parameter.
    Tunable(&'e desugar::Expr),
}

/// A length as a timer has read it where it starts.
#[derive(Clone, Copy)]
enum StartLength {
    Fixed(u64),
    Stream(StreamId),
}

impl StartLength {
    fn is_zero(self) -> Condition {
        match self {
            Self::Fixed(nanos) => Condition::of(nanos == 0),
            Self::Stream(stream) => Condition::IsZero(stream),
        }
    }
}

impl Builder<'_> {
    /// Builds a call of a timer. Gives `None` after an error.
    pub fn timer(
        &mut self,
        function: TimerFunction,
        arguments: &[desugar::Expr],
        span: Span,
    ) -> Option<Expr> {
        let (length, operands) = arguments.split_last().filter(|_| !self.has_type_error())?;
        let (length, claimed) = self.length_of_timer(length)?;
        let operands = operands.iter().map(|operand| self.uses.target(operand));
        let operands: Vec<DeclarationId> = operands.collect::<Option<_>>()?;
        let stream = |operand| self.uses.stream(operand);
        let call = match (function, &operands[..]) {
            (TimerFunction::Held, &[operand]) => TimerCall::Held(stream(operand)?),
            (TimerFunction::Silent, &[watched]) => TimerCall::Silent(stream(watched)?),
            (TimerFunction::Lasts, &[start, scope]) => {
                TimerCall::Lasts { start: stream(start)?, scope: stream(scope)? }
            }
            _ => return None,
        };
        self.note_call(call, length);
        self.claim_timer(call, claimed, span)?;
        if !self.spec.is_timed {
            return self.counter(call, length, span);
        }
        let own = self.reader.filter(|_| self.is_in_signal())?;
        let value = match call {
            TimerCall::Held(operand) => {
                let is_always_known = self.signals.always_known.contains(&operands[0]);
                let unbroken =
                    if is_always_known { operand } else { self.false_where_unknown(operand, span) };
                Condition::IsTrue(operand).and(&self.has_lasted(own, unbroken, length, span))
            }
            TimerCall::Silent(watched) => self.silent(own, watched, length, span)?,
            TimerCall::Lasts { start, scope } => self.lasts(own, [start, scope], length, span),
        };
        Some(self.condition(&value, span))
    }

    /// Tells the search for faults what the current stream means, unless a NaN could change its length.
    fn note_call(&mut self, call: TimerCall, length: Length) {
        let is_float = |inner: &desugar::Expr| self.scalar_type(inner.id).is_some_and(|ty| ty.is_float());
        if !matches!(length, Length::Tunable(written) if written.any(is_float)) {
            self.spec.timer_calls.extend(self.reader.map(|own| (own, call)));
        }
    }

    /// The length to build with, and the same for the timer's pattern. Gives `None` after an error.
    fn length_of_timer<'e>(&mut self, written: &'e desugar::Expr) -> Option<(Length<'e>, TimerLength)> {
        let mut varying = None;
        written.walk(&mut |inner| {
            let is_time =
                matches!(&inner.kind, desugar::ExprKind::Call(call) if call.function == BuiltIn::Now);
            varying = varying.or((self.reads_a_stream(inner) || is_time).then_some(inner.span));
        });
        if let Some(span) = varying {
            let error =
                Diagnostic::error(span, "how long a timer runs may depend only on constants and parameters");
            return self.fail(error.label("this changes from step to step").help("make it a `parameter`"));
        }
        let expr = self.expr(written);
        if self.has_stand_in {
            return None;
        }
        let fixed = match self.desugared.tunable_in(written) {
            Some(_) => None,
            None => Some(self.report(constant::evaluate(&expr, &self.spec.guards))?.as_int()?),
        };
        if self.spec.is_timed && fixed != Some(0) && !self.has_duration(written) {
            return self.fail(without_unit(fixed, written.span));
        }
        let Some(fixed) = fixed else { return Some((Length::Tunable(written), TimerLength::Computed(expr))) };
        let Ok(fixed) = u64::try_from(fixed) else {
            let error =
                Diagnostic::error(written.span, format!("a timer cannot run for {fixed}, which is negative"));
            return self.fail(error.help("with 0 it runs out at once"));
        };
        Some((Length::Fixed(fixed), TimerLength::Fixed(fixed)))
    }

    /// The value of a length that depends on a parameter. A negative one counts as 0.
    pub fn tunable_length(&mut self, written: &desugar::Expr) -> Expr {
        let length = self.expr(written);
        let is_signed = length.ty.as_int().is_some_and(|int| int.is_signed());
        if is_signed { self.with_number(length, BinaryOp::Max, 0) } else { length }
    }

    /// Reads `length` where `starts` holds.
    fn read_length(&mut self, length: Length, starts: &Condition) -> StartLength {
        match length {
            Length::Fixed(nanos) => StartLength::Fixed(nanos),
            Length::Tunable(written) => {
                let value = self.tunable_length(written);
                let nanos = self.cast(value, NANOS);
                StartLength::Stream(self.add_part(starts, nanos))
            }
        }
    }

    /// Adds a timer to the current signal. Where `is_set` holds, it is started if `starts` does too, and else stopped.
    /// Unless it is set before, it runs out at the time `first`.
    fn add_timer(
        &mut self,
        is_set: Condition,
        starts: Condition,
        length: StartLength,
        first: u64,
        span: Span,
    ) -> TimerId {
        let test = (starts != Condition::TRUE).then(|| self.condition(&starts, span));
        let mut value = match length {
            StartLength::Fixed(nanos) => self.number(nanos, NANOS, span),
            StartLength::Stream(stream) => self.present(stream, span),
        };
        if let Some(test) = test {
            let never = self.number(Timer::NEVER, NANOS, span);
            value = self.choice(test, value, never, span);
        }
        let setter = self.add_part(&is_set, value);
        self.spec.timers.push(Timer { setter, first, span });
        TimerId(self.spec.timers.len() - 1)
    }

    /// Makes the current signal be evaluated where `timer` runs out, which is where `counts` holds at its deadline.
    fn wake_at(&mut self, timer: TimerId, counts: &Condition) -> Condition {
        let runs_out = Condition::Instant(Instant::RunsOut(timer)).and(counts);
        if let Some(evaluations) = self.signals.evaluations.get_mut(&self.desugared.root(self.declaration)) {
            evaluations.timers.push((timer, runs_out.clone()));
        }
        runs_out
    }

    fn false_where_unknown(&mut self, operand: StreamId, span: Span) -> StreamId {
        let value = self.condition(&Condition::IsTrue(operand), span);
        self.add_part(&self.is_evaluated(), value)
    }

    /// Whether `operand`, which has a value at each evaluation and is true now, has been so for `length`.
    fn has_lasted(&mut self, own: StreamId, operand: StreamId, length: Length, span: Span) -> Condition {
        if let Length::Fixed(0) = length {
            return Condition::TRUE;
        }
        let is_true = Condition::IsTrue(operand);
        let was_true = Condition::WasTrue(operand);
        let changes = was_true.choose(is_true.negated(), is_true.clone());
        let is_set = Condition::IsFresh(operand).and(&changes);
        let length = self.read_length(length, &is_true.and(&was_true.negated()));
        let starts = is_true.and(&length.is_zero().negated());
        let timer = self.add_timer(is_set, starts, length, Timer::NEVER, span);
        let runs_out = self.wake_at(timer, &Condition::TRUE);
        was_true.choose(runs_out.or(&Condition::WasTrue(own)), length.is_zero())
    }

    fn silent(&mut self, own: StreamId, watched: StreamId, length: Length, span: Span) -> Option<Condition> {
        let has_value = Condition::IsFresh(watched);
        let runs_out = match length {
            Length::Fixed(nanos) => {
                let timer = self.add_timer(
                    has_value.clone(),
                    Condition::TRUE,
                    StartLength::Fixed(nanos),
                    nanos,
                    span,
                );
                let runs_out = self.wake_at(timer, &Condition::TRUE);
                self.signals.ends_at_zero.extend((nanos == 0).then(|| runs_out.clone()));
                runs_out
            }
            Length::Tunable(_) => self.tunable_silence(&has_value, length, span)?,
        };
        Some(has_value.negated().and(&runs_out.or(&Condition::WasTrue(own))))
    }

    /// Where the timer of a `silent` with a parameter runs out.
    ///
    /// The parameter may be set until the first call, so the timer first runs out at the time 0, and is started in earnest
    /// at the very first instant. If that is this deadline, it evaluates no signal unless the length is 0.
    fn tunable_silence(&mut self, has_value: &Condition, length: Length, span: Span) -> Option<Condition> {
        let is_opening = Condition::IsTimeZero.and(&Condition::WasTrue(self.signals.first?).negated());
        let at_opening = self.read_length(length, &is_opening);
        let is_set = has_value.or(&is_opening);
        let length = self.read_length(length, &is_set);
        let is_over = Condition::all([
            at_opening.is_zero(),
            Condition::Instant(Instant::IsDeadline),
            has_value.negated(),
        ]);
        let timer = self.add_timer(is_set, is_over.negated(), length, 0, span);
        let runs_out = self.wake_at(timer, &is_opening.negated().or(&at_opening.is_zero()));
        self.signals.ends_at_zero.push(runs_out.clone());
        self.signals.has_starting_deadline = true;
        Some(runs_out)
    }

    fn lasts(
        &mut self,
        own: StreamId,
        [start, scope]: [StreamId; 2],
        length: Length,
        span: Span,
    ) -> Condition {
        let in_scope = Condition::IsTrue(scope);
        let starts = in_scope.and(&Condition::IsTrue(start));
        let length = self.read_length(length, &starts);
        // No deadline comes twice, so what starts at a deadline and takes no time is over at once.
        let runs = starts.and(&length.is_zero().and(&Condition::Instant(Instant::IsDeadline)).negated());
        let is_dropped = in_scope.negated().and(&Condition::WasTrue(own));
        let is_set = self.is_evaluated().and(&starts.or(&is_dropped));
        let timer = self.add_timer(is_set, runs.clone(), length, Timer::NEVER, span);
        let runs_out = self.wake_at(timer, &Condition::TRUE);
        let goes_on = Condition::all([
            in_scope,
            Condition::IsTrue(start).negated(),
            runs_out.negated(),
            Condition::WasTrue(own),
        ]);
        runs.or(&goes_on)
    }
}

/// The error for a length without a unit of time, which is `fixed` unless it depends on a parameter.
fn without_unit(fixed: Option<i128>, span: Span) -> Diagnostic {
    let note = "only in a spec without time does a timer count steps";
    match fixed {
        Some(number) => Diagnostic::error(span, format!("in a timed spec a timer needs a duration, but {number} has no unit"))
            .note(note)
            .help(format!("write the unit that you mean, as in `{number}ms`"))
            .respell(&number.to_string(), &format!("{number}ms"))
            .respell(&number.to_string(), &format!("{number}s")),
        None => Diagnostic::error(span, "in a timed spec a timer needs a duration, but this has no unit")
            .note(note)
            .help("give the parameter's default a unit, as in `:= 500ms`, or convert it: `cast<UInt64>(millis) * 1ms`"),
    }
}
