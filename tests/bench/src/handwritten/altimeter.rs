//! `tests/specs/altimeter.lola`, written by hand as the yardstick for the generated monitor.
//! It needs only `core`.

const FLOOR: i32 = 200;
const CEILING: i32 = 600;

/// The messages, by trigger index.
pub const MESSAGES: [&str; 2] = ["Below the corridor.", "Above the corridor."];

/// What is known about one position. Each output is also the condition of a trigger.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Verdict {
    /// The position of the outputs and alarms.
    pub position: u64,
    /// Three samples in a row are below the corridor: trigger 0.
    pub too_low: bool,
    /// Three samples in a row are above the corridor: trigger 1.
    pub too_high: bool,
}

impl Verdict {
    /// Whether each trigger fired, by index.
    #[inline]
    pub fn alarms(&self) -> [bool; 2] {
        [self.too_low, self.too_high]
    }

    /// Whether there is no alarm.
    #[inline]
    pub fn is_quiet(&self) -> bool {
        !(self.too_low | self.too_high)
    }
}

/// The last two samples, which start as the spec's default.
#[derive(Clone, Debug, Default)]
pub struct Monitor {
    before: i32,
    middle: i32,
    steps: u64,
}

impl Monitor {
    /// A monitor at the start of a trace.
    pub const fn new() -> Monitor {
        Monitor { before: 0, middle: 0, steps: 0 }
    }

    /// Takes a sample and judges the one before it, if there is one.
    #[inline]
    pub fn step(&mut self, altitude: i32) -> Option<Verdict> {
        let Monitor { before, middle, steps } = *self;
        *self = Monitor { before: middle, middle: altitude, steps: steps.wrapping_add(1) };
        Some(Verdict {
            position: steps.checked_sub(1)?,
            too_low: (before < FLOOR) & (middle < FLOOR) & (altitude < FLOOR),
            too_high: (before > CEILING) & (middle > CEILING) & (altitude > CEILING),
        })
    }

    /// Judges the last sample, with the spec's default for the one after it.
    #[inline]
    pub fn finish(mut self) -> Option<Verdict> {
        self.step(0)
    }
}
