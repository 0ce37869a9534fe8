//! The other tools. None has future offsets or reports faults.

#[cfg(all(feature = "rtlola", feature = "untimed"))]
mod compiled;
pub mod copilot;
#[cfg(feature = "rtlola")]
mod interpreter;
mod names;
#[cfg(feature = "r2u2")]
pub mod r2u2;
#[cfg(feature = "rtlola")]
mod timed;
#[cfg(feature = "untimed")]
mod untimed;

#[cfg(not(feature = "rtlola"))]
pub use crate::timed::TimedEvent as TimedPeered;
pub use names::*;
#[cfg(feature = "rtlola")]
pub use timed::{TimedPeered, entrants as timed_entrants};
#[cfg(feature = "untimed")]
pub use untimed::{Peered, entrants};

/// This build has no other tool that takes timed specs.
#[cfg(not(feature = "rtlola"))]
pub fn timed_entrants<E>(_: &crate::timed::Trace<E>) -> anyhow::Result<Vec<crate::race::Entrant<'_>>> {
    Ok(Vec::new())
}

/// The monitor of rtlola2rust alone, if this build has it.
pub fn polling<E: TimedPeered>(_trace: &crate::timed::Trace<E>) -> Option<crate::race::Entrant<'_>> {
    #[cfg(feature = "rtlola")]
    return Some(crate::race::Entrant::new(RTLOLA2RUST, _trace, E::rtlola2rust));
    #[cfg(not(feature = "rtlola"))]
    None
}

/// The interpreter alone, if this build has it.
pub fn interpreted<E: crate::timed::TimedEvent>(
    _trace: &crate::timed::Trace<E>,
) -> anyhow::Result<Option<crate::race::Entrant<'_>>> {
    #[cfg(feature = "rtlola")]
    return interpreter::timed_entrant(_trace).map(Some);
    #[cfg(not(feature = "rtlola"))]
    Ok(None)
}
