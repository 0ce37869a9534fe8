//! Runs an SMT solver as a child process, one question at a time.

mod find;
mod session;

pub use session::{Answer, Session};

use crate::diagnostic::Error;
use std::path::PathBuf;
use std::time::Duration;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Without one, `$LOLA_SOLVER` or the first of `z3` and `cvc5` on `PATH`.
    pub program: Option<PathBuf>,
    /// For each question. Without one, the caller's default.
    pub timeout: Option<Duration>,
    /// A folder for a copy of all that the solver is sent.
    pub keep: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Z3,
    Cvc5,
}

/// A program that answered `--version` as a solver that we can drive.
#[derive(Clone, Debug)]
pub struct Solver {
    pub program: PathBuf,
    pub kind: Kind,
    /// Its name and version, for reports.
    pub description: String,
    keep: Option<PathBuf>,
}

impl Solver {
    pub fn find(options: &Options) -> Result<Self, Error> {
        find::find(options)
    }

    /// Starts the solver and sends it `preamble`. What it is sent is kept as `NAME.smt2`, if asked for.
    pub fn start(&self, name: &str, preamble: &str) -> Result<Session, Error> {
        Session::start(self, name, preamble)
    }
}
