//! Runs a spec on many logs, each by itself: `cargo lola run --each`, and the logs of a report.

mod command;
mod digest;
mod gather;
mod pool;
mod ranking;
mod results;
mod resume;
mod search;
mod setup;
mod shard;
mod tables;
mod worker;

pub use command::{FleetArgs, run};
pub use gather::{GatherArgs, gather};
pub use ranking::worst_first;
