//! The error of a conversion from a number to an enum of a spec.

use core::fmt;

/// What `try_from` gives for a number that no variant of the enum has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NoVariant<N> {
    /// The enum's name in the spec.
    pub name: &'static str,
    /// The number that was given.
    pub number: N,
}

impl<N: fmt::Display> fmt::Display for NoVariant<N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` has no variant with the number {}", self.name, self.number)
    }
}

impl<N: fmt::Debug + fmt::Display> core::error::Error for NoVariant<N> {}

#[cfg(feature = "defmt")]
impl<N: defmt::Format> defmt::Format for NoVariant<N> {
    fn format(&self, f: defmt::Formatter<'_>) {
        defmt::write!(f, "`{=str}` has no variant with the number {}", self.name, self.number);
    }
}
