//! What a search knows so far, and how it shares out its time and its work.

use super::evidence::Evidence;
use super::invariants;
use super::moves::{InputSamples, MoveSet};
use crate::faults::claim::Claim;
use crate::faults::guess::GuessedRanges;
use crate::faults::model::SpecModel;
use crate::faults::options::Progress;
use crate::faults::smt::Oracle;
use crate::faults::trace::Trace;
use crate::ir::{Interval, StreamId};
use crate::plan::Mission;
use std::collections::BTreeMap;
use std::time::Instant;

/// The length to which every seed is grown.
pub const MIDDLE_STEPS: usize = 300;
/// The most expression nodes that one trace may evaluate.
pub const MOST_WORK: usize = 40_000_000;
/// The most expression nodes that a trace may evaluate if only an estimate speaks for it.
pub const MOST_SPECULATIVE_WORK: usize = 10_000_000;

pub struct FaultSearch<'a> {
    pub model: &'a SpecModel<'a>,
    /// The guessed ranges. Like the facts they speak of every trace, except inside [`Self::with_facts`].
    pub ranges: GuessedRanges<'a>,
    pub samples: InputSamples,
    pub oracle: Oracle,
    pub evidence: Evidence,
    /// What the solver has proved.
    pub facts: Vec<Claim>,
    pub depth: usize,
    pub progress: &'a mut dyn FnMut(Progress),
    pub activity: String,
}

impl<'a> FaultSearch<'a> {
    /// A search that knows nothing yet about its `goals`.
    pub fn new(
        model: &'a SpecModel<'a>,
        goals: impl Iterator<Item = Claim>,
        oracle: Oracle,
        mission: Mission,
        depth: usize,
        progress: &'a mut dyn FnMut(Progress),
    ) -> Self {
        let ranges = GuessedRanges::guess(model, &[]);
        Self {
            model,
            evidence: Evidence::new(goals, invariants::candidates(model, &ranges), mission),
            samples: InputSamples::new(model, &ranges),
            ranges,
            oracle,
            facts: Vec::new(),
            depth,
            progress,
            activity: String::new(),
        }
    }

    /// Gives `work` one of `parts` equal shares of the time that is left.
    pub fn within_share<T>(&mut self, parts: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let now = Instant::now();
        let deadline = self.oracle.deadline;
        self.oracle.deadline = now + deadline.saturating_duration_since(now) / parts;
        let result = work(self);
        self.oracle.deadline = deadline;
        result
    }

    pub fn is_late(&self) -> bool {
        Instant::now() >= self.oracle.deadline
    }

    pub fn begin(&mut self, activity: impl Into<String>) {
        self.activity = activity.into();
        self.report_progress();
    }

    pub fn report_progress(&mut self) {
        let total = self.evidence.goals.len();
        let settled = total - self.evidence.open().count();
        (self.progress)(Progress { settled, total, activity: &self.activity });
    }

    /// The narrowest proved range of each stream that has one.
    pub fn proved_ranges(&self) -> BTreeMap<StreamId, Interval> {
        let mut ranges = BTreeMap::new();
        for fact in &self.facts {
            if let Claim::Within(id, range) = *fact {
                let known: &mut Interval = ranges.entry(id).or_insert(range);
                *known = known.meet(range).unwrap_or(range);
            }
        }
        ranges
    }

    /// The length of the longest trace that may be replayed.
    pub fn most_steps(&self) -> usize {
        (MOST_WORK / self.model.size).max(self.depth)
    }

    /// Learns from `trace`, unless it has more than `most_steps` steps.
    pub fn try_trace(&mut self, trace: Trace, most_steps: usize) {
        if !self.is_late() && self.model.clocks.instants(&trace) <= most_steps.min(self.most_steps()) {
            self.report_progress();
            self.evidence.observe(self.model, trace);
        }
    }

    /// The steps from which a search for a trace that refutes `claim` chooses.
    pub fn moves_for(&self, claim: Claim) -> MoveSet {
        let streams = &self.model.cone([claim.subject(self.model)]) | &self.model.assumed;
        let changes = self.samples.changes(self.model, &streams);
        let hints = self.evidence.hints.get(&claim).into_iter().flatten().rev();
        let moves = self.samples.moves(self.model, &changes, hints.chain(&self.evidence.seeds));
        MoveSet { changes, moves }
    }
}
