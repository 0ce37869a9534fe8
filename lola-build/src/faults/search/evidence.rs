//! The claims to settle, and what the traces so far say about them.

use crate::faults::claim::Claim;
use crate::faults::guess::Earliest;
use crate::faults::model::{SiteId, SpecModel};
use crate::faults::replay::Replay;
use crate::faults::smt::Obstacle;
use crate::faults::trace::Trace;
use crate::ir::StreamId;
use crate::plan::Mission;
use std::collections::HashMap;
use std::sync::Arc;

const MOST_SEEDS: usize = 24;
const MOST_HINTS: usize = 3;
/// The most steps of a trace that is stored as a seed.
pub const SEED_STEPS: usize = 4;

/// A replayed trace that meets the assumptions, and on which a claim is false.
#[derive(Clone)]
pub struct Refutation {
    pub trace: Arc<Trace>,
    /// The steps of its replay. In a timed spec, deadlines count too.
    pub steps: usize,
    pub position: usize,
    pub time: Option<u64>,
    /// All the operations that fault on it.
    pub faults: Arc<[SiteId]>,
    pub is_shrunk: bool,
}

impl Refutation {
    pub fn new(trace: Arc<Trace>, run: &Replay, faults: Arc<[SiteId]>, position: usize) -> Self {
        Self { trace, steps: run.steps, position, time: run.time(position), faults, is_shrunk: false }
    }
}

pub enum GoalState {
    Open,
    Proved,
    Refuted(Refutation),
    /// It is about an operation of the monitor, and this search is only about the assertions.
    Ignored,
}

pub struct Goal {
    pub claim: Claim,
    pub state: GoalState,
    /// The claim holds on every trace of up to this many steps.
    pub safe_steps: usize,
    /// The mission within which the claim is proved to hold.
    pub earliest: Option<Earliest>,
    /// Why the solver looks for no longer traces.
    pub obstacle: Option<Obstacle>,
    /// Why the solver tries no more exact proofs.
    pub proof_obstacle: Option<Obstacle>,
}

impl Goal {
    pub fn is_open(&self) -> bool {
        matches!(self.state, GoalState::Open)
    }

    /// The greatest length at which a trace that refutes the claim would be news. A shorter trace matters only as a
    /// witness.
    fn steps_of_interest(&self) -> usize {
        match (&self.state, self.claim) {
            (GoalState::Open, _) => usize::MAX,
            (GoalState::Refuted(refutation), claim) if claim.needs_witness() => refutation.steps - 1,
            _ => 0,
        }
    }

    /// The greatest length that is worth asking the solver for. It leaves out the deadlines that do not matter, so it
    /// cannot tell which timed trace is shortest.
    pub fn steps_to_search(&self) -> usize {
        let has_timed_trace =
            matches!(&self.state, GoalState::Refuted(refutation) if refutation.time.is_some());
        if has_timed_trace { 0 } else { self.steps_of_interest() }
    }

    pub fn wants_depth(&self, depth: usize) -> bool {
        self.is_open() || self.safe_steps < depth.min(self.steps_to_search())
    }
}

#[derive(Default)]
pub struct Evidence {
    /// One goal for each site, then two for each trigger or assertion: that it never fires, and that it always does.
    pub goals: Vec<Goal>,
    /// Possible invariants that no trace has refuted.
    pub candidates: Vec<Claim>,
    /// The steps of the longest trace that met the assumptions.
    pub longest: usize,
    /// Short traces that met the assumptions, to grow long ones from.
    pub seeds: Vec<Trace>,
    /// The solver's latest ways to refute a claim, perhaps from a state that no trace reaches.
    pub hints: HashMap<Claim, Vec<Trace>>,
    /// A fault or a false assertion counts only within this mission. A trigger is judged on traces of every length.
    pub mission: Mission,
    /// For each assumption of a timed spec, the most values that it had on one trace.
    evaluations: HashMap<StreamId, usize>,
}

impl Evidence {
    pub fn new(goals: impl Iterator<Item = Claim>, candidates: Vec<Claim>, mission: Mission) -> Self {
        let goal = |claim| Goal {
            claim,
            state: GoalState::Open,
            safe_steps: 0,
            earliest: None,
            obstacle: None,
            proof_obstacle: None,
        };
        Self { goals: goals.map(goal).collect(), candidates, mission, ..Self::default() }
    }

    pub fn evaluations(&self, assumption: StreamId) -> usize {
        self.evaluations.get(&assumption).copied().unwrap_or(0)
    }

    pub fn hint(&mut self, claim: Claim, trace: &Trace) {
        let hints = self.hints.entry(claim).or_default();
        hints.push(trace.without(0..trace.steps.saturating_sub(SEED_STEPS)));
        hints.drain(..hints.len().saturating_sub(MOST_HINTS));
    }

    pub fn open(&self) -> impl Iterator<Item = &Goal> {
        self.goals.iter().filter(|goal| goal.is_open())
    }

    /// Replays `trace` and learns from it. `None` if it breaks an assumption, and so shows nothing.
    pub fn observe<'a>(&mut self, model: &'a SpecModel, trace: Trace) -> Option<Replay<'a>> {
        let most_steps = self.mission.steps.and_then(|steps| usize::try_from(steps).ok());
        if let Some(steps) = most_steps.filter(|&steps| steps < trace.steps && !model.spec.is_timed) {
            self.observe(model, trace.without(steps..trace.steps));
        }
        let run = Some(Replay::of(model, &trace)).filter(|run| run.steps > 0 && run.meets_assumptions())?;
        self.longest = self.longest.max(run.steps);
        for &id in model.assumptions.iter().filter(|_| model.spec.is_timed) {
            self.evaluations.insert(id, run.values(id).count().max(self.evaluations(id)));
        }
        self.candidates.retain(|&claim| run.violation(claim).is_none());
        if (2..=SEED_STEPS).contains(&trace.steps) && !self.seeds.contains(&trace) {
            self.seeds.insert(0, trace.clone());
            self.seeds.truncate(MOST_SEEDS);
        }
        let trace = Arc::new(trace);
        let faults = run.faults.keys().copied().collect::<Arc<[_]>>();
        // A proved claim is looked at too: a trace outranks a proof, should the solver ever be wrong.
        let is_news = |goal: &&mut Goal| {
            matches!(goal.state, GoalState::Proved) || run.steps <= goal.steps_of_interest()
        };
        for goal in self.goals.iter_mut().filter(is_news) {
            if let Some(position) = refuted_at(&run, goal.claim, self.mission) {
                goal.state =
                    GoalState::Refuted(Refutation::new(trace.clone(), &run, faults.clone(), position));
            }
        }
        Some(run)
    }
}

/// Where `run` refutes `claim`, unless that would be a witness beyond `mission`.
pub fn refuted_at(run: &Replay, claim: Claim, mission: Mission) -> Option<usize> {
    run.violation(claim).filter(|&position| !claim.needs_witness() || run.fits(mission, position))
}
