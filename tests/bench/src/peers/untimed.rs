//! The other tools on specs that are not timed.

use super::copilot;
use crate::race::Entrant;
use anyhow::Result;
use std::path::Path;

#[cfg(feature = "rtlola")]
pub use super::compiled::Peered;
#[cfg(not(feature = "rtlola"))]
pub use crate::subject::Subject as Peered;

/// The tools that this build and the command line provide.
pub fn entrants<'a, S: Peered>(copilot_sources: Option<&Path>, trace: &'a [S]) -> Result<Vec<Entrant<'a>>> {
    let entrants = copilot::entrants(copilot_sources, trace)?.into_iter();
    #[cfg(feature = "rtlola")]
    let entrants = entrants.chain(
        [
            Entrant::new(super::names::RTLOLA2RUST, trace, S::rtlola2rust),
            super::interpreter::entrant(S::RTLOLA_SPEC, trace)?,
        ]
        .map(|entrant| entrant.without_future(<S as crate::subject::Subject>::delays())),
    );
    Ok(entrants.collect())
}
