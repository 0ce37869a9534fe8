//! Native logs and several files: once all is read, their events are handed out in order of time.

use crate::coverage;
use crate::error::Result;
use crate::gather::Events;
use crate::remarks::Remarks;
use crate::row::{Next, Row};
use crate::stamps::{Piece, Span};
use crate::time::{Form, Seconds, Unit};
use crate::wording::counted;

pub struct Merged {
    pub events: Events,
    /// The events at other times are skipped.
    pub kept: Span,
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

/// The part of a log that is run.
pub struct Part {
    /// `None` if no message has a time.
    pub span: Option<Span>,
    pub kept: Span,
}

/// Where gaps beyond `longest_gap` divide the log, chooses the first part from `start` on, or else the one with most events.
pub fn choose_part(
    pieces: Vec<Piece>,
    longest_gap: i64,
    (start, end): (Option<i64>, Option<i64>),
    remarks: &mut Remarks,
    damage: &mut Vec<String>,
) -> Part {
    let all = coverage::joined(pieces, longest_gap);
    let wanted = Span { start: start.unwrap_or(i64::MIN), end: end.unwrap_or(i64::MAX) };
    let parts = || all.iter().filter(|part| wanted.distance(part.span) <= 0);
    // Of two that are as large the earlier counts, since damage mostly makes a time later.
    let chosen = if start.is_some() { parts().next() } else { parts().rev().max_by_key(|part| part.events) };
    let Some(span) = chosen.map(|part| part.span) else {
        return Part { span: all.iter().map(|part| part.span).reduce(Span::join), kept: Span::ALL };
    };
    let others = || parts().filter(|part| part.span != span);
    let Some(first) = others().next() else { return Part { span: Some(span), kept: Span::ALL } };
    let time = Seconds(first.span.start.into());
    match others().map(|part| part.events).sum::<u64>() {
        0 => remarks.note(format!("the run leaves out what lies across a gap of days, from {time} s on; no input reads any of it")),
        events => damage.push(format!(
            "{}: skipped {} whose time is days from the others, the first at {time} s; `--start` chooses another part, and `--max-gap` allows the gap",
            remarks.file,
            counted(events, "message")
        )),
    }
    Part { span: Some(span), kept: span }
}

impl Merged {
    #[inline]
    pub fn read(&mut self, row: &mut Row) -> Result<Next> {
        while let Some(nanos) = self.events.next(&mut row.values)? {
            self.progress.0 += 1;
            if self.kept.contains(nanos) {
                row.nanos = nanos.into();
                row.location.stamp = (!self.is_timed).then_some(nanos);
                return Ok(Next::Row);
            }
        }
        Ok(Next::End)
    }
}
