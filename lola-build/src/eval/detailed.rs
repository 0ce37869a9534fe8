//! The alarms of triggers with instances or with a formatted message, and their ranges.
//!
//! Each instance has ranges of its own. A range also ends where the arguments change, so that none is lost.

use super::finding::Finding;
use super::timed::{InstanceId, TimedMachine};
use crate::ir::{AlarmWording, Enums, Spec, StreamId, Value};
use std::collections::HashMap;
use std::sync::Arc;

/// What a range of alarms comes from: an instance of a trigger, or a trigger without instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum AlarmSource {
    Trigger(StreamId),
    Instance(InstanceId),
}

/// The key and the arguments that the alarms of one range share. Comparisons look at the source alone.
#[derive(Debug)]
pub struct AlarmDetails {
    pub source: AlarmSource,
    pub key: Arc<[Value]>,
    pub arguments: Vec<Value>,
    pub wording: Arc<AlarmWording>,
}

/// An alarm that belongs to an instance, or whose message has arguments.
pub struct DetailedAlarm {
    pub trigger: StreamId,
    pub position: u64,
    /// The position of the alarm before it in its range. `None` begins a range, and ends the source's earlier one.
    pub previous: Option<u64>,
    pub details: Arc<AlarmDetails>,
}

/// Joins the detailed alarms of a timed machine into ranges.
pub struct AlarmRanges {
    /// By stream, the arguments of a trigger with detailed alarms, and `None` for any other stream.
    arguments: Vec<Option<Vec<StreamId>>>,
    wordings: HashMap<StreamId, Arc<AlarmWording>>,
    /// Those of these triggers that have no instances.
    plain_triggers: Vec<StreamId>,
    /// The latest position and the details of each range that goes on.
    open: HashMap<AlarmSource, (u64, Arc<AlarmDetails>)>,
    /// The alarms of the latest instant, and the sources whose ranges it has ended.
    pub alarms: Vec<DetailedAlarm>,
    pub ended: Vec<AlarmSource>,
}

impl AlarmDetails {
    /// `message` with the arguments in place, as a monitor prints it.
    pub fn text(&self, message: &str) -> String {
        filled(message, &self.arguments, &self.wording.argument_enums, |value| for_message(value).to_string())
    }

    /// The key as a report prints it: ` for 7, true`, or nothing without a key.
    pub fn for_key(&self) -> String {
        let key = filled(&self.wording.key, &self.key, &self.wording.key_enums, |value| value.to_string());
        if self.key.is_empty() { String::new() } else { format!(" for {key}") }
    }
}

/// `template` with one of `values` in each `{}`: the name of its variant, or else what `plain` makes of it.
fn filled(template: &str, values: &[Value], enums: &Enums, plain: fn(Value) -> String) -> String {
    let mut shown = values.iter().zip(enums).map(|(&value, declared)| match (value, declared) {
        (Value::Int(_, number), Some(declared)) => {
            declared.with_number(number).map_or_else(|| plain(value), |variant| variant.name.clone())
        }
        _ => plain(value),
    });
    let mut filled = String::new();
    for (text, gap) in lola_core::detail::pieces(template) {
        filled += text;
        filled.extend(gap.map(|gap| shown.next().unwrap_or_else(|| gap.to_owned())));
    }
    filled
}

/// A value as lola-core formats it. Integers are widened, since they print the same in any width.
fn for_message(value: Value) -> lola_core::Value {
    match value {
        Value::Bool(value) => value.into(),
        Value::Int(_, value) => i64::try_from(value).map_or((value as u64).into(), Into::into),
        Value::Float32(value) => value.into(),
        Value::Float64(value) => value.into(),
    }
}

impl PartialEq for AlarmDetails {
    fn eq(&self, other: &Self) -> bool {
        self.source == other.source
    }
}

impl Eq for AlarmDetails {}

impl PartialOrd for AlarmDetails {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for AlarmDetails {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.source.cmp(&other.source)
    }
}

impl AlarmRanges {
    pub fn new(spec: &Spec) -> Self {
        let mut arguments = vec![None; spec.streams.len()];
        let mut wordings = HashMap::new();
        let mut plain_triggers = Vec::new();
        for (id, trigger) in
            spec.triggers().filter(|(id, _)| spec.has_details(*id) || spec[*id].table.is_some())
        {
            arguments[id.0] = Some(trigger.arguments.clone());
            wordings.insert(id, Arc::new(spec.alarm_wording(id)));
            plain_triggers.extend(spec[id].table.is_none().then_some(id));
        }
        Self {
            arguments,
            wordings,
            plain_triggers,
            open: HashMap::new(),
            alarms: Vec::new(),
            ended: Vec::new(),
        }
    }

    /// Whether `finding` is an alarm with details.
    pub fn is_detailed(&self, finding: Finding) -> bool {
        matches!(finding, Finding::Alarm(trigger) if self.arguments[trigger.0].is_some())
    }

    /// Takes the machine's latest instant.
    pub fn record(&mut self, machine: &TimedMachine, position: u64) {
        self.alarms.clear();
        self.ended.clear();
        for &finding in machine.findings() {
            let Some(trigger) = finding.stream().filter(|_| self.is_detailed(finding)) else { continue };
            let instances = machine.instances(trigger);
            if instances.is_empty() {
                self.raise(machine, trigger, None, position);
            }
            instances.iter().for_each(|&id| self.raise(machine, trigger, Some(id), position));
        }
        let evaluated = self
            .plain_triggers
            .iter()
            .filter(|&&id| machine.value(id).is_some())
            .map(|&id| AlarmSource::Trigger(id));
        let quiet =
            evaluated.filter(|source| self.open.get(source).is_some_and(|(last, _)| *last < position));
        self.ended.extend(quiet.chain(machine.ended_alarms().iter().copied().map(AlarmSource::Instance)));
        self.ended.iter().for_each(|source| _ = self.open.remove(source));
    }

    fn raise(
        &mut self,
        machine: &TimedMachine,
        trigger: StreamId,
        instance: Option<InstanceId>,
        position: u64,
    ) {
        let source = instance.map_or(AlarmSource::Trigger(trigger), AlarmSource::Instance);
        let arguments =
            self.arguments[trigger.0].iter().flatten().filter_map(|&id| machine.value_in(id, instance));
        let arguments: Vec<Value> = arguments.collect();
        let (previous, details) = match self.open.remove(&source) {
            Some((last, details)) if details.arguments == arguments => (Some(last), details),
            _ => {
                let key = instance.map(|id| machine.key(id).clone()).unwrap_or_default();
                let wording = self.wordings[&trigger].clone();
                (None, Arc::new(AlarmDetails { source, key, arguments, wording }))
            }
        };
        self.open.insert(source, (position, details.clone()));
        self.alarms.push(DetailedAlarm { trigger, position, previous, details });
    }
}
