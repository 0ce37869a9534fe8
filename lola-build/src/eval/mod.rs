//! Evaluates a spec on a trace, for `cargo lola run` and for witnesses.
//!
//! [`Machine`] interprets a spec without time, and [`Blocks`] runs it on many rows at once. [`TimedMachine`]
//! interprets a timed spec, and [`Instants`] numbers its instants. Whoever watches either kind sees a [`Run`].

mod aggregator;
mod blocks;
mod column;
mod detailed;
mod equation;
mod finding;
mod instants;
mod machine;
mod ring;
mod run;
mod timed;

pub use blocks::Blocks;
pub use detailed::{AlarmDetails, AlarmSource, DetailedAlarm};
pub use finding::{Finding, Occurrence};
pub use instants::Instants;
pub use machine::Machine;
pub use ring::RingBuffer;
pub use run::{Run, StreamSet};
pub use timed::TimedMachine;
