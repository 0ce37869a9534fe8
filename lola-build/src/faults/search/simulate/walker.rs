//! A monitor in the middle of a trace, which a search can copy and lead on in different ways.

use crate::eval::{Finding, Machine, Run, TimedMachine};
use crate::faults::claim::Claim;
use crate::faults::guess::hash;
use crate::faults::model::SpecModel;
use crate::faults::search::moves::{Move, TraceEnd};
use crate::faults::{range, replay};
use crate::ir::{Fault, StreamId, Value, Word};

/// Two walkers count as the same if their watched streams agree for at most this many steps back.
const MEMORY: usize = 3;

/// What all walkers of one search look at.
pub struct Objective<'a> {
    pub model: &'a SpecModel<'a>,
    /// A walker has arrived when this claim is false. Its subject is the first of `watched`.
    pub claim: Option<Claim>,
    pub watched: Vec<StreamId>,
    /// How many steps back the spec looks.
    pub reach: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum WalkStatus {
    Going,
    Arrived,
    /// An assumption is false, or a replay would be given up.
    Lost,
}

#[derive(Clone)]
enum WalkerMachine {
    Positions(Box<Machine>),
    Instants(Box<TimedMachine>),
}

#[derive(Clone)]
pub struct Walker {
    engine: WalkerMachine,
    pub trace_end: TraceEnd,
    pub steps: usize,
    /// The ordinal of each watched stream's latest value.
    pub latest: Vec<Option<i128>>,
    /// How many values the first watched stream has had.
    pub value_count: usize,
    recent: [u64; MEMORY],
}

impl Walker {
    /// A walker at the start of a trace. `None` if the spec's state is too large.
    pub fn new(objective: &Objective) -> Option<Self> {
        let engine = match objective.model.timed_machine.clone() {
            Some(machine) => WalkerMachine::Instants(Box::new(machine)),
            None => WalkerMachine::Positions(Box::new(Machine::new(objective.model.analysis, &[], 0).ok()?)),
        };
        let trace_end = TraceEnd::new(objective.model);
        let latest = vec![None; objective.watched.len()];
        Some(Self { engine, trace_end, steps: 0, latest, value_count: 0, recent: [0; MEMORY] })
    }

    /// A hash that differs, as a rule, between walkers that can fare differently.
    pub fn state(&self, objective: &Objective) -> u64 {
        hash(&self.recent[..objective.reach.clamp(1, MEMORY)])
    }

    /// See [`TimedMachine::visits`].
    pub fn visits(&self) -> usize {
        if let WalkerMachine::Instants(machine) = &self.engine { machine.visits() } else { 0 }
    }

    pub fn take(&mut self, objective: &Objective, step: &Move) -> WalkStatus {
        let Self { engine, trace_end, steps, latest, value_count, .. } = self;
        let model = objective.model;
        let mut status = WalkStatus::Going;
        let mut look = |findings: &mut dyn Iterator<Item = Finding>,
                        faults: &mut dyn Iterator<Item = Fault>,
                        value: &dyn Fn(StreamId) -> Option<Value>| {
            *steps += 1;
            for (index, &id) in objective.watched.iter().enumerate() {
                let Some(value) = value(id) else { continue };
                latest[index] = Some(range::ordinal(value));
                *value_count += usize::from(index == 0);
            }
            let has_arrived = match objective.claim {
                Some(Claim::Safe(site)) => {
                    faults.filter(|fault| fault.operation == model.site(site).operation.id).count() > 0
                }
                Some(Claim::Within(_, interval)) => latest[0].is_some_and(|ordinal| !interval.holds(ordinal)),
                Some(Claim::Asserted(_)) => latest[0] == Some(true.into()),
                _ => false,
            };
            let is_broken_assumption =
                |kind: &Finding| matches!(kind, Finding::Alarm(id) if model.assumptions.contains(id));
            let is_lost = findings.filter(is_broken_assumption).count() > 0;
            if status == WalkStatus::Going && (is_lost || has_arrived) {
                status = if is_lost { WalkStatus::Lost } else { WalkStatus::Arrived };
            }
        };
        trace_end.take(step);
        let words = trace_end.row.iter().map(|value| value.map(Value::word));
        let is_complete = match engine {
            WalkerMachine::Positions(machine) => {
                machine.step(&words.flatten().collect::<Vec<Word>>());
                let value =
                    |id: StreamId| machine.value(id, machine.length().checked_sub(1 + model.plan[id].delay)?);
                look(
                    &mut machine.occurrences().iter().map(|each| each.finding),
                    &mut machine.faults().iter().map(|&(_, fault)| fault),
                    &value,
                );
                true
            }
            WalkerMachine::Instants(machine) => {
                replay::accept(model, machine, trace_end.time, &words.collect::<Vec<_>>(), |machine| {
                    look(
                        &mut machine.findings().iter().copied(),
                        &mut replay::faults(model, machine),
                        &|id| machine.value(id),
                    );
                })
            }
        };
        self.recent.rotate_right(1);
        // The time that a monitor has waited is a part of its state too.
        self.recent[0] = hash((&self.latest, self.trace_end.time));
        if !is_complete || self.visits() > replay::MOST_VISITS { WalkStatus::Lost } else { status }
    }
}
