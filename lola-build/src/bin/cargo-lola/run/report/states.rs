//! The CSV column of a requirement or a named trigger.

use lola_build::internal::eval::Run;
use lola_build::internal::ir::{Requirement, Spec, StreamId, Value};

pub struct StateColumn {
    pub name: String,
    subject: Subject,
}

#[derive(Clone, Copy)]
enum Subject {
    Requirement(Requirement),
    /// A trigger or an assumption, with the value that raises its alarm.
    Trigger(StreamId, bool),
    /// It has a value only in the instances that raise its alarm.
    TriggerWithInstances(StreamId),
}

impl StateColumn {
    pub fn all(spec: &Spec) -> impl Iterator<Item = Self> {
        spec.triggers().filter_map(|(id, trigger)| {
            let subject = match trigger.requirement {
                Some(requirement) => Subject::Requirement(requirement),
                None if spec[id].table.is_some() => Subject::TriggerWithInstances(id),
                None => Subject::Trigger(id, !trigger.is_assumption),
            };
            Some(Self { name: trigger.label.name.clone()?, subject })
        })
    }

    /// The streams that its cells come from.
    pub fn streams(&self) -> Vec<StreamId> {
        match self.subject {
            Subject::Requirement(streams) => {
                let always = [streams.is_in_scope, streams.is_violated, streams.is_known];
                always.into_iter().chain(streams.is_pending).collect()
            }
            Subject::Trigger(id, _) | Subject::TriggerWithInstances(id) => vec![id],
        }
    }

    /// The cell is empty where the requirement or the trigger was not evaluated.
    pub fn cell(&self, run: &impl Run, position: u64) -> &'static str {
        let is = |id: StreamId, value: bool| run.value(id, position) == Some(Value::Bool(value));
        match self.subject {
            Subject::Requirement(streams) if is(streams.is_violated, true) => "violated",
            Subject::Requirement(streams) if is(streams.is_in_scope, false) => "out of scope",
            Subject::Requirement(streams) if streams.is_pending.is_some_and(|id| is(id, true)) => "pending",
            Subject::Requirement(streams) if is(streams.is_known, false) => "unknown",
            Subject::Requirement(streams) if is(streams.is_violated, false) => "ok",
            Subject::Trigger(id, alarming) if is(id, alarming) => "alarm",
            Subject::Trigger(id, alarming) if is(id, !alarming) => "ok",
            Subject::TriggerWithInstances(id) if run.instances(id).next().is_some() => "alarm",
            Subject::Requirement(_) | Subject::Trigger(..) | Subject::TriggerWithInstances(_) => "",
        }
    }
}
