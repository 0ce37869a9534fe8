//! Tries traces without the solver. That finds plain faults at once, those behind `libm`, and those that
//! take more steps than a solver can unroll. The traces are the same in every run.

mod climb;
mod fill;

mod timed;
mod wait;
mod walker;

pub use climb::ClimbEffort;

use super::evidence::SEED_STEPS;
use super::moves::{continued, pick};
use super::state::{FaultSearch, MIDDLE_STEPS, MOST_SPECULATIVE_WORK};
use crate::faults::guess::hash;
use crate::faults::range;
use crate::faults::replay::Replay;
use crate::faults::trace::Trace;
use crate::ir::{StreamId, Type, Value};

/// The lengths of the sample traces, each with how many are tried.
const SHORT_TRIALS: [(usize, usize); 5] = [(1, 120), (2, 80), (3, 40), (SEED_STEPS, 30), (12, 10)];
/// Each seed grows to this length, at which those worth growing further stand out.
const SCOUT_STEPS: usize = 40;
/// How many seeds grow further for one purpose.
const LONG_TRIALS: usize = 3;

impl FaultSearch<'_> {
    pub(super) fn simulate(&mut self) {
        self.begin("sample traces");
        let has_choices = self.model.spec.is_timed || !self.model.inputs.is_empty();
        for (steps, count) in SHORT_TRIALS {
            for trial in 0..if has_choices { count } else { 1 } {
                self.evidence.observe(self.model, self.sample_trace(steps, trial));
                if self.is_late() {
                    return;
                }
            }
        }
        self.grow_seeds(self.evidence.seeds.clone(), SCOUT_STEPS, |_| false);
    }

    /// A trace in which each input stays as it is, counts up or jumps about. In a timed spec, some events lack some
    /// inputs.
    fn sample_trace(&self, steps: usize, trial: usize) -> Trace {
        let mut trace = Trace::empty(self.model.spec);
        let is_timed = self.model.spec.is_timed;
        for position in 0..steps {
            let pause = pick((trial, steps, position * (trial % 2)), &self.samples.pauses);
            trace.push(trace.end().saturating_add(pause), |column| {
                // A tunable of a timed spec has no stream, and any other number does as well to vary the choices.
                let id = self.model.inputs.get(column).map_or(usize::MAX - column, |input| input.0);
                let samples = &self.samples.samples[column];
                let sample = |at: usize| pick((trial, steps, id, at), samples);
                Some(match (hash((trial, id)) % (2 + trial as u64 % 4), sample(0)) {
                    _ if trial == 0 => samples[0],
                    _ if is_timed && trial % 3 == 2 && hash((trial, id, position)).is_multiple_of(3) => {
                        return None;
                    }
                    (1, Value::Int(ty, first)) => range::value(Type::Int(ty), first + position as i128),
                    (0 | 1, first) => first,
                    _ => sample(position),
                })
            });
        }
        trace
    }

    /// Continues each of `seeds` to `steps` rows, until `is_done`.
    fn grow_seeds(&mut self, seeds: Vec<Trace>, steps: usize, is_done: impl Fn(&Self) -> bool) {
        for seed in seeds {
            if is_done(self) || self.is_late() || steps > self.most_steps() {
                return;
            }
            // Long pauses between the rows would multiply the work.
            self.try_trace(continued(self.model, &seed, steps), steps.saturating_mul(4));
        }
    }

    /// The seeds that still meet the assumptions after a while, those first that take `id` furthest.
    fn promising_seeds(&self, id: Option<StreamId>) -> Vec<Trace> {
        let timely = self.evidence.seeds.iter().take_while(|_| !self.is_late());
        let scouted = timely.filter_map(|seed| {
            let longer = continued(self.model, seed, SCOUT_STEPS);
            let is_cheap = self.model.clocks.instants(&longer) <= 4 * SCOUT_STEPS;
            let run = is_cheap.then(|| Replay::of(self.model, &longer)).filter(Replay::meets_assumptions)?;
            let gain = |id| {
                let mut later = run
                    .values(id)
                    .filter(|&(at, _)| at >= run.steps / 2)
                    .map(|(_, value)| range::ordinal(value));
                Some(later.next()? - later.next_back()?)
            };
            Some((id.and_then(gain).map_or(0, |gain| -gain.abs()), seed.clone()))
        });
        let mut scouted: Vec<(i128, Trace)> = scouted.collect();
        scouted.sort_by_key(|(rank, _)| *rank);
        scouted.into_iter().map(|(_, seed)| seed).collect()
    }

    /// Looks for a trace of `steps` steps that meets the assumptions.
    pub(super) fn lengthen(&mut self, steps: usize) {
        let mut seeds = self.promising_seeds(None);
        seeds.truncate(LONG_TRIALS.max(MOST_SPECULATIVE_WORK / steps / self.model.size));
        self.grow_seeds(seeds, steps, |search| search.evidence.longest >= steps);
    }

    /// Runs long enough for plain counters to overflow and the far offsets to find their values.
    pub(super) fn simulate_long(&mut self) {
        self.begin("long traces");
        let is_settled = |search: &Self| search.evidence.open().next().is_none();
        self.grow_seeds(self.evidence.seeds.clone(), MIDDLE_STEPS, is_settled);
        for index in 0..self.evidence.goals.len() {
            let goal = &self.evidence.goals[index];
            if !goal.is_open() || self.is_late() {
                continue;
            }
            let stream = goal.claim.subject(self.model);
            let needs_witness = goal.claim.needs_witness();
            let reach = self.model.reach(&self.model.cone([stream]));
            let earliest = goal.earliest.and_then(|earliest| usize::try_from(earliest.safe_for.steps?).ok());
            let affordable = MOST_SPECULATIVE_WORK / self.model.size;
            let overflow = earliest.filter(|&steps| steps < affordable).map(|steps| steps + 3);
            let lengths = needs_witness.then_some(reach + SEED_STEPS).into_iter().chain(overflow);
            for steps in lengths.filter(|&steps| steps > MIDDLE_STEPS) {
                let mut seeds = self.promising_seeds(Some(stream));
                // Where the best seed fails to overflow a counter, a climb does better than the next.
                seeds.truncate(if Some(steps) == overflow { 1 } else { LONG_TRIALS });
                self.grow_seeds(seeds, steps, |search| !search.evidence.goals[index].is_open());
            }
            if self.model.spec.is_timed {
                self.simulate_timed(index);
            }
        }
    }
}
