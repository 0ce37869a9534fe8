//! Turns times on a log's own clock into a monitor's, which start at 0.

use super::Remarks;
use super::problem::{Problem, Result, shown};
use super::time::{self, DAY, Form, Nanos, Unit};
use crate::diagnostic::counted;

/// An event's time since the start.
#[derive(Clone, Copy, Default)]
pub struct Arrival {
    pub nanos: u64,
    /// The log's clock has run back to before the start, which `nanos` cannot show.
    pub is_before_start: bool,
}

pub struct Timeline<'a> {
    /// The text of `--start`.
    given: Option<&'a str>,
    pub start: Option<Nanos>,
    has_begun: bool,
    passed_over: u64,
}

impl<'a> Timeline<'a> {
    pub fn new(given: Option<&'a str>) -> Self {
        Self { given, start: None, has_begun: false, passed_over: 0 }
    }

    /// Reads `--start`, now that it is known how the log writes times.
    pub fn settle_start(&mut self, (form, unit): (Form, Unit)) -> Result<()> {
        let Some(text) = self.given.filter(|_| self.start.is_none()) else { return Ok(()) };
        let cause = match time::parse_argument(text, unit) {
            Some((nanos, own))
                if own.is_comparable(form) || (own, form) == (Form::Number, Form::TimeOfDay) =>
            {
                self.start = Some(nanos);
                return Ok(());
            }
            Some((_, own)) => format!("{}, but the log's first time is {}", own.name(), form.name()),
            None => "not a time".to_owned(),
        };
        Err(Problem::new(
            format!("`--start` has {}, which is {cause}", shown(text)),
            "write it as the log's times are",
        ))
    }

    /// `None` for an event before the start, unless a later one came first.
    #[inline]
    pub fn arrival(&mut self, nanos: Nanos, remarks: &mut Remarks) -> Result<Option<Arrival>> {
        let since = nanos - *self.start.get_or_insert(nanos);
        if !self.has_begun {
            if since < 0 {
                self.passed_over += 1;
                return Ok(None);
            }
            self.has_begun = true;
            if self.passed_over > 0 {
                remarks.note(format!("passed over {} before `--start`", counted(self.passed_over, "event")));
            }
            if since > 30 * DAY {
                remarks.warn(format!("the first event comes {} after `--start`", time::about(since)));
            }
        }
        let nanos = u64::try_from(since.max(0)).map_err(|_| {
            let cause =
                format!("this is {} after the start, past the limit of 584 years", time::about(since));
            Problem::new(cause, "check `--time-unit` and `--start`")
        })?;
        Ok(Some(Arrival { nanos, is_before_start: since < 0 }))
    }

    /// Call it at the log's end.
    pub fn check_begun(&self) -> Result<()> {
        if self.passed_over > 0 && !self.has_begun {
            return Err(Problem::new(
                "every event is before `--start`, so nothing was checked",
                "give an earlier time",
            ));
        }
        Ok(())
    }
}
