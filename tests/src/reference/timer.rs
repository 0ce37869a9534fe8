//! A timer that has started. Its times are nanoseconds, or positions in a spec that is not timed.

/// A stopped timer is a `None` in place of this.
#[derive(Clone, Copy, Debug)]
pub struct Timer {
    start: u64,
    duration: u64,
    pub has_run_out: bool,
}

impl Timer {
    /// A timer that runs out at a later instant, even if `duration` is 0.
    pub fn running(start: u64, duration: u64) -> Self {
        Self { start, duration, has_run_out: false }
    }

    /// A timer that has run out already if `duration` is 0.
    pub fn new(start: u64, duration: u64) -> Self {
        Self { start, duration, has_run_out: duration == 0 }
    }

    pub fn end(self) -> u64 {
        self.start.saturating_add(self.duration)
    }
}
