//! The phases of an untimed monitor.

/// The three parts of a monitor's life.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Phase {
    /// The first steps, in which a past value may be missing.
    Prefix,
    Loop,
    /// The steps after the last input, in which past and future values may be missing.
    Postfix,
}

impl Phase {
    pub fn name(self) -> &'static str {
        ["prefix", "loop", "postfix"][self as usize]
    }
}
