//! Ghost memory: the whole history of a stream, kept only so that contracts can speak of it.

#[cfg(prusti)]
mod live;
mod ring;
mod same;
mod trace;

pub use same::{Same, same};
pub use trace::Trace;
