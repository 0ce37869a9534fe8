//! Which stream a generated name belongs to. It guides the search for a proof and the reports, and
//! has no part in what is proved.

use super::rust::Function;
use crate::analysis::Analysis;
use crate::check::StreamId;
use crate::emit::names::Names;
use crate::lower::Phase;
use std::collections::HashMap;

pub struct Subjects {
    fields: HashMap<String, StreamId>,
    functions: HashMap<String, StreamId>,
}

impl Subjects {
    pub fn new(analysis: &Analysis, names: &Names) -> Self {
        let (mut fields, mut functions) = (HashMap::new(), HashMap::new());
        for (id, _) in analysis.spec.iter() {
            fields.insert(names.stem(id).to_owned(), id);
            let evaluations =
                [Phase::Prefix, Phase::Loop, Phase::Postfix].map(|phase| names.evaluation(id, phase));
            let own =
                evaluations.into_iter().chain([names.definition(id), names.reports(id), names.keeps(id)]);
            functions.extend(own.map(|name| (name.to_string(), id)));
        }
        Self { fields, functions }
    }

    pub fn of_field(&self, structure: &str, field: &str) -> Option<StreamId> {
        match structure {
            "Memory" => self.fields.get(field.rsplit_once('_')?.0).copied(),
            "Inputs" | "Outputs" | "Now" | "Ghost" => self.fields.get(field).copied(),
            _ => None,
        }
    }

    pub fn of_function(&self, function: &Function) -> Option<StreamId> {
        self.functions
            .get(&function.name)
            .copied()
            .filter(|_| matches!(function.owner.as_deref(), None | Some("Ghost")))
    }
}
