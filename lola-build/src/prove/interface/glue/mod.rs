//! All of a looped monitor's file that is not the outer monitor or the monitor of an element.
//!
//! No solver reads this glue. It is stated here from the sweeps alone, and the file must have it token for token.

mod api;
mod elements;
mod sweep;

use super::expected::{Choices, ExpectedInterface};
use super::{items, naming};
use crate::plan::Looped;
use crate::prove::identity;
use crate::prove::input::ProofInput;
use crate::prove::rust::{Fallible, reject, spelling};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The monitor of an element, as the proof has read it.
pub struct Element<'a> {
    pub input: &'a ProofInput<'a>,
    pub file: &'a syn::File,
}

struct ExpectedGlue<'a> {
    looped: &'a Looped,
    outer: ExpectedInterface<'a>,
}

fn element_name(number: usize) -> Ident {
    spelling(&format!("element_{number}"))
}

/// Checks `glue`, which is a file with its monitors taken out.
pub fn check(
    glue: syn::File,
    looped: &Looped,
    outer: &ProofInput,
    elements: &[Element],
    is_ghost: bool,
) -> Fallible<()> {
    // The glue does not depend on faults or columns.
    let choices = Choices {
        faulting: Vec::new(),
        has_columns: false,
        has_labels: outer.interface.has_labels,
        has_samples: true,
    };
    let outer = ExpectedInterface {
        analysis: &looped.outer,
        name_map: &outer.name_map,
        choices: &choices,
        fields: naming::fields(&looped.outer.spec),
        types: &outer.name_map.types,
    };
    let expected = ExpectedGlue { looped, outer }.file(elements, is_ghost)?;
    let [actual, expected] = [glue, syn::parse2(expected)?].map(items::without_hints);
    match identity::first_difference(actual, expected) {
        Some(line) => {
            reject(line, "this code around the elements of long arrays, which is not what the spec demands")
        }
        None => Ok(()),
    }
}

impl ExpectedGlue<'_> {
    fn file(&self, elements: &[Element], is_ghost: bool) -> Fallible<TokenStream> {
        let mut modules = TokenStream::new();
        for (number, (each, element)) in self.looped.loops.iter().zip(elements).enumerate() {
            let name = element_name(number);
            let all = elements::all(each, element.file, is_ghost)?;
            modules.extend(quote!(mod #name { pub(super) mod all { #all } }));
        }
        let parameters = self.outer.exported_parameters();
        let (own, looped) = match self.looped.outer.spec.is_timed {
            true => (quote!(Outputs, Verdict,), quote!(Event, MONITOR_BYTES, Monitor, lola_sample::*,)),
            false => (
                quote!(Finish, Outputs, POSTFIX_LEN, Verdict,),
                quote!(Inputs, MONITOR_BYTES, Monitor, PREFIX_LEN, delay,),
            ),
        };
        let surface = quote!(surface::{Alarm, Fault, #parameters Trigger},);
        let types = self.outer.exported_types(&quote!(#own #looped #surface));
        let api = self.api(&self.sweeps(elements)?);
        Ok(quote! {
            pub use self::lola_monitor::{#own looped::{#looped}, #surface #types};
            mod lola_monitor {
                pub(super) mod looped { #api #modules }
            }
        })
    }
}
