//! The definition of when a signal is evaluated.
//!
//! The proof of each timer shows that it makes the deadlines of its definition, so here the spec's timers stand for those.

use super::timer::WRONG_DEADLINE;
use super::transition::{Changing, Transition};
use super::{Parts, lemma};
use crate::ir::{Instant, Pattern, PatternKind, Signal, Spec, StreamId, TimerLength, Type};
use crate::prove::logic::Sort;
use crate::prove::typed::{Claim, Effort, Formula, Logic};
use std::collections::{BTreeSet, HashMap};

const WRONG: &str = "it may be evaluated at other instants than the language says";

pub fn claims<'a>(spec: &'a Spec, all: &[Parts<'a>], first: Option<StreamId>) -> Vec<Claim<'a>> {
    let mut claims = Vec::new();
    let mut by_signal: HashMap<StreamId, Vec<Parts>> = HashMap::new();
    let with_timers = || all.iter().filter(|parts| !parts.timers.is_empty());
    for parts in with_timers() {
        by_signal.entry(spec.shown_as(parts.pattern.result)).or_default().push(parts.clone());
    }
    let claimed = BTreeSet::from_iter(with_timers().flat_map(|parts| &parts.timers));
    for (_, timer) in spec.timers().filter(|(id, _)| !claimed.contains(id)) {
        claims.push(Claim::about(timer.setter, timer.span, |logic, _| {
            logic.require(logic.truth(false), WRONG_DEADLINE)
        }));
    }
    let of_first = all.iter().find(|parts| Some(parts.pattern.result) == first);
    if let Some(parts) = of_first.cloned() {
        let is_silence = |parts: &&Parts| matches!(parts.pattern.kind, PatternKind::Silent { .. });
        let silences = Vec::from_iter(all.iter().filter(is_silence).cloned());
        claims.push(Claim::about(parts.pattern.result, parts.pattern.span, move |logic, effort| {
            first_instant(&parts, &silences, logic, effort).finish();
        }));
    }
    for (&id, signal) in &spec.signals {
        let of_first = of_first.cloned();
        let timed = by_signal.remove(&id).unwrap_or_default();
        claims.push(Claim::about(id, spec[id].span, move |logic, effort| match &of_first {
            Some(of_first) => evaluations(of_first, signal, &timed, logic, effort).finish(),
            None => logic.require(logic.truth(false), WRONG),
        }));
    }
    claims
}

/// The monitor's first instant is its very first, unless that is the deadline that only starts the timers of `silent`.
fn first_instant<'a>(
    parts: &'a Parts<'a>,
    silences: &[Parts],
    logic: &'a Logic,
    effort: Effort,
) -> Transition<'a> {
    let mut step = Transition::new(parts, logic, effort);
    let first = parts.pattern.result;
    let is_computed = |parts: &Parts| computed_silence(parts.pattern).is_some();
    let any_runs_out = runs_out(&mut step, silences);
    let only_starts = logic.truth(silences.iter().any(is_computed))
        & step.is_new.before
        & step.moment.after.is_deadline
        & !any_runs_out;
    let before = step.state("has begun", Sort::Of(Type::Bool), logic.truth(false));
    let has_begun = Changing { before, after: before | !only_starts };
    let has_value = step.instant.has_value(first);
    step.require(has_value.equals(has_begun.after & !has_begun.before), WRONG);
    lemma::of_first(&mut step, WRONG);
    let latest = step.latest(first);
    step.keep(latest.zip(has_begun).map(|(latest, has_begun)| latest.equals(has_begun)), WRONG);
    step
}

/// A signal is evaluated at the first instant, where a stream that it names gets a value or is a signal that is evaluated,
/// and where one of its timers runs out.
fn evaluations<'a>(
    of_first: &'a Parts<'a>,
    signal: &Signal,
    timed: &[Parts],
    logic: &'a Logic,
    effort: Effort,
) -> Transition<'a> {
    let mut step = Transition::new(of_first, logic, effort);
    let signals = &of_first.spec.signals;
    let named = signal.named.iter().map(|named| signals.get(named).map_or(*named, |theirs| theirs.evaluated));
    let causes = named.chain([of_first.pattern.result]).map(|cause| step.instant.has_value(cause));
    let is_caused = logic.any(causes) | runs_out(&mut step, timed);
    let is_evaluated = step.instant.has_value(signal.evaluated);
    step.require(is_evaluated.equals(is_caused), WRONG);
    lemma::of_first(&mut step, WRONG);
    step
}

/// Whether a timer of any of these patterns runs out. The deadline that only starts one does not count.
fn runs_out<'a>(step: &mut Transition<'a>, timed: &[Parts]) -> Formula<'a> {
    let logic = step.logic;
    let mut any = logic.truth(false);
    for parts in timed {
        let mut counts = logic.truth(true);
        if let Some(length) = computed_silence(parts.pattern) {
            counts = !step.is_new.before | step.length(length, logic.truth(false)).equals(logic.int(0));
            // Its deadline asks for the length from one of these.
            parts.inner.iter().for_each(|&stream| step.instant.assume_value(stream));
        }
        for &timer in &parts.timers {
            step.timer(timer);
            any = any | (counts & step.instant.answer(Instant::RunsOut(timer)));
        }
    }
    any
}

fn computed_silence(pattern: &Pattern) -> Option<&TimerLength> {
    match &pattern.kind {
        PatternKind::Silent { length: length @ TimerLength::Computed(_), .. } => Some(length),
        _ => None,
    }
}
