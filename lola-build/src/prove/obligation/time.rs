//! The spec's time: which instant comes next, and what the monitor's timeline must answer.
//!
//! The proof by contracts and the direct proof both state time with this file. They differ only in where
//! they find a [`Time`]: in ghost memory, or in the fields of the `Timeline`.

use super::context::pure_scalar;
use crate::ir::{InstantKind, Spec, Type};
use crate::prove::deadlines::Deadlines;
use crate::prove::execute::{Executor, Returned, Symbol, U64};
use crate::prove::logic::{Sort, Term, Terms, Timestamp};
use crate::prove::rust::{Fallible, Function, Ty};

/// The last instant, and the deadlines that follow it on the monitor's own clock.
pub struct Time {
    pub last: Timestamp,
    pub is_deadline: Term,
    /// The exact time of the next deadline, for each of [`Deadlines::periods`].
    pub next: Vec<Term>,
    /// The nanosecond at which each timer runs out.
    pub timers: Vec<Term>,
}

impl Time {
    pub fn start(terms: &mut Terms, spec: &Spec, deadlines: &Deadlines) -> Self {
        let next = deadlines.periods.iter().map(|&period| terms.wide(deadlines.length(period))).collect();
        let timers = spec.timers.iter().map(|timer| terms.int(timer.first)).collect();
        Self { last: Timestamp::START, is_deadline: Term::FALSE, next, timers }
    }

    pub fn any(terms: &mut Terms, spec: &Spec, deadlines: &Deadlines) -> Self {
        Self {
            last: Timestamp::of(deadlines.parts, |sort| terms.variable("last", sort, None)),
            is_deadline: match deadlines.exist() {
                true => terms.variable("is_deadline", Sort::Of(Type::Bool), None),
                false => Term::FALSE,
            },
            next: deadlines.periods.iter().map(|_| terms.variable("next", Sort::Integer, None)).collect(),
            timers: spec
                .timers
                .iter()
                .map(|timer| terms.variable("timer", Sort::Of(U64), Some(timer.setter)))
                .collect(),
        }
    }

    /// The exact time of the first deadline of a period, if there are any periods.
    pub fn first_periodic(&self, terms: &mut Terms, first_local: Option<Term>) -> Option<Term> {
        self.next.iter().copied().chain(first_local).reduce(|first, next| terms.min(next, first))
    }

    /// The nanosecond at which the first timer runs out, if there are any timers.
    pub fn first_timer(&self, terms: &mut Terms) -> Option<Term> {
        terms.least(self.timers.iter().copied())
    }

    /// The exact time of the first deadline, if there are any periods or timers.
    fn first_deadline(
        &self,
        terms: &mut Terms,
        deadlines: &Deadlines,
        first_local: Option<Term>,
    ) -> Option<Term> {
        let first_timer = self.first_timer(terms).map(|nanos| deadlines.exact(terms, nanos));
        self.first_periodic(terms, first_local)
            .into_iter()
            .chain(first_timer)
            .reduce(|first, next| terms.min(next, first))
    }

    /// The earliest nanosecond at which an event can count as happening.
    pub fn earliest(&self, terms: &mut Terms) -> Term {
        let just_after = terms.offset(self.last.nanos, 1);
        terms.ite(self.is_deadline, just_after, self.last.nanos)
    }

    /// Whether a deadline at `exact` is still to come. A deadline at the very time of an event comes after that
    /// event.
    pub fn is_before(&self, terms: &mut Terms, parts: u64, exact: Term) -> Term {
        let last = self.last.exact(terms, parts);
        let is_later = terms.less(last, exact);
        let is_no_earlier = terms.at_most(last, exact);
        terms.ite(self.is_deadline, is_later, is_no_earlier)
    }

    /// Whether the deadline at `exact` of a `period` that counts from `origin` is still to come, while the one before it
    /// has passed or is that origin.
    pub fn is_just_before(
        &self,
        terms: &mut Terms,
        parts: u64,
        exact: Term,
        period: i128,
        origin: Term,
    ) -> Term {
        let last = self.last.exact(terms, parts);
        let first = terms.later(origin, period);
        let latest = terms.later(last, period);
        let is_at_origin = terms.equal(last, origin);
        let has_just_started = terms.or(self.is_deadline, is_at_origin);
        let is_nearer = terms.less(exact, latest);
        let all = [
            self.is_before(terms, parts, exact),
            terms.at_most(first, exact),
            terms.at_most(exact, latest),
            terms.or(has_just_started, is_nearer),
        ];
        terms.all(all)
    }
}

/// The two candidates for the next instant: an event at any time, and the first deadline.
pub struct Candidates {
    /// The nanosecond that the caller passes with the event, or with a question to the timeline.
    claimed: Term,
    is_late: Term,
    /// The exact time at which the event counts as happening.
    arrival: Term,
    /// The exact time of the first deadline, or the end of time.
    deadline: Term,
    is_due_before: Term,
    has_deadline: Term,
}

/// The instant that the monitor is to take.
#[derive(Clone, Copy)]
pub struct NextInstant {
    pub exact: Term,
    /// For an event, the nanosecond that the caller passes. A deadline has none.
    claimed: Option<Term>,
    /// Whether it is an event that claims to come before the last instant.
    pub is_late: Term,
}

impl Candidates {
    /// `first_local` is the first deadline of any instance, if the spec has local periods.
    pub fn after(terms: &mut Terms, deadlines: &Deadlines, time: &Time, first_local: Option<Term>) -> Self {
        let claimed = terms.variable("time", Sort::Of(U64), None);
        // An event that claims to come too early counts as happening as early as it can.
        let earliest = time.earliest(terms);
        let arrival = terms.max(claimed, earliest);
        let arrival = deadlines.exact(terms, arrival);
        let end = deadlines.end(terms);
        let deadline = time.first_deadline(terms, deadlines, first_local).unwrap_or(end);
        Self {
            claimed,
            is_late: terms.less(claimed, time.last.nanos),
            arrival,
            deadline,
            is_due_before: terms.less(deadline, arrival),
            has_deadline: terms.less(deadline, end),
        }
    }

    /// The event. It assumes that no deadline is due before it, which `mod surface` sees to.
    pub fn take_event(&self, executor: &mut Executor) -> NextInstant {
        let is_next = executor.terms.not(self.is_due_before);
        executor.assume(is_next);
        NextInstant { exact: self.arrival, claimed: Some(self.claimed), is_late: self.is_late }
    }

    /// The first deadline. It assumes that there is one before the end of time, which `mod surface` sees to.
    pub fn take_deadline(&self, executor: &mut Executor) -> NextInstant {
        executor.assume(self.has_deadline);
        NextInstant { exact: self.deadline, claimed: None, is_late: Term::FALSE }
    }

    /// Requires the right answer to each question by which `mod surface` picks an instant or sets a timer.
    pub fn prove_answers(
        &self,
        executor: &mut Executor,
        deadlines: &Deadlines,
        monitor: &Symbol,
        line: usize,
    ) -> Fallible<()> {
        executor.end_premises();
        let timeline = executor.field(monitor, "timeline", line)?;
        // `mod surface` calls the methods of this field, whatever its type.
        let timeline = &executor.fitted(timeline, &Ty::Struct("Timeline".into()), line)?;
        let time = &Symbol::counter(self.claimed);
        let exact = deadlines.exact(&mut executor.terms, self.claimed);
        let is_reached = executor.terms.at_most(self.deadline, exact);
        let is_due_by = executor.terms.and(self.has_deadline, is_reached);
        for (path, arguments, expected) in [
            ("Timeline::is_due_before", &[timeline, time][..], self.is_due_before),
            ("Timeline::is_due_by", &[timeline, time], is_due_by),
            ("Timeline::has_deadline", &[timeline], self.has_deadline),
        ] {
            let answer = pure_scalar(executor, path, arguments, Type::Bool, line)?;
            let line = executor.program.function(path, line)?.line;
            executor.prove_equal(
                answer,
                expected,
                "the timeline may be wrong about whether a deadline is due",
                line,
            );
        }
        let wake = executor.given(self.has_deadline, |executor| {
            pure_scalar(executor, "Timeline::wake", &[timeline], U64, line)
        })?;
        let terms = &mut executor.terms;
        let just_before = terms.offset(self.deadline, -1);
        let a_nanosecond_before = terms.offset(wake, -1);
        let rounds_up = deadlines.rounds_down(terms, just_before, a_nanosecond_before);
        let is_right = terms.implies(self.has_deadline, rounds_up);
        let line = executor.program.function("Timeline::wake", line)?.line;
        executor.prove(is_right, "`Timeline::wake` may not be the next deadline, rounded up", line);
        Ok(())
    }
}

impl NextInstant {
    pub fn is_deadline(self) -> bool {
        self.claimed.is_none()
    }

    pub fn kind(self) -> InstantKind {
        if self.is_deadline() { InstantKind::Deadline } else { InstantKind::Event }
    }

    /// Whether this instant is the deadline at the exact time `deadline`.
    pub fn is_at(self, terms: &mut Terms, deadline: Term) -> Term {
        if self.is_deadline() { terms.equal(deadline, self.exact) } else { Term::FALSE }
    }

    /// Has `monitor` take the instant with `function`. An event has any values, and is returned too.
    pub fn call<'a>(
        self,
        executor: &mut Executor<'a>,
        function: &'a Function,
        monitor: Symbol,
    ) -> Fallible<(Returned, Option<Symbol>)> {
        let line = function.line;
        let event =
            self.claimed.map(|_| executor.unknown(&Ty::Struct("Event".into()), "event", line)).transpose()?;
        Ok((executor.call(function, self.arguments(monitor, event.clone()), line)?, event))
    }

    /// The arguments of the method that takes it.
    pub fn arguments(self, monitor: Symbol, event: Option<Symbol>) -> Vec<Symbol> {
        [monitor].into_iter().chain(self.claimed.map(Symbol::counter)).chain(event).collect()
    }
}
