//! Makes a witness short and plain.

use super::evidence::{GoalState, Refutation, refuted_at};
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::range;
use crate::faults::replay::Replay;
use crate::faults::trace::Trace;
use std::collections::BTreeSet;
use std::sync::Arc;

/// The expression nodes that the replays may evaluate to shrink one trace. [`MOST_TOTAL_WORK`] is for all sites
/// together.
const MOST_WORK: usize = 400_000;
const MOST_TOTAL_WORK: usize = 10_000_000;

struct Shrinker<'s, 'a> {
    search: &'s FaultSearch<'a>,
    claim: Claim,
    best: Refutation,
    work: usize,
}

impl FaultSearch<'_> {
    pub(super) fn shrink_all(&mut self) {
        (0..self.evidence.goals.len()).for_each(|index| self.shrink(index));
    }

    pub(super) fn shrink(&mut self, index: usize) {
        let goal = &self.evidence.goals[index];
        let GoalState::Refuted(found) = &goal.state else { return };
        if found.is_shrunk || !goal.claim.needs_witness() {
            return;
        }
        let mut shrinker = Shrinker { search: self, claim: goal.claim, best: found.clone(), work: 0 };
        shrinker.drop_steps();
        if shrinker.best.time.is_some() {
            shrinker.shorten_pauses();
            shrinker.simplify_events();
            shrinker.end_early();
        }
        shrinker.simplify_tunables();
        shrinker.simplify_values();
        self.evidence.goals[index].state =
            GoalState::Refuted(Refutation { is_shrunk: !self.is_late(), ..shrinker.best });
    }
}

impl Shrinker<'_, '_> {
    fn is_spent(&self) -> bool {
        self.work > MOST_WORK.min(MOST_TOTAL_WORK / self.search.model.sites.len().max(1))
            || self.search.is_late()
    }

    /// Keeps `trace` if it is a witness too.
    fn attempt(&mut self, trace: Trace) -> bool {
        let model = self.search.model;
        self.work += model.clocks.instants(&trace) * model.size;
        let run = Replay::of(model, &trace);
        self.work += run.visits;
        let position = refuted_at(&run, self.claim, self.search.evidence.mission);
        let Some(position) = position.filter(|_| run.meets_assumptions()) else { return false };
        self.best = Refutation::new(Arc::new(trace), &run, run.faults.keys().copied().collect(), position);
        true
    }

    /// The ways to end the trace soon after its fault, the shortest first.
    fn endings(&self) -> Vec<Trace> {
        let model = self.search.model;
        let trace = &self.best.trace;
        let up_to = |end: usize| trace.without(end.min(trace.steps)..trace.steps);
        let Some((time, times)) = self.best.time.zip(trace.times.as_ref()) else {
            let delay = model.plan[self.claim.subject(model)].delay as usize;
            let ends = [0, delay].map(|more| self.best.position + 1 + more);
            return ends.into_iter().filter(|&end| end < trace.steps).map(up_to).collect();
        };
        let events = up_to(times.partition_point(|&at| at <= time));
        let mut closed = events.clone();
        model.clocks.extend_through(&mut closed, time);
        // Many events may have the fault's time.
        let before = self.best.position.saturating_sub(model.clocks.deadlines(time.saturating_sub(1)));
        [up_to(before + 1), events, closed]
            .into_iter()
            .filter(|ending| {
                (time..=time.saturating_add(1)).contains(&ending.end()) && ending.steps <= trace.steps
            })
            .collect()
    }

    fn end_early(&mut self) {
        for ending in self.endings() {
            if self.search.is_late() || self.attempt(ending) {
                break;
            }
        }
    }

    fn drop_steps(&mut self) {
        self.end_early();
        let mut chunk = self.best.trace.steps / 2;
        while chunk > 0 && !self.is_spent() {
            let trace = self.best.trace.clone();
            let cuts = [0..chunk, trace.steps - chunk..trace.steps];
            if !cuts.into_iter().any(|cut| self.attempt(trace.without(cut))) {
                chunk /= 2;
            }
            chunk = chunk.min(self.best.trace.steps - 1);
        }
    }

    /// Shortens each pause, and moves all later events with it, as a timer needs their distances to stay.
    fn shorten_pauses(&mut self) {
        let model = self.search.model;
        let durations = model.spec.timers().flat_map(|(timer, _)| model.durations_of(timer));
        let pauses = BTreeSet::from_iter(durations.flat_map(|nanos| [0, nanos / 2, nanos, nanos + 1]));
        for step in 0..self.best.trace.steps {
            let before = step.checked_sub(1).map_or(0, |before| self.best.trace.time(before));
            let pause = self.best.trace.time(step) - before;
            for shorter in pauses.range(..pause) {
                let mut trace = Trace::clone(&self.best.trace);
                trace
                    .times
                    .iter_mut()
                    .flat_map(|times| &mut times[step..])
                    .for_each(|time| *time -= pause - shorter);
                if self.is_spent() {
                    return;
                } else if self.attempt(trace) {
                    break;
                }
            }
        }
    }

    /// Leaves out single events of a timed trace, and moves the others to earlier and rounder times.
    fn simplify_events(&mut self) {
        for step in (0..self.best.trace.steps).rev() {
            if !self.is_spent() && self.best.trace.steps > 1 {
                self.attempt(self.best.trace.without(step..step + 1));
            }
        }
        for step in 0..self.best.trace.steps {
            let time = self.best.trace.time(step);
            let before = step.checked_sub(1).map_or(0, |before| self.best.trace.time(before));
            let rounded = [1_000_000_000, 1_000_000].map(|unit| time - time % unit);
            for earlier in
                std::iter::once(before).chain(rounded).filter(|&earlier| (before..time).contains(&earlier))
            {
                let mut trace = Trace::clone(&self.best.trace);
                trace.times.iter_mut().for_each(|times| times[step] = earlier);
                if self.is_spent() {
                    return;
                } else if self.attempt(trace) {
                    break;
                }
            }
        }
    }

    /// Gives each tunable its default, or else one value throughout, which `--set` can repeat.
    fn simplify_tunables(&mut self) {
        let model = self.search.model;
        for column in self.best.trace.columns() {
            let Some(id) = model.tunable_in(column) else { continue };
            let steps = self.best.trace.steps;
            let default = (!model.spec.is_timed).then_some(model.spec[id].default);
            let latest = (0..steps).rev().find_map(|step| self.best.trace.get(step, column));
            let earliest = (0..steps).find_map(|step| self.best.trace.get(step, column));
            for plain in
                [default, latest].into_iter().chain(earliest.filter(|_| earliest != latest).map(Some))
            {
                let mut trace = Trace::clone(&self.best.trace);
                (0..steps).for_each(|step| trace.set(step, column, plain));
                // The deadlines before the first row would still have the default.
                if plain.is_some() && model.spec.is_timed && model.clocks.deadlines(trace.time(0)) > 0 {
                    trace = trace.starting_with(column, plain);
                }
                if self.search.is_late() || trace == *self.best.trace || self.attempt(trace) {
                    break;
                }
            }
        }
    }

    /// Replaces values by the plainest ones, or in a timed spec leaves them out: for a whole input at once, and then
    /// step by step.
    fn simplify_values(&mut self) {
        let steps = self.best.trace.steps;
        let spec = self.search.model.spec;
        let spans = std::iter::once(0..steps).chain((0..steps).filter(|_| steps > 1).map(|at| at..at + 1));
        for span in spans {
            for (column, (id, input)) in spec.written_inputs().enumerate() {
                let plainest = match spec.enum_of(id) {
                    Some(_) => self.search.samples.samples[column].clone(),
                    None => range::boundary_values(input.ty),
                };
                let plainest = plainest.into_iter().take(3).map(Some);
                for plain in spec.is_timed.then_some(None).into_iter().chain(plainest) {
                    if self.is_spent() {
                        return;
                    }
                    let mut trace = Trace::clone(&self.best.trace);
                    span.clone().for_each(|at| trace.set(at, column, trace.get(at, column).and(plain)));
                    if trace == *self.best.trace || self.attempt(trace) {
                        break;
                    }
                }
            }
        }
    }
}
