//! Makes a fault's trace short and plain.

use super::Search;
use super::evidence::{Refutation, State};
use crate::faults::claim::Claim;
use crate::faults::model::SiteId;
use crate::faults::range;
use crate::faults::replay::Run;
use crate::faults::trace::Trace;
use std::sync::Arc;

/// Expression nodes that the replays may evaluate for one trace, and for those of all sites together.
const MOST_WORK: usize = 400_000;
const MOST_TOTAL_WORK: usize = 10_000_000;

struct Shrinker<'s, 'a> {
    search: &'s Search<'a>,
    site: SiteId,
    best: Refutation,
    work: usize,
}

impl Search<'_> {
    pub(super) fn shrink_all(&mut self) {
        (0..self.evidence.goals.len()).for_each(|index| self.shrink(index));
    }

    pub(super) fn shrink(&mut self, index: usize) {
        let goal = &self.evidence.goals[index];
        let (Claim::Safe(site), State::Refuted(found @ Refutation { is_shrunk: false, .. })) =
            (goal.claim, &goal.state)
        else {
            return;
        };
        let mut shrinker = Shrinker { search: self, site, best: found.clone(), work: 0 };
        shrinker.drop_steps();
        shrinker.simplify_values();
        self.evidence.goals[index].state =
            State::Refuted(Refutation { is_shrunk: !self.is_late(), ..shrinker.best });
    }
}

impl Shrinker<'_, '_> {
    fn is_spent(&self) -> bool {
        self.work > MOST_WORK.min(MOST_TOTAL_WORK / self.search.model.sites.len()) || self.search.is_late()
    }

    /// Keeps `trace` if it is a witness too.
    fn attempt(&mut self, trace: Trace) -> bool {
        let model = self.search.model;
        self.work += trace.steps * model.size;
        let run = Run::of(model, &trace);
        let Some(&(position, _)) = run.faults.get(&self.site).filter(|_| run.meets_assumptions()) else {
            return false;
        };
        let faults = run.faults.keys().copied().collect();
        self.best = Refutation { position, trace: Arc::new(trace), faults, is_shrunk: false };
        true
    }

    fn drop_steps(&mut self) {
        let model = self.search.model;
        let (trace, position) = (self.best.trace.clone(), self.best.position);
        let delay = model.plan[model.site(self.site).stream].delay as usize;
        for end in [position + 1, position + 1 + delay] {
            if end < trace.steps && !self.search.is_late() && self.attempt(trace.without(end..trace.steps)) {
                break;
            }
        }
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

    /// Tries the plainest values first: for a whole input at once, and then step by step.
    fn simplify_values(&mut self) {
        let steps = self.best.trace.steps;
        let spans = std::iter::once(0..steps).chain((0..steps).filter(|_| steps > 1).map(|at| at..at + 1));
        for span in spans {
            for (id, input) in self.search.model.spec.inputs() {
                for plain in range::landmarks(input.ty).into_iter().take(3) {
                    if self.is_spent() {
                        return;
                    }
                    let mut trace = Trace::clone(&self.best.trace);
                    trace
                        .columns
                        .entry(id)
                        .and_modify(|column| span.clone().for_each(|at| column.set(at, plain)));
                    if trace == *self.best.trace || self.attempt(trace) {
                        break;
                    }
                }
            }
        }
    }
}
