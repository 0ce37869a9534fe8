//! Reads one cell as a value of its input's type.

use super::encoding::decode;
use crate::error::Problem;
use crate::number::{DIGITS_THAT_SPREADSHEETS_ROUND, DecimalMark, Number, sign};
use crate::value::{IntType, Type, Value};
use crate::wording::shown;

/// Why a cell is no value of its type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Flaw {
    /// The cell is empty, or RTLola's `#`.
    NoValue,
    /// It is a number with this decimal mark, which is not known to be the log's.
    OtherMark(DecimalMark),
    Unreadable,
    Fraction,
    OutOfRange,
    Rounded,
    /// It may be hexadecimal, and the input is not declared so.
    Hex,
    NotHex,
    Array,
    NoArray,
}

/// `number` as an integer. This works on the digits, since a float would round what is past 2^53.
pub fn to_integer(number: &Number) -> Result<i128, Flaw> {
    let digits = number.whole.iter().chain(number.fraction);
    let places = number.whole.len() as i64 + i64::from(number.exponent.unwrap_or(0));
    let whole_digits = usize::try_from(places).unwrap_or(0);
    if digits.clone().skip(whole_digits).any(|&digit| digit != b'0') {
        return Err(Flaw::Fraction);
    }
    let append = |sum: i128, digit: &u8| sum.checked_mul(10)?.checked_add((digit - b'0').into());
    let written = digits.take(whole_digits).try_fold(0, append).ok_or(Flaw::OutOfRange)?;
    if written == 0 {
        return Ok(0);
    }
    let zeros = whole_digits.saturating_sub(number.whole.len() + number.fraction.len());
    let magnitude = std::iter::repeat_n(&b'0', zeros).try_fold(written, append).ok_or(Flaw::OutOfRange)?;
    if zeros > 0 && written > 9 && magnitude.ilog10() as usize + 1 >= DIGITS_THAT_SPREADSHEETS_ROUND {
        return Err(Flaw::Rounded);
    }
    Ok(if number.is_negative { -magnitude } else { magnitude })
}

/// Reads a cell. `mark` is the log's decimal mark, if that is known yet.
#[inline]
pub fn parse(text: &[u8], ty: Type, mark: Option<DecimalMark>) -> Result<Value, Flaw> {
    match (ty, text) {
        (Type::Bool, b"true" | b"1") => Ok(Value::Bool(true)),
        (Type::Bool, b"false" | b"0") => Ok(Value::Bool(false)),
        (Type::Int(int), _) => {
            short_integer(text).map_or_else(|| parse_slowly(text, ty, mark), |value| fit(int, value))
        }
        _ => parse_slowly(text, ty, mark),
    }
}

#[inline]
fn short_integer(text: &[u8]) -> Option<i128> {
    let (is_negative, digits) = sign(text);
    if !(1..=18).contains(&digits.len()) {
        return None;
    }
    let append = |sum: i64, byte: &u8| byte.is_ascii_digit().then(|| sum * 10 + i64::from(byte - b'0'));
    digits.iter().try_fold(0, append).map(|magnitude| if is_negative { -magnitude } else { magnitude }.into())
}

#[inline]
fn fit(int: IntType, value: i128) -> Result<Value, Flaw> {
    if int.holds(value) { Ok(Value::Int(int, value)) } else { Err(Flaw::OutOfRange) }
}

fn parse_slowly(text: &[u8], ty: Type, mark: Option<DecimalMark>) -> Result<Value, Flaw> {
    if ty.as_int().is_some() && looks_like_hex(text) {
        return Err(Flaw::Hex);
    }
    let Some(number) = Number::parse(text) else { return spelt_out(text, ty) };
    if let Some(other) = number.mark.filter(|&own| Some(own) != mark) {
        return Err(Flaw::OtherMark(other));
    }
    match ty {
        Type::Bool => match to_integer(&number) {
            Ok(value @ (0 | 1)) => Ok(Value::Bool(value == 1)),
            _ => Err(Flaw::Unreadable),
        },
        Type::Int(int) => fit(int, to_integer(&number)?),
        _ => {
            let text = decode(text);
            let text =
                if number.mark == Some(DecimalMark::Comma) { text.replace(',', ".").into() } else { text };
            float(&text, ty)
                .filter(|(_, is_finite)| *is_finite)
                .map(|(value, _)| value)
                .ok_or(Flaw::OutOfRange)
        }
    }
}

/// The value, and whether it is finite. Each width is parsed by itself, as rounding twice can differ.
fn float(text: &str, ty: Type) -> Option<(Value, bool)> {
    match ty {
        Type::Float32 => text.parse().ok().map(|float: f32| (Value::Float32(float), float.is_finite())),
        _ => text.parse().ok().map(|float: f64| (Value::Float64(float), float.is_finite())),
    }
}

/// Reads what is no decimal number: truth values, hexadecimal integers, NaN and infinities.
fn spelt_out(text: &[u8], ty: Type) -> Result<Value, Flaw> {
    match (ty, text) {
        (_, b"" | b"#") => Err(Flaw::NoValue),
        (Type::Bool, _) if text.eq_ignore_ascii_case(b"true") => Ok(Value::Bool(true)),
        (Type::Bool, _) if text.eq_ignore_ascii_case(b"false") => Ok(Value::Bool(false)),
        (Type::Int(int), [b'0', b'x' | b'X', digits @ ..]) if is_hex(digits) => hex(digits, int),
        _ if super::array::is_array(text) => Err(Flaw::Array),
        (Type::Float32 | Type::Float64, _) if !text.iter().any(u8::is_ascii_digit) => {
            float(&decode(text), ty).map(|(value, _)| value).ok_or(Flaw::Unreadable)
        }
        _ => Err(Flaw::Unreadable),
    }
}

pub fn is_hex(text: &[u8]) -> bool {
    !text.is_empty() && text.iter().all(u8::is_ascii_hexdigit)
}

/// Whether `text` is hexadecimal digits with a letter among them, and no power as people type it, like `3e2`.
fn looks_like_hex(text: &[u8]) -> bool {
    let is_power =
        matches!(text, [b'0'..=b'9', b'e', b'1'..=b'9', rest @ ..] if rest.iter().all(u8::is_ascii_digit));
    is_hex(text) && text.iter().any(u8::is_ascii_alphabetic) && !is_power
}

/// Whether an integer that is read as decimal might be hexadecimal after all, as `0130` and `3e2` might.
#[inline]
pub fn may_be_hex(text: &[u8]) -> bool {
    matches!(text, [b'0', _, _, ..] | [_, b'e', ..]) && is_hex(text)
}

/// Reads a hexadecimal integer, with or without `0x`, or the `h` that bus analysers append.
pub fn hex(text: &[u8], int: IntType) -> Result<Value, Flaw> {
    fit(int, hex_number(text)?)
}

pub fn hex_number(text: &[u8]) -> Result<i128, Flaw> {
    match text {
        b"" | b"#" => Err(Flaw::NoValue),
        [b'0', b'x' | b'X', digits @ ..] | [digits @ .., b'h' | b'H'] | digits if is_hex(digits) => {
            i128::from_str_radix(&decode(digits), 16).map_err(|_| Flaw::OutOfRange)
        }
        _ => Err(Flaw::NotHex),
    }
}

/// Whether `text` is a number like `1,234.5`, `1.234.567` or `1 234`.
fn has_thousands_separator(text: &str) -> bool {
    let mut groups = text.trim_start_matches(['-', '+']).split([',', '.', ' ', '\'', '\u{a0}', '\u{202f}']);
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|byte| byte.is_ascii_digit());
    groups.clone().all(is_digits)
        && groups.clone().next().is_some_and(|first| first.len() <= 3)
        && groups.nth(1).is_some_and(|second| second.len() == 3)
}

impl Flaw {
    pub fn problem(self, text: &str, ty: Type, input: &str) -> Box<Problem> {
        let cell = shown(text);
        match (self, ty) {
            (Self::NoValue, _) => Problem::new(
                if text.is_empty() { "the cell is empty" } else { "the cell is `#`, which means no value" },
                "fill it in, or pass `--hold` to repeat the column's last value, or `--timed` to take each value as it comes",
            ),
            (Self::OtherMark(_) | Self::Unreadable, _) if has_thousands_separator(text) => Problem::new(
                format!("{cell} seems to have a thousands separator"),
                "export the log without them; if it is a decimal mark, write one kind only and name it with `--decimal`",
            ),
            (Self::OtherMark(mark), _) => Problem::new(
                format!(
                    "{cell} has a decimal {}, but the log's decimal mark is the {}",
                    mark.name(),
                    mark.other().name()
                ),
                "write one kind of decimal mark, and name it with `--decimal` if need be",
            ),
            (Self::Hex, _) => Problem::new(
                format!("{cell} looks like hexadecimal without `0x`"),
                format!(
                    "pass `--hex {input}` if the column is that, and else write the number in plain digits"
                ),
            ),
            (Self::NotHex, _) => Problem::new(
                format!("{cell} is not hexadecimal"),
                format!("correct it, or drop `--hex {input}`"),
            ),
            (Self::Array, _) => Problem::new(
                format!("{cell} is an array"),
                format!(
                    "choose an element, as with `--map {input}='COLUMN[0]'`, or declare the input as an array"
                ),
            ),
            (Self::NoArray, _) => Problem::new(
                format!("{cell} is not an array that has the element for `{input}`"),
                "write it as `[1, 2, 3]`, whose elements count from 0; `--hold` repeats one that is missing",
            ),
            (Self::Fraction, _) => Problem::new(
                format!("{cell} is not a whole number, and the input is {ty}"),
                "declare the input as Float64; if that is a thousands separator, export the log without them",
            ),
            (Self::Rounded, _) => Problem::new(
                format!("{cell} has lost its last digits, as long numbers do in a spreadsheet"),
                "export the column with all its digits, or declare the input as Float64",
            ),
            (Self::OutOfRange, Type::Int(int)) => Problem::new(
                format!("{cell} is out of range for {ty}, which holds {} to {}", int.least(), int.greatest()),
                "declare the input with a type that holds it, or correct the cell",
            ),
            (Self::OutOfRange, _) => Problem::new(
                format!("{cell} is out of range for {ty}"),
                "declare the input with a type that holds it, or write `inf`",
            ),
            (Self::Unreadable, Type::Bool) => {
                Problem::new(format!("{cell} is not a Bool"), "write `true`, `false`, `1` or `0`")
            }
            (Self::Unreadable, _) => Problem::new(
                format!("{cell} is not a number of type {ty}"),
                "write the bare number in ASCII digits; for a missing value, leave the cell empty and pass `--hold`",
            ),
        }
    }
}
