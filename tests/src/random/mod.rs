//! Seeded random specs and traces. A spec is grown as a typed tree and then printed, so that the
//! reference's answer owes nothing to the compiler's parser or inference.

mod array;
pub mod blocks;
mod calls;
mod cases;
mod clause;
mod composite;
mod expression;
mod full;
mod grower;
mod idiom;
mod instance;
mod mixed;
mod notation;
mod print;
mod requirement;
mod scope;
mod seed;
mod shape;
mod signal;
mod signal_calls;
mod spelling;
mod state;
mod sugar;
mod temporal;
mod timed;
mod trace;
mod tunable;
mod tuple;
mod window;

pub use calls::{calls, log};
pub use full::full_spec;
pub use grower::{spec, spec_of_shape};
pub use instance::{instance_spec, instance_tuple_spec};
pub use mixed::mixed_spec;
pub use seed::{Rng, seeds, sweep};
pub use shape::Shape;
pub use signal::signal_spec;
pub use signal_calls::{signal_calls, signal_log};
pub use temporal::temporal_spec;
pub use timed::{mispaced_spec, timed_spec, timed_temporal_spec};
pub use trace::{calm_trace, feeds, slow_trace, trace, value};
pub use tunable::{careless_settings, change_parameters, change_parameters_between, settings};
pub use tuple::{timed_tuple_spec, tuple_spec};
pub use window::windowed_spec;

/// A generator for each kind of valid spec.
pub const GENERATORS: [fn(u64) -> crate::Spec; 11] = [
    spec,
    temporal_spec,
    tuple_spec,
    windowed_spec,
    timed_spec,
    timed_temporal_spec,
    timed_tuple_spec,
    instance_spec,
    instance_tuple_spec,
    mixed_spec,
    signal_spec,
];
