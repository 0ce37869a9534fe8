//! The monitor of a timed spec.
//!
//! An event and a deadline never share an instant, so each has a function of its own that evaluates
//! only its streams, and the signals. Both are a step as in any monitor, with an `if` around each stream for its clock.

mod contract;
pub mod data;
pub mod deadline;
mod early;
mod gate;
pub mod ghost;
pub mod instant;
pub mod sample;
mod streams;
pub mod surface;
mod timeline;
pub mod timer;

use super::operation::index;
use proc_macro2::TokenStream;
use quote::quote;

/// The generic arguments of a `FlagSet` with so many flags.
pub fn flag_sizes(flags: usize) -> TokenStream {
    let sizes = [flags, flags.div_ceil(lola_core::FAULTS_PER_WORD)].map(index);
    quote!(<#(#sizes),*>)
}
