//! The alarms of triggers with instances or with a formatted message, and their ranges.
//!
//! Each instance has ranges of its own. A range also ends where the arguments change, so that none is lost.

use super::{InstanceId, Kind, TimedMachine};
use crate::ir::{Spec, StreamId, Value};
use std::collections::HashMap;
use std::sync::Arc;

/// What raises one alarm after another: an instance, or a trigger without any.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    Trigger(StreamId),
    Instance(InstanceId),
}

/// What the alarms of one range share. They are ordered by their sources.
#[derive(Debug)]
pub struct Details {
    pub source: Source,
    pub key: Arc<[Value]>,
    pub arguments: Vec<Value>,
}

pub struct Raised {
    pub trigger: StreamId,
    pub position: u64,
    /// The position of the alarm before it in its range. Without one, it ends any earlier range of its source.
    pub previous: Option<u64>,
    pub details: Arc<Details>,
}

/// Follows a machine.
pub struct Ranges {
    /// By stream, the arguments of such a trigger.
    arguments: Vec<Option<Vec<StreamId>>>,
    /// Those without instances.
    single: Vec<StreamId>,
    going: HashMap<Source, (u64, Arc<Details>)>,
    /// Both of the latest instant.
    pub raised: Vec<Raised>,
    pub ended: Vec<Source>,
}

impl Details {
    /// `message` with the arguments in place, as a monitor prints it.
    pub fn text(&self, message: &str) -> String {
        let arguments: Vec<lola_core::Value> = self.arguments.iter().map(|&value| shown(value)).collect();
        lola_core::detail::Text { message, arguments: &arguments }.to_string()
    }

    /// As in ` for 7, true`, or nothing without a key.
    pub fn for_key(&self) -> String {
        let parts: Vec<String> = self.key.iter().map(Value::to_string).collect();
        if parts.is_empty() { String::new() } else { format!(" for {}", parts.join(", ")) }
    }
}

/// An integer prints the same in any width.
fn shown(value: Value) -> lola_core::Value {
    match value {
        Value::Bool(value) => value.into(),
        Value::Int(_, value) => i64::try_from(value).map_or((value as u64).into(), Into::into),
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value.into(),
    }
}

impl PartialEq for Details {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for Details {}

impl PartialOrd for Details {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Details {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.source.cmp(&other.source)
    }
}

impl Ranges {
    pub fn new(spec: &Spec) -> Self {
        let (mut arguments, mut single) = (vec![None; spec.streams.len()], Vec::new());
        for (id, trigger) in
            spec.triggers().filter(|(id, _)| spec.has_details(*id) || spec[*id].table.is_some())
        {
            arguments[id.0] = Some(trigger.arguments.clone());
            single.extend(spec[id].table.is_none().then_some(id));
        }
        Self { arguments, single, going: HashMap::new(), raised: Vec::new(), ended: Vec::new() }
    }

    /// Whether it is an alarm that is followed here.
    pub fn follows(&self, kind: Kind) -> bool {
        matches!(kind, Kind::Alarm(trigger) if self.arguments[trigger.0].is_some())
    }

    /// Takes the machine's latest instant.
    pub fn record(&mut self, machine: &TimedMachine, position: u64) {
        self.raised.clear();
        self.ended.clear();
        for &kind in machine.findings() {
            let (true, Kind::Alarm(trigger)) = (self.follows(kind), kind) else { continue };
            match machine.instances(trigger) {
                [] => self.raise(machine, trigger, None, position),
                instances => {
                    instances.iter().for_each(|&id| self.raise(machine, trigger, Some(id), position))
                }
            }
        }
        let evaluated =
            self.single.iter().filter(|&&id| machine.value(id).is_some()).map(|&id| Source::Trigger(id));
        let quiet =
            evaluated.filter(|source| self.going.get(source).is_some_and(|(last, _)| *last < position));
        self.ended.extend(quiet.chain(machine.calmed().iter().copied().map(Source::Instance)));
        self.ended.iter().for_each(|source| _ = self.going.remove(source));
    }

    fn raise(
        &mut self,
        machine: &TimedMachine,
        trigger: StreamId,
        instance: Option<InstanceId>,
        position: u64,
    ) {
        let source = instance.map_or(Source::Trigger(trigger), Source::Instance);
        let arguments =
            self.arguments[trigger.0].iter().flatten().filter_map(|&id| machine.value_in(id, instance));
        let arguments: Vec<Value> = arguments.collect();
        let (previous, details) = match self.going.remove(&source) {
            Some((last, details)) if details.arguments == arguments => (Some(last), details),
            _ => {
                let key = instance.map(|id| machine.key(id).clone()).unwrap_or_default();
                (None, Arc::new(Details { source, key, arguments }))
            }
        };
        self.going.insert(source, (position, details.clone()));
        self.raised.push(Raised { trigger, position, previous, details });
    }
}
