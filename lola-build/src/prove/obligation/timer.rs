//! The spec's timers: when each runs out, and what an instant does to it.
//!
//! A timer's state is the nanosecond at which it runs out. A stopped one has the end of time, at which no deadline comes.

use super::time::NextInstant;
use crate::ir::Timer;
use crate::prove::logic::{Term, Terms};

pub const WRONG_TIMER: &str = "a timer may not run out at the spec's time";

/// All that one instant does to one timer.
pub struct TimerStep {
    /// When it was to run out before the instant.
    pub before: Term,
    pub runs_out: Term,
    /// Whether its setter has a value, and that value.
    pub is_set: Term,
    pub duration: Term,
}

impl TimerStep {
    /// When the timer runs out after the instant `next`, whose reported time is `nanos`.
    pub fn after(&self, terms: &mut Terms, next: NextInstant, nanos: Term) -> Term {
        let never = terms.int(Timer::NEVER);
        // No deadline comes twice.
        let shortest = terms.int(u8::from(next.is_deadline()));
        let duration = terms.max(self.duration, shortest);
        let sum = terms.add(nanos, duration);
        let set = terms.min(sum, never);
        let left_alone = terms.ite(self.runs_out, never, self.before);
        terms.ite(self.is_set, set, left_alone)
    }
}
