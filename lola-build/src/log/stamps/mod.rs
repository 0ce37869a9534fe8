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
mod verdict;

pub use recorder::{Recorder, Tag};
pub use repair::{ByTopic, Moved, repair};
pub use verdict::{Piece, TopicSpan, Verdict};

pub const SECOND: i64 = super::time::SECOND as i64;
/// Stamps that differ by no more than this are in order either way. Topics of 1 Hz stay within it.
pub const SLACK: i64 = 3 * SECOND / 2;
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

/// A closed interval of time, in nanoseconds on the log's clock.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub start: i64,
    pub end: i64,
}

impl Span {
    pub const ALL: Self = Self { start: i64::MIN, end: i64::MAX };

    pub fn at(nanos: i64) -> Self {
        Self { start: nanos, end: nanos }
    }

    pub fn length(self) -> i64 {
        self.end.saturating_sub(self.start)
    }

    #[inline]
    pub fn contains(self, nanos: i64) -> bool {
        self.start <= nanos && nanos <= self.end
    }

    pub fn covers(self, other: Self) -> bool {
        self.contains(other.start) && self.contains(other.end)
    }

    /// The shortest span that covers both.
    pub fn join(self, other: Self) -> Self {
        Self { start: self.start.min(other.start), end: self.end.max(other.end) }
    }

    /// The time between the two. It is negative by as much as they overlap.
    pub fn distance(self, other: Self) -> i64 {
        self.start.max(other.start).saturating_sub(self.end.min(other.end))
    }
}
