//! Finds the end of a test and cuts it into lines, so that a mistake in one hides none in the others.

use super::line::{self, KEYWORDS, LineReader};
use super::tree::Test;
use crate::diagnostic::{Diagnostic, MOST_SHOWN, Source, Span};
use crate::syntax::Text;
use crate::syntax::token::{DECLARATION_KEYWORDS, Token, TokenKind, tokens};
use std::iter::Peekable;

/// The words that start a declaration, but may also be names.
const UNRESERVED_OPENINGS: [&str; 10] =
    ["signal", "require", "assert", "assume", "parameter", "function", "struct", "enum", "for", "include"];
const FORM: &str = "write `test \"what it shows\" { … }`";

/// Whether `token` is the `test` of `test "name" {`. Nowhere else can a brace follow a message.
pub fn opens_a_test(source: &Source, token: Token) -> bool {
    token.text == "test" && {
        let mut rest = after(source, token);
        rest.next().is_some_and(|name| name.kind == TokenKind::Message)
            && rest.next().is_some_and(|brace| brace.text == "{")
    }
}

/// The same where a declaration must start, and so a broken head counts too. But `test := 1` only lacks its `output`.
pub fn starts_a_test(source: &Source, token: Token) -> bool {
    token.text == "test" && after(source, token).next().is_none_or(|next| !matches!(next.text, ":" | "="))
}

/// Takes the test that starts with `keyword` out of `rest`. It has no description yet.
pub fn read<'a>(
    source: &Source,
    keyword: Token<'a>,
    rest: &mut Peekable<impl Iterator<Item = Token<'a>>>,
    errors: &mut Vec<Diagnostic>,
) -> Test {
    let earlier_errors = errors.len();
    let mut head = vec![keyword];
    while let Some(token) = rest.next_if(|&next| is_in_head(source, &head, next)) {
        head.push(token);
    }
    let head_span = keyword.span.to(head[head.len() - 1].span);
    let name = match head[..] {
        [_, name, brace] if name.kind == TokenKind::Message && brace.text == "{" => line::text(name),
        _ => {
            let error = Diagnostic::error(head_span, "a test starts with its name in quotes and a `{`");
            errors.push(error.help(FORM));
            Text { value: String::new(), span: head_span }
        }
    };
    let (body, closing) = body(source, rest);
    if closing.is_none() && errors.len() == earlier_errors {
        errors.push(Diagnostic::error(head_span, "this test is never closed").help("end it with `}`"));
    }
    let mut lines = Vec::new();
    for chunk in chunks(source, &body) {
        let mut reader = LineReader::new(source, chunk);
        while !reader.is_done() && errors.len() - earlier_errors < MOST_SHOWN {
            match reader.line() {
                Ok(line) => lines.push(line),
                Err(error) => errors.push(*error),
            }
        }
    }
    let end = closing.or(body.last().copied()).map_or(head_span, |last| last.span);
    Test { name, description: None, lines, span: head_span.to(end), is_broken: errors.len() > earlier_errors }
}

fn after<'a>(source: &'a Source, token: Token) -> impl Iterator<Item = Token<'a>> {
    tokens(source, Span::new(token.span.end, source.text().len()))
}

pub fn share_a_line(source: &Source, first: Token, second: Token) -> bool {
    !source.slice(Span::new(first.span.end, second.span.start)).contains('\n')
}

/// The head goes up to its brace. A broken one ends with its line.
fn is_in_head(source: &Source, head: &[Token], next: Token) -> bool {
    let last = head[head.len() - 1];
    let is_expected = next.text == "{" || (head.len() == 1 && next.kind == TokenKind::Message);
    last.text != "{" && (is_expected || share_a_line(source, last, next))
}

/// The tokens between the braces, and the closing brace. Without that, the body ends before the next declaration.
fn body<'a>(
    source: &Source,
    rest: &mut Peekable<impl Iterator<Item = Token<'a>>>,
) -> (Vec<Token<'a>>, Option<Token<'a>>) {
    let mut body: Vec<Token> = Vec::new();
    let mut open_braces = 0_usize;
    while let Some(token) = rest.next_if(|&next| !starts_a_declaration(source, body.last(), next)) {
        match token.text {
            "}" if open_braces == 0 => return (body, Some(token)),
            "}" => open_braces -= 1,
            "{" => open_braces += 1,
            _ => {}
        }
        body.push(token);
    }
    (body, None)
}

fn starts_a_declaration(source: &Source, previous: Option<&Token>, token: Token) -> bool {
    if previous.is_some_and(|&previous| share_a_line(source, previous, token)) {
        return false;
    }
    let is_unreserved = UNRESERVED_OPENINGS.contains(&token.text);
    token.kind == TokenKind::Annotation
        || opens_a_test(source, token)
        || (is_unreserved && precedes_an_operand(source, token))
        || (!is_unreserved && DECLARATION_KEYWORDS.contains(&token.text))
}

/// Whether a word or a message follows `word` on its line. Then `word` is no name.
fn precedes_an_operand(source: &Source, word: Token) -> bool {
    after(source, word).next().is_some_and(|next| {
        matches!(next.kind, TokenKind::Word | TokenKind::Message)
            && !matches!(next.text, "at" | "from" | "to")
            && share_a_line(source, word, next)
    })
}

/// Cuts `body` where a line of the test surely starts. A chunk may still hold several.
fn chunks<'b, 'a>(source: &Source, body: &'b [Token<'a>]) -> Vec<&'b [Token<'a>]> {
    let mut chunks = Vec::new();
    let mut start = 0;
    let mut awaits_a_time = false;
    for (place, &token) in body.iter().enumerate() {
        let starts_a_line = place > 0
            && KEYWORDS.contains(&token.text)
            && !share_a_line(source, body[place - 1], token)
            && precedes_an_operand(source, token);
        // The `at` of an `expect` may stand on a line of its own, and no `:` follows its time.
        let goes_on =
            awaits_a_time && token.text == "at" && body.get(place + 2).is_none_or(|next| next.text != ":");
        if starts_a_line && !goes_on {
            chunks.push(&body[start..place]);
            start = place;
        }
        match token.text {
            "expect" => awaits_a_time = true,
            "at" | "from" => awaits_a_time = false,
            _ => {}
        }
    }
    chunks.push(&body[start..]);
    chunks
}
