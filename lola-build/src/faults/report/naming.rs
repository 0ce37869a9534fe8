//! How a sentence names a stream.

use crate::diagnostic::quoted;
use crate::ir::{Spec, StreamId, Trigger};

/// The most names in one sentence. Further ones are only counted.
pub const MOST_NAMED: usize = 6;

/// What a trigger was written as.
fn noun(trigger: &Trigger) -> &'static str {
    match trigger {
        Trigger { is_assumption: true, .. } => "assumption",
        Trigger { is_assertion: true, .. } => "assertion",
        Trigger { requirement: Some(_), .. } => "requirement",
        _ => "trigger",
    }
}

/// The stream's name, after its kind unless it is an input, an output or a plain trigger.
pub fn describe(spec: &Spec, id: StreamId) -> String {
    match spec.trigger_of(id).map(noun) {
        Some("trigger") | None => quoted(spec.name_in_faults(id)),
        Some(noun) => format!("the {noun} {}", quoted(spec.name_in_faults(id))),
    }
}

/// The words for the trigger that a diagnostic points at: its name if it has one, or else such as "this trigger".
pub fn subject(spec: &Spec, id: StreamId) -> String {
    match spec.trigger_of(id) {
        Some(trigger) if trigger.label.name.is_none() => format!("this {}", noun(trigger)),
        Some(trigger) => format!("the {} {}", noun(trigger), quoted(spec.name_in_faults(id))),
        None => describe(spec, id),
    }
}

pub fn list(spec: &Spec, streams: &[StreamId], conjunction: &str) -> String {
    let mut names: Vec<String> =
        streams.iter().take(MOST_NAMED).map(|&id| quoted(spec.name_in_faults(id))).collect();
    if streams.len() > MOST_NAMED {
        names.push(format!("{} more", streams.len() - MOST_NAMED));
    }
    match names.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} {conjunction} {last}", rest.join(", ")),
        _ => names.concat(),
    }
}
