//! Renames a symbol in every spec that has it.
//!
//! It does not reason about scopes. It checks each renamed spec, and refuses unless every name there stands for what it did.

use super::checked::CheckedSpec;
use super::index::{Index, Occurrence};
use super::navigation::SymbolInSpec;
use super::position::{Edit, Edits, Position, Range};
use super::workspace::{Cursor, Document, Unsaved, Workspace};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::syntax::{self, Files, TokenKind};
use std::collections::HashMap;
use std::path::Path;

/// Why something was not done, as a sentence for the user.
#[derive(Debug, PartialEq, Eq)]
pub struct Refusal(pub String);

const NO_NAME: &str = "there is no name here that the spec declares";

impl Workspace {
    /// The name that a rename at this position would change.
    pub fn renamed_range(&self, path: &Path, position: Position) -> Result<Range, Refusal> {
        for Cursor { spec, offset } in self.cursors(path, position) {
            if let Some(occurrence) = spec.index().occurrence_at(offset) {
                refuse_standard_library(&SymbolInSpec { spec: spec.clone(), symbol: occurrence.symbol })?;
                return Ok(self.encoding.range(&spec.source, occurrence.span));
            }
        }
        Err(Refusal(NO_NAME.into()))
    }

    pub fn rename(&mut self, path: &Path, position: Position, new_name: &str) -> Result<Edits, Refusal> {
        // The edits are for the files as they are now, whether or not the editor has told of each change.
        self.reload();
        let renamed = self.symbol_in_all_specs(path, position);
        if renamed.is_empty() {
            return Err(Refusal(NO_NAME.into()));
        } else if syntax::is_keyword(new_name) {
            return Err(Refusal(format!(
                "{} is a keyword, so nothing can be named after it",
                quoted(new_name)
            )));
        } else if !syntax::is_name(new_name) {
            let rule = "a name has letters, digits and `_`, and does not start with a digit";
            return Err(Refusal(format!("{} is no name: {rule}", quoted(new_name))));
        }
        let mut edits = Edits::new();
        for each in &renamed {
            refuse_standard_library(each)?;
            refuse_unread_text(each, new_name)?;
            refuse_unclear_field(each, &renamed)?;
            for occurrence in each.occurrences() {
                if let Some(location) = each.spec.location(occurrence.span, self.encoding) {
                    let text = replacement(each, occurrence, new_name);
                    edits.entry(location.path).or_default().push(Edit { range: location.range, text });
                }
            }
        }
        for of_file in edits.values_mut() {
            of_file.sort();
            of_file.dedup();
        }
        self.refuse_other_meaning(&edits, new_name)?;
        Ok(edits)
    }

    fn refuse_other_meaning(&self, edits: &Edits, new_name: &str) -> Result<(), Refusal> {
        let unreadable = |file: &Path| Refusal(format!("{} cannot be read", file.display()));
        let mut documents = self.documents.clone();
        for (file, of_file) in edits {
            let mut text = self.files().read(file).map_err(|_| unreadable(file))?.text().to_owned();
            of_file.iter().rev().for_each(|edit| self.encoding.apply(&mut text, edit));
            let path = documents.get(file).map_or(file, |open| &open.path).clone();
            documents.insert(file.clone(), Document { path, text });
        }
        let edited = Unsaved { project: &*self.project, documents: &documents };
        let mut specs = Vec::from_iter(edits.keys().flat_map(|file| self.specs_with(file)));
        specs.sort_by(|a, b| a.root().cmp(b.root()));
        specs.dedup_by(|a, b| a.root() == b.root());
        for before in specs {
            let after = edited.check(before.root()).ok_or_else(|| unreadable(before.root()))?;
            if let Some(harm) = harm(&before, &after) {
                return Err(Refusal(format!("with the name {}, {harm}", quoted(new_name))));
            }
        }
        Ok(())
    }
}

fn replacement(renamed: &SymbolInSpec, occurrence: &Occurrence, new_name: &str) -> String {
    let old_name = renamed.spec.source.slice(occurrence.span);
    match occurrence.is_shorthand && old_name != new_name {
        true if renamed.is_field() => format!("{new_name}: {old_name}"),
        true => format!("{old_name}: {new_name}"),
        false => new_name.to_owned(),
    }
}

/// `file:line`, without the folders.
fn place(spec: &CheckedSpec, span: Span) -> String {
    let file = spec.source.path_at(span.start).file_name().unwrap_or_default();
    format!("{}:{}", file.display(), spec.source.line(span.start))
}

fn refuse_standard_library(SymbolInSpec { spec, symbol }: &SymbolInSpec) -> Result<(), Refusal> {
    let symbol = spec.index().symbol(*symbol);
    match spec.source.is_built_in(symbol.span) {
        true => Err(Refusal(format!("{} belongs to the standard library", quoted(&symbol.name)))),
        false => Ok(()),
    }
}

/// Text that was not parsed may use the old name, or declare the new one.
fn refuse_unread_text(SymbolInSpec { spec, symbol }: &SymbolInSpec, new_name: &str) -> Result<(), Refusal> {
    if !spec.tree.is_complete {
        return Err(Refusal(format!(
            "not all of {} can be read; mend its errors first",
            spec.source.file_name()
        )));
    }
    let old_name = spec.index().symbol(*symbol).name.as_str();
    let unread = spec.files.iter().flat_map(|(_, file)| spec.unread_beside(file.start)).flatten();
    for token in unread.filter(|token| token.kind != TokenKind::Message) {
        let words = token.text.split(|character| !syntax::is_in_word(character));
        if let Some(name) = words.chain([token.text]).find(|&word| word == old_name || word == new_name) {
            let place = place(spec, token.span);
            return Err(Refusal(format!(
                "{} stands in a declaration with a syntax error, at {place}; mend that first",
                quoted(name)
            )));
        }
    }
    Ok(())
}

/// A function has no types, so its `p.x` may be a field of several structs.
fn refuse_unclear_field(renamed: &SymbolInSpec, all: &[SymbolInSpec]) -> Result<(), Refusal> {
    let SymbolInSpec { spec, symbol } = renamed;
    let name = &spec.index().symbol(*symbol).name;
    let others = all.iter().filter(|other| other.spec.root() == spec.root() && other.symbol != *symbol);
    let shared = others.flat_map(SymbolInSpec::occurrences).map(|occurrence| occurrence.span);
    let shared = shared.filter(|&span| renamed.occurrences().any(|own| own.span == span));
    let undecided = spec.index().undecided_fields.iter().copied();
    match shared.chain(undecided).find(|&span| renamed.is_field() && spec.source.slice(span) == name) {
        Some(span) => Err(Refusal(format!(
            "the {} at {} may be a field of several structs",
            quoted(name),
            place(spec, span)
        ))),
        None => Ok(()),
    }
}

/// What a rename has changed of a spec, other than a name.
fn harm(before: &CheckedSpec, after: &CheckedSpec) -> Option<String> {
    let is_new = |error: &&Diagnostic| {
        errors(before).all(|old| place(before, old.primary.span) != place(after, error.primary.span))
    };
    let added = errors(after).find(is_new).or_else(|| errors(after).nth(errors(before).count()));
    if let Some(error) = added {
        return Some(format!("{} would have an error: {}", place(after, error.primary.span), error.message));
    }
    let old = before.index();
    let new = after.index();
    let old_bindings = bindings(old);
    let new_bindings = bindings(new);
    if old_bindings != new_bindings {
        let same = old_bindings.iter().zip(&new_bindings).take_while(|(old, new)| old == new).count();
        let changed = match new.occurrences.get(same) {
            Some(occurrence) => place(after, occurrence.span),
            None => place(before, old.occurrences[same].span),
        };
        return Some(format!("a name at {changed} would stand for something else"));
    }
    let is_same = old.forms == new.forms && old.is_timed == new.is_timed;
    (!is_same).then(|| format!("{} would have another meaning", after.source.file_name()))
}

fn errors(spec: &CheckedSpec) -> impl Iterator<Item = &Diagnostic> {
    spec.diagnostics.iter().filter(|diagnostic| diagnostic.is_error())
}

/// For each name in the text, the number of its symbol. Neither depends on how anything is spelt.
fn bindings(index: &Index) -> Vec<usize> {
    let numbers: HashMap<_, usize> = index.symbols.keys().zip(0..).collect();
    index.occurrences.iter().map(|occurrence| numbers[&occurrence.symbol]).collect()
}
