//! The obligations of a timed monitor with contracts: those of `new`, of an event, of a deadline and of the
//! timeline.
//!
//! The state of the spec is the values of its streams, the time and the kind of the last instant, the number
//! of deadlines that each period has had, and when each timer runs out. Ghost memory must change just as that state does.

use super::context::{ExpectedValue, Obligations, TOO_WEAK, counter, flag, pure_scalar};
use super::entry::EntryPoint;
use super::time::{Candidates, NextInstant, Time};
use super::timer::{TimerStep, WRONG_TIMER};
use super::window::SampleLogs;
use crate::ir::{Extent, Period, StreamId, Trigger, Type, Value};
use crate::plan::VerdictStorage;
use crate::prove::deadlines::Deadlines;
use crate::prove::execute::{Executor, Scalar, Symbol, U64};
use crate::prove::logic::{Sample, Sort, Term, Timestamp};
use crate::prove::meaning::{EvalPoint, Histories, LastInstant, Meaning};
use crate::prove::rust::{Fallible, Pane, Ty, reject};

/// The spec's state, as the ghost memory of a `Monitor` has it.
struct TimedState {
    ghost: Symbol,
    invariant: Term,
    /// The time of the last instant, rounded down, and whether that was a deadline.
    nanos: Term,
    is_deadline: Term,
    /// How many deadlines each of [`Deadlines::periods`] has had.
    counts: Vec<Term>,
    /// The nanosecond at which each timer runs out.
    timers: Vec<Term>,
    /// The length and the elements of each stream's history.
    streams: Vec<(Term, Term)>,
    /// The monitor itself holds these.
    tunables: Vec<Term>,
}

/// One instant, as the spec has it.
struct InstantTerms<'a> {
    deadlines: &'a Deadlines,
    before: &'a TimedState,
    after: &'a TimedState,
    /// How many values each stream had before it.
    earlier: Vec<Term>,
    next: NextInstant,
    /// The number of a deadline of which nothing is known.
    any_deadline: Term,
    dues: Vec<(Period, Term)>,
}

fn prove_all(executor: &mut Executor, conditions: impl IntoIterator<Item = Term>, line: usize) {
    conditions.into_iter().for_each(|holds| executor.prove(holds, TOO_WEAK, line));
}

impl Obligations<'_> {
    pub(super) fn collect_timed(&self, executor: &mut Executor, entry: EntryPoint) -> Fallible<()> {
        let deadlines = Deadlines::of(&self.analysis.spec);
        let line = self.line;
        if entry == EntryPoint::New {
            return self.start(executor, &deadlines);
        }
        let monitor = executor.unknown(&Ty::Struct("Monitor".into()), "self", line)?;
        let before = self.monitor(executor, &deadlines, &monitor)?;
        executor.assume(before.invariant);
        let time = Time {
            // No rule for the next instant needs the part of a nanosecond.
            last: Timestamp { nanos: before.nanos, part: Term::ZERO },
            is_deadline: before.is_deadline,
            next: deadlines.next(&mut executor.terms, &before.counts),
            timers: before.timers.clone(),
        };
        let candidates = Candidates::after(&mut executor.terms, &deadlines, &time, None);
        let next = match entry {
            EntryPoint::Timer => return candidates.prove_answers(executor, &deadlines, &monitor, line),
            EntryPoint::Deadline => candidates.take_deadline(executor),
            _ => candidates.take_event(executor),
        };
        executor.end_premises();
        let (returned, event) = next.call(executor, entry.opaque_function(executor.program)?, monitor)?;
        let changed = returned.receiver.unwrap_or(Symbol::Unit);
        let verdict = match self.analysis.plan.verdict_storage {
            VerdictStorage::Returned => returned.result,
            VerdictStorage::InMonitor => executor.field(&changed, "verdict", line)?,
        };
        let after = self.monitor(executor, &deadlines, &changed)?;
        self.keeps_tunables(executor, &before.tunables, &changed)?;
        self.keeps_shown_states(executor, &changed)?;

        let reported = counter(executor, &verdict, "time", line)?;
        let says_late = flag(executor, &verdict, "faults", self.interface.late_slot(), line)?;
        let terms = &mut executor.terms;
        let exact = next.exact;
        let mut conditions = vec![
            after.invariant,
            deadlines.rounds_down(terms, exact, after.nanos),
            terms.equal(after.is_deadline, next.is_deadline().into()),
            terms.equal(reported, after.nanos),
            terms.equal(says_late, next.is_late),
        ];
        let mut dues = Vec::new();
        for (number, &deadline) in time.next.iter().enumerate() {
            let is_due = next.is_at(terms, deadline);
            let one_more = terms.offset(before.counts[number], 1);
            let count = terms.ite(is_due, one_more, before.counts[number]);
            conditions.push(terms.equal(after.counts[number], count));
            // Given that condition, a period is due just if its count has grown. Said this way, a stream's goals
            // need no arithmetic on times.
            dues.push((deadlines.periods[number], terms.less(before.counts[number], after.counts[number])));
        }
        prove_all(executor, conditions, line);
        let any_deadline = executor.terms.variable("deadline", Sort::Integer, None);
        let earlier = self.earlier_counts(executor, &before, &after)?;
        let instant = InstantTerms {
            any_deadline,
            deadlines: &deadlines,
            before: &before,
            after: &after,
            earlier,
            next,
            dues,
        };
        self.streams(executor, &instant, &verdict, event.as_ref())?;
        let mut formatted =
            self.analysis.spec.triggers().filter(|(_, trigger)| !trigger.arguments.is_empty());
        formatted.try_for_each(|(id, trigger)| self.arguments(executor, &instant, &verdict, id, trigger))
    }

    /// Requires that `verdict` has the arguments of a trigger's message if that is raised, and else none.
    fn arguments(
        &self,
        executor: &mut Executor,
        instant: &InstantTerms,
        verdict: &Symbol,
        id: StreamId,
        trigger: &Trigger,
    ) -> Fallible<()> {
        let field = format!("raised_{}", trigger.index);
        let Symbol::List(list) = executor.field(verdict, &field, self.line)? else {
            return reject(self.line, format!("a verdict whose `{field}` is no list"));
        };
        let mut present = |stream: StreamId| {
            let (len, elements) = instant.after.streams[stream.0];
            let zero = executor.terms.value(Value::zero(self.analysis.spec[stream].ty));
            executor.terms.element_or(elements, len, instant.earlier[stream.0], zero)
        };
        let is_raised = present(id);
        let arguments = Vec::from_iter(trigger.arguments.iter().copied().map(present));
        let is_right = executor.list_is_just(list, is_raised, &arguments);
        executor.about(id, |executor| executor.prove(is_right, TOO_WEAK, self.line));
        Ok(())
    }

    /// Requires that a new monitor has had no value, no deadline and no sample, and has each timer's first time.
    fn start(&self, executor: &mut Executor, deadlines: &Deadlines) -> Fallible<()> {
        let monitor =
            executor.call(EntryPoint::New.opaque_function(executor.program)?, Vec::new(), self.line)?.result;
        let state = self.monitor(executor, deadlines, &monitor)?;
        let zeros = state.streams.iter().map(|(len, _)| len).chain(&state.counts).chain([&state.nanos]);
        let mut conditions: Vec<Term> = zeros.map(|&zero| executor.terms.equal(zero, Term::ZERO)).collect();
        conditions.extend([state.invariant, executor.terms.not(state.is_deadline)]);
        prove_all(executor, conditions, self.line);
        for (timer, &actual) in self.analysis.spec.timers.iter().zip(&state.timers) {
            let first = executor.terms.int(timer.first);
            executor
                .about(timer.setter, |executor| executor.prove_equal(actual, first, WRONG_TIMER, self.line));
        }
        self.has_default_tunables(executor, &monitor)?;
        self.keeps_shown_states(executor, &monitor)?;
        self.has_no_samples(executor, &state.ghost)
    }

    fn monitor(
        &self,
        executor: &mut Executor,
        deadlines: &Deadlines,
        value: &Symbol,
    ) -> Fallible<TimedState> {
        let line = self.line;
        let ghost = executor.field(value, "ghost", line)?;
        let memory = executor.field(value, "memory", line)?;
        let timeline = executor.field(value, "timeline", line)?;
        let windows = self.containers(executor, value)?;
        let arguments: Vec<&Symbol> = [&ghost, &memory, &timeline].into_iter().chain(&windows).collect();
        let counts = deadlines.periods.iter().map(|&period| {
            let number = self.analysis.plan.schedule.as_ref().map_or(0, |schedule| schedule.number(period));
            match executor.field(&ghost, &format!("deadlines_{number}"), line)? {
                Symbol::Trace(count, _) => Ok(count),
                _ => reject(line, format!("the type of the deadlines of {period}")),
            }
        });
        let counts = counts.collect::<Fallible<_>>()?;
        let timers = (0..deadlines.timers)
            .map(|number| pure_scalar(executor, &format!("Ghost::timer_{number}"), &[&ghost], U64, line));
        Ok(TimedState {
            counts,
            timers: timers.collect::<Fallible<_>>()?,
            tunables: self.tunables(executor, value)?,
            streams: self.histories(executor, &ghost)?,
            invariant: pure_scalar(executor, "Ghost::invariant", &arguments, Type::Bool, line)?,
            nanos: pure_scalar(executor, "Ghost::time", &[&ghost], U64, line)?,
            is_deadline: pure_scalar(executor, "Ghost::is_deadline", &[&ghost], Type::Bool, line)?,
            ghost,
        })
    }

    /// How many values each stream had before the instant, as the file's `past_NAME` has it, which is proved to be right.
    /// The spec's expressions then read the very terms that the contract does, and the solver need not relate the two.
    fn earlier_counts(
        &self,
        executor: &mut Executor,
        before: &TimedState,
        after: &TimedState,
    ) -> Fallible<Vec<Term>> {
        let each = self.analysis.spec.iter().map(|(id, _)| {
            let method = self.name_map.stream_method("past", id);
            let claimed = pure_scalar(executor, &method, &[&after.ghost], U64, self.line)?;
            let (count, _) = before.streams[id.0];
            executor.about(id, |executor| executor.prove_equal(claimed, count, TOO_WEAK, self.line));
            Ok(claimed)
        });
        each.collect()
    }

    /// Requires that each timer is set, stopped or left alone as the spec says. Returns whether each runs out.
    fn timers(&self, executor: &mut Executor, instant: &InstantTerms) -> Fallible<Vec<Term>> {
        let &InstantTerms { deadlines, before, after, next, .. } = instant;
        let each = self.analysis.spec.timers().map(|(id, timer)| {
            // The file's own flag is proved to be right. With it, a stream's goals need no arithmetic on times.
            let flag = format!("Ghost::timer_{}_runs_out", id.0);
            let runs_out = pure_scalar(executor, &flag, &[&after.ghost], Type::Bool, self.line)?;
            let terms = &mut executor.terms;
            let exact = deadlines.exact(terms, before.timers[id.0]);
            let is_due = next.is_at(terms, exact);
            let position = instant.earlier[timer.setter.0];
            let (len, elements) = after.streams[timer.setter.0];
            let step = TimerStep {
                before: before.timers[id.0],
                runs_out,
                is_set: terms.less(position, len),
                duration: terms.element(elements, position),
            };
            let expected = step.after(terms, next, after.nanos);
            executor.about(timer.setter, |executor| {
                executor.prove_equal(runs_out, is_due, WRONG_TIMER, self.line);
                executor.prove_equal(after.timers[id.0], expected, WRONG_TIMER, self.line);
            });
            Ok(runs_out)
        });
        each.collect()
    }

    /// Requires that each history has grown by the stream's value if its clock holds, and that the verdict says
    /// so.
    fn streams(
        &self,
        executor: &mut Executor,
        instant: &InstantTerms,
        verdict: &Symbol,
        event: Option<&Symbol>,
    ) -> Fallible<()> {
        let line = self.line;
        let InstantTerms { before, after, earlier, next, dues, .. } = instant;
        let windows =
            (0..self.analysis.spec.windows.len()).map(|number| self.window(executor, instant, number));
        let windows = windows.collect::<Fallible<Vec<_>>>()?;
        let histories = Histories { streams: &after.streams, windows: &windows };
        let runs_out = self.timers(executor, instant)?;
        let last = LastInstant {
            nanos: after.nanos,
            earlier,
            dues,
            is_deadline: next.is_deadline(),
            runs_out: &runs_out,
            tunables: &before.tunables,
        };
        let place = EvalPoint::Instant(&last);
        for (id, stream) in self.analysis.spec.iter() {
            let recorded = executor.terms.element(after.streams[id.0].1, earlier[id.0]);
            let (is_due, is_right) = match (stream.clock.as_ref().zip(stream.expr.as_ref()), event) {
                (None, None) => (Term::FALSE, Term::TRUE),
                (None, Some(event)) => {
                    let received = self.received(executor, event, id)?;
                    let is_fresh = executor.terms.less(earlier[id.0], after.streams[id.0].0);
                    let actual = Symbol::option(is_fresh, Scalar { term: recorded, ty: stream.ty });
                    (is_fresh, executor.same(&actual, &received, line)?)
                }
                (Some((clock, expr)), _) => {
                    let [paced, meaning] = [&clock.condition, expr]
                        .map(|expr| Meaning::of(&mut executor.terms, &histories, place, expr));
                    let takes_part = stream.takes_part_in(next.kind());
                    let (is_due, clock_faults) =
                        if takes_part { (paced.value, paced.fault) } else { (Term::FALSE, Term::FALSE) };
                    let due = ExpectedValue { is_due, clock_faults, meaning, recorded };
                    (is_due, self.stream(executor, verdict, id, due)?)
                }
            };
            let [later, earlier] =
                [after, before].map(|state| executor.field(&state.ghost, &self.name_map.history(id), line));
            let has_grown = executor.grows_from(&later?, &earlier?, is_due, line)?;
            executor.about(id, |executor| prove_all(executor, [has_grown, is_right], line));
        }
        Ok(())
    }

    /// Requires that a window was given its stream's new value, in the pane that makes it cover just what the
    /// spec says. Returns its aggregate, which is empty at an instant at which it cannot be read.
    fn window(
        &self,
        executor: &mut Executor,
        instant: &InstantTerms,
        number: usize,
    ) -> Fallible<(Pane, Term)> {
        let line = self.line;
        let &InstantTerms { deadlines, before, after, next, any_deadline, ref dues, .. } = instant;
        let window = &self.analysis.spec.windows[number];
        let SampleLogs { pane, earlier, later } =
            self.logs(executor, [&before.ghost, &after.ghost], number)?;
        let position = instant.earlier[window.stream.0];
        let (len, elements) = after.streams[window.stream.0];
        let is_fresh = executor.terms.less(position, len);
        let value = executor.terms.element(elements, position);
        let mut sample = Sample { value, nanos: after.nanos, pane: len, is_in_tail: Term::FALSE };
        let (is_read, summary, covers) = match window.extent {
            Extent::Values(count) => {
                (is_fresh, executor.terms.over(pane, later, len, count, false), Term::TRUE)
            }
            Extent::Time { nanos, period: read_at } => {
                let (index, period) = self.pane_period(number, read_at, &deadlines.periods)?;
                let (_, is_due) = dues[index];
                let fold = self.analysis.plan.fold_of[number];

                let layout = deadlines.pane_layout(period, nanos);
                // The file may choose any place for the value with which the panes cover the right times.
                let mut ask = |prefix, ty| {
                    pure_scalar(executor, &self.name_map.fold_method(prefix, fold), &[&after.ghost], ty, line)
                };
                sample.pane = ask("pane", U64)?;
                if layout.has_tail() {
                    sample.is_in_tail = ask("is_in_tail", Type::Bool)?;
                }
                let terms = &mut executor.terms;
                let summary = terms.over(pane, later, after.counts[index], layout.panes(), layout.has_tail());
                (is_due, summary, layout.covers_exactly(terms, sample, next.exact, any_deadline))
            }
        };
        let terms = &mut executor.terms;
        let expected = terms.append_if(is_fresh, earlier, pane.ty, sample);
        let has_grown = terms.equal(later, expected);
        let summary = terms.ite(is_read, summary, Term::EMPTY_PANE);
        executor.about(window.stream, |executor| {
            executor.prove(has_grown, TOO_WEAK, line);
            executor.prove(covers, "a window's panes may not cover just its duration", line);
        });
        Ok((pane, summary))
    }
}
