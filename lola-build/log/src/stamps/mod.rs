//! Finds the bad stamps of a log, and with them the span of time that the log really covers.
//!
//! A logger writes messages about in order of time, so a stamp that contradicts its place in the file is suspect.
//! While a file is read, a [`Recorder`] sums up its stamps. Then `beginning`, `order` and `edges` decide which
//! of them to believe, which is the [`Verdict`], and `repair` gives each message with a bad stamp the time of its
//! place in the file.

mod beginning;
mod edges;
mod order;
mod parts;
mod recorder;
mod repair;
mod span;
mod verdict;

pub use recorder::Recorder;
pub use repair::{ByTopic, Moved, repair};
pub use span::{SECOND, SLACK, Span};
pub use verdict::{Piece, TopicSpan, Verdict};

/// A log with fewer messages does not show what is usual for it.
const LEAST_USUAL_MESSAGES: u64 = 20;
/// A gap is unusual if it is so many times a topic's step.
const UNUSUAL_STEPS: i64 = 20;
/// So many advancing stamps of a topic show a clock that runs.
const LEAST_MESSAGES_IN_STEP: u64 = 3;

/// One of the two ends of a log.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edge {
    Start,
    End,
}
