//! An interpreter for timed specs. It goes through the same instants as the compiled monitor.

mod agenda;
mod clock;
mod machine;
mod program;
mod state;
mod timers;
mod view;
mod visit;

pub use machine::TimedMachine;
pub use state::InstanceId;
