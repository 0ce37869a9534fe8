//! What a timed spec demands of `new`, of an event, of a deadline and of the timeline.
//!
//! The state of the spec is the values of its streams, the time and the kind of the last instant, and the
//! number of deadlines that each period has had. Ghost memory must change just as that does.

use super::time::Deadlines;
use super::window::Logs;
use super::{Demand, Due, Entry, TOO_WEAK, counter, entry_point, flag, pure_call};
use crate::ir::{Extent, IntType, Period, Type};
use crate::prove::execute::{Executor, Scalar, Symbol};
use crate::prove::logic::{Sample, Sort, Term, Terms};
use crate::prove::meaning::{Histories, Meaning, Moment, Place};
use crate::prove::rust::{Pane, Read, Ty, unclear};

const NANOS: Type = Type::Int(IntType::UInt64);

/// A `Monitor`.
struct State {
    ghost: Symbol,
    invariant: Term,
    /// The time of the last instant, rounded down, and whether that was a deadline.
    nanos: Term,
    is_deadline: Term,
    /// For each of [`Deadlines::periods`].
    counts: Vec<Term>,
    /// The length and the elements of each stream's history.
    streams: Vec<(Term, Term)>,
}

/// One instant, as the spec has it.
struct Instant<'a> {
    deadlines: &'a Deadlines,
    before: &'a State,
    after: &'a State,
    exact: Term,
    /// The number of a deadline of which nothing is known.
    any_deadline: Term,
    dues: Vec<(Period, Term)>,
}

impl State {
    /// When an event counts as happening that claims to come at `time`.
    fn arrival(&self, terms: &mut Terms, time: Term) -> Term {
        let just_after = terms.offset(self.nanos, 1);
        let earliest = terms.ite(self.is_deadline, just_after, self.nanos);
        let is_early = terms.less(time, earliest);
        terms.ite(is_early, earliest, time)
    }
}

fn prove_all(executor: &mut Executor, conditions: impl IntoIterator<Item = Term>, line: usize) {
    conditions.into_iter().for_each(|holds| executor.prove(holds, TOO_WEAK, line));
}

/// The result of a pure function, which must be a `ty`.
fn ask(executor: &mut Executor, path: &str, arguments: &[&Symbol], ty: Type, line: usize) -> Read<Term> {
    let answer = pure_call(executor, path, arguments.iter().copied().cloned().collect(), line)?;
    executor.scalar(&answer, ty, line)
}

impl Demand<'_> {
    pub(super) fn of_instants(&self, executor: &mut Executor, entry: Entry) -> Read<()> {
        let deadlines = Deadlines::of(self.analysis);
        let line = executor.program.function(entry.path(), 1)?.line;
        if entry == Entry::New {
            return self.start(executor, &deadlines, line);
        }
        let monitor = executor.unknown(&Ty::Struct("Monitor".into()), "self", line)?;
        let before = self.monitor(executor, &deadlines, &monitor, line)?;
        executor.assume(before.invariant);
        let time = executor.unknown(&Ty::Scalar(NANOS), "time", line)?;
        let claimed = executor.scalar(&time, NANOS, line)?;
        let terms = &mut executor.terms;
        let (arrival, first) = (before.arrival(terms, claimed), deadlines.first(terms, &before.counts));
        let (exact_arrival, end) = (deadlines.exact(terms, arrival), deadlines.end(terms));
        let (is_due_before, has_deadline) = (terms.less(first, exact_arrival), terms.less(first, end));
        if entry == Entry::Timer {
            executor.end_premises();
            let timeline = executor.field(&monitor, "timeline", line)?;
            // `mod surface` calls the methods of this field, whatever its type.
            let timeline = executor.fitted(timeline, &Ty::Struct("Timeline".into()), line)?;
            return timer(
                executor,
                &deadlines,
                [&timeline, &time],
                [first, is_due_before, has_deadline],
                line,
            );
        }

        let is_deadline = entry == Entry::Deadline;
        let may_call = if is_deadline { has_deadline } else { executor.terms.not(is_due_before) };
        executor.assume(may_call);
        executor.end_premises();
        let event = (!is_deadline)
            .then(|| executor.unknown(&Ty::Struct("Event".into()), "event", line))
            .transpose()?;
        let arguments =
            [monitor].into_iter().chain(event.iter().flat_map(|event| [time.clone(), event.clone()]));
        let returned = executor.call(entry_point(executor, entry)?, arguments.collect(), line)?;
        let (verdict, changed) = (returned.result, returned.receiver.unwrap_or(Symbol::Unit));
        let after = self.monitor(executor, &deadlines, &changed, line)?;

        let reported = counter(executor, &verdict, "time", line)?;
        let says_late = flag(executor, &verdict, "faults", self.interface.late_slot(), line)?;
        let terms = &mut executor.terms;
        let (exact, kind, is_late) = match is_deadline {
            true => (first, Term::TRUE, Term::FALSE),
            false => (exact_arrival, Term::FALSE, terms.less(claimed, before.nanos)),
        };
        let mut conditions = vec![
            after.invariant,
            deadlines.rounds_down(terms, exact, after.nanos),
            terms.equal(after.is_deadline, kind),
            terms.equal(reported, after.nanos),
            terms.equal(says_late, is_late),
        ];
        let mut dues = Vec::new();
        for (number, next) in deadlines.next(terms, &before.counts).into_iter().enumerate() {
            let is_due = if is_deadline { terms.equal(next, exact) } else { Term::FALSE };
            let one_more = terms.offset(before.counts[number], 1);
            let count = terms.ite(is_due, one_more, before.counts[number]);
            conditions.push(terms.equal(after.counts[number], count));
            // The same, given that, but a stream's goals then need no arithmetic on times.
            dues.push((deadlines.periods[number], terms.less(before.counts[number], after.counts[number])));
        }
        prove_all(executor, conditions, line);
        let any_deadline = executor.terms.variable("deadline", Sort::Integer, None);
        let instant =
            Instant { any_deadline, deadlines: &deadlines, before: &before, after: &after, exact, dues };
        self.streams(executor, &instant, &verdict, event.as_ref(), line)
    }

    /// A new monitor has had nothing.
    fn start(&self, executor: &mut Executor, deadlines: &Deadlines, line: usize) -> Read<()> {
        let monitor = executor.call(entry_point(executor, Entry::New)?, Vec::new(), line)?.result;
        let state = self.monitor(executor, deadlines, &monitor, line)?;
        let zeros = state.streams.iter().map(|(len, _)| len).chain(&state.counts).chain([&state.nanos]);
        let mut conditions: Vec<Term> = zeros.map(|&zero| executor.terms.equal(zero, Term::ZERO)).collect();
        conditions.extend([state.invariant, executor.terms.not(state.is_deadline)]);
        prove_all(executor, conditions, line);
        self.has_no_samples(executor, &state.ghost, line)
    }

    fn monitor(
        &self,
        executor: &mut Executor,
        deadlines: &Deadlines,
        value: &Symbol,
        line: usize,
    ) -> Read<State> {
        let [ghost, memory, timeline] =
            ["ghost", "memory", "timeline"].map(|field| executor.field(value, field, line));
        let (ghost, memory, timeline, windows) =
            (ghost?, memory?, timeline?, self.containers(executor, value, line)?);
        let arguments: Vec<&Symbol> = [&ghost, &memory, &timeline].into_iter().chain(&windows).collect();
        let counts = deadlines.periods.iter().map(|&period| {
            let number = self.analysis.plan.schedule.as_ref().map_or(0, |schedule| schedule.number(period));
            match executor.field(&ghost, &format!("deadlines_{number}"), line)? {
                Symbol::Trace(count, _) => Ok(count),
                _ => unclear(line, format!("the type of the deadlines of {period}")),
            }
        });
        Ok(State {
            counts: counts.collect::<Read<_>>()?,
            streams: self.histories(executor, &ghost, line)?,
            invariant: ask(executor, "Ghost::invariant", &arguments, Type::Bool, line)?,
            nanos: ask(executor, "Ghost::time", &[&ghost], NANOS, line)?,
            is_deadline: ask(executor, "Ghost::is_deadline", &[&ghost], Type::Bool, line)?,
            ghost,
        })
    }

    /// Each history has grown by the stream's value if its clock holds, and the verdict says so.
    fn streams(
        &self,
        executor: &mut Executor,
        instant: &Instant,
        verdict: &Symbol,
        event: Option<&Symbol>,
        line: usize,
    ) -> Read<()> {
        let Instant { before, after, dues, .. } = instant;
        let windows =
            (0..self.analysis.spec.windows.len()).map(|number| self.window(executor, instant, number, line));
        let windows = windows.collect::<Read<Vec<_>>>()?;
        let earlier: Vec<Term> = before.streams.iter().map(|(len, _)| *len).collect();
        let histories = Histories { streams: &after.streams, windows: &windows };
        let place = Place::Instant(&Moment { nanos: after.nanos, earlier: &earlier, dues });
        for (id, stream) in self.analysis.spec.iter() {
            let recorded = executor.terms.element(after.streams[id.0].1, earlier[id.0]);
            let (is_due, is_right) = match (stream.clock.as_ref().zip(stream.expr.as_ref()), event) {
                (None, None) => (Term::FALSE, Term::TRUE),
                (None, Some(event)) => {
                    let received = self.received(executor, event, id, line)?;
                    let is_fresh = executor.terms.less(earlier[id.0], after.streams[id.0].0);
                    let kept = Symbol::option(is_fresh, Scalar { term: recorded, ty: stream.ty });
                    (is_fresh, executor.same(&kept, &received, line)?)
                }
                (Some((clock, expr)), _) => {
                    let [paced, meaning] = [&clock.condition, expr]
                        .map(|expr| Meaning::of(&mut executor.terms, &histories, place, expr));
                    let takes_part = stream.is_periodic() == event.is_none();
                    let (is_due, clock_faults) =
                        if takes_part { (paced.value, paced.fault) } else { (Term::FALSE, Term::FALSE) };
                    let due = Due { is_due, clock_faults, meaning, recorded };
                    (is_due, self.stream(executor, verdict, id, due, line)?)
                }
            };
            let [later, earlier] =
                [after, before].map(|state| executor.field(&state.ghost, &self.subjects.history(id), line));
            let has_grown = executor.grows_from(&later?, &earlier?, is_due, line)?;
            executor.about(id, |executor| prove_all(executor, [has_grown, is_right], line));
        }
        Ok(())
    }

    /// The window has been given its stream's new value, in the pane that makes it cover just what the
    /// spec says. Returns what it sums up to, or nothing at an instant at which it cannot be read.
    fn window(
        &self,
        executor: &mut Executor,
        instant: &Instant,
        number: usize,
        line: usize,
    ) -> Read<(Pane, Term)> {
        let &Instant { deadlines, before, after, exact, any_deadline, ref dues } = instant;
        let (window, plan) = (&self.analysis.spec.windows[number], &self.analysis.plan);
        let Logs { pane, earlier, later } =
            self.logs(executor, [&before.ghost, &after.ghost], number, line)?;
        let ((position, _), (len, elements)) =
            (before.streams[window.stream.0], after.streams[window.stream.0]);
        let (is_fresh, value) =
            (executor.terms.less(position, len), executor.terms.element(elements, position));
        let mut sample = Sample { value, nanos: after.nanos, pane: len, is_in_tail: Term::FALSE };
        let (is_read, summary, covers) = match window.extent {
            Extent::Values(count) => {
                (is_fresh, executor.terms.over(pane, later, len, count, false), Term::TRUE)
            }
            Extent::Time { nanos, period: read_at } => {
                // Its panes may be those of a faster reader, whose deadlines include this one's.
                let fold = plan.fold_of[number];
                let period = plan.folds[fold].shape.period().filter(|own| read_at.is_multiple_of(*own));
                let Some(index) = dues.iter().position(|(known, _)| Some(*known) == period) else {
                    return unclear(line, "a window whose panes do not end at its reader's deadlines");
                };
                let ((period, is_due), ghost) = (dues[index], &[&after.ghost]);
                let reach = deadlines.reach(period, nanos);
                // The file may choose any place for the value with which the panes cover the right times.
                sample.pane = ask(executor, &self.subjects.fold_method("pane", fold), ghost, NANOS, line)?;
                if reach.has_tail() {
                    sample.is_in_tail = ask(
                        executor,
                        &self.subjects.fold_method("is_in_tail", fold),
                        ghost,
                        Type::Bool,
                        line,
                    )?;
                }
                let terms = &mut executor.terms;
                let summary = terms.over(pane, later, after.counts[index], reach.panes(), reach.has_tail());
                (is_due, summary, reach.covers_exactly(terms, sample, exact, any_deadline))
            }
        };
        let terms = &mut executor.terms;
        let expected = terms.append_if(is_fresh, earlier, pane.ty, sample);
        let (has_grown, summary) =
            (terms.equal(later, expected), terms.ite(is_read, summary, Term::EMPTY_PANE));
        executor.about(window.stream, |executor| {
            executor.prove(has_grown, TOO_WEAK, line);
            executor.prove(covers, "a window's panes may not cover just its duration", line);
        });
        Ok((pane, summary))
    }
}

/// `mod surface` takes a deadline, or an event, or sets a timer, as these functions tell it to.
pub(super) fn timer(
    executor: &mut Executor,
    deadlines: &Deadlines,
    [timeline, time]: [&Symbol; 2],
    [first, is_due_before, has_deadline]: [Term; 3],
    line: usize,
) -> Read<()> {
    let nanos = executor.scalar(time, NANOS, line)?;
    let exact = deadlines.exact(&mut executor.terms, nanos);
    let is_reached = executor.terms.at_most(first, exact);
    let is_due_by = executor.terms.and(has_deadline, is_reached);
    for (path, arguments, expected) in [
        ("Timeline::is_due_before", &[timeline, time][..], is_due_before),
        ("Timeline::is_due_by", &[timeline, time], is_due_by),
        ("Timeline::has_deadline", &[timeline], has_deadline),
    ] {
        let answer = ask(executor, path, arguments, Type::Bool, line)?;
        let is_right = executor.terms.equal(answer, expected);
        let line = executor.program.function(path, line)?.line;
        executor.prove(is_right, "the timeline may be wrong about whether a deadline is due", line);
    }
    let wake =
        executor.given(has_deadline, |executor| ask(executor, "Timeline::wake", &[timeline], NANOS, line))?;
    let terms = &mut executor.terms;
    let (just_before, a_nanosecond_before) = (terms.offset(first, -1), terms.offset(wake, -1));
    let rounds_up = deadlines.rounds_down(terms, just_before, a_nanosecond_before);
    let (is_right, line) =
        (terms.implies(has_deadline, rounds_up), executor.program.function("Timeline::wake", line)?.line);
    executor.prove(is_right, "`Timeline::wake` may not be the next deadline, rounded up", line);
    Ok(())
}
