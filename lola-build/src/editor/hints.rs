//! The types and the pacings that a spec leaves to inference, each where it could be written.

use super::checked::{CheckedSpec, holds};
use super::position::{Position, Range};
use super::workspace::{Cursor, Workspace};
use crate::diagnostic::Span;
use crate::ir::{Spec, StreamId, Whole};
use crate::syntax::{Clause, ClauseKind, Declaration, DeclarationKind, Keyword, Stream, tokens};
use std::collections::HashMap;
use std::path::Path;

#[derive(Debug, PartialEq, Eq)]
pub struct Hint {
    pub position: Position,
    pub kind: HintKind,
    /// Such as `: Int32` or `@10Hz`.
    pub text: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HintKind {
    Type,
    Pacing,
}

impl Workspace {
    pub fn hints(&self, path: &Path, range: Range) -> Vec<Hint> {
        let Some(Cursor { spec, offset }) = self.start_of(path) else { return Vec::new() };
        let file = spec.source.file_span(offset);
        let hint =
            |offset, kind, text| Hint { position: self.encoding.position(&spec.source, offset), kind, text };
        let symbols = spec.index().symbols.values().filter(|symbol| holds(file, symbol.span.start));
        let types = symbols.filter_map(|symbol| {
            Some(hint(symbol.omitted_type_at?, HintKind::Type, format!(": {}", symbol.ty.as_ref()?)))
        });
        let mut hints = Vec::from_iter(types);

        let streams = streams_by_start(spec.typed());
        for declaration in spec.declarations_beside(offset) {
            if let (DeclarationKind::Stream(stream), Some(whole)) =
                (&declaration.kind, streams.get(&declaration.span.start))
            {
                let pacings = inferred_pacings(&spec, declaration, stream, whole.head);
                hints.extend(pacings.into_iter().map(|(offset, text)| hint(offset, HintKind::Pacing, text)));
            }
        }
        hints.retain(|hint| (range.start..=range.end).contains(&hint.position));
        hints.sort_by_key(|hint| hint.position);
        hints
    }
}

/// Each written stream by the start of its declaration, or for an input of its name. Of the copies that a `for` makes,
/// the first counts.
pub(super) fn streams_by_start(spec: &Spec) -> HashMap<usize, Whole> {
    spec.wholes(|_| true).into_iter().rev().map(|whole| (spec[whole.head].span.start, whole)).collect()
}

fn inferred_pacings(
    spec: &CheckedSpec,
    declaration: &Declaration,
    stream: &Stream,
    id: StreamId,
) -> Vec<(usize, String)> {
    let typed = spec.typed();
    let place = |clause| place_of_pacing(spec, declaration, stream, clause);
    if matches!(stream.keyword, Keyword::Signal | Keyword::Require) {
        return Vec::new();
    } else if typed.signals.contains_key(&id) {
        return Vec::from_iter(
            stream.clauses.first().and_then(place).map(|offset| (offset, "signal".to_owned())),
        );
    }
    let Some(inferred) = typed.clauses.get(&id) else { return Vec::new() };
    let evals =
        Vec::from_iter(stream.clauses_of(ClauseKind::Short).chain(stream.clauses_of(ClauseKind::Eval)));
    // A clause whose pacing has an error is missing, and then the others cannot be told apart.
    let are_all_known = evals.len() == inferred.eval.len();
    let clauses = (evals.into_iter().zip(&inferred.eval).filter(|_| are_all_known))
        .chain(stream.clauses_of(ClauseKind::Spawn).zip(&inferred.spawn))
        .chain(stream.clauses_of(ClauseKind::Close).zip(&inferred.close));
    let omitted = clauses.filter(|(written, _)| written.pacing.is_none());
    omitted
        .filter_map(|(written, inferred)| {
            Some((place(written)?, inferred.pacing.written(|input| typed.name(input))))
        })
        .collect()
}

/// The end of the token after which a clause's pacing would stand.
fn place_of_pacing(
    spec: &CheckedSpec,
    declaration: &Declaration,
    stream: &Stream,
    clause: &Clause,
) -> Option<usize> {
    if clause.kind != ClauseKind::Short {
        return tokens(&spec.source, clause.span).next().map(|keyword| keyword.span.end);
    }
    let head = Vec::from_iter(tokens(&spec.source, Span::new(declaration.span.start, clause.span.start)));
    // The `:=` of an output is two tokens.
    let skipped = if stream.keyword.is_alarm() { 0 } else { 2 };
    head.iter().rev().nth(skipped).map(|token| token.span.end)
}
