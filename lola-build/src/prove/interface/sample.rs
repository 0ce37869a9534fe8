//! The interface of `Sample`. `accept_sample` must hand `accept` an event with just the sample's input, so all that is
//! proved of `accept` holds for it.

use super::naming;
use crate::prove::rust::spelling;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::Item;

/// Whether a timed monitor has `Sample`, which that of version 0.1.0 has not.
pub fn is_offered(surface: &[Item]) -> bool {
    surface.iter().any(|item| matches!(item, Item::Enum(definition) if definition.ident == "Sample"))
}

/// The items for an `Event` with these `fields` and `types`.
pub fn items(fields: &[Ident], types: &[TokenStream]) -> TokenStream {
    let variants: Vec<Ident> = naming::samples(fields).iter().map(|name| spelling(name)).collect();
    quote! {
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub enum Sample { #(#variants(#types),)* }
        pub mod lola_sample { pub use super::Sample; }
        impl From<Sample> for Event {
            fn from(sample: Sample) -> Event {
                let mut event = Event::default();
                match sample { #(Sample::#variants(value) => { event.#fields = Some(value); })* }
                event
            }
        }
        impl Monitor {
            pub fn accept_sample(&mut self, time: ::lola_core::Time, sample: Sample, report: impl FnMut(&Verdict)) {
                self.accept(time, Event::from(sample), report)
            }
        }
    }
}
