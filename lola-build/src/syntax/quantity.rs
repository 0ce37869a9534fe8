//! Reads durations and frequencies.

use crate::diagnostic::{Diagnosed, Diagnostic, Span, quoted};
use crate::ir::{DURATION_UNITS, Period};

/// Each unit of frequency with the nanoseconds of one cycle.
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

/// A duration, or the period of a frequency, as an exact fraction of nanoseconds.
#[derive(Debug)]
pub struct Quantity {
    pub is_frequency: bool,
    numerator: u128,
    denominator: u128,
    written: String,
    span: Span,
}

/// Gives `None` unless `text` is a number with a unit, or with a near miss of one.
pub fn quantity(text: &str, span: Span) -> Diagnosed<Option<Quantity>> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = &text[number.len()..];
    let digits = number.replace('_', "");
    if unit.is_empty() || digits.parse::<f64>().is_err() {
        return Ok(None);
    }
    let units = || DURATION_UNITS.iter().chain(&OTHER_DURATION_UNITS).chain(&FREQUENCY_UNITS);
    let Some(&(_, nanos)) = units().find(|(known, _)| *known == unit) else {
        let is_near = units().any(|(known, _)| known.eq_ignore_ascii_case(unit))
            || ["sec", "secs", "m", "msec", "hr"].contains(&unit);
        let error = Diagnostic::error(span, format!("there is no unit {}", quoted(unit))).help(UNITS);
        return if is_near { error.into() } else { Ok(None) };
    };
    let is_frequency = unit.ends_with("Hz");
    let too_long = || Diagnostic::error(span, format!("{} has too many digits", quoted(text)));
    let (above, below) = fraction(&digits).ok_or_else(too_long)?;
    let (numerator, denominator) = if is_frequency { (below, above) } else { (above, below) };
    let numerator = numerator.checked_mul(nanos.into()).ok_or_else(too_long)?;
    Ok(Some(Quantity { is_frequency, numerator, denominator, written: text.to_owned(), span }))
}

/// Reads the period or the frequency after an `@`.
pub fn period(text: &str, span: Span) -> Diagnosed<Period> {
    let refusal = |message: &str| Diagnostic::error(span, format!("{} {message}", quoted(text)));
    let length = quantity(text, span)?.ok_or_else(|| refusal("is no period and no frequency").help(UNITS))?;
    match Period::new(length.numerator, length.denominator) {
        Some(period) if period.whole_nanos() > 0 => Ok(period),
        _ => refusal("is no pacing that a monitor can keep")
            .help("a period lies between 1 ns and 584 years")
            .into(),
    }
}

pub fn is_unit(word: &str) -> bool {
    DURATION_UNITS.iter().chain(&FREQUENCY_UNITS).any(|(unit, _)| *unit == word)
}

/// The numerator and the denominator of a decimal number, if they fit.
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
    /// The nanoseconds of a duration, or of one cycle of a frequency.
    pub fn nanos(&self) -> Diagnosed<i128> {
        if self.denominator == 0 || !self.numerator.is_multiple_of(self.denominator) {
            return self
                .refusal("is no whole number of nanoseconds")
                .help("time has no finer steps; round it")
                .into();
        }
        Ok(i128::try_from(self.numerator / self.denominator).unwrap_or(i128::MAX))
    }

    /// The error for a frequency that stands where a value belongs.
    pub fn misplaced(&self) -> Diagnostic {
        self.refusal("is a frequency, which stands only after `@`")
            .help("a duration such as `100ms` is a number of nanoseconds")
    }

    fn refusal(&self, message: &str) -> Diagnostic {
        Diagnostic::error(self.span, format!("{} {message}", quoted(&self.written)))
    }
}
