//! Where `#[allow="name"]` silences a warning.

use super::lint::Lint;
use super::message::Diagnostic;
use super::source::{Source, Span};
use std::collections::{BTreeMap, BTreeSet};

/// Where the `#[allow="…"]`s of a spec silence which warnings.
#[derive(Clone, Debug, Default)]
pub struct Allowances {
    /// The end of each annotated declaration, by the warning and the start of that declaration.
    declarations: BTreeMap<(Lint, usize), usize>,
    /// The warnings that `#![…]` silences, each with the whole file.
    files: BTreeSet<(Lint, Span)>,
}

impl Allowances {
    pub fn allow_in_declaration(&mut self, lint: Lint, declaration: Span) {
        self.declarations.insert((lint, declaration.start), declaration.end);
    }

    pub fn allow_in_file(&mut self, lint: Lint, file: Span) {
        self.files.insert((lint, file));
    }

    /// Whether `diagnostic` is allowed. A warning in the body of a function is also silenced at any call that leads there.
    pub fn silence(&self, diagnostic: &Diagnostic, source: &Source) -> bool {
        let Some(lint) = diagnostic.lint else { return false };
        let place = diagnostic.primary.span;
        std::iter::once(place).chain(source.calls(place)).any(|place| {
            let nearest = self.declarations.range((lint, 0)..=(lint, place.start)).next_back();
            nearest.is_some_and(|(_, &end)| place.start < end)
                || self.files.contains(&(lint, source.file_span(place.start)))
        })
    }
}
