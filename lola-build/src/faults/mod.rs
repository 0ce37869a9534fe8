//! Asks a solver which operations of a spec can fault.

use crate::analysis::Analysis;
use crate::error::Error;
use crate::solver;

/// Fails unless every fault is proved impossible.
pub fn deny(_: &Analysis, _: &solver::Options) -> Result<(), Error> {
    Err(Error::environment("this version cannot look for faults"))
}
