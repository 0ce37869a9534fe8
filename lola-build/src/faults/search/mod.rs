//! The course of a run: cheap things first, and every goal at one depth before any at the next.

mod assumptions;
mod causes;
mod evidence;
mod invariants;
mod keys;
mod mission;
mod questions;
mod shown;
mod shrink;
mod simulate;

use super::claim::Claim;
use super::findings::{Answer, Consistency, Findings, Firing, Operation};
use super::guess::Ranges;
use super::model::{Model, SiteId};
use super::smt::{Oracle, Precision};
use super::{Options, Progress, nan};
use crate::ir::{Interval, StreamId};
use evidence::{Evidence, State};
use mission::Scope;
use simulate::{Effort, Palette};
use std::collections::BTreeMap;
use std::time::Instant;

struct Search<'a> {
    model: &'a Model<'a>,
    /// These and the facts are those of every trace, except inside [`Self::in_scope`].
    ranges: Ranges<'a>,
    palette: Palette,
    oracle: Oracle,
    evidence: Evidence,
    /// What the solver has proved.
    facts: Vec<Claim>,
    depth: usize,
    progress: &'a mut dyn FnMut(Progress),
    activity: String,
}

pub fn run<'a>(
    model: &'a Model,
    oracle: Oracle,
    options: &Options,
    progress: &'a mut dyn FnMut(Progress),
) -> Findings {
    let triggers = model.spec.triggers().filter(|(_, trigger)| options.triggers && !trigger.is_assumption);
    let triggers: Vec<StreamId> = triggers.map(|(id, _)| id).collect();
    let safe = (0..model.sites.len()).map(|site| Claim::Safe(SiteId(site)));
    // In a table a trigger has values only where it fires, so it is only asked whether it can.
    let constant = triggers
        .iter()
        .flat_map(|&id| [false, model.spec[id].table.is_none()].map(|value| Claim::always(id, value)));
    let ranges = Ranges::guess(model, &[]);

    let evidence =
        Evidence::new(safe.chain(constant), invariants::candidates(model, &ranges), options.mission);
    let mut search = Search {
        model,
        palette: Palette::new(model, &ranges),
        ranges,
        oracle,
        evidence,
        facts: Vec::new(),
        depth: options.depth.max(1),
        progress,
        activity: String::new(),
    };

    search.within_share(4, Search::simulate);
    search.within_share(4, Search::shrink_all);
    // A timed assumption sees the streams of other instants only through their ranges.
    if model.spec.is_timed {
        search.within_share(3, Search::confirm_invariants);
    }
    let mut assumptions = search.within_share(3, Search::check_assumptions);
    if let Consistency::Contradict { most_steps: 0, .. } = assumptions {
        return search.findings(assumptions, Vec::new(), Vec::new());
    }
    if !model.spec.is_timed {
        search.within_share(3, Search::confirm_invariants);
    }
    if !matches!(assumptions, Consistency::Contradict { .. }) {
        assumptions = search.horizon().unwrap_or(assumptions);
    }
    let assumptions = search.allow_limit(assumptions);
    search.multiply_keys();
    search.within_share(3, |search| search.prove_coarsely(0..search.evidence.goals.len()));
    let mut mission = (!options.mission.is_endless()).then(|| search.within_share(2, Search::start_mission));
    search.within_share(4, Search::find_earliest);
    search.within_share(3, Search::crowd);
    search.within_share(3, |search| search.in_scope(mission.as_mut(), Search::list_keys));
    search.within_share(3, Search::simulate_long);
    search.within_share(3, |search| search.climb(Effort::Light));
    search.within_share(4, Search::shrink_all);
    search.deepen(mission.as_mut());
    search.shrink_all();

    let operations = search.in_scope(mission.as_mut(), Search::operations);
    let firings = search.evidence.goals[model.sites.len()..].chunks(2).map(|pair| {
        match (&pair[0].state, &pair[1].state) {
            (State::Proved, _) => Firing::Never,
            (_, State::Proved) => Firing::Always,
            (State::Refuted(_), State::Refuted(_)) => Firing::Sometimes,
            _ => Firing::Undecided,
        }
    });
    let triggers = triggers.into_iter().zip(firings).collect();
    let silenced = if options.triggers { nan::silenced(model, &search.proved_ranges()) } else { Vec::new() };
    Findings { silenced, ..search.findings(assumptions, operations, triggers) }
}

impl<'a> Search<'a> {
    /// Gives `work` one of `parts` equal shares of the time that is left.
    fn within_share<T>(&mut self, parts: u32, work: impl FnOnce(&mut Self) -> T) -> T {
        let (now, deadline) = (Instant::now(), self.oracle.deadline);
        self.oracle.deadline = now + deadline.saturating_duration_since(now) / parts;
        let result = work(self);
        self.oracle.deadline = deadline;
        result
    }

    fn is_late(&self) -> bool {
        Instant::now() >= self.oracle.deadline
    }

    fn begin(&mut self, activity: impl Into<String>) {
        self.activity = activity.into();
        self.tell();
    }

    fn tell(&mut self) {
        let total = self.evidence.goals.len();
        (self.progress)(Progress {
            settled: total - self.evidence.open().count(),
            total,
            activity: &self.activity,
        });
    }

    /// 0, 1, 2, 4 and so on, up to the depth that was asked for.
    fn depths(&self) -> Vec<usize> {
        let doubled = std::iter::successors(Some(1), |&depth: &usize| {
            (depth < self.depth).then(|| self.depth.min(2 * depth))
        });
        std::iter::once(0).chain(doubled).collect()
    }

    /// The proofs that take no time. Each failure leaves a hint for the long traces.
    fn prove_coarsely(&mut self, goals: std::ops::Range<usize>) {
        self.begin("the plain proofs");
        for depth in [0, 1] {
            for goal in goals.clone() {
                if self.oracle.exhaustion().is_none() && self.evidence.goals[goal].is_open() {
                    self.try_proof(goal, depth, Precision::Coarse);
                }
            }
        }
        // Time that ran out here was only a share.
        self.evidence.goals.iter_mut().for_each(|goal| goal.proof_obstacle = None);
    }

    fn start_mission(&mut self) -> Scope<'a> {
        self.begin("the mission");
        let (model, sites) = (self.model, 0..self.model.sites.len());
        let open = self.evidence.goals[sites.clone()].iter().filter(|goal| goal.is_open());
        let cone = &model.cone(open.map(|goal| goal.claim.subject(model))) | &model.assumed;
        let mut scope = self.scope_of(self.evidence.mission, &cone);
        self.in_scope(Some(&mut scope), |search| {
            search.multiply_keys();
            search.prove_coarsely(sites);
        });
        scope
    }

    /// The faults are sought within `mission`.
    fn deepen(&mut self, mut mission: Option<&mut Scope<'a>>) {
        for depth in self.depths() {
            for goal in 0..self.evidence.goals.len() {
                if self.oracle.exhaustion().is_none() && self.evidence.goals[goal].wants_depth(depth) {
                    let subject = self.evidence.goals[goal].claim.subject(self.model);
                    self.begin(format!("`{}` at depth {depth}", self.model.spec[subject].name));
                    let scope = mission.as_deref_mut().filter(|_| goal < self.model.sites.len());
                    self.in_scope(scope, |search| search.work_on(goal, depth));
                }
            }
            // By now the easy proofs are done, so the hardest climbs are spent on the rest.
            if depth == self.depth.min(2) {
                self.within_share(2, |search| search.climb(Effort::Heavy));
            }
        }
        if let Some(obstacle) = self.oracle.exhaustion() {
            let unfinished = self.evidence.goals.iter_mut().filter(|goal| goal.cleared < self.depth);
            unfinished.for_each(|goal| _ = goal.obstacle.get_or_insert(obstacle));
        }
    }

    fn operations(&mut self) -> Vec<Operation> {
        let mut operations = Vec::new();
        for (index, site) in self.model.sites.iter().enumerate() {
            let goal = &self.evidence.goals[index];
            let answer = match &goal.state {
                State::Proved => Answer::Impossible,
                State::Refuted(refutation) => {
                    Answer::Reachable(self.witness(site.stream, refutation, goal.cleared))
                }
                State::Open => {
                    let obstacle = goal.obstacle.or(goal.proof_obstacle.filter(|_| goal.earliest.is_none()));
                    Answer::Undecided {
                        depth: goal.cleared.min(self.depth),
                        obstacle,
                        earliest: goal.earliest,
                    }
                }
            };
            let causes = self.causes(SiteId(index), &answer);
            operations.push(Operation { site: site.clone(), answer, causes });
        }
        causes::causes_first(shown::as_written(self.model.spec, operations))
    }

    /// The narrowest that is proved, for each stream that has one.
    fn proved_ranges(&self) -> BTreeMap<StreamId, Interval> {
        let mut ranges = BTreeMap::new();
        for fact in &self.facts {
            if let Claim::Within(id, range) = *fact {
                let known: &mut Interval = ranges.entry(id).or_insert(range);
                *known = known.meet(range).unwrap_or(range);
            }
        }
        ranges
    }

    fn findings(
        self,
        assumptions: Consistency,
        operations: Vec<Operation>,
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
        let counters = counters.collect();
        Findings {
            mission: self.evidence.mission,
            assumptions,
            operations,
            triggers,
            silenced: Vec::new(),
            counters,
            solver_failure: self.oracle.failures.into_iter().next(),
        }
    }
}
