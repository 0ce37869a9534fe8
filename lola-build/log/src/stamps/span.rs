//! Intervals of time on a log's own clock, and the tolerance with which stamps are compared.

pub const SECOND: i64 = crate::time::SECOND as i64;
/// Stamps that differ by no more than this are in order either way. Topics of 1 Hz stay within it.
pub const SLACK: i64 = 3 * SECOND / 2;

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
