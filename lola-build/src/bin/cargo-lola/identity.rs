//! How reports name a trigger, an assumption or a requirement.

use lola_build::internal::diagnostic::printable;
use lola_build::internal::ir::{Spec, StreamId, Trigger};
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
        spec[stream].as_trigger().filter(|trigger| !trigger.label.is_empty()).map(Self::of)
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
