//! The two questions about a claim: does induction prove it, and does a short trace refute it?

use super::evidence::{GoalState, refuted_at};
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::model::SpecModel;
use crate::faults::smt::{Footprint, Obstacle, Oracle, Precision, Reply, TraceExtent, Unrolling};
use crate::faults::trace::Trace;
use std::ops::RangeInclusive;

/// The greatest depth of an exact proof. Deeper ones stay coarse, as the exact answer is mostly costly and of no use.
pub const MOST_EXACT_DEPTH: usize = 4;
/// So many deadlines cost next to nothing to replay.
const FEW_DEADLINES: usize = 500;
/// The greatest depth of a search in a timed spec. Each position may be any deadline before it, so a question grows
/// with the square of its depth.
const MOST_TIMED_DEPTH: usize = 128;
/// The time of a question of little promise is divided by this.
const TIMEOUT_DIVISOR: u32 = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Resolution {
    /// No trace fits the question.
    Unsat,
    /// A trace fits the question, and was replayed.
    Replayed,
    Unsettled(Obstacle),
}

const INEXACT: Resolution = Resolution::Unsettled(Obstacle::Inexact);

impl FaultSearch<'_> {
    /// Asks coarsely, and then exactly if that is allowed and can help. `pose` adds to the unrolling what
    /// a trace must do, and a replay counts if it meets the assumptions and violates `claim`.
    pub(super) fn solve(
        &mut self,
        footprint: &Footprint,
        finest: Precision,
        claim: Option<Claim>,
        pose: impl Fn(&mut Unrolling, &[Claim]),
    ) -> Resolution {
        for precision in [Precision::Coarse, Precision::Exact] {
            if let Some(obstacle) = self.oracle.exhaustion() {
                return Resolution::Unsettled(obstacle);
            }
            self.report_progress();
            let model = self.model;
            let most_steps = self.most_steps();
            let mut unrolling = Unrolling::new(model, &self.ranges, footprint, precision);
            pose(&mut unrolling, &self.facts);
            let oracle = &mut self.oracle;
            let evidence = &mut self.evidence;
            let mut ask = |unrolling: &mut Unrolling| {
                let readouts = unrolling.readouts();
                let trace = match oracle.ask(unrolling.question(), &readouts) {
                    Reply::Unsat => return Resolution::Unsat,
                    Reply::Unanswered(obstacle) => return Resolution::Unsettled(obstacle),
                    Reply::Sat(bits) => unrolling.trace(&readouts, &bits, most_steps),
                };
                claim.zip(trace.as_ref()).into_iter().for_each(|(claim, trace)| evidence.hint(claim, trace));
                let most_steps = footprint.extent.is_at_the_start().then_some(most_steps);
                let trace = trace.and_then(|trace| affordable(model, oracle, unrolling, trace, most_steps));
                let mission = evidence.mission;
                let run = trace.and_then(|trace| evidence.observe(model, trace));
                let counts = run
                    .is_some_and(|run| claim.is_none_or(|claim| refuted_at(&run, claim, mission).is_some()));
                if counts { Resolution::Replayed } else { INEXACT }
            };
            match ask(&mut unrolling) {
                INEXACT => {}
                settled => return settled,
            }
            // The narrower question can give a trace, but no proof.
            if footprint.extent.is_at_the_start()
                && unrolling.keep_to_plain_traces()
                && ask(&mut unrolling) == Resolution::Replayed
            {
                return Resolution::Replayed;
            } else if precision == finest || !unrolling.is_coarse() {
                break;
            }
        }
        INEXACT
    }

    /// k-induction: can `claim` be false at a position and true at those before it? If not, it has no
    /// first position at which it is false. The unrolling may lie at the start, so this is the base case too.
    pub(super) fn prove(
        &mut self,
        claim: Claim,
        depth: usize,
        finest: Precision,
        premises: &[Claim],
    ) -> Resolution {
        let subject = claim.subject(self.model);
        let ties = self.facts.clone();
        let footprint = Footprint {
            extent: TraceExtent::ANYWHERE,
            roots: (0..=depth).map(|back| ((subject, -(back as i64)), back)).collect(),
            hops: depth,
            assumptions: &self.model.assumptions,
            ties: &ties,
        };
        self.solve(&footprint, finest, Some(claim), |unrolling, facts| {
            unrolling.suppose_everywhere(facts);
            unrolling.suppose_everywhere(premises);
            unrolling.suppose(claim, |position| position < 0);
            unrolling.deny(&[claim], 0..=0);
        })
    }

    /// Whether induction over no step or one step proves `claim`.
    pub(super) fn is_plainly_true(&mut self, claim: Claim, finest: Precision) -> bool {
        [0, 1].into_iter().any(|depth| self.prove(claim, depth, finest, &[]) == Resolution::Unsat)
    }

    /// Looks for a whole trace, of a length in `steps`, that meets the assumptions and violates `claim`.
    pub(super) fn find_trace(&mut self, claim: Option<Claim>, steps: RangeInclusive<usize>) -> Resolution {
        let model = self.model;
        let last = *steps.end() as i64 - 1;
        let streams =
            || claim.map(|claim| claim.subject(model)).into_iter().chain(model.assumptions.iter().copied());
        let footprint = Footprint {
            extent: TraceExtent::start_of(steps.clone()),
            roots: (0..=last).flat_map(|position| streams().map(move |id| ((id, position), 0))).collect(),
            hops: *steps.end(),
            assumptions: &model.assumptions,
            ties: &[],
        };
        self.solve(&footprint, Precision::Exact, claim, |unrolling, facts| {
            if let Some(claim) = claim {
                unrolling.suppose_everywhere(facts);
                unrolling.deny(&[claim], 0..=last);
            }
        })
    }

    pub(super) fn work_on(&mut self, index: usize, depth: usize) {
        // A trigger or a shorter trace changes no verdict, and an endless counter has no proof. None is worth a long wait.
        let goal = &self.evidence.goals[index];
        let timeout = self.oracle.timeout;
        let is_endless = goal
            .earliest
            .is_some_and(|earliest| earliest.safe_for.steps.is_none_or(|steps| steps >= self.depth as u64));
        if is_endless || !goal.is_open() || !goal.claim.needs_witness() {
            self.oracle.timeout /= TIMEOUT_DIVISOR;
        }
        self.prove_or_refute(index, depth);
        self.oracle.timeout = timeout;
    }

    fn prove_or_refute(&mut self, index: usize, depth: usize) {
        let claim = self.evidence.goals[index].claim;
        let goal = &self.evidence.goals[index];
        if goal.is_open() {
            // For what looks like an endless counter, one exact attempt is enough.
            let is_promising = if goal.earliest.is_some() { depth == 1 } else { depth <= MOST_EXACT_DEPTH };
            let is_affordable = is_promising && goal.proof_obstacle.is_none();
            self.try_proof(index, depth, if is_affordable { Precision::Exact } else { Precision::Coarse });
        }
        let mission = self.ranges.mission().steps.and_then(|steps| usize::try_from(steps).ok());
        let limits = mission.into_iter().chain(self.model.spec.is_timed.then_some(MOST_TIMED_DEPTH));
        let depth = limits.fold(depth, usize::min);
        loop {
            self.shrink(index);
            let goal = &mut self.evidence.goals[index];
            if goal.is_open() && mission.is_some_and(|steps| goal.safe_steps >= steps) {
                goal.state = GoalState::Proved;
            }
            let longest = depth.min(goal.steps_to_search());
            if longest <= goal.safe_steps || goal.obstacle.is_some() {
                break;
            }
            // A timed trace that is too long to be cleared may have only a few steps that matter.
            let shortest = if self.model.spec.is_timed { 1 } else { goal.safe_steps + 1 };
            match self.find_trace(Some(claim), shortest..=longest) {
                Resolution::Unsat => self.evidence.goals[index].safe_steps = longest,
                Resolution::Replayed => {}
                Resolution::Unsettled(obstacle) => self.evidence.goals[index].obstacle = Some(obstacle),
            }
        }
    }

    pub(super) fn note_proof(&mut self, index: usize) {
        let goal = &mut self.evidence.goals[index];
        self.facts.push(goal.claim);
        if goal.is_open() {
            goal.state = GoalState::Proved;
        }
    }

    pub(super) fn try_proof(&mut self, index: usize, depth: usize, finest: Precision) {
        let claim = self.evidence.goals[index].claim;
        match self.prove(claim, depth, finest, &[]) {
            Resolution::Unsat => self.note_proof(index),
            Resolution::Replayed | Resolution::Unsettled(Obstacle::Inexact) => {}
            Resolution::Unsettled(obstacle) => self.evidence.goals[index].proof_obstacle = Some(obstacle),
        }
    }
}

/// A form of `trace` that is cheap enough to replay. The solver likes huge times, and a replay takes every deadline
/// before them. So for a whole trace, which may have `most_steps`, it is asked again for early times.
fn affordable(
    model: &SpecModel,
    oracle: &mut Oracle,
    unrolling: &mut Unrolling,
    trace: Trace,
    most_steps: Option<usize>,
) -> Option<Trace> {
    let deadlines = model.clocks.deadlines(trace.end());
    if deadlines <= FEW_DEADLINES {
        return Some(trace);
    }
    let most_steps = most_steps?;
    // A timer may need a long wait.
    let longer = |&count: &usize| {
        (count < most_steps && !model.spec.timers.is_empty()).then(|| most_steps.min(count * 8))
    };
    for count in std::iter::successors(Some(FEW_DEADLINES), longer).take_while(|&count| count < deadlines) {
        let question = unrolling.ending_by(trace.end() / deadlines as u64 * count as u64);
        let readouts = unrolling.readouts();
        match oracle.ask(&question, &readouts) {
            Reply::Sat(bits) => return unrolling.trace(&readouts, &bits, most_steps),
            Reply::Unsat => {}
            Reply::Unanswered(_) => break,
        }
    }
    (deadlines <= most_steps).then_some(trace)
}
