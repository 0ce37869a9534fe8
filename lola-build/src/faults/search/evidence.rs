//! The claims to settle, and what the traces so far say about them.

use crate::faults::claim::Claim;
use crate::faults::model::{Model, SiteId};
use crate::faults::replay::Run;
use crate::faults::smt::Obstacle;
use crate::faults::trace::Trace;
use std::sync::Arc;

const MOST_SEEDS: usize = 24;
/// Only a trace this short is kept as a seed.
pub const SEED_STEPS: usize = 4;

/// A replayed trace that meets the assumptions, and on which a claim is false.
#[derive(Clone)]
pub struct Refutation {
    pub trace: Arc<Trace>,
    pub position: usize,
    /// All the operations that fault on it.
    pub faults: Arc<[SiteId]>,
    pub is_shrunk: bool,
}

pub enum State {
    Open,
    Proved,
    Refuted(Refutation),
}

pub struct Goal {
    pub claim: Claim,
    pub state: State,
    /// The claim holds on every trace of up to this many steps.
    pub cleared: usize,
    /// Why the solver looks for no longer traces, and why it tries no more exact proofs.
    pub obstacle: Option<Obstacle>,
    pub proof_obstacle: Option<Obstacle>,
}

impl Goal {
    pub fn is_open(&self) -> bool {
        matches!(self.state, State::Open)
    }

    /// The greatest length at which a trace that refutes it would be news. Only a fault's is shown.
    pub fn steps_of_interest(&self) -> usize {
        match (&self.state, self.claim) {
            (State::Open, _) => usize::MAX,
            (State::Refuted(refutation), Claim::Safe(_)) => refutation.trace.steps - 1,
            _ => 0,
        }
    }

    pub fn wants_depth(&self, depth: usize) -> bool {
        self.is_open() || self.cleared < depth.min(self.steps_of_interest())
    }
}

pub struct Evidence {
    /// One for each site, then two for each trigger: that it never fires, and that it always does.
    pub goals: Vec<Goal>,
    /// Possible invariants that no trace has refuted.
    pub candidates: Vec<Claim>,
    /// The steps of the longest trace that met the assumptions.
    pub longest: usize,
    /// Short traces that met them, to grow long ones from.
    pub seeds: Vec<Trace>,
}

impl Evidence {
    pub fn new(goals: impl Iterator<Item = Claim>, candidates: Vec<Claim>) -> Self {
        let goal =
            |claim| Goal { claim, state: State::Open, cleared: 0, obstacle: None, proof_obstacle: None };
        Self { goals: goals.map(goal).collect(), candidates, longest: 0, seeds: Vec::new() }
    }

    pub fn open(&self) -> impl Iterator<Item = &Goal> {
        self.goals.iter().filter(|goal| goal.is_open())
    }

    /// Replays `trace` and learns from it. `None` if it breaks an assumption, and so shows nothing.
    pub fn observe<'a>(&mut self, model: &'a Model, trace: Trace) -> Option<Run<'a>> {
        let run = Some(Run::of(model, &trace)).filter(Run::meets_assumptions)?;
        self.longest = self.longest.max(trace.steps);
        self.candidates.retain(|&claim| run.violation(claim).is_none());
        if (2..=SEED_STEPS).contains(&trace.steps) && !self.seeds.contains(&trace) {
            self.seeds.insert(0, trace.clone());
            self.seeds.truncate(MOST_SEEDS);
        }
        let (trace, faults) = (Arc::new(trace), run.faults.keys().copied().collect::<Arc<[_]>>());
        // A proved claim is looked at too: a trace outranks a proof, should the solver ever be wrong.
        let is_news =
            |goal: &&mut Goal| matches!(goal.state, State::Proved) || trace.steps <= goal.steps_of_interest();
        for goal in self.goals.iter_mut().filter(is_news) {
            if let Some(position) = run.violation(goal.claim) {
                let (trace, faults) = (trace.clone(), faults.clone());
                goal.state = State::Refuted(Refutation { trace, position, faults, is_shrunk: false });
            }
        }
        Some(run)
    }
}
