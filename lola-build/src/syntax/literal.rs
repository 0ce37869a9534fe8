//! Reads numbers and messages.

use super::{Built, ExprKind, timing};
use crate::diagnostic::{Diagnostic, Lint, Span, quoted};

pub fn number(text: &str, negative: bool, span: Span) -> Built<ExprKind> {
    let plain = text.replace('_', "").to_ascii_lowercase();
    let (radix, digits) = [("0x", 16), ("0o", 8), ("0b", 2)]
        .into_iter()
        .find_map(|(prefix, radix)| Some((radix, plain.strip_prefix(prefix)?)))
        .unwrap_or((10, &plain));
    if !digits.is_empty() && digits.chars().all(|digit| digit.is_digit(radix)) {
        let magnitude = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
        return Ok(ExprKind::Integer(if negative { -magnitude } else { magnitude }));
    }
    if plain.parse::<f64>().is_ok() {
        return Ok(ExprKind::Float(if negative { format!("-{plain}") } else { plain }));
    }
    if let Some(quantity) = timing::quantity(text, span) {
        return quantity?
            .nanos(text, span)
            .map(|nanos| ExprKind::Duration(if negative { -nanos } else { nanos }));
    }
    Err(Box::new(Diagnostic::error(span, format!("{} is not a number", quoted(text))).help(
        "numbers look like `7`, `10_000`, `0xff`, `0.5` or `1e-3`, and a name cannot start with a digit",
    )))
}

/// `literal` includes its quotes. An unknown escape stays as it is written, as in RTLola.
pub fn message(literal: &str, span: Span, warnings: &mut Vec<Diagnostic>) -> String {
    let (mut message, mut warning) = (String::new(), None);
    let mut chars = literal.strip_suffix('"').unwrap_or(literal).char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match if c == '\\' { chars.next() } else { None } {
            None => message.push(c),
            Some((_, 'n')) => message.push('\n'),
            Some((_, 't')) => message.push('\t'),
            Some((_, same @ ('"' | '\\'))) => message.push(same),
            Some((next, other)) => {
                message.extend([c, other]);
                warning.get_or_insert_with(|| {
                    let escape = Span::new(span.start + at, span.start + next + other.len_utf8());
                    Lint::UnknownEscape
                        .warning(escape, format!("unknown escape {}", quoted(&format!("\\{other}"))))
                        .label("it stays as it is")
                        .help("messages know `\\\"`, `\\\\`, `\\n` and `\\t`")
                });
            }
        }
    }
    warnings.extend(warning);
    message
}
