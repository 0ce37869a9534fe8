//! An interpreter that steps as the compiled monitor does, so that trying a spec needs no build.

mod term;
mod word;

pub use word::{Word, to_word};

use super::history::History;
use lola_build::Error;
use lola_build::analysis::Analysis;
use lola_build::check::{Role, StreamId, Type, Value};
use term::{Evaluation, Term};

/// The most values that may wait for the rest of their row, besides the monitor's own state.
const MOST_WAITING_VALUES: u64 = 1 << 26;

/// Why an integer operation faulted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    Overflow,
    DivisionByZero,
    ShiftCount,
    CastOfNan,
}

impl Cause {
    pub fn name(self) -> &'static str {
        match self {
            Self::Overflow => "overflow",
            Self::DivisionByZero => "division by zero",
            Self::ShiftCount => "shift count out of range",
            Self::CastOfNan => "cast of NaN",
        }
    }
}

/// What can be reported about a position. Those of one position are printed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Alarm(StreamId),
    Fault(StreamId, Cause),
}

impl Kind {
    pub fn stream(self) -> StreamId {
        let (Self::Alarm(stream) | Self::Fault(stream, _)) = self;
        stream
    }
}

#[derive(Clone, Copy)]
pub struct Event {
    pub position: u64,
    pub kind: Kind,
}

/// A stream that has an expression.
struct Task {
    id: StreamId,
    term: Term,
    delay: u64,
    /// For a trigger or an assumption, the value that raises its alarm.
    alarming: Option<Word>,
}

pub struct Machine {
    inputs: Vec<StreamId>,
    tasks: Vec<Task>,
    histories: Vec<History<Word>>,
    types_and_delays: Vec<(Type, u64)>,
    greatest_delay: u64,
    steps: u64,
    /// The number of steps that had inputs.
    length: u64,
    events: Vec<Event>,
}

impl Machine {
    /// The values of `kept` stay readable until their position is settled, and for `margin` more steps.
    pub fn new(
        Analysis { spec, plan, .. }: &Analysis,
        kept: &[StreamId],
        margin: u64,
    ) -> Result<Self, Error> {
        let mut depths: Vec<u64> = spec.iter().map(|(id, _)| plan[id].memory).collect();
        let monitor_values: u64 = depths.iter().sum();
        for &id in kept {
            depths[id.0] = depths[id.0].max(plan.postfix_len - plan[id].delay + margin);
        }
        if depths.iter().sum::<u64>() - monitor_values > MOST_WAITING_VALUES {
            return Err(Error::environment(format!(
                "rows of this spec are complete only after {} steps, which is past the limit of \
                 {MOST_WAITING_VALUES} waiting values\n  help: leave out `--format csv` and `--plot`, or use smaller offsets",
                plan.postfix_len
            )));
        }
        let tasks = plan.order().filter_map(|id| {
            let alarming = match &spec[id].role {
                Role::Trigger(trigger) => Some(Word::from(!trigger.is_assumption)),
                _ => None,
            };
            Some(Task { id, term: Term::new(spec[id].expr.as_ref()?), delay: plan[id].delay, alarming })
        });
        Ok(Self {
            inputs: spec.inputs().map(|(id, _)| id).collect(),
            tasks: tasks.collect(),
            histories: depths.into_iter().map(|depth| History::new(depth + 1)).collect(),
            types_and_delays: spec.iter().map(|(id, stream)| (stream.ty, plan[id].delay)).collect(),
            greatest_delay: plan.postfix_len,
            steps: 0,
            length: 0,
            events: Vec::new(),
        })
    }

    /// Takes a value for each input, in the order of the spec.
    pub fn step(&mut self, inputs: &[Word]) {
        for (id, &word) in self.inputs.iter().zip(inputs) {
            *self.histories[id.0].next(self.length) = word;
        }
        self.length += 1;
        self.evaluate();
    }

    /// Takes the next step after the end of the log in which a stream is due. `false` if there is none.
    pub fn finishing_step(&mut self) -> bool {
        let unfinished = self.tasks.iter().filter(|task| task.delay + self.length > self.steps);
        let Some(step) = unfinished.map(|task| task.delay.max(self.steps)).min() else { return false };
        self.steps = step;
        self.evaluate();
        true
    }

    fn evaluate(&mut self) {
        self.events.clear();
        for task in &self.tasks {
            let position = self.steps.wrapping_sub(task.delay);
            if position >= self.length {
                continue;
            }
            let mut evaluation =
                Evaluation { histories: &self.histories, position, length: self.length, fault: None };
            let word = evaluation.value(&task.term);
            if let Some(cause) = evaluation.fault {
                self.events.push(Event { position, kind: Kind::Fault(task.id, cause) });
            }
            if task.alarming == Some(word) {
                self.events.push(Event { position, kind: Kind::Alarm(task.id) });
            }
            *self.histories[task.id.0].next(position) = word;
        }
        self.steps += 1;
    }

    /// What the latest step found.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    /// The number of positions at which every stream has its value.
    pub fn settled(&self) -> u64 {
        self.steps.saturating_sub(self.greatest_delay).min(self.length)
    }

    /// The value of a kept stream, or `None` if it still waits for rows.
    pub fn value(&self, id: StreamId, position: u64) -> Option<Value> {
        let (ty, delay) = self.types_and_delays[id.0];
        (position < self.length && position + delay < self.steps)
            .then(|| word::to_value(ty, *self.histories[id.0].get(position)))
    }
}
