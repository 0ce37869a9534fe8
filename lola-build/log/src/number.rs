//! Decimal numbers as they are written, so that they can be read without rounding.

/// From this many digits on, spreadsheets save a whole number rounded, as `1.23457E+11`.
pub const DIGITS_THAT_SPREADSHEETS_ROUND: usize = 12;

/// The character between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
#[expect(missing_docs, reason = "the names say it all")]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    pub(crate) fn name(self) -> &'static str {
        ["point", "comma"][self as usize]
    }

    pub(crate) fn other(self) -> Self {
        [Self::Comma, Self::Point][self as usize]
    }
}

/// A decimal number taken apart.
pub struct Number<'a> {
    pub is_negative: bool,
    pub whole: &'a [u8],
    pub mark: Option<DecimalMark>,
    pub fraction: &'a [u8],
    pub exponent: Option<i32>,
}

/// Whether `text` starts with a minus, and what follows its sign.
pub fn sign(text: &[u8]) -> (bool, &[u8]) {
    match text {
        [b'-', rest @ ..] => (true, rest),
        [b'+', rest @ ..] => (false, rest),
        _ => (false, text),
    }
}

pub fn leading_digits(text: &[u8]) -> (&[u8], &[u8]) {
    text.split_at(text.iter().take_while(|byte| byte.is_ascii_digit()).count())
}

impl<'a> Number<'a> {
    #[inline]
    pub fn parse(text: &'a [u8]) -> Option<Self> {
        let (is_negative, text) = sign(text);
        let (whole, text) = leading_digits(text);
        let (mark, (fraction, text)) = match text {
            [b'.', rest @ ..] => (Some(DecimalMark::Point), leading_digits(rest)),
            [b',', rest @ ..] => (Some(DecimalMark::Comma), leading_digits(rest)),
            _ => (None, (&[][..], text)),
        };
        let exponent = match text {
            [] => None,
            [b'e' | b'E', rest @ ..] => Some(str::from_utf8(rest).ok()?.parse().ok()?),
            _ => return None,
        };
        (whole.len() + fraction.len() > 0).then_some(Self { is_negative, whole, mark, fraction, exponent })
    }

    /// The number times `factor`, which is below 10^14, to the nearest whole number. `None` from 10^36 on.
    pub fn times(&self, factor: u64) -> Option<i128> {
        let mut written = 0_i128;
        let mut exponent = i64::from(self.exponent.unwrap_or(0));
        exponent -= self.fraction.len() as i64;
        for digit in self.whole.iter().chain(self.fraction) {
            if written < 10_i128.pow(23) {
                written = written * 10 + i128::from(digit - b'0');
            } else {
                exponent += 1;
            }
        }
        let product = written * i128::from(factor);
        let power = u32::try_from(exponent.abs()).ok().and_then(|places| 10_i128.checked_pow(places));
        let magnitude = match power {
            _ if product == 0 => 0,
            _ if exponent >= 0 => product.checked_mul(power?)?,
            Some(power) => (product + power / 2) / power,
            None => 0,
        };
        (magnitude < 10_i128.pow(36)).then_some(if self.is_negative { -magnitude } else { magnitude })
    }
}

/// Whether `text` is a decimal number, a truth value, NaN or an infinity.
pub fn looks_like_value(text: &str) -> bool {
    Number::parse(text.as_bytes()).is_some()
        || ["true", "false"].iter().any(|word| text.eq_ignore_ascii_case(word))
        || (!text.contains(|c: char| c.is_ascii_digit()) && text.parse::<f64>().is_ok())
}
