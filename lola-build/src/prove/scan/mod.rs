//! Proves that `scan` gives the verdicts and the state of `step`.
//!
//! lola-core's driver cuts a trace into blocks, and leaves every verdict to `step`. For each block in which no pass
//! notes a fault, it relies on `mod columns` for two things: a step without a mark is quiet, and `skip` leaves the
//! memory that `step` would have left. docs/scan-and-parallel.md has the contract of lola-core.
//!
//! `read` turns the module into a [`Filter`]. It accepts only loops and accesses of fixed forms, and checks that each
//! access to a column finds a value that has been written. What is left is a list of definitions, each of a value at
//! one step from values at that step and at earlier ones.
//!
//! `goals` compares those with one run of `loop_step`, from any state. That is the step of an induction over the
//! block: if the columns have the values of `step` at all earlier steps, then they have them at this one too.

mod filter;
mod goals;
mod read;

pub use filter::Filter;
pub use goals::collect;
pub use read::read;
