//! Runs an SMT solver as a child process, one question at a time.

mod find;
mod session;

pub use find::{Options, Solver, SolverKind};
pub use session::{Answer, Session};
