//! The ways to hand a trace to a monitor.

/// How the next rows of a trace reach the monitor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Feed {
    /// So many calls of `step`.
    Step(usize),
    /// One call of `scan` with so many rows.
    Scan(usize),
}

impl Feed {
    pub fn length(self) -> usize {
        let (Self::Step(length) | Self::Scan(length)) = self;
        length
    }
}
