//! Times as logs write them, read exactly: numbers in some unit, ISO dates and `hh:mm:ss.f`.

use crate::number::{Number, leading_digits};

/// A time on a log's own clock.
pub type Nanos = i128;

pub const SECOND: Nanos = 1_000_000_000;
pub const DAY: Nanos = 86_400 * SECOND;

/// The name and the nanoseconds of each unit, the longest first.
const UNITS: [(&str, Nanos); 7] = [
    ("d", DAY),
    ("h", 3600 * SECOND),
    ("min", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000),
    ("us", 1000),
    ("ns", 1),
];

/// A unit of time, from nanoseconds to days.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unit {
    pub(crate) name: &'static str,
    pub(crate) nanos: u64,
}

impl Unit {
    pub(crate) const SECONDS: Self = Self { name: "s", nanos: SECOND as u64 };

    pub(crate) const MICROSECONDS: Self = Self { name: "us", nanos: 1000 };

    /// The unit with a name like `ms`, `usec` or `seconds`.
    ///
    /// # Errors
    /// If there is no such unit.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let lowercase = text.to_lowercase();
        let short = match lowercase.as_str() {
            "nsec" | "nanos" | "nanosecond" | "nanoseconds" => "ns",
            "µs" | "μs" | "usec" | "micros" | "microsecond" | "microseconds" => "us",
            "msec" | "millis" | "millisecond" | "milliseconds" => "ms",
            "sec" | "secs" | "second" | "seconds" => "s",
            "minute" | "minutes" => "min",
            "hour" | "hours" => "h",
            "day" | "days" => "d",
            short => short,
        };
        let unit = UNITS.into_iter().find(|(name, _)| *name == short);
        unit.map(|(name, nanos)| Self { name, nanos: nanos as u64 })
            .ok_or("expected ns, us, ms, s, min, h or d")
    }
}

/// How a log writes its times. Times of different forms have no common zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Number,
    TimeOfDay,
    LocalDate,
    ZonedDate,
    /// The nanoseconds of a native log, which count from its boot or from 1970.
    Count,
}

impl Form {
    pub fn name(self) -> &'static str {
        ["a number", "a time of day", "a date without a zone", "a date with a zone", "a number"]
            [self as usize]
    }

    pub fn is_comparable(self, other: Self) -> bool {
        let is_number = |form| matches!(form, Self::Number | Self::ZonedDate);
        self == other
            || (self == Self::Count && is_number(other))
            || (other == Self::Count && is_number(self))
    }
}

/// Parses a time, in `unit` if it is a number. Dates count from 1970. Digits past the nanosecond are rounded to the nearest.
pub fn parse(text: &[u8], unit: Unit) -> Option<(Nanos, Form)> {
    if let Some(number) = Number::parse(text) {
        return Some((number.times(unit.nanos)?, Form::Number));
    }
    let mut scanner = Scanner(text);
    match scanner.time_of_day(1..=6) {
        Some(nanos) if scanner.0.is_empty() => Some((nanos, Form::TimeOfDay)),
        _ => Scanner(text).date(),
    }
}

/// As [`parse`], but a number may bring its own unit, as `5s` does.
pub fn parse_argument(text: &str, unit: Unit) -> Option<(Nanos, Form)> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    match Unit::parse(&text.trim()[number.len()..]) {
        Ok(unit) => parse(number.trim().as_bytes(), unit),
        Err(_) => parse(text.trim().as_bytes(), unit),
    }
}

/// The rest of a date or a time of day that is being parsed.
struct Scanner<'a>(&'a [u8]);

impl Scanner<'_> {
    fn takes(&mut self, any_of: &[u8]) -> bool {
        let rest = self.0.split_first().filter(|(first, _)| any_of.contains(first));
        rest.map(|(_, rest)| self.0 = rest).is_some()
    }

    fn number(&mut self, digits: std::ops::RangeInclusive<usize>) -> Option<i128> {
        let count = leading_digits(self.0).0.len().min(*digits.end());
        let (taken, rest) = self.0.split_at(count);
        self.0 = rest;
        digits
            .contains(&count)
            .then(|| taken.iter().fold(0, |sum, digit| sum * 10 + i128::from(digit - b'0')))
    }

    /// Reads seconds with their fraction. The sixtieth is a leap second.
    fn seconds(&mut self) -> Option<Nanos> {
        let length = self.0.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.' | b',')).count();
        let (text, rest) = self.0.split_at(length);
        self.0 = rest;
        let number = Number::parse(text).filter(|number| number.whole.len() == 2 && number.whole <= b"60")?;
        number.times(SECOND as u64)
    }

    fn time_of_day(&mut self, hour_digits: std::ops::RangeInclusive<usize>) -> Option<Nanos> {
        let hours = self.number(hour_digits).filter(|_| self.takes(b":"))?;
        let minutes = self.number(2..=2).filter(|&minutes| minutes < 60 && self.takes(b":"))?;
        Some((hours * 60 + minutes) * 60 * SECOND + self.seconds()?)
    }

    fn date(mut self) -> Option<(Nanos, Form)> {
        let year = self.number(4..=4)?;
        let digits = if self.takes(b"-/") { 1..=2 } else { 2..=2 };
        let month = self.number(digits.clone())?;
        self.takes(b"-/");
        let mut nanos = days_since_1970(year, month, self.number(digits)?)? * DAY;
        if self.takes(b"Tt _") {
            let hours = self.number(1..=2).filter(|&hours| hours <= 24)?;
            self.takes(b":");
            nanos += (hours * 60 + self.number(2..=2).filter(|&minutes| minutes < 60)?) * 60 * SECOND;
            if self.takes(b":") || self.0.first().is_some_and(u8::is_ascii_digit) {
                nanos += self.seconds()?;
            }
        }
        self.takes(b" ");
        match self.0 {
            [] => Some((nanos, Form::LocalDate)),
            b"Z" | b"z" | b"UTC" | b"GMT" => Some((nanos, Form::ZonedDate)),
            _ => Some((nanos - self.offset()?, Form::ZonedDate)),
        }
    }

    fn offset(mut self) -> Option<Nanos> {
        let sign = if self.takes(b"-") { -1 } else { self.takes(b"+").then_some(1)? };
        let hours = self.number(2..=2).filter(|&hours| hours < 24)?;
        self.takes(b":");
        let minutes = if self.0.is_empty() { 0 } else { self.number(2..=2)? };
        (self.0.is_empty() && minutes < 60).then_some(sign * (hours * 60 + minutes) * 60 * SECOND)
    }
}

pub fn days_since_1970(year: i128, month: i128, day: i128) -> Option<i128> {
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + i128::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    let (&length, before) = lengths.get(..month as usize)?.split_last()?;
    let days_before = |year: i128| 365 * year + (year + 3) / 4 - (year + 99) / 100 + (year + 399) / 400;
    let days = days_before(year) - days_before(1970) + before.iter().sum::<i128>() + day - 1;
    (1..=length).contains(&day).then_some(days)
}

/// Nanoseconds that print as exact decimal seconds, without trailing zeros.
#[derive(Clone, Copy, Debug)]
pub struct Seconds(pub i128);

impl std::fmt::Display for Seconds {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fraction = (self.0 % SECOND).unsigned_abs() as u32;
        let mut digits = 9;
        write!(f, "{}{}", if self.0 < 0 { "-" } else { "" }, (self.0 / SECOND).abs())?;
        while fraction > 0 && fraction.is_multiple_of(10) {
            fraction /= 10;
            digits -= 1;
        }
        if fraction > 0 { write!(f, ".{fraction:0digits$}") } else { Ok(()) }
    }
}

/// A length of time in round words, such as `3 days`.
pub fn about(nanos: Nanos) -> String {
    let units = [("years", 365 * DAY), ("days", DAY)].into_iter();
    let mut units = units.chain(UNITS.into_iter().skip(1));
    let (name, length) = units.find(|(_, length)| nanos >= 2 * length).unwrap_or(("ns", 1));
    format!("{} {name}", (nanos + length / 2) / length)
}
