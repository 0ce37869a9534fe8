//! The parts of each trigger of a spec, with the probe specs that measure them.

use super::aim::Aim;
use super::conditions;
use super::meter::Meter;
use super::original::{Original, Subject};
use super::parts::{Coverage, Part, PartKind, TriggerCoverage};
use super::probe_spec::{Extras, MOST_AIMS, ProbeSpec};
use crate::diagnostic::Error;
use crate::ir::StreamId;
use crate::plan::Analysis;

pub struct Probes {
    nothing: Coverage,
    groups: Vec<ProbeGroup>,
}

/// The probe spec for some parts of one trigger, which lie in a row.
pub(super) struct ProbeGroup {
    /// The trigger's place in [`Coverage::triggers`].
    pub trigger: usize,
    pub first_part: usize,
    pub spec: ProbeSpec,
}

impl Probes {
    /// Call it inside [`crate::threads::with_deep_stack`].
    pub fn new(analysis: &Analysis) -> Result<Self, Error> {
        let original = Original::new(analysis)?;
        let extras = Extras { first_deadlines: true, ..Extras::default() };
        let mut triggers = Vec::new();
        let mut groups = Vec::new();
        for subject in original.subjects().filter(|subject| !subject.is_assumption) {
            let (parts, aims): (Vec<Part>, Vec<Aim>) = parts_of(&original, subject).into_iter().unzip();
            for (number, aims) in aims.chunks(MOST_AIMS).enumerate() {
                let spec = ProbeSpec::new(&original, subject, aims, extras)?;
                groups.push(ProbeGroup { trigger: triggers.len(), first_part: number * MOST_AIMS, spec });
            }
            let name = analysis.spec.name_in_faults(subject.stream).to_owned();
            triggers.push(TriggerCoverage { trigger: subject.stream, name, parts });
        }
        Ok(Self { nothing: Coverage { triggers }, groups })
    }

    /// All parts, of which none is covered.
    pub fn nothing(&self) -> Coverage {
        self.nothing.clone()
    }

    /// A meter at the start of a trace.
    pub fn meter(&self) -> Meter<'_> {
        self.meter_of(|_| true)
    }

    /// A meter that measures only some triggers.
    pub fn meter_of(&self, is_measured: impl Fn(StreamId) -> bool) -> Meter<'_> {
        let groups =
            self.groups.iter().filter(|group| is_measured(self.nothing.triggers[group.trigger].trigger));
        Meter::new(self.nothing(), groups)
    }
}

/// Each part of a trigger or a requirement, with the aim that covers it.
pub fn parts_of(original: &Original, subject: Subject) -> Vec<(Part, Aim)> {
    let declaration = &original.desugared[subject.declaration];
    let part = |kind, wording: &str, span| Part {
        kind,
        wording: wording.to_owned(),
        place: original.place(span),
        is_covered: false,
    };
    let (violated, met) = match &declaration.requirement {
        Some(parts) if parts.is_asked.is_some() => ("is violated", "is asked and met"),
        Some(_) => ("is violated", "is met"),
        None => ("fires", "is evaluated and stays quiet"),
    };
    let mut parts = vec![
        (part(PartKind::Violated, violated, declaration.span), Aim::Alarm),
        (part(PartKind::Met, met, declaration.span), Aim::met(original, subject.declaration)),
    ];
    for condition in conditions::of_trigger(original, subject.declaration) {
        for value in [true, false] {
            let wording = format!("{} decides by being {value}", condition.quotation);
            let aim = Aim::Difference(condition.stuck_at(!value));
            parts.push((part(PartKind::Decides { value }, &wording, condition.span), aim));
        }
    }
    parts
}
