//! What the end-to-end tests share: a reference evaluator, random specs and traces, and ways to run
//! `cargo lola` and really compiled monitors.
//!
//! A test gets a [`Spec`] from [`random::spec`] or [`Spec::parse`], and a [`Trace`] from
//! [`random::trace`]. [`reference::evaluate`] says what must come out, and [`harness::Monitors`] or
//! [`cargo_lola`] says what does.
//!
//! [`random::temporal_spec`] adds temporal operators and functions.
//!
//! For timed specs these are [`random::timed_spec`] or [`timed_sample_specs`], [`random::calls`],
//! [`reference::timed::replies`] and [`harness::Monitors::drive`]. [`timed`] has what they exchange.
//! [`random::instance_spec`] adds instances and formatted messages.
//!
//! [`random::mixed_spec`] mixes all of that with arrays, structs, enums and parameters.
//!
//! [`random::signal_spec`] adds signals, timers and requirements. [`random::signal_calls`] aims at its timers.

// The names of the model's variants and fields are the language's own.
#![allow(missing_docs)]

mod arithmetic;
mod convert;
mod declared;
pub mod harness;
mod library;
pub mod lsp;
pub mod model;
pub mod random;
pub mod reference;
mod scratch;
pub mod timed;
mod value;
mod written;

pub use convert::{
    analyse, analyse_as, compilable, emit, emit_compilable, instance_sample_specs, sample_specs,
    timed_sample_specs,
};
pub use declared::{EnumType, StructType, Variant};
pub use library::Library;
pub use model::{Spec, Trace};
pub use scratch::{Scratch, cargo, cargo_lola, succeed, target_dir, workspace_dir};
pub use value::{Type, Value};
