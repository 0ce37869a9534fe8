//! Prints diagnostics as rustc does.

use super::message::{Diagnostic, Footer, Label, Severity};
use super::source::{Source, Span};
use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

/// Diagnostics past this many are only counted.
pub const MOST_SHOWN: usize = 100;
/// Labels that lie within this many bytes of short lines share one excerpt.
const SHARED_EXCERPT_BYTES: usize = 4000;
const SHORT_LINE_BYTES: usize = 300;
/// Characters shown on each side of a label's start in a long line.
const CONTEXT_CHARS: usize = 50;

pub fn render(source: &Source, diagnostics: &[Diagnostic], colour: bool) -> String {
    let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
    let mut parts: Vec<String> = diagnostics
        .iter()
        .take(MOST_SHOWN)
        .map(|each| tidied(&renderer.render(&[group(source, &with_calls(source, each))])))
        .collect();
    if diagnostics.len() > MOST_SHOWN {
        parts.push(format!("… and {} more", diagnostics.len() - MOST_SHOWN));
    }
    parts.join("\n\n")
}

/// For a place in the body of a function, points at the innermost call too, and at the outermost.
pub fn with_calls(source: &Source, diagnostic: &Diagnostic) -> Diagnostic {
    let calls: Vec<Span> = source.calls(diagnostic.primary.span).collect();
    let shown = calls.first().into_iter().chain(calls.iter().skip(1).last());
    shown.fold(diagnostic.clone(), |diagnostic, &call| diagnostic.also(call, "in this call"))
}

/// Removes each bare `:::`. annotate-snippets prints one for an excerpt without a path, which follows its own origin here.
fn tidied(rendered: &str) -> String {
    let is_bare = |line: &&str| !line.contains('|') && line.trim_end_matches("\x1b[0m").ends_with("::: ");
    rendered.lines().filter(|line| !is_bare(line)).collect::<Vec<_>>().join("\n")
}

fn group<'a>(source: &'a Source, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message));
    let labels = std::iter::once((AnnotationKind::Primary, &diagnostic.primary))
        .chain(diagnostic.secondary.iter().map(|label| (AnnotationKind::Context, label)));

    let start = labels.clone().map(|(_, label)| label.span.start).min().unwrap_or(0);
    let end = labels.clone().map(|(_, label)| label.span.end).max().unwrap_or(0);
    let lines = source.line_span(start).to(source.line_span(end));
    let excerpt = source.slice(lines);
    let is_in_one_file = source.path_at(start) == source.path_at(end);
    if is_in_one_file
        && excerpt.len() <= SHARED_EXCERPT_BYTES
        && excerpt.lines().all(|line| line.len() <= SHORT_LINE_BYTES)
    {
        let annotations = labels.map(|(kind, label)| annotation(kind, label, lines));
        let snippet = Snippet::source(excerpt).path(source.name_at(start)).line_start(source.line(start));
        group = group.element(snippet.annotations(annotations));
    } else {
        for (kind, label) in labels {
            let line = source.line(label.span.start);
            let shown = part_of_line(source, label.span.start);
            let origin = Origin::path(source.name_at(label.span.start))
                .line(line)
                .char_column(source.column(label.span.start));
            let snippet = Snippet::source(source.slice(shown)).line_start(line);
            group = group.element(origin).element(snippet.annotation(annotation(kind, label, shown)));
        }
    }
    let footers = diagnostic.footers.iter().map(|footer| match footer {
        Footer::Note(text) => Level::NOTE.message(text),
        Footer::Help(text) => Level::HELP.message(text),
    });
    let silencer = diagnostic
        .lint
        .map(|lint| format!("`#[allow=\"{}\"]` before this declaration silences the warning", lint.name()));
    group.elements(footers).elements(silencer.map(|text| Level::NOTE.message(text)))
}

fn annotation(kind: AnnotationKind, label: &Label, excerpt: Span) -> Annotation<'_> {
    let range = label.span.start - excerpt.start..label.span.end.min(excerpt.end) - excerpt.start;
    kind.span(range).label((!label.text.is_empty()).then_some(label.text.as_str()))
}

/// The part of a line around `offset`.
fn part_of_line(source: &Source, offset: usize) -> Span {
    let line = source.line_span(offset);
    let before = source.slice(Span::new(line.start, offset)).chars().rev().take(CONTEXT_CHARS);
    let after = source.slice(Span::new(offset, line.end)).chars().take(CONTEXT_CHARS);
    Span::new(
        offset - before.map(char::len_utf8).sum::<usize>(),
        offset + after.map(char::len_utf8).sum::<usize>(),
    )
}
