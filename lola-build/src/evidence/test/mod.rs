//! Runs a spec's [tests](crate::ir::Test) on the evaluator, and writes them as Rust and as spec text.
//!
//! `portable` plays a test and judges it. It is compiled here, and its text goes into each `NAME_tests.rs`, so the
//! evaluator and the compiled monitor are judged alike. `script` turns a test into what that code takes.

#[cfg(feature = "faults")]
mod evaluator;
#[cfg(feature = "faults")]
mod log;
pub mod portable;
#[cfg(feature = "faults")]
mod print;
mod probe;
#[cfg(feature = "faults")]
mod run;
pub mod rust;
mod script;

#[cfg(feature = "faults")]
pub use log::{LogEntry, Logs, NoLogs};
pub use portable::failure::Failure;
#[cfg(feature = "faults")]
pub use print::written;
#[cfg(feature = "faults")]
pub use run::{Observer, Outcome, run};
