//! Evaluates a spec on a trace, for `cargo lola run` and for witnesses.

mod history;
mod instants;
mod machine;
mod progress;
mod timed;
mod window;

pub use history::History;
pub use instants::Instants;
pub use machine::Machine;
pub use progress::{Event, Kind, Progress};
pub use timed::TimedMachine;
