//! The fix for a syntax error whose hint in `advice.rs` leaves no doubt about the right text.

use super::token::{Token, unclosed_bracket};
use super::{advice, quantity};
use crate::diagnostic::{Fix, Span};

/// For a declaration in which `found` stands between `before` and `next`, instead of `expected`.
pub fn at_token(before: &[Token], found: Token, next: Option<Token>, expected: &str) -> Option<Fix> {
    let next = next.map_or("", |token| token.text);
    let instead = |text: &str| Some(Fix::replace(found.span, text));
    let Some(previous) = before.last() else {
        return instead(advice::meant_keyword(found.text).filter(|_| !matches!(next, ":" | "="))?);
    };
    let instead_of_both = |text: &str| Some(Fix::replace(previous.span.to(found.span), text));
    match (previous.text, found.text) {
        (number, unit) if number.starts_with(|c: char| c.is_ascii_digit()) && quantity::is_unit(unit) => {
            instead_of_both(&format!("{number}{unit}"))
        }
        (_, "=") if expected.contains(":=") => instead(":="),
        (_, ";") if unclosed_bracket(before).is_none() => instead(""),
        (_, "−" | "–" | "—" | "‐" | "‑") => instead("-"),
        (_, "×" | "·" | "⋅") => instead("*"),
        (_, "÷") => instead("/"),
        ("=", "<") => instead_of_both("<="),
        ("<", ">") => instead_of_both("!="),
        (_, ")" | "]") if unclosed_bracket(before).is_none() => instead(""),
        (_, ",") if next.starts_with('"') && unclosed_bracket(before).is_none() => instead(""),
        (_, word) if expected.contains("declaration") => instead(advice::meant_keyword(word)?),
        _ => None,
    }
}

/// Puts `text` after `token`.
pub fn after(token: Token, text: &str) -> Fix {
    Fix::replace(Span::new(token.span.end, token.span.end), text)
}
