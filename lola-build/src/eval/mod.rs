//! Evaluates a spec on a trace, for `cargo lola run` and for witnesses.

mod history;
mod machine;
mod timed;
mod window;

pub use history::History;
pub use machine::{Event, Kind, Machine};
pub use timed::TimedMachine;
