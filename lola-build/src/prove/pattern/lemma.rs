//! Guesses what the hidden streams hold, in the terms of the definitions.
//!
//! Nothing here is trusted: it adds only invariants and closed forms, which are then proved. It has to follow the rewrites
//! in `check/build`, and tells their streams apart by their types and their order.

use super::Parts;
use super::positions::{ClosedForm, Predicate};
use super::requirement::Obligation;
use super::temporal::since;
use super::timer::Countdown;
use super::transition::{Changing, Transition};
use crate::ir::{Access, BinaryOp, ExprKind, Reach, StreamId, TemporalOperator, Type};
use crate::prove::typed::Formula;
use std::collections::HashMap;

/// The values of those streams of a temporal operator that read their own past.
pub fn closed_forms(
    parts: &Parts,
    operator: TemporalOperator,
    reach: Reach,
) -> HashMap<StreamId, ClosedForm> {
    use TemporalOperator::{Always, Historically};
    let anything = Predicate::Constant(true);
    let [p, q] = match parts.operands[..] {
        [p, q] => [Predicate::Is(p, true), Predicate::Is(q, true)],
        [q] => [anything, Predicate::Is(q, !matches!(operator, Historically | Always))],
        _ => return HashMap::new(),
    };
    let mut of_bools = Vec::new();
    let mut of_numbers = Vec::new();
    match reach {
        Reach::Unbounded => of_bools.push(has_started([p, q])),
        Reach::Nanos(_) => {
            of_bools.push(has_started([p, q]));
            of_numbers.push(last_time(q));
        }
        Reach::Steps(lower, upper) => {
            if upper > lower && !operator.looks_ahead() {
                of_numbers.push(steps_left([p, q], upper - lower));
            }
            if lower > 1 && p != anything {
                of_numbers.push(steps_left([anything, p.negated()], lower - 1));
            }
        }
    }
    let streams = parts.inner.iter().copied().filter(|&stream| needs_closed_form(parts, stream));
    let (bools, numbers): (Vec<StreamId>, Vec<StreamId>) =
        streams.partition(|&stream| parts.spec[stream].ty == Type::Bool);
    bools.into_iter().zip(of_bools).chain(numbers.into_iter().zip(of_numbers)).collect()
}

/// A register of bits needs none, as each of its bits comes from a few positions.
fn needs_closed_form(parts: &Parts, stream: StreamId) -> bool {
    let mut reads_itself = false;
    let mut is_register = false;
    if let Some(expr) = &parts.spec[stream].expr {
        expr.walk(&mut |inner| match &inner.kind {
            ExprKind::Access(read, Access::Offset { .. }) => reads_itself |= *read == stream,
            ExprKind::Chain(_, links) => is_register |= links.iter().any(|link| link.op == BinaryOp::BitOr),
            _ => {}
        });
    }
    reads_itself && !is_register
}

fn has_started(operands: [Predicate; 2]) -> ClosedForm {
    Box::new(move |trace, here| since(trace, operands, Reach::Unbounded, here))
}

fn last_time(q: Predicate) -> ClosedForm {
    Box::new(move |trace, here| {
        let start = trace.last(q, here);
        trace.has(start).choose(trace.time(start), trace.logic.int(0))
    })
}

fn steps_left([p, q]: [Predicate; 2], bound: u64) -> ClosedForm {
    Box::new(move |trace, here| {
        let left = trace.last(q, here) + trace.logic.int(bound + 1) - here;
        since(trace, [p, q], Reach::Steps(0, bound), here).choose(left, trace.logic.int(0))
    })
}

/// The Bool streams whose past the pattern reads, in order, but for `except`.
fn remembered(step: &Transition, except: StreamId) -> std::vec::IntoIter<StreamId> {
    let streams = step.parts.read_at_offsets().into_iter();
    let is_wanted = |&stream: &StreamId| stream != except && step.parts.spec[stream].ty == Type::Bool;
    Vec::from_iter(streams.filter(is_wanted)).into_iter()
}

fn keep_equal<'a>(
    step: &mut Transition<'a>,
    stream: Option<StreamId>,
    value: Changing<Formula<'a>>,
    failure: &'static str,
) {
    if let Some(stream) = stream {
        let latest = step.latest(stream);
        step.keep(latest.zip(value).map(|(latest, value)| latest.equals(value)), failure);
    }
}

/// Without time, a counter has the steps that are left. With time, a length of 0 needs no timer.
fn keep_counter<'a>(step: &mut Transition<'a>, countdown: Changing<Countdown<'a>>, failure: &'static str) {
    let counter =
        step.parts.read_at_offsets().into_iter().find(|&stream| step.parts.spec[stream].ty != Type::Bool);
    let zero = step.logic.int(0);
    let left = countdown.map(|it| it.is_running().choose(it.end - it.moment.time, zero));
    keep_equal(step, counter, left, failure);
    if counter.is_none() && step.parts.timers.is_empty() {
        step.keep(countdown.map(|it| !it.is_running()), failure);
    }
}

pub fn of_held<'a>(step: &mut Transition<'a>, countdown: Changing<Countdown<'a>>, failure: &'static str) {
    let result = step.parts.pattern.result;
    let operand = remembered(step, result).next();
    keep_equal(step, operand, countdown.map(|it| it.is_started), failure);
    keep_counter(step, countdown, failure);
    // Where the operand is unknown, the result keeps its last value.
    let latest = step.latest(result).zip(countdown);
    step.keep(latest.map(|(latest, it)| it.is_started.implies(latest.equals(it.has_run_out()))), failure);
}

pub fn of_silent<'a>(step: &mut Transition<'a>, countdown: Changing<Countdown<'a>>, failure: &'static str) {
    keep_equal(step, Some(step.parts.pattern.result), countdown.map(Countdown::has_run_out), failure);
    of_first(step, failure);
}

/// The monitor's first instant is over once any instant is, but for a deadline at the time 0.
pub fn of_first(step: &mut Transition, failure: &'static str) {
    let Some(first) = step.parts.first else { return };
    step.instant.assume_value(first);
    let zero = step.logic.int(0);
    let state = step.latest(first).zip(step.is_new).zip(step.moment);
    let invariant =
        state.map(|((is_over, is_new), last)| is_over | is_new | (last.is_deadline & last.time.equals(zero)));
    step.keep(invariant, failure);
}

pub fn of_requirement<'a>(
    step: &mut Transition<'a>,
    caused: Option<Changing<Formula<'a>>>,
    obligation: &Obligation<'a>,
    (shown, violated): (StreamId, Changing<Formula<'a>>),
    failure: &'static str,
) {
    keep_equal(step, Some(shown), violated, failure);
    let mut streams = remembered(step, shown);
    if let Some(caused) = caused {
        keep_equal(step, streams.next(), caused, failure);
    }
    match *obligation {
        Obligation::None => {}
        Obligation::Until(is_due) => keep_equal(step, streams.next(), is_due, failure),
        Obligation::For(countdown) => {
            keep_equal(step, streams.next(), countdown.map(Countdown::is_running), failure);
            keep_counter(step, countdown, failure);
        }
        Obligation::Waiting(countdown) => {
            streams.for_each(|waiting| {
                keep_equal(step, Some(waiting), countdown.map(|it| it.is_started), failure)
            });
            keep_equal(step, Some(shown), countdown.map(Countdown::has_run_out), failure);
            keep_counter(step, countdown, failure);
        }
    }
}
