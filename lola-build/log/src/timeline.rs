//! Turns times on a log's own clock into those of the run, which start at 0, and knows where a run starts and ends.

use crate::clock::Clock;
use crate::error::{Problem, Result};
use crate::options::Options;
use crate::outskirts;
use crate::remarks::Remarks;
use crate::row::Row;
use crate::stamps::{Recorder, SLACK, Span};
use crate::time::{self, DAY, Form, Nanos, Unit};
use crate::wording::{counted, option_value, shown};

/// Why no more events come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stop {
    EndOfLog,
    EndOption,
}

/// Where an event is in relation to the run.
pub enum Admission {
    /// It does not count, but later ones may.
    PassedOver,
    Within,
    /// It ends the run.
    After,
}

/// How the events of a log come.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Order {
    /// In order of time, with their stamps judged.
    Sorted,
    /// As they stand in a CSV file, where one that is after `--end` may have others behind it that are not.
    File,
    /// As they come through a pipe, which may never end.
    Pipe,
}

pub struct Timeline<'a> {
    options: &'a Options,
    /// The time that all topics cover, if that is known beforehand and the run is to span it.
    log_span: Option<Span>,
    /// How the log writes times, from when that is known.
    form: Option<Form>,
    pub start: Option<Nanos>,
    /// The time of `--end`.
    pub end: Option<Nanos>,
    has_begun: bool,
    /// Whether an event came after the start.
    has_advanced: bool,
    passed_over: u64,
    order: Order,
    /// The stamps within the run, unless they are judged already.
    stamps: Option<Recorder>,
    /// The time of the first event after `--end`.
    first_after_end: Option<Nanos>,
    /// The events after `--end` since the last one before it, and those that stand earlier in the file.
    trailing: u64,
    ahead: u64,
}

impl<'a> Timeline<'a> {
    pub fn new(options: &'a Options, log_span: Option<Span>, order: Order) -> Self {
        Self {
            options,
            log_span,
            form: None,
            start: None,
            end: None,
            has_begun: false,
            has_advanced: false,
            passed_over: 0,
            order,
            stamps: (order != Order::Sorted).then(Recorder::for_csv),
            first_after_end: None,
            trailing: 0,
            ahead: 0,
        }
    }

    #[inline]
    pub fn is_settled(&self) -> bool {
        self.form.is_some()
    }

    /// Reads `--start` and `--end`, now that it is known how the log writes times.
    #[cold]
    pub fn settle(&mut self, notation: (Form, Unit)) -> Result<()> {
        let read =
            |option, text: &Option<String>| text.as_deref().map(|text| argument(option, text, notation));
        let given_start = read("--start", &self.options.start).transpose()?;
        self.start = given_start.or(self.log_span.map(|span| span.start.into()));
        self.end = read("--end", &self.options.end).transpose()?;
        self.form = Some(notation.0);
        self.check_order()
    }

    fn check_order(&self) -> Result<()> {
        match self.start.zip(self.end) {
            Some((start, end)) if end < start => Err(Problem::new(
                format!(
                    "`--end` is before the start at {}, so nothing was checked",
                    self.clock().time_with_unit(0)
                ),
                "give a later time, on the log's own clock",
            )),
            _ => Ok(()),
        }
    }

    /// Decides whether `row` is within the run, and if so gives it its time since the start.
    ///
    /// An event before the start is within the run if a later one came first.
    #[inline]
    pub fn admit(&mut self, row: &mut Row, remarks: &mut Remarks) -> Result<Admission> {
        let nanos = row.nanos;
        if let Some(end) = self.end.filter(|&end| nanos > end) {
            return Ok(self.admit_after_end(nanos, end, remarks));
        }
        self.ahead += std::mem::take(&mut self.trailing);
        let since = nanos - *self.start.get_or_insert(nanos);
        if !self.has_begun {
            if since < 0 {
                self.passed_over += 1;
                return Ok(Admission::PassedOver);
            }
            self.begin(since, remarks);
        }
        self.has_advanced |= since > 0;
        // An earlier time is no part of the run, unless it is the very first row that is ahead.
        if let Some(stamps) = &mut self.stamps
            && let Ok(stamp) = i64::try_from(nanos)
            && (since >= 0 || !self.has_advanced)
        {
            stamps.add(0, stamp, true);
        }
        row.location.nanos = u64::try_from(since.max(0)).map_err(|_| past_limit("this", since))?;
        row.is_before_start = since < 0;
        Ok(Admission::Within)
    }

    #[cold]
    fn admit_after_end(&mut self, nanos: Nanos, end: Nanos, remarks: &mut Remarks) -> Admission {
        self.first_after_end.get_or_insert(nanos);
        if self.order == Order::File {
            self.trailing += 1;
            return Admission::PassedOver;
        }
        if self.order == Order::Pipe && nanos - end > SLACK.into() {
            let lead = time::about(nanos - end);
            remarks.note(format!("a row that is {lead} after `--end` ends the reading of the pipe"));
        }
        Admission::After
    }

    /// Whether the latest event was passed over for being after `--end`.
    pub fn is_past_end(&self) -> bool {
        self.trailing > 0
    }

    /// Call it if events are timed as they arrive, since no such time is wrong.
    pub fn trust_stamps(&mut self) {
        self.stamps = None;
    }

    fn remark_on_stamps(&mut self, remarks: &mut Remarks) {
        if self.ahead > 0 {
            let rows = counted(self.ahead, "row");
            remarks
                .note(format!("passed over {rows} with a time after `--end`, among rows that are before it"));
        }
        if let (Some(stamps), Some(form)) = (self.stamps.take(), self.form) {
            let pieces = stamps.believe_all().pieces().collect();
            outskirts::remarks(pieces, form, self.options).iter().for_each(|text| remarks.warn(text));
        }
    }

    #[cold]
    fn begin(&mut self, since: Nanos, remarks: &mut Remarks) {
        self.has_begun = true;
        if self.passed_over > 0 {
            remarks.note(format!("passed over {} before `--start`", counted(self.passed_over, "event")));
        }
        if since > 30 * DAY && self.options.start.is_some() {
            remarks.warn(format!("the first event comes {} after `--start`", time::about(since)));
        }
    }

    /// Call it when no more events come. Returns how long the run lasts at least.
    pub fn finish(&mut self, stop: Stop, remarks: &mut Remarks) -> Result<u64> {
        self.start = self.start.or(self.first_after_end);
        self.check_order()?;
        self.remark_on_stamps(remarks);
        let stop = if self.first_after_end.is_some() { Stop::EndOption } else { stop };
        let Some(start) = self.start else { return Ok(0) };
        let log_end = self.log_span.map(|span| Nanos::from(span.end));
        if !self.has_begun {
            if stop == Stop::EndOfLog && log_end.map_or(self.passed_over > 0, |end| end < start) {
                return Err(Problem::new(
                    "every event is before `--start`, so nothing was checked",
                    "give an earlier time",
                ));
            }
            self.begin(0, remarks);
        }
        let length = self.end.or(log_end).map_or(0, |end| (end - start).max(0));
        u64::try_from(length).map_err(|_| past_limit("the end", length))
    }

    pub fn clock(&self) -> Clock {
        Clock::new(self.start.unwrap_or(0), self.form.unwrap_or(Form::Number))
    }

    /// Says that the time between two instants of the run holds too many deadlines to take.
    pub fn gap(&self, gap: std::ops::Range<u64>, is_at_end: bool) -> Box<Problem> {
        let length = time::about((gap.end - gap.start).into());
        let after = option_value(&self.clock().time_with_unit(gap.end).to_string().replace(' ', ""));
        let (cause, remedy) = if is_at_end && self.end.is_some() {
            (format!("`--end` comes {length} after the last event"), "give an earlier time".to_owned())
        } else if is_at_end {
            (
                format!("the log goes on for {length} after the last event"),
                "stop earlier with `--end`".to_owned(),
            )
        } else if gap.start == 0 && self.options.start.is_some() {
            (
                format!("the time jumps by {length} after `--start`"),
                format!("`--start` is on the log's own clock; drop it, or pass `--start {after}`"),
            )
        } else {
            (
                format!("the time jumps by {length}"),
                format!("if a clock was set there, `--start {after}` runs the part after the gap"),
            )
        };
        Problem::new(format!("{cause}, a gap with too many deadlines to take"), remedy)
            .or("if the gap is real, allow it with `--max-gap DURATION`")
    }
}

fn past_limit(what: &str, since: Nanos) -> Box<Problem> {
    let cause = format!("{what} is {} after the start, past the limit of 584 years", time::about(since));
    Problem::new(cause, "check `--time-unit` and `--start`")
}

/// The time that an option gives.
pub fn argument(option: &str, text: &str, (form, unit): (Form, Unit)) -> Result<Nanos> {
    let cause = match time::parse_argument(text, unit) {
        Some((nanos, own)) if own.is_comparable(form) || (own, form) == (Form::Number, Form::TimeOfDay) => {
            return Ok(nanos);
        }
        Some((_, own)) => format!("{}, but the log's first time is {}", own.name(), form.name()),
        None => "not a time".to_owned(),
    };
    Err(Problem::new(
        format!("`{option}` has {}, which is {cause}", shown(text)),
        "write it as the log's times are",
    ))
}
