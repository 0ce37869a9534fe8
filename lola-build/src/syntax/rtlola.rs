//! Recognises the parts of RTLola that this compiler does not support.

use super::token::{Kind, Token, is_keyword};
use crate::diagnostic::{Diagnostic, Span};

/// The words that start the parts of an RTLola stream.
pub const CLAUSES: [&str; 4] = ["spawn", "eval", "close", "filter"];

pub fn unsupported(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::error(span, format!("RTLola's {construct} is unsupported"))
        .note("here every stream is a Bool or a number, and has exactly one value at each step")
}

/// The error for `.name(…)`, if that is a method of RTLola's.
pub fn method(name: &str, span: Span) -> Option<Diagnostic> {
    let help = match name {
        "hold" | "get" | "is_fresh" => "use the stream's name for its current value",
        "aggregate" => {
            "count in steps instead: `output sum := sum[-1, 0] + x - x[-10, 0]` sums the last 10 values"
        }
        _ => return None,
    };
    Some(unsupported(span, &format!("`{name}`")).help(help))
}

/// The error for a declaration that stopped parsing at `found`, if RTLola would have read on.
pub fn construct(before: &[Token], found: Token) -> Option<Diagnostic> {
    let previous = before.last().map_or("", |token| token.text);
    let is_output_name = matches!(before, [keyword, _] if keyword.text == "output");
    let construct = match found.text {
        "@" => {
            return Some(unsupported(found.span, "`@` pacing").help("remove it: streams advance together"));
        }
        word if CLAUSES.contains(&word) => &format!("`{word}` clause"),
        _ if matches!(previous, "spawn" | "eval") && before.len() == 2 => {
            return Some(unsupported(before[1].span, &format!("`{previous}` clause")));
        }
        "(" | "<" if is_output_name => "parameter list on a stream",
        "(" if previous == ":" => "tuple type",
        "," if is_in_plain_parentheses(before) => "tuple",
        "#" => "annotation",
        _ if previous == "."
            && found.text.bytes().all(|byte| byte.is_ascii_digit())
            && is_name(before.iter().nth_back(1)) =>
        {
            "tuple field"
        }
        _ if found.kind == Kind::Message
            && before.len() > 1
            && ["=", "(", ",", "then", "else"].contains(&previous) =>
        {
            "string value"
        }
        _ => return None,
    };
    Some(unsupported(found.span, construct))
}

fn is_name(token: Option<&Token>) -> bool {
    token.is_some_and(|token| {
        token.text.starts_with(|c: char| c.is_alphabetic() || c == '_') && !is_keyword(token.text)
    })
}

/// Whether the innermost open bracket is a `(` that starts no call.
fn is_in_plain_parentheses(before: &[Token]) -> bool {
    super::unexpected::unclosed_bracket(before)
        .is_some_and(|at| before[at].text == "(" && !is_name(before[..at].last()))
}
