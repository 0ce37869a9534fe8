//! Timers: deadlines that a stream sets.

use super::{Spec, StreamId};
use crate::diagnostic::Span;
use std::ops::Index;

/// A timer's place in [`Spec::timers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimerId(pub usize);

/// The one time that a timer keeps: when it runs out. Only a timed spec has timers, and none lies in a table.
///
/// A timer that runs out at T makes a deadline at T, which it shares with every period and timer that is due exactly
/// then. There [`Instant::RunsOut`](super::Instant::RunsOut) is true, and afterwards the timer is stopped unless that
/// instant has set it again. A stopped timer makes no instant.
#[derive(Clone, Debug)]
pub struct Timer {
    /// A hidden UInt64 signal. Where it has a value, the timer is set to run out so many nanoseconds after the
    /// instant's reported time. The sum saturates without a fault, so [`Timer::NEVER`] stops the timer.
    /// No deadline comes twice, so at a deadline 0 counts as 1.
    pub setter: StreamId,
    /// When it runs out if nothing sets it before.
    pub first: u64,
    /// The text that it comes from, such as `held(p, 2s)`.
    pub span: Span,
}

/// A call of a timer function, with the streams of its operands. Each call is all of a hidden stream's value.
#[derive(Clone, Copy, Debug)]
pub enum TimerCall {
    Held(StreamId),
    Silent(StreamId),
    Lasts { start: StreamId, scope: StreamId },
}

impl Timer {
    /// The time of a stopped timer. No deadline comes then.
    pub const NEVER: u64 = u64::MAX;
}

impl Spec {
    pub fn timers(&self) -> impl Iterator<Item = (TimerId, &Timer)> + Clone {
        self.timers.iter().enumerate().map(|(index, timer)| (TimerId(index), timer))
    }

    /// For each stream, the timers that it sets.
    pub fn timers_by_setter(&self) -> Vec<Vec<TimerId>> {
        let mut timers = vec![Vec::new(); self.streams.len()];
        for (id, timer) in self.timers() {
            timers[timer.setter.0].push(id);
        }
        timers
    }
}

impl Index<TimerId> for Spec {
    type Output = Timer;

    fn index(&self, id: TimerId) -> &Timer {
        &self.timers[id.0]
    }
}
