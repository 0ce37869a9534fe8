//! Native logs and several files: once all is read, their events are handed out in order of time.

use crate::collector::Events;
use crate::coverage;
use crate::error::{Error, Result};
use crate::parameter::PendingChanges;
use crate::remarks::Remarks;
use crate::row::{Next, Row};
use crate::stamps::{Piece, Span};
use crate::time::{Form, Seconds, Unit};
use crate::wording::counted;

/// A log that has been read to its end.
pub struct Merged {
    pub events: Events,
    pub changes: PendingChanges,
    /// The times of the events that are handed out. The others are skipped.
    pub admitted: Span,
    /// Says which those are, if there are any.
    pub skipped: Option<String>,
    /// The time that all topics cover, if the run is to span that.
    pub log_span: Option<Span>,
    /// The inputs that never have a value.
    pub silent: Vec<usize>,
    pub is_timed: bool,
    pub notation: (Form, Unit),
    pub remarks: Remarks,
    pub damage: Vec<String>,
    pub events_read: u64,
    /// An estimate, since it includes the events of fields that no input got.
    pub event_count: u64,
}

/// The part of a log that is run, and the times of the events that belong to it.
pub struct ChosenPart {
    /// `None` if no message has a time.
    pub span: Option<Span>,
    pub admitted: Span,
    /// Says which events lie in other parts, if any do.
    pub skipped: Option<String>,
}

/// Where gaps beyond `longest_gap` divide the log, chooses the first part from `start` on, or else the one with most events.
pub fn choose_part(
    pieces: Vec<Piece>,
    longest_gap: i64,
    start: Option<i64>,
    end: Option<i64>,
    remarks: &mut Remarks,
) -> ChosenPart {
    let all = coverage::joined(pieces, longest_gap);
    let wanted = Span { start: start.unwrap_or(i64::MIN), end: end.unwrap_or(i64::MAX) };
    let parts = || all.iter().filter(|part| wanted.distance(part.span) <= 0);
    // Of two that are as large the earlier counts, since damage mostly makes a time later.
    let chosen = if start.is_some() { parts().next() } else { parts().rev().max_by_key(|part| part.events) };
    let Some(span) = chosen.map(|part| part.span) else {
        return ChosenPart {
            span: all.iter().map(|part| part.span).reduce(Span::join),
            admitted: Span::ALL,
            skipped: None,
        };
    };
    let others = || parts().filter(|part| part.span != span);
    let Some(first) = others().next() else {
        return ChosenPart { span: Some(span), admitted: Span::ALL, skipped: None };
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
    ChosenPart { span: Some(span), admitted: span, skipped }
}

impl Merged {
    /// An error that says what the run leaves out, for damage or for a gap.
    pub fn losses(&self) -> Option<Error> {
        let damage = Error::of_damage(&self.damage);
        match self.skipped.clone() {
            Some(skipped) => Some(Error::new(skipped).with_damage(damage)),
            None => damage,
        }
    }

    #[inline]
    pub fn read(&mut self, row: &mut Row) -> Result<Next> {
        while let Some(nanos) = self.events.next(&mut row.values)? {
            self.events_read += 1;
            if self.admitted.contains(nanos) {
                row.nanos = nanos.into();
                row.location.stamp = (!self.is_timed).then_some(nanos);
                return Ok(Next::Row);
            }
        }
        Ok(Next::End)
    }
}
