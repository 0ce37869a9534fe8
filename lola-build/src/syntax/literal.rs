//! Reads numbers and text in quotes.

use super::quantity::quantity;
use super::tree::{ExprKind, Literal};
use crate::diagnostic::{Diagnosed, Diagnostic, Lint, Span, quoted};

pub fn is_true(boolean: &str) -> bool {
    matches!(boolean, "true" | "⊤")
}

pub fn number(text: &str, is_negative: bool, span: Span) -> Diagnosed<ExprKind> {
    let sign = if is_negative { -1 } else { 1 };
    let plain = text.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((radix, plain.strip_prefix(prefix)?)))
        .unwrap_or((10, &plain));
    let literal = if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        Literal::Integer(sign * i128::from_str_radix(digits, radix).unwrap_or(i128::MAX))
    } else if plain.parse::<f64>().is_ok() {
        Literal::Float(if is_negative { format!("-{plain}") } else { plain })
    } else {
        match quantity(text, span)? {
            Some(duration) if !duration.is_frequency => Literal::Duration(sign * duration.nanos()?),
            Some(frequency) if is_negative => return frequency.misplaced().into(),
            Some(frequency) => return Ok(ExprKind::Frequency(frequency)),
            None => {
                let help = "numbers look like `7`, `10_000`, `0xff`, `0.5` or `1e-3`, and a name cannot start with a digit";
                return Diagnostic::error(span, format!("{} is not a number", quoted(text)))
                    .help(help)
                    .into();
            }
        }
    };
    Ok(ExprKind::Literal(literal))
}

/// Takes the quotes off `literal`, and replaces its escapes. An unknown one stays as it is written, as in RTLola.
pub fn text(literal: &str, span: Span, warnings: &mut Vec<Diagnostic>) -> String {
    let mut text = String::new();
    let mut warning = None;
    let mut chars = literal.strip_suffix('"').unwrap_or(literal).char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => text.push(c),
            Some((_, 'n')) => text.push('\n'),
            Some((_, 't')) => text.push('\t'),
            Some((_, same @ ('"' | '\\'))) => text.push(same),
            Some((next, other)) => {
                text.extend([c, other]);
                let escape = Span::new(span.start + at, span.start + next + other.len_utf8());
                warning.get_or_insert_with(|| unknown_escape(other, escape));
            }
        }
    }
    warnings.extend(warning);
    text
}

fn unknown_escape(escaped: char, span: Span) -> Diagnostic {
    Lint::UnknownEscape
        .warning(span, format!("unknown escape {}", quoted(&format!("\\{escaped}"))))
        .label("it stays as it is")
        .help("messages know `\\\"`, `\\\\`, `\\n` and `\\t`")
}
