//! The two questions about a claim: does induction prove it, and does a short trace refute it?

use super::Search;
use super::evidence::State;
use crate::faults::claim::Claim;
use crate::faults::smt::{Extent, Frame, Obstacle, Precision, Reply, Window};
use std::ops::RangeInclusive;

/// Deeper proofs stay coarse: the exact question mostly has an answer that is costly and of no use.
pub const MOST_EXACT_DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Outcome {
    /// No trace fits the question.
    Unsat,
    /// One does, and was replayed.
    Replayed,
    Unsettled(Obstacle),
}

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
            let mut window = Window::new(self.model, &self.ranges, frame, precision);
            pose(&mut window, &self.facts);
            let trace = match self.oracle.ask(&window.script, &window.readouts()) {
                Reply::Unsat => return Outcome::Unsat,
                Reply::Unanswered(obstacle) => return Outcome::Unsettled(obstacle),
                Reply::Sat(bits) => window.trace(&bits, self.most_steps()),
            };
            let run = trace.and_then(|trace| self.evidence.observe(self.model, trace));
            if run.is_some_and(|run| claim.is_none_or(|claim| run.violation(claim).is_some())) {
                return Outcome::Replayed;
            } else if precision == finest || !window.script.is_coarse() {
                break;
            }
        }
        Outcome::Unsettled(Obstacle::Inexact)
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

    pub(super) fn work_on(&mut self, index: usize, depth: usize, is_counter: bool) {
        let claim = self.evidence.goals[index].claim;
        let goal = &self.evidence.goals[index];
        if goal.is_open() {
            // For what looks like an endless counter, one exact attempt is enough.
            let is_promising = if is_counter { depth == 1 } else { depth <= MOST_EXACT_DEPTH };
            let is_affordable = is_promising && goal.proof_obstacle.is_none();
            self.try_proof(index, depth, if is_affordable { Precision::Exact } else { Precision::Coarse });
        }
        loop {
            self.shrink(index);
            let goal = &self.evidence.goals[index];
            let steps = goal.cleared + 1..=depth.min(goal.steps_of_interest());
            if steps.is_empty() || goal.obstacle.is_some() {
                break;
            }
            match self.find_trace(Some(claim), steps.clone()) {
                Outcome::Unsat => self.evidence.goals[index].cleared = *steps.end(),
                Outcome::Replayed => {}
                Outcome::Unsettled(obstacle) => self.evidence.goals[index].obstacle = Some(obstacle),
            }
        }
    }

    fn try_proof(&mut self, index: usize, depth: usize, finest: Precision) {
        let claim = self.evidence.goals[index].claim;
        match self.prove(claim, depth, finest, &[]) {
            Outcome::Unsat => {
                self.evidence.goals[index].state = State::Proved;
                self.facts.push(claim);
            }
            Outcome::Replayed | Outcome::Unsettled(Obstacle::Inexact) => {}
            Outcome::Unsettled(obstacle) => self.evidence.goals[index].proof_obstacle = Some(obstacle),
        }
    }
}
