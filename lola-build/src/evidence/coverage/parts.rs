//! What is covered and what is left, as plain data that can be merged.

use crate::diagnostic::counted;
use crate::ir::StreamId;
use std::fmt;

/// The coverage of each trigger and requirement of one spec, in the order written.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Coverage {
    pub triggers: Vec<TriggerCoverage>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TriggerCoverage {
    pub trigger: StreamId,
    pub name: String,
    pub parts: Vec<Part>,
}

/// One thing that must be seen of a trigger or a requirement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Part {
    pub kind: PartKind,
    /// What is to be seen, as in "`a > 3` decides by being true".
    pub wording: String,
    /// `file:line:column`.
    pub place: String,
    pub is_covered: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PartKind {
    /// The alarm was raised.
    Violated,
    /// A requirement was asked and met, or a trigger was evaluated and stayed quiet.
    Met,
    /// A condition has decided the alarms by having this value.
    Decides { value: bool },
}

impl TriggerCoverage {
    /// How many of its parts are covered.
    pub fn covered(&self) -> usize {
        self.parts.len() - self.left().count()
    }

    pub fn is_covered(&self) -> bool {
        self.left().next().is_none()
    }

    pub fn left(&self) -> impl Iterator<Item = &Part> {
        self.parts.iter().filter(|part| !part.is_covered)
    }
}

impl Coverage {
    pub fn of(&self, trigger: StreamId) -> Option<&TriggerCoverage> {
        self.triggers.iter().find(|each| each.trigger == trigger)
    }

    /// Adds what `other`, which is of the same spec, has covered.
    pub fn merge(&mut self, other: &Self) {
        self.add_flags(&other.flags());
    }

    /// For each part of each trigger, whether it is covered. That is all that must be stored beside the spec.
    pub fn flags(&self) -> Vec<bool> {
        self.triggers.iter().flat_map(|each| &each.parts).map(|part| part.is_covered).collect()
    }

    /// Adds the [`Self::flags`] of another coverage of the same spec.
    pub fn add_flags(&mut self, flags: &[bool]) {
        let parts = self.triggers.iter_mut().flat_map(|each| &mut each.parts);
        parts.zip(flags).for_each(|(part, is_covered)| part.is_covered |= is_covered);
    }

    /// The counts in one line.
    pub fn summary(&self) -> String {
        let parts: usize = self.triggers.iter().map(|each| each.parts.len()).sum();
        let covered: usize = self.triggers.iter().map(TriggerCoverage::covered).sum();
        let complete = self.triggers.iter().filter(|each| each.is_covered()).count();
        match self.triggers.len() {
            0 => "coverage: the spec has no trigger and no requirement".into(),
            all => format!(
                "coverage: {covered} of {}; {complete} of {all} triggers and requirements in full",
                counted(parts, "part")
            ),
        }
    }
}

/// The summary, and under it all that is left.
impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.summary())?;
        for trigger in self.triggers.iter().filter(|each| !each.is_covered()) {
            writeln!(f, "  {}: {} of {}, not seen:", trigger.name, trigger.covered(), trigger.parts.len())?;
            for part in trigger.left() {
                writeln!(f, "    {}: {}", part.place, part.wording)?;
            }
        }
        Ok(())
    }
}
