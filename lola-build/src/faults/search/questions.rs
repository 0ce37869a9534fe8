//! The two questions about a claim: does induction prove it, and does a short trace refute it?

use super::Search;
use super::evidence::{State, refuted_at};
use crate::faults::claim::Claim;
use crate::faults::model::Model;
use crate::faults::smt::{Extent, Frame, Obstacle, Oracle, Precision, Reply, Window};
use crate::faults::trace::Trace;
use std::ops::RangeInclusive;

/// Deeper proofs stay coarse: the exact question mostly has an answer that is costly and of no use.
pub const MOST_EXACT_DEPTH: usize = 4;
/// So many deadlines cost next to nothing to replay.
const FEW_DEADLINES: usize = 500;
/// Each position of a timed trace may be any deadline before it, so a question grows with the square of its depth.
const MOST_TIMED_DEPTH: usize = 128;
/// A question of little promise gets this fraction of the time.
const IMPATIENCE: u32 = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// No trace fits the question.
    Unsat,
    /// One does, and was replayed.
    Replayed,
    Unsettled(Obstacle),
}

const INEXACT: Outcome = Outcome::Unsettled(Obstacle::Inexact);

impl Search<'_> {
    /// Asks coarsely, and then exactly if that is allowed and can help. `pose` adds to the window what
    /// a trace must do, and a replay counts if it meets the assumptions and violates `claim`.
    pub(super) fn solve(
        &mut self,
        frame: &Frame,
        finest: Precision,
        claim: Option<Claim>,
        pose: impl Fn(&mut Window, &[Claim]),
    ) -> Outcome {
        for precision in [Precision::Coarse, Precision::Exact] {
            if let Some(obstacle) = self.oracle.exhaustion() {
                return Outcome::Unsettled(obstacle);
            }
            self.tell();
            let (model, most_steps) = (self.model, self.most_steps());
            let mut window = Window::new(model, &self.ranges, frame, precision);
            pose(&mut window, &self.facts);
            let (oracle, evidence) = (&mut self.oracle, &mut self.evidence);
            let mut ask = |window: &mut Window| {
                let readouts = window.readouts();
                let trace = match oracle.ask(window.question(), &readouts) {
                    Reply::Unsat => return Outcome::Unsat,
                    Reply::Unanswered(obstacle) => return Outcome::Unsettled(obstacle),
                    Reply::Sat(bits) => window.trace(&readouts, &bits, most_steps),
                };
                claim.zip(trace.as_ref()).into_iter().for_each(|(claim, trace)| evidence.hint(claim, trace));
                let most_steps = frame.extent.is_at_the_start().then_some(most_steps);
                let trace = trace.and_then(|trace| affordable(model, oracle, window, trace, most_steps));
                let (mission, run) =
                    (evidence.mission, trace.and_then(|trace| evidence.observe(model, trace)));
                let counts = run
                    .is_some_and(|run| claim.is_none_or(|claim| refuted_at(&run, claim, mission).is_some()));
                if counts { Outcome::Replayed } else { INEXACT }
            };
            match ask(&mut window) {
                INEXACT => {}
                settled => return settled,
            }
            // The narrower question can give a trace, but no proof.
            if frame.extent.is_at_the_start()
                && window.keep_to_one_key()
                && ask(&mut window) == Outcome::Replayed
            {
                return Outcome::Replayed;
            } else if precision == finest || !window.is_coarse() {
                break;
            }
        }
        INEXACT
    }

    /// k-induction: can `claim` be false at a position and true at those before it? If not, it has no
    /// first position at which it is false. The window may lie at the start, so this is the base case too.
    pub(super) fn prove(
        &mut self,
        claim: Claim,
        depth: usize,
        finest: Precision,
        premises: &[Claim],
    ) -> Outcome {
        let (subject, ties) = (claim.subject(self.model), self.facts.clone());
        let frame = Frame {
            extent: Extent::ANYWHERE,
            roots: (0..=depth).map(|back| ((subject, -(back as i64)), back)).collect(),
            hops: depth,
            assumptions: &self.model.assumptions,
            ties: &ties,
        };
        self.solve(&frame, finest, Some(claim), |window, facts| {
            facts.iter().chain(premises).for_each(|&fact| _ = window.suppose(fact, |_| true));
            window.suppose(claim, |position| position < 0);
            window.deny(&[claim], 0..=0);
        })
    }

    /// Looks for a whole trace, of a length in `steps`, that meets the assumptions and violates `claim`.
    pub(super) fn find_trace(&mut self, claim: Option<Claim>, steps: RangeInclusive<usize>) -> Outcome {
        let (model, last) = (self.model, *steps.end() as i64 - 1);
        let streams =
            || claim.map(|claim| claim.subject(model)).into_iter().chain(model.assumptions.iter().copied());
        let frame = Frame {
            extent: Extent::start_of(steps.clone()),
            roots: (0..=last).flat_map(|position| streams().map(move |id| ((id, position), 0))).collect(),
            hops: *steps.end(),
            assumptions: &model.assumptions,
            ties: &[],
        };
        self.solve(&frame, Precision::Exact, claim, |window, facts| {
            if let Some(claim) = claim {
                facts.iter().for_each(|&fact| _ = window.suppose(fact, |_| true));
                window.deny(&[claim], 0..=last);
            }
        })
    }

    pub(super) fn work_on(&mut self, index: usize, depth: usize) {
        // A trigger or a shorter trace changes no verdict, and an endless counter has no proof. None is worth a long wait.
        let (goal, timeout) = (&self.evidence.goals[index], self.oracle.timeout);
        let is_endless = goal
            .earliest
            .is_some_and(|earliest| earliest.safe_for.steps.is_none_or(|steps| steps >= self.depth as u64));
        if is_endless || !goal.is_open() || !matches!(goal.claim, Claim::Safe(_)) {
            self.oracle.timeout /= IMPATIENCE;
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
            if goal.is_open() && mission.is_some_and(|steps| goal.cleared >= steps) {
                goal.state = State::Proved;
            }
            let longest = depth.min(goal.steps_to_search());
            if longest <= goal.cleared || goal.obstacle.is_some() {
                break;
            }
            // A timed trace that is too long to be cleared may have only a few steps that matter.
            let shortest = if self.model.spec.is_timed { 1 } else { goal.cleared + 1 };
            match self.find_trace(Some(claim), shortest..=longest) {
                Outcome::Unsat => self.evidence.goals[index].cleared = longest,
                Outcome::Replayed => {}
                Outcome::Unsettled(obstacle) => self.evidence.goals[index].obstacle = Some(obstacle),
            }
        }
    }

    pub(super) fn try_proof(&mut self, index: usize, depth: usize, finest: Precision) {
        let claim = self.evidence.goals[index].claim;
        match self.prove(claim, depth, finest, &[]) {
            Outcome::Unsat => {
                self.facts.push(claim);
                let goal = &mut self.evidence.goals[index];
                if goal.is_open() {
                    goal.state = State::Proved;
                }
            }
            Outcome::Replayed | Outcome::Unsettled(Obstacle::Inexact) => {}
            Outcome::Unsettled(obstacle) => self.evidence.goals[index].proof_obstacle = Some(obstacle),
        }
    }
}

/// The solver likes huge times, and a replay takes every deadline before them. So for a whole trace, which may have
/// `most_steps`, it is asked once more for early times.
fn affordable(
    model: &Model,
    oracle: &mut Oracle,
    window: &mut Window,
    trace: Trace,
    most_steps: Option<usize>,
) -> Option<Trace> {
    let deadlines = model.rhythms.deadlines(trace.end());
    if deadlines <= FEW_DEADLINES {
        return Some(trace);
    }
    let most_steps = most_steps?;
    window.end_by(trace.end() / deadlines as u64 * FEW_DEADLINES as u64);
    let readouts = window.readouts();
    match oracle.ask(window.question(), &readouts) {
        Reply::Sat(bits) => window.trace(&readouts, &bits, most_steps),
        Reply::Unsat | Reply::Unanswered(_) => (deadlines <= most_steps).then_some(trace),
    }
}
