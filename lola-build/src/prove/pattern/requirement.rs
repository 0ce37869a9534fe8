//! The definitions of the forms of a requirement, in time and in steps.

use super::timer::{Countdown, lasting, require_deadlines};
use super::transition::{Changing, Transition};
use super::{Parts, lemma};
use crate::ir::{RequirementForm, StreamId, Type};
use crate::prove::logic::Sort;
use crate::prove::typed::{Effort, Formula, Logic};

const WRONG: &str = "its hidden streams may not compute this requirement";

/// `require … while scope upon cause …: required`.
pub struct Written<'a> {
    pub scope: Option<StreamId>,
    pub cause: Option<StreamId>,
    pub form: &'a RequirementForm,
    pub required: StreamId,
}

/// What a form keeps from one evaluation to the next.
pub enum Obligation<'a> {
    None,
    Waiting(Changing<Countdown<'a>>),
    For(Changing<Countdown<'a>>),
    Until(Changing<Formula<'a>>),
}

pub fn state<'a>(
    parts: &'a Parts<'a>,
    written: &Written,
    logic: &'a Logic,
    effort: Effort,
) -> Transition<'a> {
    let mut step = Transition::new(parts, logic, effort);
    let is_evaluated = step.is_evaluated;
    // An unknown scope or cause counts as false, and an unknown condition neither holds nor fails.
    let in_scope = written.scope.map_or(logic.truth(true), |scope| step.is(scope, true));
    let holds = step.is(written.required, true);
    let fails = step.is(written.required, false);
    let caused = written.cause.map(|cause| in_scope & step.is(cause, true));
    let caused = caused.map(|caused| at_evaluations(&step, "caused", |_| caused));
    let is_asked = caused.map_or(in_scope, |caused| caused.after & !caused.before);

    let (is_violated, obligation) = match written.form {
        RequirementForm::AtOnce => (is_asked & fails, Obligation::None),
        RequirementForm::Within(length) => {
            let waiting =
                lasting(&mut step, length, |was_waiting| in_scope & (is_asked | was_waiting) & !holds);
            (waiting.after.has_run_out(), Obligation::Waiting(waiting))
        }
        RequirementForm::For(length) => {
            let end = step.moment.after.time + step.length(length, is_asked);
            let countdown = Countdown::new(&step, |before| {
                let is_started =
                    is_evaluated.choose(in_scope & (is_asked | before.is_started), before.is_started);
                [is_started, is_asked.choose(end, before.end)]
            });
            require_deadlines(&mut step, countdown);
            let is_due = match parts.spec.is_timed {
                true => countdown.after.is_running(),
                false => countdown.after.is_started & step.moment.after.time.at_most(countdown.after.end),
            };
            (is_due & fails, Obligation::For(countdown))
        }
        RequirementForm::Until(end) => {
            let ends = step.is(*end, true);
            let is_due = at_evaluations(&step, "due", |was_due| in_scope & (is_asked | was_due) & !ends);
            (is_due.after & fails, Obligation::Until(is_due))
        }
    };
    if matches!(obligation, Obligation::None | Obligation::Until(_)) {
        step.require(logic.truth(parts.timers.is_empty()), WRONG);
    }

    // The alarm comes once, where a violation begins.
    let violated = at_evaluations(&step, "violated", |_| is_violated);
    step.require_stream(parts.pattern.result, [is_evaluated, violated.after & !violated.before], WRONG);
    let shown = parts.spec[parts.pattern.result].as_requirement();
    step.require(logic.truth(shown.is_some()), WRONG);
    if let Some(shown) = shown {
        step.require_stream(shown.is_violated, [is_evaluated, is_violated], WRONG);
        step.require_stream(shown.is_known, [is_evaluated, holds | fails], WRONG);
        lemma::of_requirement(&mut step, caused, &obligation, (shown.is_violated, violated), WRONG);
    }
    step
}

/// A Bool that is false at first. Each evaluation computes it anew from its last value.
fn at_evaluations<'a>(
    step: &Transition<'a>,
    name: &str,
    next: impl FnOnce(Formula<'a>) -> Formula<'a>,
) -> Changing<Formula<'a>> {
    let before = step.state(name, Sort::Of(Type::Bool), step.logic.truth(false));
    Changing { before, after: step.is_evaluated.choose(next(before), before) }
}
