//! Says in Lola's terms why a declaration did not parse.

use super::grammar::Rule;
use super::rtlola;
use super::token::{DECLARATION_KEYWORDS, Kind, Token, tokens};
use crate::diagnostic::{Diagnostic, Suggester, quoted};
use crate::source::{Source, Span};
use pest::error::{Error, ErrorVariant, InputLocation};

const OTHER_KEYWORDS: [&str; 9] = ["if", "then", "else", "true", "false", "and", "or", "not", "implies"];

pub fn explain(source: &Source, piece: Span, error: &Error<Rule>) -> Diagnostic {
    let at = position(piece, error);
    let before: Vec<Token> = tokens(source, piece).take_while(|token| token.span.end <= at).collect();
    let mut rest = tokens(
        source,
        Span::new(before.last().map_or(piece.start, |last| last.span.end), source.text().len()),
    );
    let found =
        rest.next().filter(|token| token.span.start < piece.end || stops_at_keyword(source, piece, error));
    let expected = expectation(error);
    let Some(found) = found else {
        let last = before.last().map_or(piece, |last| last.span);
        let message = format!("expected {expected} after {}", quoted(source.slice(last)));
        return with_open_bracket(
            Diagnostic::error(last, message).label("the declaration ends here"),
            &before,
        );
    };
    if let Some(refusal) = rtlola::construct(&before, found, rest.next()) {
        return refusal;
    }
    let shown = match found.text.chars().next() {
        _ if found.kind == Kind::Message => "a message".to_owned(),
        Some(c) if !c.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(c)),
        _ => quoted(found.text),
    };
    let error = Diagnostic::error(found.span, format!("expected {expected}, found {shown}"));
    match advice(&before, found, &expected) {
        Some(help) => error.help(help),
        None => with_open_bracket(error, &before),
    }
}

/// Whether a declaration keyword stands where a name or an operand belongs. What follows it then
/// is the rest of this declaration, not a new one.
pub fn stops_at_keyword(source: &Source, piece: Span, error: &Error<Rule>) -> bool {
    position(piece, error) >= piece.end
        && tokens(source, Span::new(piece.end, source.line_span(piece.end).end)).next().is_some()
}

fn position(piece: Span, error: &Error<Rule>) -> usize {
    let (InputLocation::Pos(at) | InputLocation::Span((at, _))) = error.location;
    piece.start + at
}

fn expectation(error: &Error<Rule>) -> String {
    let rules = match &error.variant {
        ErrorVariant::ParsingError { positives, .. } => positives.as_slice(),
        ErrorVariant::CustomError { .. } => &[],
    };
    let has = |rule| rules.contains(&rule);
    if [Rule::expression, Rule::operand, Rule::number, Rule::argument].into_iter().any(has) {
        return "an expression".into();
    }
    let words: Vec<&str> = [
        (Rule::opening, "a declaration"),
        (Rule::name, "a name"),
        (Rule::inputs, "a name"),
        (Rule::type_name, "a type"),
        (Rule::infix, "an operator"),
        (Rule::then, "`then`"),
        (Rule::otherwise, "`else`"),
        (Rule::comma, "`,`"),
        (Rule::colon, "`:` and a type"),
        (Rule::define, "`:=`"),
        (Rule::open_paren, "`(`"),
        (Rule::close_paren, "`)`"),
        (Rule::close_bracket, "`]`"),
        (Rule::message, "a message in quotes"),
        (Rule::EOI, "the next declaration"),
    ]
    .into_iter()
    .filter_map(|(rule, word)| has(rule).then_some(word))
    .collect();
    match words.as_slice() {
        [] => "a declaration".into(),
        [only] => (*only).into(),
        [first @ .., last] => format!("{} or {last}", first.join(", ")),
    }
}

fn advice(before: &[Token], found: Token, expected: &str) -> Option<String> {
    let previous = before.last().map_or("", |token| token.text);
    let is_keyword = DECLARATION_KEYWORDS.contains(&found.text) || OTHER_KEYWORDS.contains(&found.text);
    Some(match found.text {
        "=" if expected.contains(":=") => "define a stream or a constant with `:=`".into(),
        ":" if before.first().is_some_and(|first| first.text == "input") => {
            "an input has a type but no definition: `input name: Int32`".into()
        }
        ";" => "declarations need no `;`; remove it".into(),
        "#" => "comments start with `//`".into(),
        "{" | "}" | "?" => "a choice is written `if condition then a else b`".into(),
        "−" | "–" | "—" => "write a minus as `-`".into(),
        ">" if previous == "=" => "write `>=` to compare, or `->` for an implication".into(),
        _ if previous == "." || found.text == "." => {
            "write a float with digits on both sides, as in `0.5`, and an offset as `x[-1, 0]`".into()
        }
        word if is_keyword && (expected == "a name" || DECLARATION_KEYWORDS.contains(&word)) => {
            format!("`{word}` is a keyword, so nothing can be named after it")
        }
        word if expected.contains("declaration") => match Suggester::default()
            .closest(word, DECLARATION_KEYWORDS)
        {
            Some(keyword) => format!("did you mean `{keyword}`?"),
            None if word == "const" => "did you mean `constant`?".into(),
            None => "a declaration starts with `input`, `output`, `constant`, `trigger` or `assume`".into(),
        },
        _ => return None,
    })
}

fn with_open_bracket(error: Diagnostic, before: &[Token]) -> Diagnostic {
    match unclosed_bracket(before) {
        Some(at) if at + 1 < before.len() => error.also(before[at].span, "this is still open"),
        _ => error,
    }
}

/// The index of the innermost bracket that `tokens` leave open.
pub fn unclosed_bracket(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0_isize;
    tokens.iter().rposition(|token| {
        depth += isize::from(matches!(token.text, ")" | "]")) - isize::from(matches!(token.text, "(" | "["));
        depth < 0
    })
}
