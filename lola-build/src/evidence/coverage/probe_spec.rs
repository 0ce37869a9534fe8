//! A small spec that tells whether a run shows some aims of one trigger.

use super::aim::Aim;
use super::original::{Original, Subject};
use super::slice::{Contents, Slice};
use crate::desugar::{DeclarationId, DeclarationKind};
use crate::diagnostic::Error;
use crate::eval::{Machine, TimedMachine};
use crate::ir::{StreamId, TunableId};
use crate::plan::Analysis;
use std::collections::{BTreeSet, HashMap};

/// The most aims in one probe spec. That keeps it within the limits, and lets a run drop it early.
pub const MOST_AIMS: usize = 24;

/// What a probe spec has besides the trigger and its twins.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub assumptions: bool,
    /// Without these, it is exact only on traces that have an event at the time 0.
    pub first_deadlines: bool,
    /// A trigger for each twin that fires where it differs, for the solver.
    pub comparisons: bool,
}

/// An [`Aim`] in the streams of a probe spec.
#[derive(Clone, Copy)]
pub enum Probe {
    Alarm(StreamId),
    Quiet,
    Difference { twin: StreamId, comparison: Option<StreamId> },
}

pub struct ProbeSpec {
    pub analysis: Analysis,
    pub trigger: StreamId,
    /// One for each aim.
    pub probes: Vec<Probe>,
    /// For each written input, its place among those of the original.
    pub columns: Vec<usize>,
    /// For each tunable, that of the original.
    pub tunables: Vec<TunableId>,
    /// Without aims, the streams that tell how far a run has come: the Bools and integers that the spec computes.
    pub(super) followed: Vec<StreamId>,
    pub(super) start: Engine,
}

#[derive(Clone)]
pub(super) enum Engine {
    Steps(Box<Machine>),
    Instants(Box<TimedMachine>),
}

impl ProbeSpec {
    pub fn new(original: &Original, subject: Subject, aims: &[Aim], extras: Extras) -> Result<Self, Error> {
        let mut kept = kept_for(original, subject, extras);
        let slice_of = |kept: &BTreeSet<DeclarationId>| {
            let changes = aims.iter().filter_map(Aim::change).collect();
            let contents =
                Contents { kept, trigger: subject.declaration, changes, has_comparisons: extras.comparisons };
            Slice::new(original, &contents)
        };
        let mut slice = slice_of(&kept);
        if !slice.has_original_types(original) {
            kept = (0..original.parts.len()).collect();
            slice = slice_of(&kept);
        }
        let analysis =
            original.analysis.variant(original.source.clone(), &slice.desugared).map_err(|cause| {
                let name = original.analysis.spec.name_in_faults(subject.stream);
                Error::environment(format!("cannot measure the coverage of `{name}`")).and(cause)
            })?;

        let triggers = Vec::from_iter(analysis.spec.triggers().map(|(id, _)| id));
        kept.retain(|&id| matches!(original.desugared[id].kind, DeclarationKind::Trigger { .. }));
        let trigger = triggers[kept.range(..subject.declaration).count()];
        let (twins, comparisons) =
            triggers[kept.len()..].split_at(aims.iter().filter_map(Aim::change).count());
        let mut changed = 0;
        let probes = aims.iter().map(|aim| {
            changed += usize::from(aim.change().is_some());
            match aim {
                Aim::Alarm => Probe::Alarm(trigger),
                Aim::Quiet => Probe::Quiet,
                Aim::TwinAlarm(_) => Probe::Alarm(twins[changed - 1]),
                Aim::Difference(_) => Probe::Difference {
                    twin: twins[changed - 1],
                    comparison: comparisons.get(changed - 1).copied(),
                },
            }
        });
        let probes = probes.collect();
        let followed = analysis
            .spec
            .iter()
            .filter(|(_, stream)| aims.is_empty() && stream.expr.is_some() && !stream.ty.is_float());
        let followed = Vec::from_iter(followed.map(|(id, _)| id));
        let start = match TimedMachine::new(&analysis) {
            Some(machine) => Engine::Instants(Box::new(machine)),
            None => {
                Engine::Steps(Box::new(Machine::new(&analysis, &[&triggers[..], &followed].concat(), 1)?))
            }
        };

        let whole = &original.analysis.spec;
        let inputs = analysis.spec.written_inputs().map(|(_, input)| &input.name);
        let columns = places(inputs, whole.written_inputs().map(|(_, input)| &input.name));
        let tunables = analysis.spec.tunables.iter().map(|tunable| &tunable.name);
        let tunables = places(tunables, whole.tunables.iter().map(|tunable| &tunable.name));
        let tunables = tunables.into_iter().map(TunableId).collect();
        Ok(Self { analysis, trigger, probes, columns, tunables, followed, start })
    }
}

fn kept_for(original: &Original, subject: Subject, extras: Extras) -> BTreeSet<DeclarationId> {
    let mut roots = vec![subject.declaration];
    if extras.assumptions {
        roots.extend(original.subjects().filter(|each| each.is_assumption).map(|each| each.declaration));
    }
    if extras.first_deadlines && !original.analysis.spec.signals.is_empty() {
        roots.extend(original.first_deadline_makers());
    }
    original.cone(roots)
}

/// The place of each of `names` among `all`.
fn places<'n>(names: impl Iterator<Item = &'n String>, all: impl Iterator<Item = &'n String>) -> Vec<usize> {
    let places: HashMap<&String, usize> = all.zip(0..).collect();
    names.map(|name| places[name]).collect()
}
