//! Recognises the parts of RTLola that this compiler does not support.

use super::token::{Token, TokenKind, unclosed_bracket};
use crate::diagnostic::{Diagnostic, Span};

/// The words that start the parts of an RTLola stream.
pub const CLAUSES: [&str; 7] = ["spawn", "eval", "close", "filter", "when", "with", "mirrors"];

fn dropped_by_rtlola(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::error(span, format!("RTLola's {construct} is unsupported")).note("RTLola has dropped it too")
}

/// The error for RTLola's strings, which do not fit in fixed memory.
pub fn needs_a_heap(span: Span, construct: &str) -> Diagnostic {
    Diagnostic::error(span, format!("RTLola's {construct} is unsupported"))
        .note("text of any length needs a heap, and a monitor has none")
}

/// The error for a declaration that stopped parsing at `found`, if RTLola would have read on.
pub fn construct(before: &[Token], found: Token) -> Option<Diagnostic> {
    let previous = before.last().map_or("", |token| token.text);
    let is_output_name = matches!(before, [keyword, _] if keyword.text == "output");
    let is_value = before.len() > 1 && ["=", "(", ",", ":", "then", "else"].contains(&previous);
    Some(match (found.text, found.kind) {
        ("filter", _) => dropped_by_rtlola(found.span, "old `filter` clause")
            .help("write `eval when condition with value`"),
        ("<", _) if is_output_name => dropped_by_rtlola(found.span, "old parameter list in `<…>`"),
        (_, TokenKind::Message) if previous == "r" => needs_a_heap(found.span, "raw string"),
        (_, TokenKind::Message) if is_value => needs_a_heap(found.span, "string value"),
        _ => return None,
    })
}

/// Whether the innermost open bracket is that of a pacing.
pub fn ends_in_pacing(before: &[Token]) -> bool {
    unclosed_bracket(before).is_some_and(|at| before[..at].last().is_some_and(|last| last.text == "@"))
}
