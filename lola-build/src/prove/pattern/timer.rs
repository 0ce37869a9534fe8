//! The definitions of a timer, of `held` and of `silent`, in time and in steps.

use super::transition::{Changing, Moment, Transition};
use super::{Parts, lemma};
use crate::ir::{StreamId, Timer, TimerLength, Type};
use crate::prove::logic::Sort;
use crate::prove::typed::{Effort, Formula, Logic};

pub const WRONG_DEADLINE: &str = "its timer may not run out just when the language says";
const WRONG_HELD: &str = "its hidden streams may not compute this `held`";
const WRONG_SILENT: &str = "its hidden streams may not compute this `silent`";

/// A timer as the manual has it, at some instant.
#[derive(Clone, Copy)]
pub struct Countdown<'a> {
    /// Whether it was started and not stopped since. It may have run out.
    pub is_started: Formula<'a>,
    pub end: Formula<'a>,
    pub moment: Moment<'a>,
}

impl<'a> Countdown<'a> {
    /// A timer that is not started at first. From the timer before an instant, `change` gives whether it is started
    /// after that, and its end.
    pub fn new(step: &Transition<'a>, change: impl FnOnce(Self) -> [Formula<'a>; 2]) -> Changing<Self> {
        let is_started = step.state("is started", Sort::Of(Type::Bool), step.logic.truth(false));
        let before =
            Self { is_started, end: step.logic.unknown("end", Sort::Integer), moment: step.moment.before };
        let [is_started, end] = change(before);
        Changing { before, after: Self { is_started, end, moment: step.moment.after } }
    }

    /// A timer runs out after the events of its time.
    pub fn has_run_out(self) -> Formula<'a> {
        let Moment { time, is_deadline } = self.moment;
        self.is_started & (self.end.is_below(time) | (self.end.equals(time) & is_deadline))
    }

    pub fn is_running(self) -> Formula<'a> {
        self.is_started & !self.has_run_out()
    }

    /// The deadline that it makes. None comes at the end of time or later.
    fn deadline(self) -> Formula<'a> {
        let never = self.end.logic.int(Timer::NEVER);
        self.is_running().choose(self.end.min(never), never)
    }
}

/// Requires that the pattern makes just the deadlines of `countdown`.
pub fn require_deadlines<'a>(step: &mut Transition<'a>, countdown: Changing<Countdown<'a>>) {
    require_deadlines_at(step, countdown.map(Countdown::deadline));
}

fn require_deadlines_at<'a>(step: &mut Transition<'a>, deadline: Changing<Formula<'a>>) {
    let never = step.logic.int(Timer::NEVER);
    let mut ends = Vec::from_iter(step.parts.timers.iter().map(|&timer| step.timer(timer)));
    if ends.is_empty() && step.parts.spec.is_timed {
        ends.push(Changing { before: never, after: never });
    }
    for end in ends {
        step.keep(end.zip(deadline).map(|(end, deadline)| end.equals(deadline)), WRONG_DEADLINE);
    }
}

/// The timer of a condition that is to last: it starts where `holds` turns true, and is stopped where that is false.
/// With a length of 0 it has run out at once.
pub fn lasting<'a>(
    step: &mut Transition<'a>,
    length: &TimerLength,
    holds: impl FnOnce(Formula<'a>) -> Formula<'a>,
) -> Changing<Countdown<'a>> {
    let logic = step.logic;
    let is_evaluated = step.is_evaluated;
    let mut countdown = Countdown::new(step, |before| {
        [is_evaluated.choose(holds(before.is_started), before.is_started), before.end]
    });
    let starts = countdown.after.is_started & !countdown.before.is_started;
    let length = step.length(length, starts);
    let end = length.equals(logic.int(0)).choose(logic.int(-1), step.moment.after.time + length);
    countdown.after.end = starts.choose(end, countdown.before.end);
    require_deadlines(step, countdown);
    countdown
}

/// `held(operand, length)` is true once the operand has been true without a break for that long. It is unknown where
/// the operand is, which is a break.
pub fn held<'a>(
    parts: &'a Parts<'a>,
    operand: StreamId,
    length: &TimerLength,
    logic: &'a Logic,
    effort: Effort,
) -> Transition<'a> {
    let mut step = Transition::new(parts, logic, effort);
    let is_true = step.is(operand, true);
    let countdown = lasting(&mut step, length, |_| is_true);
    let is_known = step.instant.has_value(operand);
    step.require(is_known.implies(step.is_evaluated), WRONG_HELD);
    step.require_stream(parts.pattern.result, [is_known, countdown.after.has_run_out()], WRONG_HELD);
    lemma::of_held(&mut step, countdown, WRONG_HELD);
    step
}

/// `silent(watched, length)` is true once that stream has had no value for that long, counted from the time 0 at first.
pub fn silent<'a>(
    parts: &'a Parts<'a>,
    watched: StreamId,
    length: &TimerLength,
    logic: &'a Logic,
    effort: Effort,
) -> Transition<'a> {
    let mut step = Transition::new(parts, logic, effort);
    let result = parts.pattern.result;
    if !parts.spec.is_timed {
        step.require_stream(result, [logic.truth(true), logic.truth(false)], WRONG_SILENT);
        return step;
    }
    let has_value = step.instant.has_value(watched);
    let is_new = step.is_new.before;
    let now = step.moment.after;
    // A length with parameters is first read at the very first instant, for which there is a deadline at the time 0.
    let first_end = if let TimerLength::Fixed(fixed) = length { logic.int(*fixed) } else { logic.int(0) };
    let length = step.length(length, has_value | is_new);
    // No deadline comes twice.
    let shortest = now.is_deadline.choose(logic.int(1), logic.int(0));
    let before = step.state("end", Sort::Integer, first_end);
    let after = has_value.choose(now.time + length.max(shortest), is_new.choose(length, before));
    let ends = Changing { before, after }.zip(step.moment);
    let countdown = ends.map(|(end, moment)| Countdown { is_started: logic.truth(true), end, moment });
    require_deadlines(&mut step, countdown);
    step.require_stream(result, [step.is_evaluated, countdown.after.has_run_out()], WRONG_SILENT);
    lemma::of_silent(&mut step, countdown, WRONG_SILENT);
    step
}
