//! The other tools. None has future offsets or reports faults.

#[cfg(feature = "rtlola")]
mod compiled;
mod copilot;
#[cfg(feature = "rtlola")]
mod interpreter;

use crate::race::Entrant;
use crate::subject::Subject;
use anyhow::Result;
use std::path::Path;

#[cfg(not(feature = "rtlola"))]
pub use crate::subject::Subject as Peered;
#[cfg(feature = "rtlola")]
pub use compiled::Peered;

pub const COPILOT: &str = "Copilot";
pub const RTLOLA2RUST: &str = "rtlola2rust";
pub const INTERPRETER: &str = "RTLola interpreter";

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
        Entrant::new(RTLOLA2RUST, trace, S::rtlola2rust),
        interpreter::entrant(S::RTLOLA_SPEC, trace)?,
    ]);
    Ok(entrants.into_iter().map(|entrant| entrant.without_future(<S as Subject>::delays())).collect())
}
