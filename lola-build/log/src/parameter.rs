//! Parameters: values that hold until the log has another, and whose changes are no rows.

use crate::time::Nanos;
use crate::value::Word;
use std::collections::VecDeque;

/// A new value of a parameter.
#[derive(Clone, Debug)]
pub struct Change {
    /// The parameter's number, in the order of [`Query::parameter`](crate::Query::parameter).
    pub parameter: usize,
    /// Its value from now on.
    pub value: Word,
    /// Among events, the time since the start of the run from which the value holds.
    pub nanos: u64,
    /// Where the log has it, as in `on line 7`.
    pub place: String,
}

/// A change, with its time on the log's own clock.
pub struct LoggedChange {
    /// `None` for the value that holds from the start.
    pub from: Option<Nanos>,
    pub change: Change,
}

impl LoggedChange {
    pub fn new(parameter: usize, value: Word, from: Option<Nanos>, place: String) -> Self {
        Self { from, change: Change { parameter, value, nanos: 0, place } }
    }
}

/// The changes that are read and not yet handed out, in order.
#[derive(Default)]
pub struct PendingChanges(pub VecDeque<LoggedChange>);

impl PendingChanges {
    /// Lets every change hold by `now` at the latest. In a CSV file the order of the rows counts, whatever their times.
    #[inline]
    pub fn bring_forward(&mut self, now: Nanos) {
        let later = self.0.iter_mut().rev().skip_while(|change| change.from == Some(now));
        later.take_while(|change| change.from > Some(now)).for_each(|change| change.from = Some(now));
    }

    /// Takes the first change if it holds at `now`. `start` is that of a run of events.
    #[inline]
    pub fn next(&mut self, now: Nanos, start: Option<Nanos>) -> Option<Change> {
        self.0.front().filter(|first| first.from <= Some(now))?;
        let LoggedChange { from, change } = self.0.pop_front()?;
        let since = from.zip(start).map_or(0, |(from, start)| from - start);
        Some(Change { nanos: since.clamp(0, u64::MAX.into()) as u64, ..change })
    }
}
