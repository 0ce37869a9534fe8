//! Finds the few messages at an end of a run that lie across a gap from all others.
//!
//! Their stamps are believed, as the gap may be an outage. But they may be wrong too, so the user is told.

use crate::clock::Clock;
use crate::coverage::joined;
use crate::options::Options;
use crate::stamps::{Edge, Piece, SLACK, Span};
use crate::time::{self, Form};
use crate::wording::{counted, option_value};

/// More messages than these leave no doubt about the gap before them.
const MOST_MESSAGES: u64 = 50;
/// A gap stands out if it is so many times the mean step of the log's largest part.
const STRIKING_STEPS: i64 = 10;
/// Fewer messages do not show what step is usual.
const LEAST_USUAL_MESSAGES: u64 = 5;

struct Outskirt {
    messages: u64,
    gap: i64,
    /// The span of the part on the inner side of the gap.
    inner: Span,
}

/// A remark for each end of the run that rests on few messages, unless an option sets that end.
pub fn remarks(pieces: Vec<Piece>, form: Form, options: &Options) -> Vec<String> {
    let parts = joined(pieces, SLACK);
    let Some(main) = (0..parts.len()).max_by_key(|&index| parts[index].messages) else { return Vec::new() };
    let to_start: Vec<Piece> = parts[..=main].iter().rev().copied().collect();
    let mut remarks = Vec::new();
    if options.start.is_none() {
        remarks.extend(outskirt(&to_start).map(|outskirt| outskirt.describe(Edge::Start, form)));
    }
    if options.end.is_none() {
        remarks.extend(outskirt(&parts[main..]).map(|outskirt| outskirt.describe(Edge::End, form)));
    }
    remarks
}

/// `outwards` are the parts from the largest one to an end of the log.
fn outskirt(outwards: &[Piece]) -> Option<Outskirt> {
    let main = outwards.first().filter(|main| main.messages >= LEAST_USUAL_MESSAGES)?;
    let usual_step = main.span.length() / main.messages as i64;
    let mut messages: u64 = outwards.iter().map(|part| part.messages).sum();
    for (inner, outer) in outwards.iter().zip(&outwards[1..]) {
        messages -= inner.messages;
        let gap = inner.span.distance(outer.span);
        if messages <= MOST_MESSAGES && gap / STRIKING_STEPS > usual_step {
            return Some(Outskirt { messages, gap, inner: inner.span });
        }
    }
    None
}

impl Outskirt {
    fn describe(&self, edge: Edge, form: Form) -> String {
        let (side, option, nanos) = match edge {
            Edge::Start => ("before", "--start", self.inner.start),
            Edge::End => ("after", "--end", self.inner.end),
        };
        let time = Clock::new(nanos.into(), form).time_with_unit(0).to_string();
        format!(
            "a gap of {} counts as an outage, with only {} {side} it; if the time is wrong there, `{option} {}` cuts it off",
            time::about(self.gap.into()),
            counted(self.messages, "message"),
            option_value(&time.replace(' ', ""))
        )
    }
}
