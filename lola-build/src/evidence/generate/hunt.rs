//! The search for the tests of one trigger: its goals, and the scenarios that reach them.

use super::edges::{self, EdgeKey};
use super::inputs::Inputs;
use super::propose::Proposer;
use super::samples::Samples;
use super::scenario::{Event, Scenario, Setting};
use super::sharpen;
use super::shrink::Shrinker;
use crate::diagnostic::Error;
use crate::evidence::coverage::aim::Aim;
use crate::evidence::coverage::original::{Original, Subject};
use crate::evidence::coverage::probe_run::Sightings;
use crate::evidence::coverage::probe_spec::{Extras, ProbeSpec};
use crate::evidence::coverage::{TriggerCoverage, conditions, probes};
use crate::ir::{Pacing, StreamId, Value};
use std::collections::HashSet;
use std::time::{Duration, Instant};

/// For each round of random scenarios, their number and the most events of a new one.
const ROUNDS: [(usize, usize); 4] = [(20, 1), (60, 3), (120, 5), (300, 7)];
/// The most steps or periodic deadlines in a scenario.
const MOST_INSTANTS: u64 = 200_000;
/// How long a scenario is still shrunk after the time is over.
const GRACE: Duration = Duration::from_millis(200);

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// The part with this place among the trigger's.
    Part(usize),
    Edge(EdgeKey),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    Open,
    Reached,
    Impossible,
}

pub struct Goal {
    pub purpose: Purpose,
    pub wording: String,
    pub aim: Aim,
    pub state: State,
    spec: ProbeSpec,
}

pub struct Hunt<'h> {
    pub original: &'h Original<'h>,
    pub inputs: &'h Inputs,
    pub subject: Subject,
    /// The edges come first, since a test at a bound mostly covers a part as well.
    pub goals: Vec<Goal>,
    /// The trigger and the assumptions, without twins.
    pub plain: ProbeSpec,
    pub deadline: Instant,
    samples: Samples,
    background: Event,
    /// The shrunk scenarios, each of which was the first to reach a goal.
    found: Vec<Scenario>,
    /// Those, and the scenarios that led a stream to a new value.
    parents: Vec<Scenario>,
    seen_states: HashSet<(StreamId, u64)>,
    /// How many of `found` were varied to lie at bounds.
    sharpened: usize,
}

impl<'h> Hunt<'h> {
    pub fn new(
        original: &'h Original<'h>,
        inputs: &'h Inputs,
        subject: Subject,
        covered: Option<&TriggerCoverage>,
        shown_edges: &HashSet<EdgeKey>,
    ) -> Result<Self, Error> {
        let goal = |purpose, wording, aim: Aim| {
            let spec = ProbeSpec::new(original, subject, std::slice::from_ref(&aim), Extras::default())?;
            Ok::<_, Error>(Goal { purpose, wording, aim, state: State::Open, spec })
        };
        let conditions = conditions::of_trigger(original, subject.declaration);
        let alone = conditions.iter().filter(|condition| condition.copies.len() == 1 && covered.is_some());
        let edges = edges::of(original, subject, &alone.map(|condition| condition.copies[0].1.id).collect());
        let new_edges = edges.into_iter().filter(|edge| !shown_edges.contains(&edge.key));
        // An edge need not be a valid spec, as a timer of -1 ns is not.
        let mut goals = Vec::from_iter(new_edges.flat_map(|edge| {
            goal(Purpose::Edge(edge.key), edge.wording, Aim::Difference(vec![edge.replacement]))
        }));
        for (index, (part, aim)) in probes::parts_of(original, subject).into_iter().enumerate() {
            if covered.is_some_and(|covered| !covered.parts[index].is_covered) {
                goals.push(goal(Purpose::Part(index), part.wording, aim)?);
            }
        }
        let plain =
            ProbeSpec::new(original, subject, &[], Extras { assumptions: true, ..Extras::default() })?;
        let mut hunt = Self {
            original,
            inputs,
            subject,
            goals,
            samples: Samples::new(&plain, inputs),
            plain,
            deadline: Instant::now(),
            background: inputs.empty_event(0),
            found: Vec::new(),
            parents: Vec::new(),
            seen_states: HashSet::new(),
            sharpened: 0,
        };
        hunt.heed_assumptions();
        Ok(hunt)
    }

    /// Finds a first event that the assumptions accept, and drops the samples that they refuse.
    fn heed_assumptions(&mut self) {
        let spec = &self.plain.analysis.spec;
        if !spec.triggers().any(|(_, trigger)| trigger.is_assumption) {
            return;
        }
        let with = |hunt: &Self, column: usize, value: Value| {
            let mut event = hunt.background.clone();
            for other in hunt.inputs.together_with(column) {
                let is_alike = hunt.samples.values[other].contains(&value);
                event.cells[other] = Some(if is_alike { value } else { hunt.inputs.at_first[other] });
            }
            event
        };
        let broken = |hunt: &Self, event: Event| {
            let scenario = Scenario { events: vec![event], settings: Vec::new(), end: 0 };
            scenario.run(hunt.inputs, &hunt.plain).broken_assumptions
        };
        let columns = self.plain.columns.clone();
        for &column in columns.iter().chain(&columns).filter(|_| !self.inputs.is_timed) {
            let least = broken(self, self.background.clone());
            let events = self.samples.values[column].iter().map(|&value| with(self, column, value));
            if let Some(better) =
                events.take_while(|_| least > 0).find(|event| broken(self, event.clone()) < least)
            {
                self.background = better;
            }
        }
        let least = broken(self, self.background.clone());
        for column in self.samples.own_columns.clone() {
            let mut accepted = self.samples.values[column].clone();
            accepted.retain(|&value| broken(self, with(self, column, value)) <= least);
            if accepted.len() > 1 {
                self.samples.values[column] = accepted;
            }
        }
    }

    /// Tries random scenarios, and variations of those that were found.
    pub fn simulate(&mut self, deadline: Instant) {
        self.deadline = deadline;
        let samples = self.samples.clone();
        let background = self.background.clone();
        let mut proposer = Proposer::new(self.inputs, &samples, &background, self.found.len() as u64);
        for (trials, most_events) in ROUNDS {
            let mut fruitless = 0;
            while fruitless < trials && !self.is_over() {
                let parents = if most_events == 1 { &[][..] } else { &self.parents };
                let scenario = proposer.next(most_events, parents);
                let is_news = self.offer(&scenario, false);
                fruitless = if is_news { fruitless / 2 } else { fruitless + 1 };
            }
            if most_events > 1 {
                self.sharpen();
            }
        }
    }

    fn sharpen(&mut self) {
        let whole = &self.original.analysis.spec;
        let ids = Vec::from_iter(whole.written_inputs().map(|(id, _)| id));
        while self.sharpened < self.found.len() && !self.is_over() {
            let mut scenario = self.found[self.sharpened].clone();
            scenario.end = scenario.last_time().saturating_add(self.samples.horizon()).max(scenario.end);
            self.sharpened += 1;
            if !self.is_affordable(&scenario) {
                continue;
            }
            let is_enum = |column: usize| whole.enum_of(ids[column]).is_some();
            let verdict = |scenario: &Scenario| match Instant::now() < self.deadline {
                true => scenario.run(self.inputs, &self.plain).alarm_times,
                false => 0,
            };
            for sharp in sharpen::at_bounds(&scenario, &self.samples, is_enum, verdict) {
                self.offer(&sharp, false);
            }
        }
    }

    fn is_over(&self) -> bool {
        self.goals.iter().all(|goal| goal.state != State::Open) || Instant::now() >= self.deadline
    }

    fn is_affordable(&self, scenario: &Scenario) -> bool {
        let spec = &self.original.analysis.spec;
        let periods =
            spec.streams.iter().flat_map(|stream| match stream.clock.as_ref().map(|clock| &clock.pacing) {
                Some(Pacing::Periods(periods) | Pacing::Local(periods)) => {
                    periods.iter().map(|period| period.whole_nanos()).min()
                }
                _ => None,
            });
        // A test cannot name the very last times.
        let shortest = if spec.is_timed { periods.min().unwrap_or(u64::MAX / 2 / MOST_INSTANTS) } else { 1 };
        scenario.end / shortest.max(1) <= MOST_INSTANTS
    }

    /// What the trigger does in `scenario`, unless that is unfit for a test.
    fn admit(&self, scenario: &Scenario, may_fault: bool) -> Option<Sightings> {
        let sightings = self.is_affordable(scenario).then(|| scenario.run(self.inputs, &self.plain))?;
        (sightings.broken_assumptions == 0 && (may_fault || !sightings.has_fault)).then_some(sightings)
    }

    fn reaches(&self, goal: usize, scenario: &Scenario) -> bool {
        scenario.run(self.inputs, &self.goals[goal].spec).aims[0]
    }

    /// Takes a shrunk form of `scenario` for each open goal that it reaches. Returns whether it showed anything new.
    pub fn offer(&mut self, scenario: &Scenario, may_fault: bool) -> bool {
        let Some(sightings) = self.admit(scenario, may_fault) else { return false };
        let earlier = self.parents.len();
        let states = self.seen_states.len();
        self.seen_states.extend(sightings.states);
        if self.seen_states.len() > states {
            self.parents.push(scenario.clone());
        }
        for goal in 0..self.goals.len() {
            if self.goals[goal].state != State::Open
                || Instant::now() >= self.deadline + GRACE
                || !self.reaches(goal, scenario)
            {
                continue;
            }
            let is_good = |each: &Scenario| {
                Instant::now() < self.deadline + GRACE
                    && self.is_affordable(each)
                    && self.reaches(goal, each)
                    && self.admit(each, sightings.has_fault).is_some()
            };
            let shrunk =
                Shrinker { inputs: self.inputs, samples: &self.samples, best: scenario.clone(), is_good }
                    .shrunk();
            for other in 0..self.goals.len() {
                if self.goals[other].state != State::Reached && self.reaches(other, &shrunk) {
                    self.goals[other].state = State::Reached;
                }
            }
            self.parents.push(shrunk.clone());
            self.found.push(shrunk);
        }
        self.parents.len() > earlier
    }

    pub fn shown_edges(&self) -> impl Iterator<Item = EdgeKey> {
        self.goals.iter().filter_map(|goal| match (goal.purpose, goal.state) {
            (Purpose::Edge(key), State::Reached) => Some(key),
            _ => None,
        })
    }

    pub fn covers_a_part(&self) -> bool {
        self.goals.iter().any(|goal| matches!(goal.purpose, Purpose::Part(_)) && goal.state == State::Reached)
    }

    pub fn is_impossible(&self, part: usize) -> bool {
        self.goals.iter().any(|goal| goal.purpose == Purpose::Part(part) && goal.state == State::Impossible)
    }

    /// One of the scenarios that were found, with `setting` from its start, if the assumptions allow that.
    pub fn with_setting(&self, setting: Setting) -> Option<Scenario> {
        let found = self.found.iter().filter(|_| self.plain.tunables.contains(&setting.tunable));
        let mut set = found.map(|each| Scenario { settings: vec![setting], ..each.clone() });
        set.find(|each| self.admit(each, false).is_some())
    }

    /// The scenarios that are needed, each with a goal that no other reaches.
    pub fn needed(&self) -> Vec<(&Goal, &Scenario)> {
        let reached =
            Vec::from_iter((0..self.goals.len()).filter(|&goal| self.goals[goal].state == State::Reached));
        let goals_of =
            |scenario| Vec::from_iter(reached.iter().copied().filter(|&goal| self.reaches(goal, scenario)));
        let mut all = Vec::from_iter(self.found.iter().map(|scenario| (scenario, goals_of(scenario))));
        all.sort_by_key(|(scenario, goals)| (goals.len(), std::cmp::Reverse(scenario.events.len())));
        let mut counts = vec![0; self.goals.len()];
        all.iter().flat_map(|(_, goals)| goals).for_each(|&goal| counts[goal] += 1);
        all.retain(|(_, goals)| {
            let is_needed = goals.iter().any(|&goal| counts[goal] == 1);
            goals.iter().for_each(|&goal| counts[goal] -= usize::from(!is_needed));
            is_needed
        });
        let rank = |&goal: &usize| (matches!(self.goals[goal].purpose, Purpose::Edge(_)), goal);
        let named = all.iter().filter_map(|(scenario, goals)| {
            Some((goals.iter().copied().filter(|&goal| counts[goal] == 1).min_by_key(rank)?, *scenario))
        });
        let mut named = Vec::from_iter(named);
        named.sort_by_key(|(goal, _)| rank(goal));
        named.into_iter().map(|(goal, scenario)| (&self.goals[goal], scenario)).collect()
    }
}
