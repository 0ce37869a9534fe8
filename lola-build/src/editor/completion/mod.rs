//! What may be typed at the cursor. The editor picks from it by the letters that are there already.

mod context;
mod offers;
mod scope;

use super::checked::{CheckedSpec, holds};
use super::index::SymbolKind;
use super::outline::Outliner;
use super::position::{Position, Range};
use super::workspace::{Cursor, Workspace};
use crate::diagnostic::Span;
use crate::syntax::{DeclarationKind, TEST_KEYWORDS, Token, TokenKind, tokens};
use context::Context;
use offers::Offers;
use scope::Scope;
use std::path::Path;

#[derive(Debug, PartialEq, Eq)]
pub struct Completion {
    pub text: String,
    pub kind: CompletionKind,
    /// A value's type, or how a function is called.
    pub detail: Option<String>,
    pub description: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CompletionKind {
    Declared(SymbolKind),
    Function,
    Method,
    Type,
    Keyword,
}

impl Workspace {
    /// The text that a completion replaces, and the completions, the likeliest first.
    pub fn completions(&self, path: &Path, position: Position) -> Option<(Range, Vec<Completion>)> {
        let Cursor { spec, offset } = self.cursors(path, position).into_iter().next()?;
        let mut before = tokens_before(&spec, offset)?;
        let word = before.pop_if(|last| last.kind == TokenKind::Word && last.span.end == offset);
        let mut start = word.map_or(offset, |word| word.span.start);
        let mut offers = Offers::new(&spec);
        if word.is_some_and(|word| word.text.starts_with(|character: char| character.is_ascii_digit())) {
            return None;
        } else if let Some((owner, rest)) = path_before(&before, word) {
            start = offset - rest.len();
            offers.after_path(owner);
        } else {
            let fresh = context::on_a_new_line(&before).filter(|_| spec.starts_its_line(start));
            let continued =
                context::of(&before, |name| spec.index().named(SymbolKind::Struct, name).is_some());
            for context in fresh.into_iter().chain([continued]) {
                self.offer(&mut offers, context, &spec, &before, start);
            }
        }
        Some((self.encoding.range(&spec.source, Span::new(start, offset)), offers.finish()))
    }

    fn offer(
        &self,
        offers: &mut Offers,
        context: Context,
        spec: &CheckedSpec,
        before: &[Token],
        start: usize,
    ) {
        let scope = Scope::new(spec.index(), before);
        match context {
            Context::NewName => {}
            Context::Declaration => offers.declarations(),
            Context::Annotation => offers.annotations(),
            Context::Type => offers.types(),
            Context::Member(end) => offers.members(scope.type_before(end)),
            Context::Field(owner) => offers.fields(owner),
            Context::Aggregation => offers.aggregations(),
            Context::Pacing => offers.symbols(SymbolKind::Input),
            Context::TestLine => offers.keywords(&TEST_KEYWORDS),
            Context::Subject => offers.subjects(),
            Context::Tunable => offers.symbols(SymbolKind::Tunable),
            Context::Expression => {
                offers.locals(scope.locals.iter().rev().map(|local| local.name));
                offers.locals(loop_variables(spec, start));
                offers.values();
                offers.unparsed(Outliner { spec, encoding: self.encoding }.unparsed(start));
                offers.functions();
                offers.keywords_in(before.first().map_or("", |keyword| keyword.text));
            }
        }
    }
}

/// The tokens of the declaration or the test at `offset`, up to there. In a comment or a message there are none.
fn tokens_before(spec: &CheckedSpec, offset: usize) -> Option<Vec<Token<'_>>> {
    let is_inside = |comment: &Span| {
        let goes_on = offset < comment.end || spec.source.slice(*comment).starts_with("//");
        comment.start < offset && holds(*comment, offset) && goes_on
    };
    let starts = spec.declarations_beside(offset).into_iter().map(|declaration| {
        if declaration.span.start < offset {
            declaration.span.start
        } else {
            declaration.annotated_span.start
        }
    });
    let starts = starts.chain(spec.tests_beside(offset).map(|test| test.span.start));
    let start = starts.filter(|&start| start < offset).max().unwrap_or(spec.source.file_span(offset).start);
    let mut before = Vec::from_iter(tokens(&spec.source, Span::new(start, offset)));
    // A broken declaration starts at its annotations.
    while before.first().is_some_and(|first| first.kind == TokenKind::Annotation)
        && let Some(end) = before.iter().position(|token| token.text == "]")
    {
        before.drain(..=end);
    }
    let is_in_text = before.last().is_some_and(|last| {
        matches!(last.kind, TokenKind::OpenMessage | TokenKind::OpenComment | TokenKind::HashComment)
            && last.span.end == offset
    });
    (!is_in_text && !spec.tree.comments.iter().any(is_inside)).then_some(before)
}

/// For `Mode::` or `Mode::Ho` before the cursor, what stands on each side of the `::`.
fn path_before<'a>(before: &[Token<'a>], word: Option<Token<'a>>) -> Option<(&'a str, &'a str)> {
    match (before, word) {
        (_, Some(word)) => word.text.rsplit_once("::"),
        ([.., owner, first, second], None) if [first.text, second.text] == [":", ":"] => {
            Some((owner.text, ""))
        }
        _ => None,
    }
}

fn loop_variables(spec: &CheckedSpec, offset: usize) -> impl Iterator<Item = &str> {
    spec.declarations_beside(offset).into_iter().filter_map(move |declaration| match &declaration.kind {
        DeclarationKind::Repeat(repeat) if holds(declaration.span, offset) => {
            Some(repeat.variable.text.as_str())
        }
        _ => None,
    })
}
