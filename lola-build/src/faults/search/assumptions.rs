//! Whether the assumptions can hold together. If they cannot, every proof is empty.

use super::questions::{MOST_EXACT_DEPTH, Resolution};
use super::state::FaultSearch;
use crate::faults::claim::Claim;
use crate::faults::findings::Consistency;
use crate::faults::range;
use crate::faults::smt::{Footprint, Precision, Reply, TraceExtent, Unrolling};
use crate::ir::StreamId;

/// The assumptions count as consistent once they have held on a trace this long.
const TRIAL_STEPS: usize = 16;
/// The expression nodes that the deadlines of such a trace may evaluate.
const TRIAL_WORK: usize = 200_000;
/// How many positions the solver looks at for a contradiction.
const SPANS: [usize; 4] = [1, MOST_EXACT_DEPTH, 64, 1024];
/// Assumptions that hold for this many steps and end the trace later are taken as a deliberate limit.
const MISSION_STEPS: usize = 100;
/// Any clock that must rise ends a trace some day. From this length on, that is not worth a warning.
const AMPLE_STEPS: u128 = 1_000_000_000;
/// More steps than any unrolling spans.
const ENDLESS: i64 = 1 << 40;

/// Where in a trace a contradiction lies.
#[derive(Clone, Copy)]
enum Anchor {
    Start,
    End,
    Middle,
}

impl Anchor {
    /// The extent around this anchor that every trace of more than `steps` steps has.
    fn beyond(self, steps: i64) -> TraceExtent {
        let (certain, possible) = match self {
            Self::Start => (0..=steps, 0..=i64::MAX),
            Self::End => (-steps..=0, i64::MIN..=0),
            Self::Middle => (-(steps / 2)..=steps - steps / 2, i64::MIN..=i64::MAX),
        };
        TraceExtent { certain, possible }
    }
}

impl FaultSearch<'_> {
    pub(super) fn check_assumptions(&mut self) -> Consistency {
        if self.model.assumptions.is_empty() {
            return Consistency::NoAssumptions;
        }
        self.begin("the assumptions");
        if self.model.spec.is_timed {
            return self.check_timed_assumptions();
        }
        let reach = self.model.reach(&self.model.assumed);
        let ample = |span: usize| 2 * reach + span;
        let [.., longest_span] = SPANS;
        self.lengthen(ample(longest_span));
        if self.evidence.longest < TRIAL_STEPS {
            self.find_trace(None, 3..=4);
            self.lengthen(ample(longest_span));
        }
        for span in SPANS {
            for anchor in [Anchor::Start, Anchor::End, Anchor::Middle] {
                // Only from the start are the values of counters known.
                let can_tell = span <= MOST_EXACT_DEPTH || matches!(anchor, Anchor::Start);
                if can_tell
                    && self.evidence.longest < ample(span)
                    && self.is_contradiction(&self.model.assumptions, anchor.beyond(ENDLESS), span)
                {
                    return self.narrow_down(anchor, span);
                }
            }
        }
        if self.evidence.longest < TRIAL_STEPS {
            self.find_trace(None, TRIAL_STEPS..=2 * TRIAL_STEPS);
        }
        match self.evidence.longest {
            steps if steps >= TRIAL_STEPS => Consistency::Hold { steps },
            steps => Consistency::Undecided { steps },
        }
    }

    /// Checks that each assumption holds at some of its instants. A timed trace could meet it by having none of those.
    fn check_timed_assumptions(&mut self) -> Consistency {
        let mut are_met = true;
        for &id in &self.model.assumptions {
            let never = Claim::always(id, false);
            let wanted = self.trials_of(id);
            if self.evidence.evaluations(id) == 0 {
                // The assumption is supposed true, so it can be always false only if it never has a value.
                if self.is_plainly_true(never, Precision::Exact) {
                    return Consistency::Contradict { most_steps: 0, among: vec![id] };
                }
                self.find_trace(Some(never), 1..=MOST_EXACT_DEPTH);
            }
            self.seek_evaluations(id, wanted);
            are_met &= self.evidence.evaluations(id) >= wanted;
        }
        let steps = self.evidence.longest;
        if are_met { Consistency::Hold { steps } } else { Consistency::Undecided { steps } }
    }

    /// How often an assumption of a timed spec must be seen to hold. That is less often if its deadlines lie past the
    /// mission, or too far off to replay.
    fn trials_of(&self, id: StreamId) -> usize {
        let clocks = &self.model.clocks;
        let mission = self.evidence.mission;
        let period =
            clocks.periods(&[id].into()).iter().map(|period| period.whole_nanos()).min().unwrap_or(0);
        let is_in_reach = |&times: &usize| {
            let end = period.saturating_mul(times as u64);
            let steps = clocks.deadlines(end).max(times);
            end <= mission.end()
                && mission.steps.is_none_or(|most| steps as u64 <= most)
                && steps.saturating_mul(self.model.size) <= TRIAL_WORK
        };
        // A signal that names no input and no periodic stream may be evaluated only once.
        let cone = self.model.cone([id]);
        let is_driven = cone.iter().any(|&source| !self.model.spec[source].is_signal());
        (1..=if is_driven { TRIAL_STEPS } else { 1 }).rev().find(is_in_reach).unwrap_or(0)
    }

    /// Turns a contradiction that sets in only after many steps into a [`Consistency::Limit`].
    pub(super) fn accept_as_limit(&mut self, consistency: Consistency) -> Consistency {
        let mission_steps = self.evidence.mission.steps.unwrap_or(u64::MAX);
        let wanted = mission_steps.min(MISSION_STEPS as u64) as usize;
        if matches!(consistency, Consistency::Contradict { .. }) && self.evidence.longest < wanted {
            self.lengthen(wanted);
        }
        match consistency {
            Consistency::Contradict { most_steps, among } if self.evidence.longest >= wanted => {
                Consistency::Limit { most_steps, among }
            }
            other => other,
        }
    }

    /// The contradiction that arises when a stream that must rise or fall at every step runs out of values.
    pub(super) fn monotone_limit(&self) -> Option<Consistency> {
        let proved = self.proved_ranges();
        let limits = self.facts.iter().filter_map(|fact| {
            let Claim::Ordered { left: id, offset: -1, .. } = *fact else { return None };
            let values = proved.get(&id).copied().unwrap_or(range::whole(self.model.spec[id].ty));
            Some(values.greatest.abs_diff(values.least) + 1)
        });
        let most_steps = limits.min().filter(|&steps| steps < AMPLE_STEPS)?;
        Some(Consistency::Contradict { most_steps, among: self.model.assumptions.clone() })
    }

    /// Whether it is proved that `assumptions` cannot all hold within `span` positions of the anchor of `extent`.
    fn is_contradiction(&mut self, assumptions: &[StreamId], extent: TraceExtent, span: usize) -> bool {
        let positions = (0..=span as i64).flat_map(|distance| [distance, -distance]);
        let roots = positions
            .flat_map(|at| assumptions.iter().map(move |&id| ((id, at), at.unsigned_abs() as usize)));
        let footprint = Footprint { extent, roots: roots.collect(), hops: span, assumptions, ties: &[] };
        for precision in [Precision::Coarse, Precision::Exact] {
            if self.oracle.exhaustion().is_some() {
                break;
            }
            self.report_progress();
            let mut unrolling = Unrolling::new(self.model, &self.ranges, &footprint, precision);
            match self.oracle.ask(unrolling.question(), &[]) {
                Reply::Unsat => return true,
                Reply::Sat(_) if unrolling.is_coarse() && span <= MOST_EXACT_DEPTH => {}
                _ => break,
            }
        }
        false
    }

    /// Finds the length at which a contradiction sets in, and the assumptions that it needs.
    fn narrow_down(&mut self, anchor: Anchor, span: usize) -> Consistency {
        let mut among = self.model.assumptions.clone();
        let mut low = self.evidence.longest as i64;
        let mut most_steps = ENDLESS;
        while low < most_steps {
            let trial = (2 * low).min(low.midpoint(most_steps));
            if self.is_contradiction(&among, anchor.beyond(trial), span) {
                most_steps = trial
            } else {
                low = trial + 1
            }
        }
        let short = 1..=most_steps as usize;
        if !short.is_empty()
            && *short.end() <= TRIAL_STEPS
            && self.find_trace(None, short) == Resolution::Unsat
        {
            return Consistency::Contradict { most_steps: 0, among };
        }
        for spare in self.model.assumptions.iter().rev() {
            let rest: Vec<StreamId> = among.iter().copied().filter(|id| id != spare).collect();
            if !rest.is_empty() && self.is_contradiction(&rest, anchor.beyond(most_steps), span) {
                among = rest;
            }
        }
        Consistency::Contradict { most_steps: most_steps.unsigned_abs().into(), among }
    }
}
