//! Really compiles many specs, and runs traces through their monitors.

pub mod c;
mod compile;
mod feed;
mod monitors;
mod program;
mod subject;
mod timed;
mod wire;

pub use compile::{Build, program_of, programs, test_program};
pub use feed::Feed;
pub use monitors::Monitors;
pub use program::{run_program, run_program_on_code};
