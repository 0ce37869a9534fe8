//! The column that tells the time: which it is, its unit, and whether its times make sense.

use super::header::Header;
use crate::error::{Problem, Result};
use crate::number::{DIGITS_THAT_SPREADSHEETS_ROUND, Number};
use crate::options::Options;
use crate::remarks::Remarks;
use crate::time::{self, DAY, Form, Nanos, SECOND, Unit};
use crate::timeline;
use crate::wording::{listed, option_value, shown};
use std::ops::RangeInclusive;

/// Names of a time column, without separators and a unit. Those of the second kind may well be signals.
const NAMES: [&[&str]; 2] = [
    &["time", "timestamp", "datetime"],
    &["t", "ts", "stamp", "date", "elapsed", "elapsedtime", "timeboot", "uptime", "unixtime", "epoch", "utc"],
];
const LONGEST_LIKELY_LOG: Nanos = 30 * DAY;
/// A log whose numbers are Unix times in these years is in the right unit, however long it is.
const LIKELY_DATES: std::ops::Range<Nanos> = 25 * 365 * DAY..130 * 365 * DAY;
/// Spreadsheets count days from 1900. These are the years 2000 to 2100, read as seconds.
const SERIAL_DATES: std::ops::Range<Nanos> = 36_526 * SECOND..73_051 * SECOND;
const LONGEST_LIKELY_STEP: Nanos = 300 * SECOND;
const SHORTEST_LIKELY_STEP: Nanos = SECOND / 100_000;

/// A column's name in lower case without separators, and the unit that it ends in, as `Time [ms]` and `TimeUS` do.
pub fn stem_and_unit(name: &str) -> (String, Option<Unit>) {
    let name = name.to_lowercase();
    let words: Vec<&str> =
        name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let whole = words.concat();
    if let Some((last, stem)) = words.split_last()
        && let Ok(unit) = Unit::parse(last)
        && (!stem.is_empty() || last.len() > 1)
    {
        return (stem.concat(), Some(unit));
    }
    let joined = NAMES[0].iter().find_map(|stem| {
        Some(((*stem).to_owned(), Unit::parse(whole.strip_prefix(stem).filter(|unit| unit.len() > 1)?).ok()?))
    });
    joined.map_or((whole, None), |(stem, unit)| (stem, Some(unit)))
}

pub fn is_named_like_time(name: &str) -> bool {
    let (stem, unit) = stem_and_unit(name);
    NAMES.iter().any(|names| names.contains(&&*stem)) || (stem.is_empty() && unit.is_some())
}

/// The one column that is named like a time. `None` if there is none.
pub fn obvious(header: &Header) -> Result<Option<usize>> {
    let rank = |column: usize| {
        let (stem, unit) = stem_and_unit(&header.names[column]);
        let is_read = header.bound.contains(&column);
        let is_bare_unit = stem.is_empty() && unit.is_some();
        match NAMES.iter().position(|names| names.contains(&&*stem)) {
            Some(0) => Some(u8::from(is_read)),
            kind => ((kind.is_some() || is_bare_unit) && !is_read).then_some(2),
        }
    };
    let Some(best) = (0..header.names.len()).filter_map(rank).min() else { return Ok(None) };
    let columns: Vec<usize> = (0..header.names.len()).filter(|&column| rank(column) == Some(best)).collect();
    if let [only] = columns[..] {
        return Ok(Some(only));
    }
    let names = || columns.iter().map(|&column| header.names[column].as_str());
    let remedy = format!("choose one, as with `--time {}`", option_value(names().next().unwrap_or_default()));
    Err(Problem::new(format!("any of {} could be the time", listed(names())), remedy).on_line(header.line))
}

pub fn missing(header: &Header) -> Box<Problem> {
    let names = listed(header.names.iter().map(String::as_str));
    let cause =
        format!("each row needs a time, and no column is obviously that\n  note: the columns are {names}");
    Problem::new(cause, "name it with `--time COLUMN`, and its unit with `--time-unit`").on_line(header.line)
}

pub struct TimeColumn {
    pub index: usize,
    name: String,
    pub unit: Unit,
    /// Whether the column or its unit was guessed, so that the user gets a note.
    is_guessed: bool,
    /// The form and the time of the first row.
    pub first: Option<(Form, Nanos)>,
    latest: Nanos,
    /// The times from `--start` to `--end`. Only those say whether the unit is likely.
    wanted: RangeInclusive<Nanos>,
    /// The first and the latest of those, and their number.
    extent: Option<(Nanos, Nanos)>,
    rows: Nanos,
    /// The number of midnights that times of day have passed.
    midnights: Nanos,
    has_warned: bool,
}

impl TimeColumn {
    pub fn new(header: &Header, index: usize, is_guessed: bool, given_unit: Option<Unit>) -> Self {
        let name = &header.names[index];
        let named_unit = stem_and_unit(name).1.filter(|&unit| given_unit.is_none() && unit != Unit::SECONDS);
        Self {
            index,
            name: shown(name),
            unit: given_unit.or(named_unit).unwrap_or(Unit::SECONDS),
            is_guessed: is_guessed || named_unit.is_some(),
            first: None,
            latest: 0,
            wanted: Nanos::MIN..=Nanos::MAX,
            extent: None,
            rows: 0,
            midnights: 0,
            has_warned: false,
        }
    }

    pub fn read(
        &mut self,
        text: &[u8],
        line: u64,
        options: &Options,
        remarks: &mut Remarks,
    ) -> Result<Nanos> {
        let cell = || shown(&super::encoding::decode(text));
        let Some((mut nanos, form)) = time::parse(text, self.unit) else {
            return Err(match text {
                b"" | b"#" => Problem::new("the row has no time", "fill it in, or delete the row"),
                _ => Problem::new(
                    format!("{} is not a time", cell()),
                    "write a number, an ISO date such as `2024-03-01T12:00:00.25Z`, or `hh:mm:ss.f`",
                ),
            });
        };
        if text.contains(&b'E') && is_rounded(text) {
            let cause = format!("{} has lost its last digits, as long numbers do in a spreadsheet", cell());
            return Err(Problem::new(cause, "export the column with all its digits"));
        }
        if self.first.is_none() {
            self.latest = nanos;
            let bound = |option, text: &Option<String>| {
                timeline::argument(option, text.as_deref()?, (form, self.unit)).ok()
            };
            let start = bound("--start", &options.start).unwrap_or(Nanos::MIN);
            let end = bound("--end", &options.end).unwrap_or(Nanos::MAX);
            self.wanted = start..=end;
            let unit = if form == Form::Number { format!(", in {}", self.unit.name) } else { String::new() };
            if self.is_guessed {
                remarks.note(format!("the time is the column {}{unit}", self.name));
            }
        }
        let (first_form, _) = *self.first.get_or_insert((form, nanos));
        if form != first_form {
            let cause = format!("{} is {}, but the first time is {}", cell(), form.name(), first_form.name());
            return Err(Problem::new(cause, "write all times alike"));
        }
        if form == Form::TimeOfDay && nanos < DAY {
            nanos = self.across_midnight(nanos, line, remarks);
        }
        self.latest = self.latest.max(nanos);
        if form == Form::Number && self.wanted.contains(&nanos) {
            self.check_length(nanos, line, remarks);
        }
        Ok(nanos)
    }

    /// Warns if the row at `nanos` makes the log too long to be in the right unit.
    #[inline]
    fn check_length(&mut self, nanos: Nanos, line: u64, remarks: &mut Remarks) {
        let (first, latest) =
            self.extent.map_or((nanos, nanos), |(first, latest)| (first, latest.max(nanos)));
        self.extent = Some((first, latest));
        self.rows += 1;
        let length = latest - first;
        // Microseconds since boot show by their first step, long before their deadlines could be taken.
        let is_sparse = first > LONGEST_LIKELY_LOG / 3 && length > self.rows * LONGEST_LIKELY_STEP;
        let is_long = is_sparse || length > LONGEST_LIKELY_LOG || first > LIKELY_DATES.end;
        // A leap to a date after some likely steps is a clock that was set.
        let is_dated = LIKELY_DATES.contains(&latest) && (LIKELY_DATES.contains(&first) || self.rows > 2);
        if is_long && !is_dated && length > 0 {
            self.doubt_unit(&format!("{} by line {line}", time::about(length)), remarks);
        }
    }

    /// Puts a time of day on its day. A step back of over 12 hours is one forward, and a straggler from before midnight stays there.
    fn across_midnight(&mut self, of_day: Nanos, line: u64, remarks: &mut Remarks) -> Nanos {
        let nanos = of_day + self.midnights * DAY;
        if self.latest - nanos > DAY / 2 {
            self.midnights += 1;
            remarks.note(format!(
                "line {line}: the time goes back by over 12 hours, so it is taken for the next day"
            ));
            nanos + DAY
        } else if self.midnights > 0 && nanos - self.latest > DAY - 60 * SECOND {
            nanos - DAY
        } else {
            nanos
        }
    }

    /// Warns if the rows were too close in time for the unit, once reading is over.
    pub fn close(&mut self, remarks: &mut Remarks) {
        if let Some((first, latest)) = self.extent
            && self.rows > 2
            && let least = SHORTEST_LIKELY_STEP * if SERIAL_DATES.contains(&first) { 90 } else { 1 }
            && latest - first < (self.rows - 1) * least
        {
            self.doubt_unit(&format!("only {} in {} rows", time::about(latest - first), self.rows), remarks);
        }
    }

    fn doubt_unit(&mut self, length: &str, remarks: &mut Remarks) {
        if !std::mem::replace(&mut self.has_warned, true) {
            let name = &self.name;
            let unit = self.unit.name;
            remarks.warn(format!(
                "with {name} in {unit}, the log lasts {length}\n  help: if that is the wrong unit, pass `--time-unit` with ns, us, ms or s, or d for a spreadsheet's dates"
            ));
        }
    }
}

/// Whether a spreadsheet has rounded `text`, as in `1.70001E+12`.
fn is_rounded(text: &[u8]) -> bool {
    Number::parse(text).is_some_and(|number| {
        let places = number.whole.len() as i64 + i64::from(number.exponent.unwrap_or(0));
        (1..=5).contains(&number.fraction.len()) && places >= DIGITS_THAT_SPREADSHEETS_ROUND as i64
    })
}
