//! The error of a monitor's `set_parameters`.

use core::fmt;

/// A value is outside the range that the spec gives its parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub struct OutOfRange {
    /// The parameter's name, as in `limit`, or `gains[2]` for an element of an array.
    pub parameter: &'static str,
    /// Its range, as in `0..=100`.
    pub range: &'static str,
}

impl fmt::Display for OutOfRange {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the parameter {} must be in {}", self.parameter, self.range)
    }
}

impl core::error::Error for OutOfRange {}
