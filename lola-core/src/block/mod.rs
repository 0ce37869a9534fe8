//! Support for evaluating a block of steps at once, as `Monitor::scan` does. Generated code calls it.
//!
//! A monitor's [`Filter`] computes a block in columns, and marks the steps that raise an alarm.
//! [`scan`] skips the other steps, and leaves every verdict to the monitor's own `step`.
//!
//! The proof of a monitor trusts this module, by the contract in docs/scan-and-parallel.md.

mod column;
mod driver;
mod marks;
pub mod root;
mod vectors;
pub mod wrapping;

pub use column::{Block, Column, LANES, faultless};
pub use driver::{Filter, Loudness, scan};
pub use marks::Marks;
pub use vectors::Vectors;
#[cfg(feature = "simd")]
pub use vectors::limit_vector_bits;

/// The most stack that the columns of any monitor take, unless they are shared among threads.
pub const MOST_STACK_BYTES: usize = 8 << 10;

/// Whether [`scan`] uses columns. They gain nothing without vector instructions, and they would
/// leave ghost memory behind.
pub const USES_COLUMNS: bool = !crate::GHOST
    && cfg!(any(
        target_feature = "sse2",
        target_feature = "simd128",
        target_arch = "aarch64",
        feature = "parallel"
    ));

/// Whether a verdict with these flags is not quiet. It is one test, where `is_quiet` has several jumps.
#[doc(hidden)]
#[inline(always)]
pub fn is_loud<const N: usize, const WORDS: usize>(
    alarms: &[bool],
    faults: &crate::FaultSet<N, WORDS>,
) -> bool {
    alarms.iter().fold(false, |any, alarm| any | alarm) | !faults.is_empty()
}

/// The stack that [`scan`] takes for the columns of `F` on this target.
pub const fn stack_bytes<F: Filter>() -> usize {
    if USES_COLUMNS && vectors::may_suit::<F>() { size_of::<F>() } else { 0 }
}

/// Stands in a monitor that uses threads, to name the feature if it is missing.
#[cfg(feature = "parallel")]
#[doc(hidden)]
#[macro_export]
macro_rules! require_parallel {
    () => {};
}

/// Stands in a monitor that uses threads, to name the feature if it is missing.
#[cfg(not(feature = "parallel"))]
#[doc(hidden)]
#[macro_export]
macro_rules! require_parallel {
    () => {
        ::core::compile_error!(
            "this monitor was compiled with `parallel`, which needs the `parallel` feature of lola-core: \
             add `features = [\"parallel\"]` to lola-core in Cargo.toml"
        );
    };
}
