//! Evaluates a spec on a trace, for `cargo lola run` and for witnesses.

mod blocks;
mod column;
mod detailed;
mod history;
mod instants;
mod machine;
mod progress;
mod timed;
mod window;

pub use blocks::Blocks;
pub use detailed::{Details, Raised, Source};
pub use history::History;
pub use instants::Instants;
pub use machine::Machine;
pub use progress::{Event, Kind, Progress};
pub use timed::{InstanceId, TimedMachine};
