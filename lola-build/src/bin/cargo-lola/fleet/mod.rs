//! Runs a spec on many logs, each by itself: `cargo lola run --each`, and the logs of a report.

mod command;
mod digest;
mod pool;
mod ranking;
mod results;
mod search;
mod shard;
mod tables;
mod worker;

pub use command::{FleetArgs, run};
