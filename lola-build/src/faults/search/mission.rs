//! Proofs that hold only for a while: for the mission that the user gave, and up to the earliest fault.

use super::evidence::GoalState;
use super::invariants;
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::guess::{self, GuessedRanges};
use crate::faults::smt::Precision;
use crate::ir::StreamId;
use crate::plan::Mission;
use std::collections::BTreeSet;

/// What is guessed and proved of the traces of one mission.
pub struct MissionFacts<'a> {
    ranges: GuessedRanges<'a>,
    facts: Vec<Claim>,
}

impl<'a> FaultSearch<'a> {
    /// Proves what `mission` adds to the facts about `cone`.
    pub(super) fn facts_within(&mut self, mission: Mission, cone: &BTreeSet<StreamId>) -> MissionFacts<'a> {
        let mut mission_facts =
            MissionFacts { ranges: self.ranges.within(mission, cone), facts: self.facts.clone() };
        let changed = cone.iter().copied().filter(|&id| mission_facts.ranges.of(id) != self.ranges.of(id));
        let candidates =
            changed.flat_map(|id| invariants::ends(self.model, &mission_facts.ranges, id)).collect();
        self.with_facts(Some(&mut mission_facts), |search| search.confirm(candidates, cone));
        mission_facts
    }

    /// Does `work` with the ranges and facts of a mission in place of the general ones. What it proves stays with the
    /// mission.
    pub(super) fn with_facts<T>(
        &mut self,
        mut mission_facts: Option<&mut MissionFacts<'a>>,
        work: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut swap = |search: &mut Self| {
            if let Some(mission_facts) = &mut mission_facts {
                std::mem::swap(&mut search.ranges, &mut mission_facts.ranges);
                std::mem::swap(&mut search.facts, &mut mission_facts.facts);
            }
        };
        swap(self);
        let result = work(self);
        swap(self);
        result
    }

    /// For each open operation that grows towards a fault, proves how long that takes at least.
    pub(super) fn find_earliest(&mut self) {
        for (index, site) in self.model.sites.iter().enumerate() {
            if !self.evidence.goals[index].is_open() || self.oracle.exhaustion().is_some() {
                continue;
            }
            self.begin(format!("the earliest fault of `{}`", self.model.spec[site.stream].name));
            let Some(earliest) = guess::earliest(&self.ranges, site, || self.is_late()) else { continue };
            let claim = self.evidence.goals[index].claim;
            let cone = &self.model.cone([site.stream]) | &self.model.assumed;
            let mut mission_facts = self.facts_within(earliest.safe_for, &cone);
            let proves = |search: &mut Self| search.is_plainly_true(claim, Precision::Coarse);
            if self.with_facts(Some(&mut mission_facts), proves) {
                let mission = self.evidence.mission;
                let goal = &mut self.evidence.goals[index];
                goal.earliest = Some(earliest);
                let safe = earliest.safe_for;
                let steps = safe.steps.unwrap_or_else(|| self.model.clocks.least_steps(safe.end()));
                goal.safe_steps = steps.try_into().unwrap_or(usize::MAX).max(goal.safe_steps);
                let is_beyond = |limit: Option<u64>, safe: Option<u64>| {
                    limit.zip(safe).is_some_and(|(limit, safe)| limit <= safe)
                };
                if is_beyond(mission.steps, safe.steps) || is_beyond(mission.nanos, safe.nanos) {
                    goal.state = GoalState::Proved;
                }
            }
        }
    }
}
