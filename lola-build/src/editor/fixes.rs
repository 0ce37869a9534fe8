//! Turns the fixes that diagnostics propose into edits.

use super::checked::CheckedSpec;
use super::position::{Edit, Edits, Range};
use super::problems::Problem;
use super::workspace::Workspace;
use crate::diagnostic::{DefaultMethod, Diagnostic, Fix, Span, quoted};
use crate::ir::{Grouping, Tree, Type};
use crate::syntax::{is_in_word, tokens};
use std::path::Path;

#[derive(Debug, PartialEq, Eq)]
pub struct QuickFix {
    pub title: String,
    pub problem: Problem,
    pub edits: Edits,
}

/// A fix as plain replacements.
struct Change {
    title: String,
    replacements: Vec<(Span, String)>,
}

impl Workspace {
    /// The fixes for the problems that touch `range`.
    pub fn quick_fixes(&self, path: &Path, range: Range) -> Vec<QuickFix> {
        let file = self.identity(path);
        let mut found = Vec::new();
        for spec in self.specs_with(&file) {
            let Some(whole) = spec.file(&file) else { continue };
            for diagnostic in &spec.diagnostics {
                let is_wanted =
                    |(path, problem): &(_, Problem)| *path == file && problem.range.touches(range);
                let Some((_, problem)) = self.shown(&spec, diagnostic).into_iter().find(is_wanted) else {
                    continue;
                };
                let changes = diagnostic.fixes.iter().filter_map(|fix| change(&spec, whole, fix));
                for Change { title, replacements } in changes.chain(silencer(&spec, whole, diagnostic)) {
                    let edits = self.edits(&spec, replacements);
                    let fix = edits.map(|edits| QuickFix { title, problem: problem.clone(), edits });
                    found.extend(
                        fix.filter(|fix| found.iter().all(|known: &QuickFix| known.edits != fix.edits)),
                    );
                }
            }
        }
        found
    }

    /// There are none for the standard library.
    fn edits(&self, spec: &CheckedSpec, replacements: Vec<(Span, String)>) -> Option<Edits> {
        let mut edits = Edits::new();
        for (span, text) in replacements {
            let location = spec.location(span, self.encoding)?;
            let is_crlf = self.text(&location.path).is_some_and(|text| text.contains("\r\n"));
            let text = if is_crlf { text.replace('\n', "\r\n") } else { text };
            edits.entry(location.path).or_default().push(Edit { range: location.range, text });
        }
        Some(edits)
    }
}

fn insertion(offset: usize, text: String) -> (Span, String) {
    (Span::new(offset, offset), text)
}

fn change(spec: &CheckedSpec, file: Span, fix: &Fix) -> Option<Change> {
    let replace = |span: Span, text: &str| {
        let title = match (spec.source.slice(span), text) {
            ("", new) => format!("Insert {}", quoted(new)),
            (old, "") => format!("Remove {}", quoted(old)),
            (old, new) => format!("Change {} to {}", quoted(old), quoted(new)),
        };
        Change { title, replacements: vec![(span, text.to_owned())] }
    };
    Some(match fix {
        Fix::Replace { span, text } => replace(*span, text),
        Fix::Respell { within, wrong, right } => replace(word_in(spec, *within, wrong)?, right),
        Fix::Wrap { span, function } => Change {
            title: format!("Put `{function}(…)` around {}", quoted(spec.source.slice(*span))),
            replacements: vec![
                insertion(span.start, format!("{function}(")),
                insertion(span.end, ")".into()),
            ],
        },
        Fix::AddDefault { access, method, stream } => {
            let index = spec.index();
            let name = index.occurrence_at(stream.start).filter(|name| name.span.end == stream.end)?;
            let default = zero(index.symbol(name.symbol).ty.as_ref()?);
            let call = match method {
                DefaultMethod::Hold => format!(".hold(or: {default})"),
                DefaultMethod::Defaults => format!(".defaults(to: {default})"),
            };
            replace(Span::new(access.end, access.end), &call)
        }
        Fix::IncludeStandardLibrary => {
            let first = tokens(&spec.source, file).next()?.span.start;
            let start = above_description(spec, first);
            Change {
                title: "Add `include \"std\"`".into(),
                replacements: vec![insertion(start, "include \"std\"\n".into())],
            }
        }
    })
}

/// The start of the `///` lines above the first declaration of a file, at `start`, which must stay with it.
fn above_description(spec: &CheckedSpec, start: usize) -> usize {
    let earlier = spec.tree.comments.iter().rev().filter(|comment| comment.end <= start);
    let file = spec.source.file_span(start);
    let lines = earlier
        .filter(|comment| comment.start >= file.start && spec.source.slice(**comment).starts_with("///"));
    lines.map(|comment| comment.start).min().unwrap_or(start)
}

/// The place of `word` within a span: at its end, or else the first.
fn word_in(spec: &CheckedSpec, within: Span, word: &str) -> Option<Span> {
    let text = spec.source.slice(within);
    let is_whole =
        |&at: &usize| !text[..at].ends_with(is_in_word) && !text[at + word.len()..].starts_with(is_in_word);
    let at_the_end = text.strip_suffix(word).map(str::len);
    let at = at_the_end.into_iter().chain(text.match_indices(word).map(|(at, _)| at)).find(is_whole)?;
    Some(Span::new(within.start + at, within.start + at + word.len()))
}

/// The plainest value of a type, for the user to replace.
fn zero(ty: &Tree<Type>) -> String {
    match ty {
        Tree::Leaf(Type::Bool) => "false".into(),
        Tree::Leaf(number) => if number.is_float() { "0.0" } else { "0" }.into(),
        Tree::Unit(_) => "()".into(),
        Tree::Enum(_, declared) => format!("{}::{}", declared.name, declared.variants[0].name),
        Tree::Group(Grouping::Array | Grouping::Swept(_), parts) => {
            format!("[{}; {}]", zero(&parts[0]), ty.length())
        }
        Tree::Group(grouping, parts) => grouping.written(&Vec::from_iter(parts.iter().map(zero))),
    }
}

/// The `#[allow="…"]` for a warning, before its declaration in `file`.
fn silencer(spec: &CheckedSpec, file: Span, diagnostic: &Diagnostic) -> Option<Change> {
    let annotation = format!("#[allow=\"{}\"]", diagnostic.lint?.name());
    let places = [diagnostic.primary.span, spec.source.outermost_call(diagnostic.primary.span)];
    let place = places.into_iter().find(|place| spec.source.file_span(place.start) == file)?;
    let start = spec.declaration_at(place.start)?.span.start;
    let indent = spec.source.slice(Span::new(spec.source.line_span(start).start, start));
    let gap = if spec.starts_its_line(start) {
        format!("\n{}", indent.replace('\u{feff}', ""))
    } else {
        " ".into()
    };
    Some(Change {
        title: format!("Silence this warning with `{annotation}`"),
        replacements: vec![insertion(start, annotation + &gap)],
    })
}
