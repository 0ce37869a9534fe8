//! The proof with Viper's Silicon.

use super::failure::Failure;
use super::subjects::Subjects;
use super::{Proof, Reading};
use crate::error::Error;
use crate::solver;
use std::path::PathBuf;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `silicon.jar` or `viperserver.jar`.
    pub jar: Option<PathBuf>,
}

pub(super) fn prove(
    _: &Reading,
    _: &Subjects,
    _: &Options,
    _: &solver::Options,
) -> Result<(Proof, Vec<Failure>), Error> {
    Err(Error::environment("this version cannot use Viper"))
}
