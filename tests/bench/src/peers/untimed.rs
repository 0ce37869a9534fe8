//! The other tools on specs that are not timed.

use super::copilot;
use crate::race::Entrant;
use crate::subject::Subject;
use anyhow::Result;
use std::path::Path;

#[cfg(feature = "rtlola")]
pub use super::compiled::Peered;
#[cfg(not(feature = "rtlola"))]
pub use crate::subject::Subject as Peered;

/// The tools that this build and the command line provide.
pub fn entrants<'a, S: Peered>(copilot_sources: Option<&Path>, trace: &'a [S]) -> Result<Vec<Entrant<'a>>> {
    let mut entrants = Vec::new();
    if let Some(sources) = copilot_sources {
        for level in copilot::LEVELS {
            entrants.push(copilot::entrant(sources, level, trace)?);
        }
    }
    #[cfg(feature = "rtlola")]
    entrants.extend([
        Entrant::new(super::RTLOLA2RUST, trace, S::rtlola2rust),
        super::interpreter::entrant(S::RTLOLA_SPEC, trace)?,
    ]);
    Ok(entrants.into_iter().map(|entrant| entrant.without_future(<S as Subject>::delays())).collect())
}
