//! What reading a log hands out.

use crate::time::{Nanos, Seconds};
use crate::value::Word;
use std::borrow::Cow;

/// The outcome of [`Log::read`](crate::Log::read).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Next {
    /// There is a new row.
    Row,
    /// A pipe has nothing yet. The next call waits for it.
    Stalled,
    /// There are no more rows.
    End,
}

/// One step or one event: a row of a CSV file, or a message.
#[derive(Debug)]
pub struct Row {
    /// The value of each input, if it has one here. [`Log::value`](crate::Log::value) adds the type.
    pub values: Vec<Option<Word>>,
    /// Where the row is in the log.
    pub location: Location,
    /// The log's clock has run back to before the start of the run, which [`Location::nanos`] cannot show.
    pub is_before_start: bool,
    /// The time on the log's own clock.
    pub(crate) nanos: Nanos,
}

impl Row {
    pub(crate) fn new(inputs: usize) -> Self {
        Self { values: vec![None; inputs], location: Location::default(), is_before_start: false, nanos: 0 }
    }
}

/// Where a row is in the log.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// The line in a single CSV file, from 1. It is 0 in every other log.
    pub line: u64,
    /// For a step in a single CSV file, its cell in the column of `--time`.
    pub(crate) time: String,
    /// For a step in any other log, the time by which it was sorted.
    pub(crate) stamp: Option<i64>,
    /// For an event, its time since the start of the run.
    pub nanos: u64,
}

impl Location {
    /// The time of a step as the log has it, or the empty text.
    pub fn label(&self) -> Cow<'_, str> {
        self.stamp.map_or(self.time.as_str().into(), |nanos| Seconds(nanos.into()).to_string().into())
    }

    /// As `clone_from` without allocating, except that an empty label leaves the old one.
    #[inline]
    pub fn copy_from(&mut self, other: &Self) {
        self.line = other.line;
        self.stamp = other.stamp;
        self.nanos = other.nanos;
        if !other.time.is_empty() {
            self.time.clone_from(&other.time);
        }
    }
}
