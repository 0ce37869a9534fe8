//! Says in Lola's terms why a declaration did not parse.

use super::grammar::Rule;
use super::piece::Piece;
use super::test::opens_a_test;
use super::token::{Token, TokenKind, tokens, unclosed_bracket, without_annotations};
use super::{advice, foreign, repair, requirement_advice, rtlola};
use crate::diagnostic::{Diagnostic, Source, Span, quoted};
use pest::error::{Error, ErrorVariant, InputLocation};

pub fn explain(source: &Source, piece: &Piece, error: &Error<Rule>) -> Diagnostic {
    let at = position(piece, error);
    let before: Vec<Token> = tokens(source, piece.span).take_while(|token| token.span.end <= at).collect();
    let read = before.last().map_or(piece.span.start, |last| last.span.end);
    let is_annotated = before.first().is_some_and(|first| first.kind == TokenKind::Annotation);
    let is_in_annotation = is_annotated
        && without_annotations(before.iter().copied()).next().is_none()
        && unclosed_bracket(&before).is_some();
    let before: Vec<Token> = without_annotations(before.into_iter()).collect();
    let mut rest = tokens(source, Span::new(read, source.text().len()));
    let next_token = rest.next();
    let found = next_token
        .filter(|token| token.span.start < piece.span.end || stops_at_keyword(source, piece, error));
    let expected = expectation(error);
    if is_annotated && before.is_empty() && next_token.is_some_and(|next| opens_a_test(source, next)) {
        return Diagnostic::error(piece.span, "a test takes no annotation").help("describe it with `///`");
    }
    let Some(found) = found else {
        let last = before.last().map_or(piece.span, |last| last.span);
        let message = format!("expected {expected} after {}", quoted(source.slice(last)));
        let error = Diagnostic::error(last, message).label("the declaration ends here");
        let hint = requirement_advice::hint(&before, None, None).map(str::to_owned);
        return advised(error, hint.or_else(|| advice::at_the_end(&before, &expected)), &before);
    };
    let next = rest.next();
    let hint = requirement_advice::hint(&before, Some(found), next);
    if let Some(refusal) = rtlola::construct(&before, found).filter(|_| hint.is_none()) {
        return refusal;
    }
    let shown = match found.text.chars().next() {
        _ if found.kind == TokenKind::Message => "a message".to_owned(),
        Some(':') if source.text()[found.span.start..].starts_with(":=") => quoted(":="),
        Some(c) if !c.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(c)),
        _ => quoted(found.text),
    };
    let error = Diagnostic::error(found.span, format!("expected {expected}, found {shown}"));
    if is_in_annotation {
        return error.help("an annotation has its value in quotes, as in `#[allow=\"unused\"]`");
    }
    let error = error.fix(repair::at_token(&before, found, next, &expected));
    let habit = hint.or_else(|| foreign::hint(&before, found, next)).map(str::to_owned);
    advised(error, habit.or_else(|| advice::at_token(&before, found, next, &expected)), &before)
}

/// Whether a declaration keyword stands where a name or an operand belongs. What follows it then
/// is the rest of this declaration, not a new one.
pub fn stops_at_keyword(source: &Source, piece: &Piece, error: &Error<Rule>) -> bool {
    let end = piece.span.end;
    let mut rest_of_line = tokens(source, Span::new(end, source.line_span(end).end));
    position(piece, error) >= end
        && rest_of_line
            .next()
            .is_some_and(|token| token.kind == TokenKind::Word && !opens_a_test(source, token))
}

pub fn position(piece: &Piece, error: &Error<Rule>) -> usize {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    piece.locate(at)
}

pub fn expectation(error: &Error<Rule>) -> String {
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let has = |rule| rules.contains(&rule);
    if [Rule::any_of, Rule::all_of].into_iter().any(has) {
        return "a period or an input".into();
    }
    if [Rule::expression, Rule::operand, Rule::number, Rule::argument].into_iter().any(has) {
        return "an expression".into();
    }
    // These may follow any first element or argument, where they are seldom what is missing.
    let is_needed = |rule| has(rule) && !has(Rule::comma);
    let mut words: Vec<&str> = [
        (Rule::opening, "a declaration"),
        (Rule::name, "a name"),
        (Rule::title, "a name"),
        (Rule::inputs, "a name"),
        (Rule::members, "a name"),
        (Rule::variant, "a name"),
        (Rule::field_value, "a name"),
        (Rule::pattern, "a pattern"),
        (Rule::type_name, "a type"),
        (Rule::infix, "an operator"),
        (Rule::then, "`then`"),
        (Rule::otherwise, "`else`"),
        (Rule::filter, "`when`"),
        (Rule::only_when, "`when`"),
        (Rule::result, "`with`"),
        (Rule::with, "`with`"),
        (Rule::comma, "`,`"),
        (Rule::define, "`:=`"),
        (Rule::colon, "`: Type`"),
        (Rule::name_colon, "`:`"),
        (Rule::open_paren, "`(`"),
        (Rule::close_paren, "`)`"),
        (Rule::close_bracket, "`]`"),
        (Rule::open_brace, "`{`"),
        (Rule::close_brace, "`}`"),
        (Rule::equals, "`=`"),
        (Rule::arrow, "`=>`"),
        (Rule::message, "a message in quotes"),
        (Rule::EOI, "the next declaration"),
    ]
    .into_iter()
    .filter_map(|(rule, word)| has(rule).then_some(word))
    .collect();
    words.extend(is_needed(Rule::semicolon).then_some("`;`"));
    words.extend(is_needed(Rule::generates).then_some("`:`"));
    words.dedup();
    match words.as_slice() {
        [] => "a declaration".into(),
        [only] => (*only).into(),
        [first @ .., last] => format!("{} or {last}", first.join(", ")),
    }
}

/// Without advice, a bracket that is still open is the likeliest cause.
fn advised(error: Diagnostic, advice: Option<String>, before: &[Token]) -> Diagnostic {
    if let Some(help) = advice {
        return error.help(help);
    }
    match unclosed_bracket(before) {
        Some(at) if at + 1 < before.len() => error.also(before[at].span, "this is still open"),
        _ => error,
    }
}
