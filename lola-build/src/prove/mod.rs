//! Stage 6: a verdict on the emitted Rust.

use crate::analysis::Analysis;
use crate::error::Error;
use crate::solver;
use std::path::Path;

pub fn verify_once(_: &Analysis, _: bool, _: &solver::Options, _: &Path) -> Result<(), Error> {
    Err(Error::environment("this version cannot prove monitors"))
}
