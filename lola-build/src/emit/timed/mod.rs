//! The monitor of a timed spec.
//!
//! An event and a deadline never share an instant, so each has a function of its own that evaluates
//! only its streams, and the signals. Both are a step as in any monitor, with an `if` around each stream for its clock.

mod contract;
pub mod data;
pub mod deadline;
mod early;
pub mod ghost;
pub mod instant;
pub mod surface;
mod timeline;
pub mod timer;
