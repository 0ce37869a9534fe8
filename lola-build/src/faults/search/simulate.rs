//! Tries traces without the solver. That finds plain faults at once, those behind `libm`, and those that
//! take more steps than a solver can unroll. The traces are the same in every run.

use super::Search;
use super::evidence::SEED_STEPS;
use crate::faults::claim::Claim;
use crate::faults::guess::{self, Growth};
use crate::faults::model::SiteId;
use crate::faults::range;
use crate::faults::replay::Run;
use crate::faults::trace::Trace;
use crate::ir::{Interval, StreamId, Type, Value};
use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

/// Lengths, and how many traces of each are tried.
const SHORT_TRIALS: [(usize, usize); 5] = [(1, 120), (2, 80), (3, 40), (SEED_STEPS, 30), (12, 10)];
/// Each seed grows to this length, at which those worth growing further stand out.
const SCOUT_STEPS: usize = 40;
const MIDDLE_STEPS: usize = 300;
/// How many seeds grow further for one purpose.
const LONG_TRIALS: usize = 3;
/// Expression nodes that one trace may evaluate, and that one for a mere estimate may.
const MOST_WORK: usize = 40_000_000;
const MOST_SPECULATIVE_WORK: usize = 10_000_000;
const MOST_LITERALS: usize = 24;

/// A number below `count` that looks random, and depends only on `seed`.
fn pick(seed: impl Hash, count: usize) -> usize {
    let mut hasher = DefaultHasher::new();
    seed.hash(&mut hasher);
    (hasher.finish() % count as u64) as usize
}

impl Search<'_> {
    /// The longest trace that is replayed.
    pub(super) fn most_steps(&self) -> usize {
        (MOST_WORK / self.model.size).max(self.depth)
    }

    pub(super) fn simulate(&mut self) {
        self.begin("sample traces");
        let literals = guess::literals(self.model, self.model.spec.iter().map(|(id, _)| id));
        let inputs = self.model.spec.inputs();
        let samples: BTreeMap<StreamId, Vec<Value>> =
            inputs.map(|(id, _)| (id, self.samples(id, &literals))).collect();
        for (steps, count) in SHORT_TRIALS {
            for trial in 0..if samples.is_empty() { 1 } else { count } {
                let trace = Trace::from_fn(self.model.spec, steps, |id, position| {
                    let sample = |at: usize| samples[&id][pick((trial, steps, id, at), samples[&id].len())];
                    match (pick((trial, id), 2 + trial % 4), sample(0)) {
                        _ if trial == 0 => samples[&id][0],
                        (1, Value::Int(ty, first)) => range::value(Type::Int(ty), first + position as i128),
                        (0 | 1, first) => first,
                        _ => sample(position),
                    }
                });
                self.evidence.observe(self.model, trace);
                if self.is_late() {
                    return;
                }
            }
        }
        self.grow_seeds(self.evidence.seeds.clone(), SCOUT_STEPS, |_| false);
    }

    /// Values for an input that lie in its likely range: landmarks, the ends, and those near a literal.
    fn samples(&self, id: StreamId, literals: &[Value]) -> Vec<Value> {
        let ty = self.model.spec[id].ty;
        let likely = self.ranges.of(id).unwrap_or(range::whole(ty));
        let written = literals.iter().filter(|value| value.ty() == ty).map(|&value| range::key(value));
        let written: BTreeSet<i128> = written.collect();
        let near = written.into_iter().rev().take(MOST_LITERALS).flat_map(|key| [key - 1, key, key + 1]);
        let keys = range::landmarks(ty).into_iter().map(range::key).chain(near);
        let Interval { least, greatest } = likely;
        keys.chain([least, greatest]).map(|key| range::value(ty, key.clamp(least, greatest))).collect()
    }

    /// Continues each of `seeds` to `steps` steps, until `is_done`.
    fn grow_seeds(&mut self, seeds: Vec<Trace>, steps: usize, is_done: impl Fn(&Self) -> bool) {
        for seed in seeds {
            if is_done(self) || self.is_late() || steps > self.most_steps() {
                return;
            }
            self.tell();
            self.evidence.observe(self.model, self.continued(&seed, steps));
        }
    }

    /// An input keeps its last value, or its last change if an assumption reads it, as it may be a clock.
    fn continued(&self, seed: &Trace, steps: usize) -> Trace {
        Trace::from_fn(self.model.spec, steps, |id, position| {
            let (column, last) = (&seed.columns[&id], seed.steps - 1);
            let (before, end, ahead) =
                (column.get(last - 1), column.get(last), position.saturating_sub(last));
            match (before, end) {
                _ if position <= last => column.get(position),
                _ if !self.model.assumed.contains(&id) || before == end => end,
                (Value::Int(_, before), Value::Int(_, end)) => {
                    range::value(column.ty, end + (end - before) * ahead as i128)
                }
                (Value::Bool(_), _) => column.get(last - ahead % 2),
                _ => {
                    let [before, end] = [before, end].map(range::approximate);
                    range::nearest(column.ty, end + (end - before) * ahead as f64)
                }
            }
        })
    }

    /// The seeds that still meet the assumptions after a while, those first that take `id` furthest.
    fn promising_seeds(&self, id: Option<StreamId>) -> Vec<Trace> {
        let timely = self.evidence.seeds.iter().take_while(|_| !self.is_late());
        let scouted = timely.filter_map(|seed| {
            let run = Some(Run::of(self.model, &self.continued(seed, SCOUT_STEPS)))
                .filter(Run::meets_assumptions)?;
            let gain =
                |id| range::key(run.value(id, SCOUT_STEPS - 1)) - range::key(run.value(id, SCOUT_STEPS / 2));
            Some((id.map_or(0, |id| -gain(id).abs()), seed.clone()))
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

    /// Runs long enough for the counters to overflow and the far offsets to find their values.
    pub(super) fn simulate_long(&mut self, growths: &[Option<Growth>]) {
        self.begin("long traces");
        let is_settled = |search: &Self| search.evidence.open().next().is_none();
        self.grow_seeds(self.evidence.seeds.clone(), MIDDLE_STEPS, is_settled);
        for index in 0..self.evidence.goals.len() {
            let Claim::Safe(SiteId(site)) = self.evidence.goals[index].claim else { break };
            if !self.evidence.goals[index].is_open() || self.is_late() {
                continue;
            }
            let stream = self.model.sites[site].stream;
            let reach = self.model.reach(&self.model.cone([stream]));
            // The estimate is a lower bound, and a counter may rest every other step.
            let estimates =
                growths[site].into_iter().flat_map(|growth| [growth.steps + 2, 2 * growth.steps + 2]);
            let affordable = (MOST_SPECULATIVE_WORK / self.model.size) as i128;
            let overflows = estimates.filter(|&steps| steps <= affordable).map(|steps| steps as usize);
            for steps in
                std::iter::once(reach + SEED_STEPS).chain(overflows).filter(|&steps| steps > MIDDLE_STEPS)
            {
                let mut seeds = self.promising_seeds(Some(stream));
                seeds.truncate(LONG_TRIALS);
                self.grow_seeds(seeds, steps, |search| !search.evidence.goals[index].is_open());
            }
        }
    }
}
