//! Prints the times of a run, which count from its start, either as they are or on the log's own clock.

use crate::time::{DAY, Form, Nanos, SECOND, Seconds, days_since_1970};
use std::fmt;

/// The time at which a run starts, and how times are written.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    start: Nanos,
    form: Form,
}

impl Clock {
    /// Prints times as seconds since the start of the run.
    pub const SINCE_START: Self = Self { start: 0, form: Form::Number };

    pub(crate) fn new(start: Nanos, form: Form) -> Self {
        Self { start, form }
    }

    /// The time `nanos` after the start, as seconds, a date or a time of day.
    pub fn time(self, nanos: u64) -> impl fmt::Display {
        Time { nanos: self.start + Nanos::from(nanos), form: self.form, unit: "" }
    }

    /// As [`Self::time`], with ` s` after a number of seconds.
    pub fn time_with_unit(self, nanos: u64) -> impl fmt::Display {
        Time { nanos: self.start + Nanos::from(nanos), form: self.form, unit: " s" }
    }
}

struct Time {
    nanos: Nanos,
    form: Form,
    unit: &'static str,
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.form {
            Form::TimeOfDay if self.nanos >= 0 => write_time_of_day(f, self.nanos),
            Form::LocalDate | Form::ZonedDate => {
                let (year, month, day) = date(self.nanos.div_euclid(DAY));
                write!(f, "{year:04}-{month:02}-{day:02}T")?;
                write_time_of_day(f, self.nanos.rem_euclid(DAY))?;
                f.write_str(if self.form == Form::ZonedDate { "Z" } else { "" })
            }
            Form::Number | Form::Count | Form::TimeOfDay => {
                Seconds(self.nanos).fmt(f)?;
                if self.unit.is_empty() { Ok(()) } else { f.write_str(self.unit) }
            }
        }
    }
}

/// Past midnight the hours go on from 24, as `--start` takes them.
fn write_time_of_day(f: &mut fmt::Formatter<'_>, nanos: Nanos) -> fmt::Result {
    let minutes = nanos / (60 * SECOND);
    let seconds = nanos % (60 * SECOND);
    let padding = if seconds < 10 * SECOND { "0" } else { "" };
    write!(f, "{:02}:{:02}:{padding}{}", minutes / 60, minutes % 60, Seconds(seconds))
}

/// The year, the month and the day that is `days` after the start of 1970.
fn date(days: i128) -> (i128, i128, i128) {
    let first_of = |year, month| days_since_1970(year, month, 1).unwrap_or_default();
    // 400 years have 146,097 days, so this is at most two years too late.
    let mut year = 1971 + (days * 400).div_euclid(146_097);
    while first_of(year, 1) > days {
        year -= 1;
    }
    let month = (1..=12).rfind(|&month| first_of(year, month) <= days).unwrap_or(1);
    (year, month, days - first_of(year, month) + 1)
}
