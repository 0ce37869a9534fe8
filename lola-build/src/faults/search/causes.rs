//! Faults that only follow from those of other streams.

use super::evidence::{GoalState, Refutation};
use super::questions::Resolution;
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::findings::{Answer, OperationFinding, Witness};
use crate::faults::model::SiteId;
use crate::faults::smt::Precision;
use crate::ir::StreamId;
use std::collections::{BTreeMap, BTreeSet};

const DEPTH: usize = 1;

impl FaultSearch<'_> {
    /// The streams of `sites` that `id` depends on, and that neither depend on it nor are parts of the same stream.
    fn upstream(&self, id: StreamId, sites: impl Iterator<Item = SiteId>) -> Vec<StreamId> {
        let streams = sites.map(|site| self.model.site(site).stream);
        let is_apart = |&other: &StreamId| {
            !self.model.in_one_group(id, other)
                && self.model.spec.shown_as(id) != self.model.spec.shown_as(other)
        };
        let others: BTreeSet<StreamId> = streams.filter(is_apart).collect();
        others.intersection(&self.model.cone([id])).copied().collect()
    }

    pub(super) fn witness(&self, id: StreamId, refutation: &Refutation, safe_steps: usize) -> Witness {
        // Past the time limit the upstream faults are left out, as finding them is quadratic work on a large spec.
        let faults = refutation.faults.iter().copied();
        Witness {
            trace: refutation.trace.clone(),
            position: refutation.position,
            time: refutation.time,
            is_shortest: refutation.time.is_none() && safe_steps >= refutation.steps - 1,
            upstream_faults: if self.is_late() { Vec::new() } else { self.upstream(id, faults) },
        }
    }

    /// Streams such that `site` is proved to fault only where one of them does. Empty if none are found.
    pub(super) fn causes(&mut self, site: SiteId, answer: &Answer) -> Vec<StreamId> {
        let model = self.model;
        let seen = match answer {
            _ if self.oracle.exhaustion().is_some() => return Vec::new(),
            Answer::Reachable(witness) if !witness.upstream_faults.is_empty() => {
                witness.upstream_faults.clone()
            }
            Answer::Undecided { obstacle: None, .. } => Vec::new(),
            _ => return Vec::new(),
        };
        self.begin(format!("the causes of faults in `{}`", model.spec[model.site(site).stream].name));
        let unproved = (0..model.sites.len())
            .filter(|&index| !matches!(self.evidence.goals[index].state, GoalState::Proved));
        let unproved: Vec<SiteId> = unproved.map(SiteId).collect();
        let mut suspects = vec![seen, self.upstream(model.site(site).stream, unproved.iter().copied())];
        suspects.dedup();
        let proved = suspects.into_iter().filter(|streams| !streams.is_empty()).find(|streams| {
            let theirs = unproved.iter().filter(|&&other| streams.contains(&model.site(other).stream));
            let premises: Vec<Claim> = theirs.map(|&other| Claim::Safe(other)).collect();
            self.prove(Claim::Safe(site), DEPTH, Precision::Exact, &premises) == Resolution::Unsat
        });
        proved.unwrap_or_default()
    }
}

/// Keeps the order of the streams, except that each comes after its causes, proved or seen.
pub fn causes_first(operations: Vec<OperationFinding>) -> Vec<OperationFinding> {
    let mut waiting: BTreeMap<StreamId, Vec<OperationFinding>> = BTreeMap::new();
    operations.into_iter().for_each(|each| waiting.entry(each.site.stream).or_default().push(each));
    let mut ordered = Vec::new();
    while let Some(&first) = waiting.keys().next() {
        push_after_causes(first, &mut waiting, &mut ordered);
    }
    ordered
}

fn push_after_causes(
    id: StreamId,
    waiting: &mut BTreeMap<StreamId, Vec<OperationFinding>>,
    ordered: &mut Vec<OperationFinding>,
) {
    let Some(own) = waiting.remove(&id) else { return };
    for operation in &own {
        let seen = if let Answer::Reachable(witness) = &operation.answer {
            &witness.upstream_faults[..]
        } else {
            &[]
        };
        operation.causes.iter().chain(seen).for_each(|&cause| push_after_causes(cause, waiting, ordered));
    }
    ordered.extend(own);
}
