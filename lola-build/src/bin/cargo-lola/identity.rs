//! How reports name a trigger, an assumption or a requirement.

use lola_build::internal::diagnostic::printable;
use lola_build::internal::ir::{Label, Role, Spec, StreamId, Trigger};
use std::fmt;

/// A trigger's label, with the default for each part that the spec leaves out.
pub struct Identity {
    pub name: String,
    pub id: String,
    pub severity: &'static str,
    pub code: u16,
}

impl Identity {
    pub fn of(Trigger { label, index, .. }: &Trigger) -> Self {
        Self {
            name: label.name_at(*index),
            id: label.id_at(*index),
            severity: label.severity.unwrap_or_default().name(),
            code: label.code_at(*index),
        }
    }

    /// The identity of a stream that is a trigger with any part of a label.
    pub fn if_labelled(spec: &Spec, stream: StreamId) -> Option<Self> {
        match &spec[stream].role {
            Role::Trigger(trigger) if trigger.label != Label::default() => Some(Self::of(trigger)),
            _ => None,
        }
    }
}

/// Such as `stays_cool [TEMP-1, critical]`. An id that is just the name is left out.
impl fmt::Display for Identity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, id, severity, .. } = self;
        if id == name {
            write!(f, "{name} [{severity}]")
        } else {
            write!(f, "{name} [{}, {severity}]", printable(id))
        }
    }
}

/// The name of a stream. That of a named trigger, and of its hidden parts, is the one in its label.
pub fn name(spec: &Spec, stream: StreamId) -> &str {
    match &spec[spec.shown_as(stream)].role {
        Role::Trigger(Trigger { label: Label { name: Some(name), .. }, .. }) => name,
        _ => &spec[stream].name,
    }
}
