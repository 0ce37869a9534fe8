//! Maps streams to their names in the generated code, and back.
//!
//! The names that a user sees come from `interface`. The others are the emitter's, and only guide the search for
//! a proof and its reports.

use super::interface::naming::{self, NamedTypes};
use super::rust::Function;
use crate::emit::names::{GivenNames, Names, fold_function};
use crate::ir::{StreamId, Tree, TunableId};
use crate::lower::Phase;
use crate::plan::Analysis;
use std::collections::HashMap;

pub struct NameMap {
    /// What the file calls the hidden streams and the folds.
    pub given_names: GivenNames,
    pub types: NamedTypes,
    /// Whether signals lie behind nested tests of their causes.
    pub has_gates: bool,
    stems: Vec<String>,
    publics: Vec<String>,
    tunables: Vec<String>,
    /// The field of `Ghost` with the samples of each fold.
    samples: Vec<String>,
    fields: HashMap<String, StreamId>,
    /// The streams in each tuple, array and struct of the API, by its field there.
    wholes: HashMap<String, Tree<StreamId>>,
    is_timed: bool,
    /// The setter of each timer, which all that is about the timer belongs to.
    setters: Vec<StreamId>,
    functions: HashMap<String, StreamId>,
}

/// The stream that a value is about, and those that its parts are about. A question then needs only the facts about
/// one element of an array, and not those about all.
#[derive(Clone, Copy, Default)]
pub struct Owner<'a> {
    pub stream: Option<StreamId>,
    parts: &'a [Tree<StreamId>],
}

impl Owner<'_> {
    pub fn of_part(self, position: usize) -> Self {
        self.parts.get(position).map_or(self, |part| Self { stream: part.leaf(), parts: part.parts() })
    }
}

impl NameMap {
    pub fn new(analysis: &Analysis, given_names: GivenNames) -> Self {
        let names = Names::with(analysis, &given_names);
        let mut fields = HashMap::new();
        let mut functions = HashMap::new();
        for (id, _) in analysis.spec.iter() {
            fields.insert(names.stem(id).to_owned(), id);
            let evaluations =
                [Phase::Prefix, Phase::Loop, Phase::Postfix].map(|phase| names.evaluation(id, phase));
            let own = evaluations.into_iter().chain([
                names.definition(id),
                names.reports(id),
                names.keeps(id),
                names.clock(id),
            ]);
            functions.extend(own.map(|name| (name.to_string(), id)));
        }
        let mut samples = Vec::new();
        for (number, fold) in analysis.plan.folds.iter().enumerate() {
            // The stream with whose values the fold moves on.
            let owner = if analysis.spec.is_timed { fold.stream } else { fold.reader };
            samples.push(names.fold(number).to_string());
            fields.insert(samples[number].clone(), owner);
            functions
                .extend(["holds", "feeds"].map(|prefix| (names.of_fold(prefix, number).to_string(), owner)));
        }
        let stems = analysis.spec.iter().map(|(id, _)| names.stem(id).to_owned()).collect();
        let publics = naming::fields(&analysis.spec);
        for whole in analysis.spec.whole_inputs() {
            fields.insert(publics[whole.head.0].clone(), whole.head);
        }
        let tunables = analysis.spec.tunables().map(|(id, _)| names.tunable(id).to_string()).collect();
        let wholes = analysis.spec.whole_named().into_iter().filter(|whole| whole.fields.leaf().is_none());
        let wholes = wholes.map(|whole| (publics[whole.head.0].clone(), whole.fields)).collect();
        let types = naming::types(&analysis.spec);
        let is_timed = analysis.spec.is_timed;
        let setters = analysis.spec.timers.iter().map(|timer| timer.setter).collect();
        Self {
            given_names,
            types,
            has_gates: analysis.plan.has_gates,
            stems,
            publics,
            tunables,
            samples,
            fields,
            wholes,
            is_timed,
            setters,
            functions,
        }
    }

    /// The field of the stream, or of its tuple, in `Inputs`, `Event` and `Outputs`.
    pub fn field(&self, id: StreamId) -> &str {
        &self.publics[id.0]
    }

    /// The field of `Ghost` with the stream's values.
    pub fn history(&self, id: StreamId) -> String {
        format!("{}{}", if self.is_timed { "values_" } else { "" }, self.stems[id.0])
    }

    /// The field of `Memory` with the stream's latest value.
    pub fn latest(&self, id: StreamId) -> String {
        format!("{}_1", self.stems[id.0])
    }

    /// The tunable's field in `Tuning`.
    pub fn tunable(&self, id: TunableId) -> &str {
        &self.tunables[id.0]
    }

    /// The path of a method of `Ghost` about the stream.
    pub fn stream_method(&self, prefix: &str, id: StreamId) -> String {
        format!("Ghost::{prefix}_{}", self.stems[id.0])
    }

    pub fn samples(&self, fold: usize) -> &str {
        &self.samples[fold]
    }

    /// The path of a method of `Ghost` about the fold.
    pub fn fold_method(&self, prefix: &str, fold: usize) -> String {
        format!("Ghost::{}", fold_function(prefix, &self.samples[fold]))
    }

    /// The setter of the timer that a name such as `timer_3` or `timer_3_runs_out` is about.
    fn setter(&self, name: &str) -> Option<StreamId> {
        let number = name.strip_prefix("timer_")?.split('_').next()?;
        self.setters.get(number.parse::<usize>().ok()?).copied()
    }

    pub fn of_field(&self, structure: &str, field: &str) -> Option<StreamId> {
        match structure {
            "Timeline" => self.setter(field),
            "Memory" => self.fields.get(field.rsplit_once('_')?.0).copied(),
            "Ghost" | "Instant" if self.is_timed => match field.split_once('_')? {
                // Earlier releases have `instants` in place of `counts`.
                ("values" | "counts" | "instants" | "has", stem) => self.fields.get(stem).copied(),
                ("window", _) => self.fields.get(field).copied(),
                ("timer", _) => self.setter(field),
                _ => None,
            },
            "Inputs" | "Event" | "Outputs" | "Now" | "Ghost" | "Windows" => self.fields.get(field).copied(),
            _ => None,
        }
    }

    pub fn owner(&self, structure: &str, field: &str) -> Owner<'_> {
        let stream = self.of_field(structure, field);
        match (structure, self.wholes.get(field)) {
            // Whether an input has arrived is a fact of each of its fields, and the first is its head.
            ("Inputs" | "Event", Some(whole)) => Owner { stream: None, parts: whole.parts() },
            ("Outputs", Some(whole)) => Owner { stream, parts: whole.parts() },
            _ => Owner { stream, parts: &[] },
        }
    }

    pub fn of_function(&self, function: &Function) -> Option<StreamId> {
        self.functions
            .get(&function.name)
            .copied()
            .or_else(|| self.setter(&function.name))
            .filter(|_| matches!(function.owner.as_deref(), None | Some("Ghost")))
    }
}
