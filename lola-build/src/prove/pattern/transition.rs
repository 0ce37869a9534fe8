//! One step of an induction over instants, in which a definition and a pattern's streams move on side by side.
//!
//! What is assumed of the times and the timers here is what the proof of the monitor shows of its timeline.

use super::{FAULTS, Parts};
use crate::ir::{Instant, StreamId, Timer, TimerId, TimerLength, Value};
use crate::prove::logic::Sort;
use crate::prove::typed::{AnyInstant, Effort, Evaluator, Formula, Logic, NANOS};

/// A part of the state, before the instant and after it.
#[derive(Clone, Copy)]
pub struct Changing<T> {
    pub before: T,
    pub after: T,
}

impl<T> Changing<T> {
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Changing<U> {
        Changing { before: change(self.before), after: change(self.after) }
    }

    pub fn zip<U>(self, other: Changing<U>) -> Changing<(T, U)> {
        Changing { before: (self.before, other.before), after: (self.after, other.after) }
    }
}

/// When an instant is. Without time each position is a deadline, and the first is at 1.
#[derive(Clone, Copy)]
pub struct Moment<'a> {
    pub time: Formula<'a>,
    pub is_deadline: Formula<'a>,
}

pub struct Transition<'a> {
    pub parts: &'a Parts<'a>,
    pub logic: &'a Logic,
    pub instant: AnyInstant<'a>,
    /// Whether no instant has been yet.
    pub is_new: Changing<Formula<'a>>,
    /// The last instant, and this one.
    pub moment: Changing<Moment<'a>>,
    /// Whether the pattern's signal is evaluated at this instant.
    pub is_evaluated: Formula<'a>,
    /// Where the inner streams have a fault.
    actual_faults: Formula<'a>,
    /// Where the definition has one.
    defined_faults: Formula<'a>,
    invariants: Vec<(Changing<Formula<'a>>, &'static str)>,
    goals: Vec<(Formula<'a>, &'static str)>,
}

impl<'a> Transition<'a> {
    pub fn new(parts: &'a Parts<'a>, logic: &'a Logic, effort: Effort) -> Self {
        let mut instant = AnyInstant::new(parts.spec, logic, None, effort);
        let is_new = Changing { before: logic.flag("is new"), after: logic.truth(false) };
        let zero = logic.int(0);
        let last_time = logic.unknown("last time", Sort::Of(NANOS));
        logic.assume(is_new.before.implies(last_time.equals(zero)));
        let moment = if parts.spec.is_timed {
            let last = Moment { time: last_time, is_deadline: logic.flag("was a deadline") };
            let now = Moment { time: instant.now(), is_deadline: instant.answer(Instant::IsDeadline) };
            logic.assume(is_new.before.implies(!last.is_deadline));
            logic.assume(last.time.at_most(now.time));
            for each in [last, now] {
                logic.assume(each.is_deadline.implies(each.time.is_below(logic.int(Timer::NEVER))));
            }
            // Only deadlines share a nanosecond with an earlier deadline, and no period is shorter than the first one.
            let is_later = last.is_deadline & (!now.is_deadline | last.time.equals(zero));
            logic.assume(is_later.implies(last.time.is_below(now.time)));
            Changing { before: last, after: now }
        } else {
            let times = Changing { before: last_time, after: last_time + logic.int(1) };
            times.map(|time| Moment { time, is_deadline: logic.truth(true) })
        };
        let is_evaluated = parts.evaluated.map_or(logic.truth(true), |stream| instant.has_value(stream));
        for &stream in &parts.inner {
            instant.clock(stream);
            instant.assume_value(stream);
        }
        Self {
            parts,
            logic,
            is_new,
            moment,
            is_evaluated,
            actual_faults: instant.faults,
            defined_faults: logic.truth(false),
            instant,
            invariants: Vec::new(),
            goals: Vec::new(),
        }
    }

    /// A part of a definition's state before the instant, which is `initial` before the first.
    pub fn state(&self, name: &str, sort: Sort, initial: Formula<'a>) -> Formula<'a> {
        let state = self.logic.unknown(name, sort);
        self.logic.assume(self.is_new.before.implies(state.equals(initial)));
        state
    }

    /// Whether a Bool stream has a value, and that is `truth`.
    pub fn is(&mut self, stream: StreamId, truth: bool) -> Formula<'a> {
        self.instant.has_value(stream) & self.instant.value(stream).equals(self.logic.truth(truth))
    }

    /// The latest value of a stream, or zero if it has had none.
    pub fn latest(&mut self, stream: StreamId) -> Changing<Formula<'a>> {
        let (has_had, last) = self.instant.past(stream, 1);
        self.logic.assume(self.is_new.before.implies(!has_had));
        let before = has_had.choose(last, self.logic.value(Value::zero(self.parts.spec[stream].ty)));
        Changing { before, after: self.instant.has_value(stream).choose(self.instant.value(stream), before) }
    }

    /// When a timer of the spec runs out. Call it once for each.
    pub fn timer(&mut self, id: TimerId) -> Changing<Formula<'a>> {
        let logic = self.logic;
        let Timer { setter, first, .. } = self.parts.spec[id];
        let now = self.moment.after;
        let never = logic.int(Timer::NEVER);
        let before = self.state("timer", Sort::Of(NANOS), logic.int(first));
        let runs_out = self.instant.answer(Instant::RunsOut(id));
        logic.assume(now.time.at_most(before));
        logic.assume(runs_out.equals(now.is_deadline & now.time.equals(before)));
        let length = self.instant.value(setter).max(now.is_deadline.choose(logic.int(1), logic.int(0)));
        let left_alone = runs_out.choose(never, before);
        Changing {
            before,
            after: self.instant.has_value(setter).choose((now.time + length).min(never), left_alone),
        }
    }

    /// A length as it is at this instant. It is read where `starts` holds, so its faults count there.
    pub fn length(&mut self, length: &TimerLength, starts: Formula<'a>) -> Formula<'a> {
        match length {
            TimerLength::Fixed(fixed) => self.logic.int(*fixed),
            TimerLength::Computed(expr) => {
                self.instant.faults = self.logic.truth(false);
                let value = self.instant.evaluate(expr, self.logic.truth(true));
                self.defined_faults = self.defined_faults | (starts & self.instant.faults);
                value.max(self.logic.int(0))
            }
        }
    }

    /// Requires `invariant` of the first state, and of each that follows one in which all invariants hold.
    pub fn keep(&mut self, invariant: Changing<Formula<'a>>, failure: &'static str) {
        self.invariants.push((invariant, failure));
    }

    /// Requires `goal` of each instant that follows a state in which all invariants hold.
    pub fn require(&mut self, goal: Formula<'a>, failure: &'static str) {
        self.goals.push((goal, failure));
    }

    /// Requires that `stream` has a value exactly where `has_value` holds, and that this is `value`.
    pub fn require_stream(
        &mut self,
        stream: StreamId,
        [has_value, value]: [Formula<'a>; 2],
        failure: &'static str,
    ) {
        let has_own = self.instant.has_value(stream);
        let own = self.instant.value(stream);
        self.require(has_own.equals(has_value) & has_value.implies(own.equals(value)), failure);
    }

    pub fn finish(mut self) {
        let logic = self.logic;
        self.require(self.actual_faults.equals(self.defined_faults), FAULTS);
        let all_held = logic.all(self.invariants.iter().map(|(invariant, _)| invariant.before));
        for &(goal, failure) in &self.goals {
            logic.require(all_held.implies(goal), failure);
        }
        for &(invariant, failure) in &self.invariants {
            logic.require(self.is_new.before.implies(invariant.before), failure);
            logic.require(all_held.implies(invariant.after), failure);
        }
        self.instant.assume_clocks();
    }
}
