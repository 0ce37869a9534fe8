//! Cuts a spec into declarations, and refuses what the grammar must never see.

use super::grammar::{Grammar, Rule};
use super::nesting::Nesting;
use super::piece::{Piece, Stage};
use super::test::opens_a_test;
use super::token::{DECLARATION_KEYWORDS, Token, TokenKind, is_in_word, is_keyword, tokens};
use super::tree::Timing;
use super::{repair, rtlola};
use crate::diagnostic::{Diagnostic, Fix, Source, Span};
use pest::Parser;
use std::iter::Peekable;

/// A name may follow each of these, though a declaration may also end with it.
const WORDS_BEFORE_A_NAME: [&str; 8] =
    ["in", "match", "for", "function", "parameter", "struct", "enum", "type"];

/// Takes the tokens up to the next declaration.
pub fn next_piece<'a>(
    source: &Source,
    tokens: &mut Peekable<impl Iterator<Item = Token<'a>>>,
) -> Option<Piece> {
    let mut token = tokens.next()?;
    let mut piece = Piece::starting_at(token.span.start);
    let mut nesting = Nesting::default();
    let mut has_only_annotations = token.kind == TokenKind::Annotation;
    loop {
        piece.push(token);
        if !has_only_annotations {
            piece.stage = stage_after(piece.stage, token, &nesting);
        }
        if piece.error.is_none() {
            piece.error = malformed(token).or_else(|| nesting.enter(token)).map(Box::new);
        }
        if is_whole(&piece, &nesting, token) {
            return Some(piece);
        }
        let previous = token;
        let awaits_keyword = has_only_annotations && previous.text == "]";
        let goes_on = |next| {
            !opens_a_test(source, next)
                && (awaits_keyword || !starts_a_declaration(source, &piece, &nesting, previous, next))
        };
        let Some(next) = tokens.next_if(|&next| goes_on(next)) else { return Some(piece) };
        token = next;
        has_only_annotations &= !awaits_keyword || token.kind == TokenKind::Annotation;
    }
}

fn stage_after(stage: Stage, token: Token, nesting: &Nesting) -> Stage {
    match (stage, token.text) {
        (Stage::BeforeKeyword, "signal" | "assert") => Stage::AfterKeyword,
        (Stage::BeforeKeyword, "require") => Stage::BeforeColon,
        (Stage::BeforeColon, text) if text != ":" || nesting.brackets() > 0 => Stage::BeforeColon,
        _ => Stage::Rest,
    }
}

/// Whether `last` ends a piece whatever follows: the head of a `for`, or the `}` that closes one.
fn is_whole(piece: &Piece, nesting: &Nesting, last: Token) -> bool {
    piece.text == "}" || (last.text == "{" && nesting.brackets() == 1 && piece.is_head_of_for())
}

/// Whether `token` starts the next declaration. `previous` is the last token of `piece`.
fn starts_a_declaration(
    source: &Source,
    piece: &Piece,
    nesting: &Nesting,
    previous: Token,
    token: Token,
) -> bool {
    let is_after_own_word = match piece.stage {
        Stage::AfterKeyword => true,
        Stage::BeforeColon => previous.text == "require" || Timing::named(previous.text).is_some(),
        Stage::BeforeKeyword | Stage::Rest => false,
    };
    if is_after_own_word && is_name(token) {
        return false;
    }
    (DECLARATION_KEYWORDS.contains(&token.text) && !names_a_stream(source, previous, token))
        || opens_a_signal_or_claim(source, piece, nesting, previous, token)
        || token.kind == TokenKind::Annotation
        || opens_without_keyword(source, previous, token)
        || (nesting.brackets() == 0 && (token.text == "}" || opens_a_for(source, token)))
        || (previous.kind == TokenKind::HashComment && previous.span.start == piece.span.start)
        || (nesting.is_complete() && lacks_its_keyword(source, piece, previous, token))
}

/// Whether `token` is a stream called `assume`. RTLola has no such keyword, so it is a name where
/// the text before it on its line still needs an operand.
fn names_a_stream(source: &Source, previous: Token, token: Token) -> bool {
    let precedes_a_name = || {
        let mut line = tokens(source, Span::new(token.span.end, source.line_span(token.span.end).end));
        line.next().is_some_and(is_name)
    };
    token.text == "assume"
        && awaits_more(previous)
        && source.line(previous.span.start) == source.line(token.span.start)
        && !precedes_a_name()
}

/// Whether no declaration can end with `last`.
fn awaits_more(last: Token) -> bool {
    match last.kind {
        TokenKind::Word => {
            (is_keyword(last.text) && !matches!(last.text, "true" | "false"))
                || rtlola::CLAUSES.contains(&last.text)
        }
        TokenKind::Symbol => !matches!(last.text, ")" | "]" | "}" | "?" | "." | "⊤" | "⊥"),
        _ => false,
    }
}

/// Whether `signal`, `require` or `assert` starts a declaration. Each is a name wherever one can follow `previous`.
fn opens_a_signal_or_claim(
    source: &Source,
    piece: &Piece,
    nesting: &Nesting,
    previous: Token,
    token: Token,
) -> bool {
    if !matches!(token.text, "signal" | "require" | "assert") {
        return false;
    }
    let starts_its_line = source.line(previous.span.start) < source.line(token.span.start);
    let mut rest = tokens(source, Span::new(token.span.end, source.text().len()));
    // No expression goes on like this, so it also ends a declaration that is broken.
    let has_a_head = match (token.text, rest.next().filter(|&name| is_name(name)), rest.next()) {
        ("signal" | "require", Some(_), Some(next)) if next.text == ":" => true,
        ("require", Some(name), Some(next)) => {
            Timing::named(next.text).is_some()
                && !opens_a_for(source, next)
                && !WORDS_BEFORE_A_NAME.contains(&name.text)
        }
        _ => false,
    };
    let takes_a_name = || {
        awaits_more(previous)
            || WORDS_BEFORE_A_NAME.contains(&previous.text)
            || (previous.text == "." && !ends_in_a_float(piece))
            || !nesting.is_complete()
            || awaits_its_condition(piece)
    };
    (has_a_head && starts_its_line) || !takes_a_name()
}

/// Whether the dot that ends `piece` is that of a number such as `1.`, and so no field follows.
fn ends_in_a_float(piece: &Piece) -> bool {
    let with_digits = piece.text.strip_suffix('.').unwrap_or_default();
    let before = with_digits.trim_end_matches(|c: char| c.is_ascii_digit());
    before.len() < with_digits.len() && !before.ends_with(|c| is_in_word(c) || c == '.')
}

/// Whether a word such as `function` starts a declaration. It is not reserved, so it does only where it cannot be a name.
fn opens_without_keyword(source: &Source, previous: Token, token: Token) -> bool {
    let mut rest = tokens(source, Span::new(token.span.end, source.text().len()));
    match token.text {
        "function" => rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| next.text == "("),
        "parameter" => rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| next.text == ":"),
        "enum" => {
            rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| matches!(next.text, "{" | ":"))
        }
        "type" | "struct" => {
            rest.next().is_some_and(is_name) && rest.next().is_some_and(|next| next.text == "{")
        }
        "include" => {
            let could_end = previous.kind == TokenKind::Message
                || matches!(previous.text, ")" | "]" | "}" | "true" | "false" | "⊤" | "⊥");
            (could_end || (previous.kind == TokenKind::Word && !is_keyword(previous.text)))
                && rest.next().is_some_and(|next| next.kind == TokenKind::Message)
        }
        _ => false,
    }
}

fn opens_a_for(source: &Source, token: Token) -> bool {
    let mut rest = tokens(source, Span::new(token.span.end, source.text().len()));
    token.text == "for"
        && rest.next().is_some_and(is_name)
        && rest.next().is_some_and(|next| next.text == "in")
}

fn is_name(token: Token) -> bool {
    token.kind == TokenKind::Word && !is_keyword(token.text) && !rtlola::CLAUSES.contains(&token.text)
}

/// Whether `token` cannot continue `piece`, and stands where the next declaration would. Cutting
/// there keeps a misspelt keyword from taking the declaration before it down too.
fn lacks_its_keyword(source: &Source, piece: &Piece, previous: Token, token: Token) -> bool {
    let could_end = is_name(previous)
        || previous.kind == TokenKind::Message
        || matches!(previous.text, ")" | "]" | "}" | "true" | "false");
    let indent = |at: usize| at - source.line_span(at).start;
    could_end
        && (token.text.starts_with('#') || is_name(token))
        && source.line(previous.span.start) < source.line(token.span.start)
        && indent(token.span.start) <= indent(piece.span.start)
        && piece.stage != Stage::BeforeColon
        && !awaits_its_condition(piece)
        && token.text != "in"
}

/// Whether `piece` is a trigger, an assumption or an assertion that ends with its pacing.
fn awaits_its_condition(piece: &Piece) -> bool {
    let (head, pacing) = piece.text.split_at(piece.text.rfind('@').unwrap_or(0));
    let head = head.trim_end();
    let is_assertion = head == "assert" || head.ends_with("] assert");
    piece.error.is_none()
        && (is_assertion || ["trigger", "assume", ":"].iter().any(|end| head.ends_with(end)))
        && Grammar::parse(Rule::pacing, pacing).is_ok_and(|pairs| pairs.as_str().len() == pacing.len())
}

pub fn malformed(token: Token) -> Option<Diagnostic> {
    let opening = |length: usize| Span::new(token.span.start, token.span.start + length);
    Some(match token.kind {
        TokenKind::OpenMessage => Diagnostic::error(opening(1), "this message has no closing quote")
            .help("end it with `\"` on the same line; write `\\n` for a line break")
            .fix(repair::after(token, "\"")),
        TokenKind::HashComment if token.text.trim_start_matches('#').starts_with('"') => {
            rtlola::needs_a_heap(token.span, "raw string")
        }
        TokenKind::HashComment => Diagnostic::error(opening(1), "`#` does not start a comment")
            .help("write `//`")
            .fix(Fix::replace(opening(1), "//")),
        TokenKind::OpenComment => {
            Diagnostic::error(opening(2), "this comment is never closed").help("end it with `*/`")
        }
        TokenKind::Symbol if "“”„‟‘’‚«»'`".contains(token.text) => {
            Diagnostic::error(token.span, format!("{} is not the quote that Lola uses", token.text))
                .help("put a message between straight double quotes: \"like this\"")
        }
        _ => return None,
    })
}
