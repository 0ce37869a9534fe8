//! Finds the bad stamps of a log, and with them the span of time that the log really covers.
//!
//! A logger writes messages about in order of time, so a stamp that contradicts its place in the file is suspect.
//! While a file is read, a [`Recorder`] sums up its stamps. Then `order` and `edges` decide which of them to
//! believe, and `repair` gives each message with a bad stamp the time of its place in the file.

mod edges;
mod order;
mod parts;
mod recorder;
mod recording;
mod repair;
mod span;

pub use recorder::Recorder;
pub use recording::{Piece, Recording, TopicSpan};
pub use repair::{ByTopic, Moved, repair};
pub use span::{SECOND, Span};
