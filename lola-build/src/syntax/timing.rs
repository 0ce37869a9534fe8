//! Reads durations, frequencies and what follows an `@`.

use super::expression::Builder;
use super::grammar::Rule;
use super::{Built, Expr, ExprKind, Link, Pacing};
use crate::diagnostic::{Diagnostic, Span, quoted};
use crate::ir::{BinaryOp, DURATION_UNITS, Period};
use pest::iterators::Pair;

/// Each with the nanoseconds of one cycle.
const FREQUENCY_UNITS: [(&str, u64); 8] = [
    ("uHz", 1_000_000_000_000_000),
    ("μHz", 1_000_000_000_000_000),
    ("µHz", 1_000_000_000_000_000),
    ("mHz", 1_000_000_000_000),
    ("Hz", 1_000_000_000),
    ("kHz", 1_000_000),
    ("MHz", 1_000),
    ("GHz", 1),
];
const OTHER_DURATION_UNITS: [(&str, u64); 4] =
    [("μs", 1_000), ("µs", 1_000), ("w", 7 * 86_400_000_000_000), ("a", 365 * 86_400_000_000_000)];
const UNITS: &str =
    "the units are `ns`, `us`, `ms`, `s`, `min`, `h` and `d`, and `mHz`, `Hz`, `kHz` and `MHz`";

/// A number with a unit, as an exact fraction of nanoseconds.
pub struct Quantity {
    numerator: u128,
    denominator: u128,
    is_frequency: bool,
}

/// `None` if `text` is no number followed by letters.
pub fn quantity(text: &str, span: Span) -> Option<Built<Quantity>> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let (unit, digits) = (&text[digits.len()..], digits.replace('_', ""));
    digits.parse::<f64>().ok().filter(|_| !unit.is_empty())?;
    let durations = DURATION_UNITS.iter().chain(&OTHER_DURATION_UNITS).map(|unit| (unit, false));
    let mut units = durations.chain(FREQUENCY_UNITS.iter().map(|unit| (unit, true)));
    let Some((&(_, nanos), is_frequency)) = units.clone().find(|((known, _), _)| *known == unit) else {
        let is_near = units.any(|((known, _), _)| known.eq_ignore_ascii_case(unit))
            || ["sec", "secs", "m", "msec", "hr"].contains(&unit);
        let error = Diagnostic::error(span, format!("there is no unit {}", quoted(unit))).help(UNITS);
        return is_near.then(|| Err(Box::new(error)));
    };
    let exact = fraction(&digits).and_then(|(above, below)| {
        let (numerator, denominator) = if is_frequency { (below, above) } else { (above, below) };
        Some(Quantity { numerator: numerator.checked_mul(nanos.into())?, denominator, is_frequency })
    });
    Some(
        exact.ok_or_else(|| {
            Box::new(Diagnostic::error(span, format!("{} has too many digits", quoted(text))))
        }),
    )
}

pub fn is_unit(word: &str) -> bool {
    DURATION_UNITS.iter().chain(&FREQUENCY_UNITS).any(|(unit, _)| *unit == word)
}

fn fraction(decimal: &str) -> Option<(u128, u128)> {
    let (mantissa, exponent) = decimal.split_once(['e', 'E']).unwrap_or((decimal, "0"));
    let (whole, part) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let part = part.trim_end_matches('0');
    let digits: u128 = format!("{whole}{part}").parse().ok()?;
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(i32::try_from(part.len()).ok()?)?;
    let scale = 10_u128.checked_pow(exponent.unsigned_abs())?;
    Some(if exponent < 0 { (digits, scale) } else { (digits.checked_mul(scale)?, 1) })
}

impl Quantity {
    /// A frequency as its period.
    pub fn into_duration(self) -> Self {
        Self { is_frequency: false, ..self }
    }

    /// The nanoseconds of a duration in an expression.
    pub fn nanos(&self, text: &str, span: Span) -> Built<i128> {
        let (message, help) = if self.is_frequency {
            (
                "is a frequency, which stands only after `@`",
                "a duration such as `100ms` is a number of nanoseconds",
            )
        } else if !self.numerator.is_multiple_of(self.denominator) {
            ("is no whole number of nanoseconds", "time has no finer steps; round it")
        } else {
            return Ok(i128::try_from(self.numerator / self.denominator).unwrap_or(i128::MAX));
        };
        Err(Box::new(Diagnostic::error(span, format!("{} {message}", quoted(text))).help(help)))
    }
}

impl Builder<'_> {
    pub fn pacing(&mut self, pair: Pair<Rule>) -> Built<Pacing> {
        let span = self.span(&pair);
        self.is_timed = true;
        let mut parts = pair.clone().into_inner().flatten();
        let origin = parts.clone().find(|part| part.as_rule() == Rule::origin);
        let is_leaf = |part: &Pair<Rule>| matches!(part.as_rule(), Rule::number | Rule::name | Rule::boolean);
        match (parts.find(is_leaf), parts.find(is_leaf)) {
            (Some(only), None) if only.as_rule() == Rule::number => {
                let period = period(only.as_str(), self.span(&only))?;
                Ok(match origin.map(|origin| origin.as_str()) {
                    None => Pacing::Period(period),
                    Some("Global") => Pacing::Global(period),
                    Some(_) => Pacing::Local(period, span),
                })
            }
            _ => self.inputs(pair).map(|inputs| Pacing::Events(Expr { span, ..inputs })),
        }
    }

    /// Inputs joined by `&&` and `||`.
    fn inputs(&mut self, pair: Pair<Rule>) -> Built<Expr> {
        let span = self.span(&pair);
        let op = match pair.as_rule() {
            Rule::name => {
                let name = self.name(&pair);
                return Ok(self.node(ExprKind::Name(name), span));
            }
            Rule::boolean if matches!(pair.as_str(), "true" | "⊤") => {
                return Ok(self.node(ExprKind::Bool(true), span));
            }
            Rule::boolean => {
                return Err(Box::new(
                    Diagnostic::error(span, "this pacing never holds").help("`@true` is every event"),
                ));
            }
            Rule::number => {
                let error = Diagnostic::error(span, "a period cannot be joined with anything else");
                return Err(Box::new(
                    error.help("pace by the period alone, and read the inputs with `.hold(or: …)`"),
                ));
            }
            Rule::all_of => BinaryOp::And,
            _ => BinaryOp::Or,
        };
        let mut parts =
            pair.into_inner().filter(|part| !matches!(part.as_rule(), Rule::close_paren | Rule::origin));
        let first = self.inputs(parts.next().ok_or_else(|| self.incomplete())?)?;
        let links = parts.map(|part| {
            Ok(Link {
                operand: self.inputs(part)?,
                id: self.id(),
                op,
                written: op,
                is_equivalence: false,
                op_span: span,
            })
        });
        let links = links.collect::<Built<Vec<Link>>>()?;
        Ok(if links.is_empty() { first } else { self.node(ExprKind::Chain(Box::new(first), links), span) })
    }
}

fn period(text: &str, span: Span) -> Built<Period> {
    let refusal = |message: &str, help: &str| {
        Box::new(Diagnostic::error(span, format!("{} {message}", quoted(text))).help(help))
    };
    let Quantity { numerator, denominator, .. } =
        quantity(text, span).ok_or_else(|| refusal("is no period and no frequency", UNITS))??;
    Period::new(numerator, denominator).filter(|period| period.whole_nanos() > 0).ok_or_else(|| {
        refusal("is no pacing that a monitor can keep", "a period lies between 1 ns and 584 years")
    })
}
