//! Ghost memory: the whole history of a stream, kept only so that contracts can speak of it.

pub mod instance;
mod list;
#[cfg(prusti)]
mod live;
mod ring;
mod same;
mod samples;
mod table;
mod trace;
mod window;
mod window_contracts;
mod window_step;

pub use same::{Same, same};
pub use samples::{Samples, Summary};
pub use trace::Trace;
pub use window::Array;
