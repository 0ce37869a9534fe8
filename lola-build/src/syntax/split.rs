//! Cuts a spec into declarations, and refuses what the grammar must never see.

use super::grammar::{Grammar, Rule};
use super::piece::Piece;
use super::rtlola;
use super::token::{DECLARATION_KEYWORDS, Kind, Token, is_keyword, tokens};
use crate::diagnostic::{Diagnostic, Source, Span, limits};
use pest::Parser;
use std::iter::Peekable;

/// Takes the tokens up to the next declaration, and reports those that are wrong in themselves.
pub fn next_piece<'a>(
    source: &Source,
    tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>,
    diagnostics: &mut Vec<Diagnostic>,
) -> Option<Piece> {
    let mut piece = Piece::starting_at(tokens.peek()?.span.start);
    let mut nesting = Nesting::default();
    let mut previous: Option<Token> = None;
    let mut has_only_annotations = tokens.peek()?.kind == Kind::Annotation;
    while let Some(token) = tokens.next_if(|&token| {
        previous.filter(|previous| !(has_only_annotations && previous.text == "]")).is_none_or(|previous| {
            let is_opening = (DECLARATION_KEYWORDS.contains(&token.text)
                && !names_a_stream(source, previous, token))
                || token.kind == Kind::Annotation
                || opens_without_keyword(source, previous, token)
                || (previous.kind == Kind::HashComment && previous.span.start == piece.span.start)
                || (nesting.is_complete() && lacks_its_keyword(source, &piece, previous, token));
            !is_opening
        })
    }) {
        piece.push(token);
        has_only_annotations &=
            previous.is_none_or(|previous| previous.text != "]") || token.kind == Kind::Annotation;
        previous = Some(token);
        if !piece.broken
            && let Some(error) = malformed(token).or_else(|| nesting.enter(token))
        {
            diagnostics.push(error);
            piece.broken = true;
        }
    }
    Some(piece)
}

/// RTLola has no `assume`, so that is a name where its line cannot end before it.
fn names_a_stream(source: &Source, previous: Token, token: Token) -> bool {
    let awaits_more = match previous.kind {
        Kind::Word => {
            (is_keyword(previous.text) && !matches!(previous.text, "true" | "false"))
                || rtlola::CLAUSES.contains(&previous.text)
        }
        Kind::Symbol => !matches!(previous.text, ")" | "]" | "}" | "?" | "." | "⊤" | "⊥"),
        _ => false,
    };
    let follows_operand = || {
        let mut line = tokens(source, Span::new(token.span.end, source.line_span(token.span.end).end));
        line.next().is_some_and(|next| {
            next.kind == Kind::Word && !is_keyword(next.text) && !rtlola::CLAUSES.contains(&next.text)
        })
    };
    token.text == "assume"
        && awaits_more
        && source.line(previous.span.start) == source.line(token.span.start)
        && !follows_operand()
}

/// None of these words is reserved, so each starts a declaration only where it cannot be a name.
fn opens_without_keyword(source: &Source, previous: Token, token: Token) -> bool {
    let mut rest = tokens(source, Span::new(token.span.end, source.text().len()));
    match token.text {
        "function" => rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| next.text == "("),
        "type" => rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| next.text == "{"),
        "include" => {
            let could_end = previous.kind == Kind::Message
                || matches!(previous.text, ")" | "]" | "true" | "false" | "⊤" | "⊥");
            (could_end || (previous.kind == Kind::Word && !is_keyword(previous.text)))
                && rest.next().is_some_and(|next| next.kind == Kind::Message)
        }
        _ => false,
    }
}

fn is_name(token: Token) -> bool {
    token.kind == Kind::Word && !is_keyword(token.text) && !rtlola::CLAUSES.contains(&token.text)
}

/// Whether `token` cannot continue `piece`, and stands where the next declaration would. Cutting
/// there keeps a misspelt keyword from taking the declaration before it down too.
fn lacks_its_keyword(source: &Source, piece: &Piece, previous: Token, token: Token) -> bool {
    let is_plain_word = |token: Token| token.kind == Kind::Word && !is_keyword(token.text);
    let could_end = (is_plain_word(previous) && !rtlola::CLAUSES.contains(&previous.text))
        || previous.kind == Kind::Message
        || matches!(previous.text, ")" | "]" | "true" | "false");
    let indent = |at: usize| at - source.line_span(at).start;
    could_end
        && (token.text.starts_with('#') || (is_plain_word(token) && !rtlola::CLAUSES.contains(&token.text)))
        && source.line(previous.span.start) < source.line(token.span.start)
        && indent(token.span.start) <= indent(piece.span.start)
        && !awaits_its_condition(piece)
}

/// Whether `piece` is a trigger or an assumption that ends with its pacing.
fn awaits_its_condition(piece: &Piece) -> bool {
    let (head, pacing) = piece.text.split_at(piece.text.rfind('@').unwrap_or(0));
    !piece.broken
        && ["trigger", "assume"].iter().any(|keyword| head.trim_end().ends_with(keyword))
        && Grammar::parse(Rule::pacing, pacing).is_ok_and(|pairs| pairs.as_str().len() == pacing.len())
}

fn malformed(token: Token) -> Option<Diagnostic> {
    let opening = |length: usize| Span::new(token.span.start, token.span.start + length);
    Some(match token.kind {
        Kind::OpenMessage => Diagnostic::error(opening(1), "this message has no closing quote")
            .help("end it with `\"` on the same line; write `\\n` for a line break"),
        Kind::HashComment if token.text.trim_start_matches('#').starts_with('"') => {
            rtlola::needs_a_heap(token.span, "raw string")
        }
        Kind::HashComment => Diagnostic::error(opening(1), "`#` does not start a comment").help("write `//`"),
        Kind::OpenComment => {
            Diagnostic::error(opening(2), "this comment is never closed").help("end it with `*/`")
        }
        Kind::Symbol if "“”„‟‘’‚«»'`".contains(token.text) => {
            Diagnostic::error(token.span, format!("{} is not the quote that Lola uses", token.text))
                .help("put a message between straight double quotes: \"like this\"")
        }
        _ => return None,
    })
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error(
        span,
        format!("this expression is past the limit of {} levels of nesting", limits::NESTING),
    )
    .help("give a part of it a name, as an output of its own")
}

/// Follows the constructs on which the grammar recurses.
#[derive(Default)]
struct Nesting {
    open: Vec<Open>,
    brackets: usize,
}

#[derive(PartialEq)]
enum Open {
    Bracket,
    If,
    /// An `if` in its last branch, which lasts until something around it ends.
    Else,
}

impl Nesting {
    fn is_complete(&self) -> bool {
        self.brackets == 0 && self.open.last() != Some(&Open::If)
    }

    fn enter(&mut self, token: Token) -> Option<Diagnostic> {
        if matches!(token.text, ")" | "]" | "," | "then" | "else") {
            while self.open.pop_if(|open| *open == Open::Else).is_some() {}
        }
        match token.text {
            "(" | "[" | "{" => {
                self.open.push(Open::Bracket);
                self.brackets += 1;
            }
            ")" | "]" | "}" if self.open.pop_if(|open| *open == Open::Bracket).is_some() => {
                self.brackets -= 1
            }
            "if" => self.open.push(Open::If),
            "else" if self.open.pop_if(|open| *open == Open::If).is_some() => self.open.push(Open::Else),
            _ => {}
        }
        let deepest = self.brackets.max(self.open.len() - self.brackets);
        (deepest > limits::NESTING).then(|| too_deep(token.span))
    }
}
