//! `Sample`, the value of one input, which takes less room in a queue than an `Event`.

use crate::emit::names::sample_variants;
use crate::emit::{Context, prose};
use crate::ir::Whole;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// `Sample` and `accept_sample`, for the `Event` that has these `inputs`.
pub fn items(cx: &Context, inputs: &[Whole]) -> TokenStream {
    let fields: Vec<&Ident> = inputs.iter().map(|whole| cx.names.public(whole.head)).collect();
    let variants = sample_variants(&fields);
    let origins = inputs.iter().map(|whole| prose::described(cx, whole.head));
    let types = inputs.iter().map(|whole| cx.whole_type(whole));
    quote! {
        /// The value of one input. It is as large as the largest input, where an [`Event`] has room for all.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Sample { #(#origins #variants(#types),)* }
        /// The file exports all of this module, as a name from a `*` gives way to one that the including module has.
        pub mod lola_sample { pub use super::Sample; }
        impl From<Sample> for Event {
            #[inline]
            fn from(sample: Sample) -> Event {
                let mut event = Event::default();
                match sample { #(Sample::#variants(value) => { event.#fields = Some(value); })* }
                event
            }
        }
        impl Monitor {
            /// Does what [`Monitor::accept`] does for an event with just this input.
            #[inline]
            pub fn accept_sample(&mut self, time: ::lola_core::Time, sample: Sample, report: impl FnMut(&Verdict)) {
                self.accept(time, Event::from(sample), report)
            }
        }
    }
}
