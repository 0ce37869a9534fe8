//! The course of a run: cheap things first, and every goal at one depth before any at the next.

mod assumptions;
mod causes;
mod evidence;
mod invariants;
mod keys;
mod mission;
mod moves;
mod questions;
mod reach;
mod reachability;
mod shrink;
mod simulate;
mod state;
mod written;

pub use reach::{Reachability, reach};

use super::claim::Claim;
use super::findings::{Answer, Consistency, Findings, Firing, OperationFinding, Truth};
use super::model::{SiteId, SiteOrigin, SpecModel};
use super::nan;
use super::options::{Options, Progress};
use super::range::ExpressionRanges;
use super::smt::{Oracle, Precision};
use crate::ir::{Interval, Role, Stream, StreamId, Trigger};
use evidence::{Goal, GoalState};
use mission::MissionFacts;
use simulate::ClimbEffort;
use state::FaultSearch;

/// The search for one invariant gets at least this part of the time that is left for all.
const MOST_INVARIANT_SHARES: usize = 3;

/// Settles every goal that it can. Each phase gets a share of the time that is left, so that none starves the later
/// ones.
pub fn run<'a>(
    model: &'a SpecModel,
    oracle: Oracle,
    options: &Options,
    progress: &'a mut dyn FnMut(Progress),
) -> Findings {
    let is_about_assertions = !model.assertions.is_empty();
    let has_triggers = options.triggers && !is_about_assertions;
    let triggers = model.spec.triggers().filter(|(_, trigger)| has_triggers && !trigger.is_assumption);
    let triggers: Vec<StreamId> = triggers.map(|(id, _)| id).collect();
    let safe = (0..model.sites.len()).map(|site| Claim::Safe(SiteId(site)));
    let constant = triggers.iter().chain(&model.assertions).flat_map(|&id| constancy_claims(model, id));

    let goals = safe.chain(constant);
    let mut search = FaultSearch::new(model, goals, oracle, options.mission, options.depth.max(1), progress);
    for (goal, site) in search.evidence.goals.iter_mut().zip(&model.sites) {
        if is_about_assertions && !model.spec.is_in_assertion(site.stream) {
            goal.state = GoalState::Ignored;
        }
    }

    search.within_share(4, FaultSearch::simulate);
    search.within_share(4, FaultSearch::shrink_all);
    // A timed assumption sees the streams of other instants only through their ranges.
    if model.spec.is_timed {
        search.within_share(3, FaultSearch::confirm_invariants);
    }
    let mut assumptions = match is_about_assertions {
        true => Consistency::NotChecked,
        false => search.within_share(3, FaultSearch::check_assumptions),
    };
    if let Consistency::Contradict { most_steps: 0, .. } = assumptions {
        return search.findings(assumptions, Vec::new(), Vec::new());
    }
    if !model.spec.is_timed {
        search.within_share(3, FaultSearch::confirm_invariants);
    }
    if !matches!(assumptions, Consistency::Contradict { .. } | Consistency::NotChecked) {
        assumptions = search.monotone_limit().unwrap_or(assumptions);
    }
    let assumptions = search.accept_as_limit(assumptions);
    search.count_keys_by_ranges();
    search.prove_by_ranges();
    search.within_share(3, |search| search.prove_coarsely(&search.open_goals(|_| true)));
    search.within_share(2, FaultSearch::prove_by_invariants);
    let mut mission =
        (!options.mission.is_endless()).then(|| search.within_share(2, FaultSearch::start_mission));
    search.within_share(4, FaultSearch::find_earliest);
    search.within_share(3, FaultSearch::fill_tables);
    search.within_share(3, |search| search.with_facts(mission.as_mut(), FaultSearch::list_keys));
    search.within_share(3, FaultSearch::wait_for_timers);
    search.within_share(3, FaultSearch::simulate_long);
    search.within_share(3, |search| search.climb(ClimbEffort::Light));
    search.within_share(4, FaultSearch::shrink_all);
    search.deepen(mission.as_mut());
    search.shrink_all();

    let operations = search.with_facts(mission.as_mut(), FaultSearch::operations);
    let pairs = || search.evidence.goals[model.sites.len()..].chunks(2);
    let assertions =
        model.assertions.iter().zip(pairs()).map(|(&id, pair)| (id, search.truth(id, &pair[0], &pair[1])));
    let assertions = assertions.collect();
    let firings = pairs().map(|pair| match (&pair[0].state, &pair[1].state) {
        (GoalState::Proved, _) => Firing::Never,
        (_, GoalState::Proved) => Firing::Always,
        (GoalState::Refuted(_), GoalState::Refuted(_)) => Firing::Sometimes,
        _ => Firing::Undecided,
    });
    let triggers = triggers.into_iter().zip(firings).collect();
    let silenced = if has_triggers { nan::silenced(model, &search.proved_ranges()) } else { Vec::new() };
    Findings { silenced, assertions, ..search.findings(assumptions, operations, triggers) }
}

/// The claims that a trigger never fires, and that it always does.
fn constancy_claims(model: &SpecModel, id: StreamId) -> [Claim; 2] {
    let never = Claim::always(id, false);
    match &model.spec[id].role {
        Role::Trigger(trigger) if trigger.is_assertion => [Claim::Asserted(id), Claim::always(id, true)],
        // A requirement raises its alarm only where a violation begins.
        Role::Trigger(Trigger { requirement: Some(requirement), .. }) => {
            [never, Claim::always(requirement.is_violated, true)]
        }
        // In a table a trigger has values only where it fires, so it is only asked whether it can.
        _ if model.spec[id].table.is_some() => [never; 2],
        _ => [never, Claim::always(id, true)],
    }
}

impl<'a> FaultSearch<'a> {
    /// The depths to try: 0, 1, 2, 4 and so on, up to the one that was asked for.
    fn depths(&self) -> Vec<usize> {
        let doubled = std::iter::successors(Some(1), |&depth: &usize| {
            (depth < self.depth).then(|| self.depth.min(2 * depth))
        });
        std::iter::once(0).chain(doubled).collect()
    }

    /// Settles the operations that cannot fault on any values within the proved ranges.
    fn prove_by_ranges(&mut self) {
        let model = self.model;
        let proved = self.proved_ranges();
        let mut of_stream = |id| proved.get(&id).copied();
        let mut ranges = ExpressionRanges::new(model.spec, &mut of_stream);
        model.spec.streams.iter().flat_map(Stream::expressions).for_each(|expr| _ = ranges.of(expr));
        let sites = ranges.safe.into_iter().filter_map(|operation| model.site_at(operation));
        // A spawn borrows the id of an expression, and does not fault as that does.
        for site in sites.filter(|&site| !matches!(model.site(site).origin, SiteOrigin::Spawn(_))) {
            if self.evidence.goals[site.0].is_open() {
                self.facts.push(Claim::Safe(site));
                self.evidence.goals[site.0].state = GoalState::Proved;
            }
        }
    }

    /// Tries the cheapest proofs of `goals`. Each failure leaves a hint for the long traces.
    fn prove_coarsely(&mut self, goals: &[usize]) {
        self.begin("the plain proofs");
        for depth in [0, 1] {
            for &goal in goals {
                if self.oracle.exhaustion().is_none() && self.evidence.goals[goal].is_open() {
                    self.try_proof(goal, depth, Precision::Coarse);
                }
            }
        }
        // Only a share of the time ran out here, so a later proof may still succeed.
        self.evidence.goals.iter_mut().for_each(|goal| goal.proof_obstacle = None);
    }

    fn open_goals(&self, is_wanted: impl Fn(Claim) -> bool) -> Vec<usize> {
        let goals = self.evidence.goals.iter().enumerate();
        goals.filter(|(_, goal)| goal.is_open() && is_wanted(goal.claim)).map(|(index, _)| index).collect()
    }

    /// Seeks an invariant for each open goal that rests on a signal, or on the counters that stand for timers.
    fn prove_by_invariants(&mut self) {
        let model = self.model;
        let goals = self.open_goals(|claim| {
            let subject = claim.subject(model);
            model.is_stated(model.spec.shown_as(subject)) || model.has_signal(&model.cone([subject]))
        });
        for (done, &index) in goals.iter().enumerate() {
            let claim = self.evidence.goals[index].claim;
            self.begin(format!("an invariant for `{}`", model.spec[claim.subject(model)].name));
            let shares = (goals.len() - done).min(MOST_INVARIANT_SHARES) as u32;
            if !self.is_late() && self.within_share(shares, |search| search.has_invariant_for(claim)) {
                self.note_proof(index);
            }
        }
    }

    fn start_mission(&mut self) -> MissionFacts<'a> {
        self.begin("the mission");
        let model = self.model;
        let open = self.open_goals(Claim::needs_witness);
        let subjects = open.iter().map(|&index| self.evidence.goals[index].claim.subject(model));
        let cone = &model.cone(subjects) | &model.assumed;
        let mut mission_facts = self.facts_within(self.evidence.mission, &cone);
        self.with_facts(Some(&mut mission_facts), |search| {
            search.count_keys_by_ranges();
            search.prove_coarsely(&open);
        });
        mission_facts
    }

    /// Tries to prove or refute each goal at ever greater depths. Witnesses are sought only within `mission`.
    fn deepen(&mut self, mut mission: Option<&mut MissionFacts<'a>>) {
        for depth in self.depths() {
            for goal in 0..self.evidence.goals.len() {
                if self.oracle.exhaustion().is_none() && self.evidence.goals[goal].wants_depth(depth) {
                    let claim = self.evidence.goals[goal].claim;
                    let subject = claim.subject(self.model);
                    self.begin(format!("`{}` at depth {depth}", self.model.spec[subject].name));
                    let mission_facts = mission.as_deref_mut().filter(|_| claim.needs_witness());
                    self.with_facts(mission_facts, |search| search.work_on(goal, depth));
                }
            }
            // By now the easy proofs are done, so the hardest climbs are spent on the rest.
            if depth == self.depth.min(2) {
                self.within_share(2, |search| search.climb(ClimbEffort::Heavy));
            }
        }
        if let Some(obstacle) = self.oracle.exhaustion() {
            let unfinished = self.evidence.goals.iter_mut().filter(|goal| goal.safe_steps < self.depth);
            unfinished.for_each(|goal| _ = goal.obstacle.get_or_insert(obstacle));
        }
    }

    /// Whether the claim of `goal`, which is about `id`, can be false. `None` if that was not asked.
    fn answer(&self, id: StreamId, goal: &Goal) -> Option<Answer> {
        Some(match &goal.state {
            GoalState::Ignored => return None,
            GoalState::Proved => Answer::Impossible,
            GoalState::Refuted(refutation) => {
                Answer::Reachable(self.witness(id, refutation, goal.safe_steps))
            }
            GoalState::Open => {
                let obstacle = goal.obstacle.or(goal.proof_obstacle.filter(|_| goal.earliest.is_none()));
                let depth = goal.safe_steps.min(self.depth);
                Answer::Undecided { depth, obstacle, earliest: goal.earliest }
            }
        })
    }

    /// What the goals say of an assertion. If it is never false and never true, it has no value at all.
    fn truth(&self, id: StreamId, never_false: &Goal, never_true: &Goal) -> Truth {
        match (self.answer(id, never_false), &never_true.state) {
            (Some(Answer::Impossible), GoalState::Refuted(_)) => Truth::Proved,
            (Some(Answer::Impossible), GoalState::Proved) => Truth::NeverKnown,
            (Some(Answer::Impossible), _) => Truth::NeverSeen,
            (Some(Answer::Reachable(witness)), _) => Truth::False(witness),
            (Some(Answer::Undecided { depth, obstacle, .. }), _) => Truth::Undecided { depth, obstacle },
            (None, _) => Truth::Undecided { depth: 0, obstacle: None },
        }
    }

    fn operations(&mut self) -> Vec<OperationFinding> {
        let mut operations = Vec::new();
        for (index, site) in self.model.sites.iter().enumerate() {
            let Some(answer) = self.answer(site.stream, &self.evidence.goals[index]) else { continue };
            let causes = self.causes(SiteId(index), &answer);
            operations.push(OperationFinding { site: site.clone(), answer, causes });
        }
        causes::causes_first(written::as_written(self.model.spec, operations))
    }

    fn findings(
        self,
        assumptions: Consistency,
        operations: Vec<OperationFinding>,
        triggers: Vec<(StreamId, Firing)>,
    ) -> Findings {
        let proved = self.proved_ranges();
        let recursive = self.model.spec.outputs().filter(|&(id, _)| self.model.group_of(id).is_recursive);
        let counters = recursive.filter_map(|(id, stream)| {
            let ty = stream.ty.as_int()?;
            let is_bounded =
                |range: &Interval| range.greatest < ty.greatest() && range.least > -ty.greatest();
            Some((id, proved.get(&id).copied().filter(is_bounded)?))
        });
        let counters = counters.filter(|_| self.model.assertions.is_empty()).collect();
        Findings {
            mission: self.evidence.mission,
            assumptions,
            operations,
            triggers,
            assertions: Vec::new(),
            silenced: Vec::new(),
            counters,
            solver_failure: self.oracle.failures.into_iter().next(),
        }
    }
}
