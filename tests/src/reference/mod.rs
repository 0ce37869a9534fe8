//! The meaning of a spec, as naively as it can be put: the whole trace is at hand, and each value is
//! computed when something asks for it. It shares no code with the compiler or with lola-core.

mod array;
mod expression;
mod instant;
mod pacing;
mod requirement;
mod signals;
mod temporal;
pub mod timed;
mod timer;
mod tracks;
mod tunable;
mod untimed;
mod window;

pub use requirement::Standing;
pub(crate) use untimed::constant;
pub use untimed::{Alarm, Evaluation, Fault, Verdict, delays, evaluate, verdicts};
