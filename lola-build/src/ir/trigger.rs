//! What the typed spec knows of a trigger, an assumption, a requirement or an assertion.

use super::{Spec, StreamId};
use lola_core::Severity;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Trigger {
    /// Its number among the triggers, assumptions and requirements.
    pub index: usize,
    /// With a `{}` for each of `arguments`, so that of a struct is written as `Point { x: {}, y: {} }`.
    pub message: String,
    /// The text that names the trigger in the API: the message without the names of such structs and fields.
    pub title: String,
    /// An assumption raises its alarm when its condition is false.
    pub is_assumption: bool,
    /// An `assert` is a trigger on the opposite of its claim, numbered after all others. Only the spec that is
    /// searched for faults has any.
    pub is_assertion: bool,
    /// The arguments of a formatted message. They have values where the alarm is raised.
    pub arguments: Vec<StreamId>,
    pub label: Label,
    /// A requirement is a trigger that fires where a violation begins.
    pub requirement: Option<Requirement>,
}

/// What the spec writes to identify and rank an alarm. Each part that it leaves out is `None`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Label {
    pub name: Option<String>,
    pub id: Option<String>,
    pub severity: Option<Severity>,
    pub code: Option<u16>,
}

impl Label {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The name of the trigger with this number, which is like `trigger#3` unless the spec gives one.
    pub fn name_at(&self, index: usize) -> String {
        self.name.clone().unwrap_or_else(|| format!("trigger#{index}"))
    }

    pub fn id_at(&self, index: usize) -> String {
        self.id.clone().unwrap_or_else(|| self.name_at(index))
    }

    /// The limit on streams keeps every number within a `u16`.
    pub fn code_at(&self, index: usize) -> u16 {
        self.code.unwrap_or(index as u16)
    }
}

/// The state of a requirement, as hidden Bool streams. Each has a value wherever the requirement is evaluated, and
/// counts as false before its first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Requirement {
    pub is_in_scope: StreamId,
    /// Only a requirement with `upon` is asked.
    pub is_asked: Option<StreamId>,
    /// Only with `within`: whether it was asked and its condition has not held since, be that a violation yet or not.
    pub is_pending: Option<StreamId>,
    pub is_violated: StreamId,
    /// Whether the required condition is known.
    pub is_known: StreamId,
}

impl Spec {
    /// Each requirement, with the stream of its alarm.
    pub fn requirements(&self) -> impl Iterator<Item = (StreamId, Requirement)> + Clone {
        self.iter().filter_map(|(id, stream)| Some((id, stream.as_requirement()?)))
    }

    /// The streams whose latest value a monitor shows in `active` and `waiting`. Without time nothing is unknown.
    pub fn shown_states(&self) -> impl Iterator<Item = StreamId> {
        let known = self.requirements().filter(|_| self.is_timed).map(|(_, each)| each.is_known);
        self.requirements().map(|(_, each)| each.is_violated).chain(known)
    }
}
