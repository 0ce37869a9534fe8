//! Evidence that a spec says what was meant: its tests, their coverage, and the report.

#[cfg(feature = "faults")]
pub mod coverage;
#[cfg(feature = "faults")]
pub mod generate;
pub mod test;
