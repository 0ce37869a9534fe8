//! Stage 5: the monitor as Rust text.
//!
//! One emitter serves both profiles. Whatever goes through `Context::with_contracts` or its like is left
//! out of the shipped one, and is exactly what the prover erases.

mod attribute;
mod body;
#[cfg(feature = "c")]
pub mod c;
mod context;
mod contract;
mod data;
mod declared;
mod evaluation;
mod field;
mod file;
mod fingerprint;
mod fold;
mod ghost;
mod history;
mod instance;
mod label;
mod layer;
mod layout;
mod leaf;
mod looped;
mod markdown;
pub mod names;
mod operation;
mod parallel;
mod phase;
mod plain;
mod prose;
mod samples;
mod scan;
mod stage;
mod surface;
mod task;
mod timed;
mod tunable;
mod type_names;
mod whole;

use context::Context;
pub use context::Options;
pub use file::{emit, emit_compilable, emit_with, exports};
#[cfg(feature = "cli")]
pub use instance::contract::lacking_contracts;
pub use layout::Printer;
pub(crate) use operation::literal;
pub use prose::GENERATED_MARK;
