//! Traces that wait for a timer. The solver finds a few steps that start it, and a simulation then lets it run out,
//! which may take more deadlines or steps than a solver can unroll.

use crate::faults::claim::Claim;
use crate::faults::guess;
use crate::faults::search::evidence::SEED_STEPS;
use crate::faults::search::moves::continued;
use crate::faults::search::state::{FaultSearch, MOST_SPECULATIVE_WORK};
use crate::faults::trace::Trace;
use crate::ir::{StreamId, TimerCall};
use std::collections::BTreeSet;

/// The most timers that are waited for, for one goal.
const MOST_TIMERS: usize = 4;
/// How many of the stored seeds are tried as starts, besides those of the solver.
const SEEDS: usize = 2;

impl FaultSearch<'_> {
    pub fn wait_for_timers(&mut self) {
        let model = self.model;
        for index in 0..self.evidence.goals.len() {
            let claim = self.evidence.goals[index].claim;
            let is_over = |search: &Self| !search.evidence.goals[index].is_open() || search.is_late();
            if model.spec.timer_calls.is_empty() || is_over(self) {
                continue;
            }
            let cone = model.cone([claim.subject(model)]);
            let calls = Vec::from_iter(cone.into_iter().filter(|id| model.spec.timer_calls.contains_key(id)));
            let lengths = Vec::from_iter(calls.iter().map(|&call| self.length_of(call)));
            let total = lengths.iter().fold(0, |sum: u64, &length| sum.saturating_add(length));
            let most_steps =
                if claim.needs_witness() { usize::MAX } else { MOST_SPECULATIVE_WORK / model.size };
            for (&call, length) in calls.iter().zip(lengths).take(MOST_TIMERS) {
                self.begin(format!("a long wait for `{}`", model.spec[call].name));
                let starts = if is_over(self) { Vec::new() } else { self.starts_of(call) };
                for start in starts {
                    for wait in BTreeSet::from([length, total]) {
                        if !is_over(self) {
                            self.try_waiting(&start, wait, most_steps);
                        }
                    }
                }
            }
        }
    }

    /// How long the timer of `call` is likely to run, in nanoseconds or in steps.
    fn length_of(&self, call: StreamId) -> u64 {
        let model = self.model;
        if model.spec.is_timed {
            let timers = model.timers_of(&[call].into());
            let shortest = timers.into_iter().filter_map(|timer| model.durations_of(timer).first().copied());
            return shortest.max().unwrap_or(0);
        }
        let read = model.reads(call).iter().map(|edge| edge.stream);
        let counters = BTreeSet::from_iter(read.filter(|&id| model.spec[id].ty.as_int().is_some()));
        let tunables = counters
            .iter()
            .flat_map(|&id| model.reads(id))
            .filter_map(|edge| model.spec.tunable_of(edge.stream));
        let numbers = guess::literals(model, counters.iter().copied())
            .into_iter()
            .chain(tunables.map(|id| model.spec[id].default));
        numbers.filter_map(|number| u64::try_from(number.as_int()?).ok()).max().unwrap_or(0)
    }

    /// Short traces that may start the timer of `call`.
    fn starts_of(&mut self, call: StreamId) -> Vec<Trace> {
        let mut starts = Vec::new();
        if let TimerCall::Held(cause) | TimerCall::Lasts { start: cause, .. } =
            self.model.spec.timer_calls[&call]
        {
            let never = Claim::always(cause, false);
            for steps in [1, 2, SEED_STEPS] {
                if !self.evidence.hints.contains_key(&never) {
                    self.find_trace(Some(never), 1..=steps);
                }
            }
            starts.extend(self.evidence.hints.get(&never).and_then(|hints| hints.last()).cloned());
        }
        starts.extend(self.evidence.seeds.iter().take(SEEDS).cloned());
        starts.retain(|start| start.steps > 0);
        starts
    }

    /// Lets `wait` pass after `start`: in silence, or without time by repeating its last step.
    fn try_waiting(&mut self, start: &Trace, wait: u64, most_steps: usize) {
        let model = self.model;
        if model.spec.is_timed {
            let mut trace = start.clone();
            model.clocks.extend_through(&mut trace, start.end().saturating_add(wait));
            self.try_trace(trace, most_steps);
        } else if let Some(wait) =
            usize::try_from(wait).ok().filter(|&wait| wait < most_steps.min(self.most_steps()))
        {
            self.try_trace(continued(model, start, start.steps + wait + SEED_STEPS), most_steps);
        }
    }
}
