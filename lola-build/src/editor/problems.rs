//! The errors and warnings of each file.

use super::checked::CheckedSpec;
use super::position::{Location, Range};
use super::workspace::Workspace;
use crate::diagnostic::{Diagnostic, Footer, Lint, Severity, Span, with_calls};
use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub range: Range,
    pub severity: Severity,
    pub lint: Option<Lint>,
    /// The compiler's message, and then a line for each of its notes and hints.
    pub message: String,
    pub related: Vec<(Location, String)>,
}

impl Workspace {
    /// The problems of every file of each spec that has an open file. A file without any has an empty list.
    pub fn problems(&self) -> BTreeMap<PathBuf, Vec<Problem>> {
        let mut by_file: BTreeMap<PathBuf, Vec<Problem>> = BTreeMap::new();
        let mut roots = BTreeSet::new();
        for spec in self.documents.keys().flat_map(|file| self.specs_with(file)) {
            if !roots.insert(spec.root().to_owned()) {
                continue;
            }
            for (file, _) in &spec.files {
                by_file.entry(file.clone()).or_default();
            }
            for (file, problem) in
                spec.diagnostics.iter().flat_map(|diagnostic| self.shown(&spec, diagnostic))
            {
                by_file.entry(file).or_default().push(problem);
            }
        }
        // The specs that share a file mostly agree on it.
        for problems in by_file.values_mut() {
            problems.sort_by(|a, b| (a.range, &a.message).cmp(&(b.range, &b.message)));
            problems.dedup_by(|a, b| a.range == b.range && a.message == b.message);
        }
        by_file
    }

    /// A diagnostic at its place. One in the body of a function is also shown at the call, if that is in another file.
    pub(super) fn shown(&self, spec: &CheckedSpec, diagnostic: &Diagnostic) -> Vec<(PathBuf, Problem)> {
        let locate = |span: Span| spec.location(span, self.encoding);
        let primary = diagnostic.primary.span;
        let mut places =
            Vec::from_iter([primary, spec.source.outermost_call(primary)].into_iter().filter_map(locate));
        places.dedup_by(|call, place| call.path == place.path);
        if places.is_empty() {
            places.extend(locate(Span::default()));
        }
        let labels = with_calls(&spec.source, diagnostic).secondary.into_iter();
        let mut related = Vec::from_iter(labels.filter_map(|label| Some((locate(label.span)?, label.text))));
        related.extend(locate(primary).map(|place| (place, "in this function".to_owned())));
        let problem = |place: Location| {
            let problem = Problem {
                range: place.range,
                severity: diagnostic.severity,
                lint: diagnostic.lint,
                message: message(diagnostic),
                related: related.iter().filter(|(other, _)| *other != place).cloned().collect(),
            };
            (place.path, problem)
        };
        places.into_iter().map(problem).collect()
    }
}

fn message(diagnostic: &Diagnostic) -> String {
    let label = Some(&diagnostic.primary.text).filter(|label| !diagnostic.message.contains(*label));
    let footers = diagnostic.footers.iter().map(|footer| match footer {
        Footer::Note(text) => format!("note: {text}"),
        Footer::Help(text) => format!("help: {text}"),
    });
    let lines = [&diagnostic.message].into_iter().chain(label).cloned().chain(footers);
    Vec::from_iter(lines).join("\n")
}
