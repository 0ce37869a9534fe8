//! A monitor in the middle of a trace, which a search can copy and lead on in different ways.

use super::moves::{Cursor, Move, hash};
use crate::eval::{Kind, Machine, TimedMachine};
use crate::faults::claim::Claim;
use crate::faults::model::Model;
use crate::faults::{range, replay};
use crate::ir::{Fault, StreamId, Value, Word};

/// Two walkers count as the same if their watched streams agree for at most this many steps back.
const MEMORY: usize = 3;

/// What all walkers of one search look at.
pub struct Course<'a> {
    pub model: &'a Model<'a>,
    /// They have arrived when this is false. Its subject is the first of `watched`.
    pub claim: Option<Claim>,
    pub watched: Vec<StreamId>,
    /// How many steps back the spec looks.
    pub reach: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Going,
    Arrived,
    /// An assumption is false, or a replay would be given up.
    Lost,
}

#[derive(Clone)]
enum Engine {
    Positions(Box<Machine>),
    Instants(Box<TimedMachine>),
}

#[derive(Clone)]
pub struct Walker {
    engine: Engine,
    pub cursor: Cursor,
    pub steps: usize,
    /// The key of each watched stream's latest value, and the number of the first one's values.
    pub latest: Vec<Option<i128>>,
    pub tally: usize,
    recent: [u64; MEMORY],
}

impl Walker {
    /// `None` if the spec's state is too large.
    pub fn new(course: &Course) -> Option<Self> {
        let engine = match course.model.timed_machine.clone() {
            Some(machine) => Engine::Instants(Box::new(machine)),
            None => Engine::Positions(Box::new(Machine::new(course.model.analysis, &[], 0).ok()?)),
        };
        let (cursor, latest) = (Cursor::new(course.model), vec![None; course.watched.len()]);
        Some(Self { engine, cursor, steps: 0, latest, tally: 0, recent: [0; MEMORY] })
    }

    /// Differs, as a rule, between walkers that can fare differently.
    pub fn state(&self, course: &Course) -> u64 {
        hash(&self.recent[..course.reach.clamp(1, MEMORY)])
    }

    /// See [`TimedMachine::visits`].
    pub fn visits(&self) -> usize {
        if let Engine::Instants(machine) = &self.engine { machine.visits() } else { 0 }
    }

    pub fn take(&mut self, course: &Course, step: &Move) -> Status {
        let Self { engine, cursor, steps, latest, tally, .. } = self;
        let (model, mut status) = (course.model, Status::Going);
        let mut look = |findings: &mut dyn Iterator<Item = Kind>,
                        faults: &mut dyn Iterator<Item = Fault>,
                        value: &dyn Fn(StreamId) -> Option<Value>| {
            *steps += 1;
            for (index, &id) in course.watched.iter().enumerate() {
                let Some(value) = value(id) else { continue };
                latest[index] = Some(range::key(value));
                *tally += usize::from(index == 0);
            }
            let has_arrived = match course.claim {
                Some(Claim::Safe(site)) => {
                    faults.filter(|fault| fault.operation == model.site(site).operation.id).count() > 0
                }
                Some(Claim::Within(_, keys)) => latest[0].is_some_and(|key| !keys.holds(key)),
                _ => false,
            };
            let is_lost = findings
                .filter(|kind| matches!(kind, Kind::Alarm(id) if model.assumptions.contains(id)))
                .count()
                > 0;
            if status == Status::Going && (is_lost || has_arrived) {
                status = if is_lost { Status::Lost } else { Status::Arrived };
            }
        };
        cursor.take(step);
        let words = cursor.row.iter().map(|value| value.map(Value::word));
        match engine {
            Engine::Positions(machine) => {
                machine.step(&words.flatten().collect::<Vec<Word>>());
                let value =
                    |id: StreamId| machine.value(id, machine.length().checked_sub(1 + model.plan[id].delay)?);
                look(
                    &mut machine.events().iter().map(|event| event.kind),
                    &mut machine.faults().iter().map(|&(_, fault)| fault),
                    &value,
                );
            }
            Engine::Instants(machine) => {
                replay::accept(machine, cursor.time, &words.collect::<Vec<_>>(), |machine| {
                    look(
                        &mut machine.findings().iter().copied(),
                        &mut replay::faults(model, machine),
                        &|id| machine.value(id),
                    );
                })
            }
        }
        self.recent.rotate_right(1);
        // The time that a monitor has waited is a part of its state too.
        self.recent[0] = hash((&self.latest, self.cursor.time));
        if self.visits() > replay::MOST_VISITS { Status::Lost } else { status }
    }
}
