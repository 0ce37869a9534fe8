//! Native logs and several files: once all is read, their events are handed out in order of time.

use super::coverage;
use super::gather::Events;
use super::native;
use super::problem::Result;
use super::stamps::{Piece, Span};
use super::time::{Form, Seconds, Unit};
use super::{Next, Remarks, Row};
use crate::diagnostic::{Error, counted};

pub struct Merged {
    pub events: Events,
    /// The events at other times are skipped.
    pub kept: Span,
    /// Says which those are, if there are any.
    pub skipped: Option<String>,
    /// What all topics cover, if the run is to span that.
    pub log_span: Option<Span>,
    /// The inputs that never have a value.
    pub silent: Vec<usize>,
    pub is_timed: bool,
    pub notation: (Form, Unit),
    pub remarks: Remarks,
    pub damage: Vec<String>,
    /// The events handed out, and about how many there are.
    pub progress: (u64, u64),
}

/// What a run needs of the times of a log.
#[derive(Clone, Copy)]
pub struct Needs {
    pub is_timed: bool,
    /// `None` if it has no deadlines.
    pub reach: Option<Reach>,
}

/// The longest gap that is taken for a pause. A clock that was set could otherwise cost years of deadlines.
#[derive(Clone, Copy)]
pub struct Reach {
    pub nanos: i64,
    /// False if a longer gap may well be without deadlines, as they are those of instances.
    pub is_certain: bool,
}

/// The part of a log that is run.
pub struct Part {
    /// `None` if no message has a time.
    pub span: Option<Span>,
    pub kept: Span,
    /// Says which events lie in other parts, if any do.
    pub skipped: Option<String>,
}

/// Where gaps beyond `reach` divide the log, chooses the first part from `start` on, or else the one with most events.
pub fn choose_part(
    pieces: Vec<Piece>,
    reach: Option<Reach>,
    (start, end): (Option<i64>, Option<i64>),
    remarks: &mut Remarks,
) -> Part {
    let all = coverage::joined(pieces, reach.map_or(i64::MAX, |reach| reach.nanos));
    let wanted = Span { start: start.unwrap_or(i64::MIN), end: end.unwrap_or(i64::MAX) };
    let parts = || all.iter().filter(|part| wanted.distance(part.span) <= 0);
    // Of two that are as large the earlier counts, since damage mostly makes a time later.
    let chosen = if start.is_some() { parts().next() } else { parts().rev().max_by_key(|part| part.events) };
    let Some(span) = chosen.map(|part| part.span) else {
        return Part {
            span: all.iter().map(|part| part.span).reduce(Span::join),
            kept: Span::ALL,
            skipped: None,
        };
    };
    let others = || parts().filter(|part| part.span != span);
    let Some(first) = others().next() else {
        return Part { span: Some(span), kept: Span::ALL, skipped: None };
    };
    let time = Seconds(first.span.start.into());
    let mut skipped = None;
    match others().map(|part| part.events).sum::<u64>() {
        0 => remarks.note(format!(
            "the run leaves out what lies across a gap of days, from {time} s on; no input reads any of it"
        )),
        events => {
            skipped = Some(format!(
                "{}: skipped {} whose time is days from the others, the first at {time} s\n  help: if a clock was set, `--start` chooses another part; if the gap is real, `--max-gap` allows it",
                remarks.file,
                counted(events, "message")
            ))
        }
    }
    Part { span: Some(span), kept: span, skipped }
}

impl Merged {
    /// An error that says what the run leaves out, for damage or for a gap.
    pub fn losses(&self) -> Option<Error> {
        let skipped = self.skipped.clone().map(Error::environment);
        native::damage_error(&self.damage).into_iter().chain(skipped).reduce(Error::and)
    }

    #[inline]
    pub fn read(&mut self, row: &mut Row) -> Result<Next> {
        while let Some(nanos) = self.events.next(&mut row.values)? {
            self.progress.0 += 1;
            if self.kept.contains(nanos) {
                row.nanos = nanos.into();
                row.place.stamp = (!self.is_timed).then_some(nanos);
                return Ok(Next::Row);
            }
        }
        Ok(Next::End)
    }
}
