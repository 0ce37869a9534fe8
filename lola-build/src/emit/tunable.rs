//! The tunables: `Tuning`, which the core reads, and `Parameters`, by which a user sets them.
//!
//! No invariant speaks of `Tuning`, and no check is dropped for a range. So a step is right whatever was set before it.

use super::operation::{literal, rust_type, zero};
use super::{Context, prose};
use crate::ir::{TunableId, WholeTunable};
use crate::syntax::one_line;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

impl Context<'_> {
    /// `tokens` if the spec has tunables, and otherwise nothing.
    pub(super) fn with_tunables(&self, tokens: TokenStream) -> Option<TokenStream> {
        (!self.spec.tunables.is_empty()).then_some(tokens)
    }
}

/// The fields of `Tuning`.
pub fn fields<'a>(cx: &'a Context) -> Vec<&'a Ident> {
    cx.spec.tunables().map(|(id, _)| cx.names.tunable(id)).collect()
}

pub fn types(cx: &Context) -> Vec<Ident> {
    cx.spec.tunables.iter().map(|tunable| rust_type(tunable.ty())).collect()
}

pub fn definition(cx: &Context) -> TokenStream {
    let fields = fields(cx);
    let types = types(cx);
    let definition = cx.with_tunables(quote! {
        /// The values of the parameters, as they were last set.
        #[derive(Clone, Copy, Debug, Default)]
        struct Tuning { #(#fields: #types,)* }
    });
    definition.unwrap_or_default()
}

/// The field `tuning` of a new monitor.
pub fn initial(cx: &Context) -> Option<TokenStream> {
    let fields = fields(cx);
    let defaults = cx.spec.tunables.iter().map(|tunable| literal(tunable.default));
    cx.with_tunables(quote!(tuning: Tuning { #(#fields: #defaults,)* },))
}

/// The postconditions of `new`.
pub fn have_defaults(cx: &Context) -> Vec<TokenStream> {
    let each = cx.spec.tunables().map(|(id, tunable)| {
        let field = cx.names.tunable(id);
        let default = literal(tunable.default);
        quote!(same(result.tuning.#field, #default))
    });
    each.collect()
}

/// The postconditions of a step or an instant.
pub fn are_unchanged(cx: &Context) -> Vec<TokenStream> {
    fields(cx).iter().map(|field| quote!(same(self.tuning.#field, old(self.tuning.#field)))).collect()
}

/// A tunable's value at the last instant, in the timed ghost memory `ghost`.
pub fn recorded(cx: &Context, ghost: &TokenStream, id: TunableId) -> TokenStream {
    let field = cx.names.tunable(id);
    let zero = zero(cx.spec[id].ty());
    quote!(#ghost.#field.latest(#zero))
}

/// The items of `mod surface`.
pub fn surface(cx: &Context) -> Vec<TokenStream> {
    if cx.spec.tunables.is_empty() { Vec::new() } else { vec![parameters(cx), methods(cx)] }
}

fn origin(cx: &Context, whole: &WholeTunable) -> TokenStream {
    let line = prose::line(cx.source, whole.span);
    let origin = prose::doc(&format!("{line}: {}", prose::code(&one_line(cx.source, whole.span))));
    prose::after_description(whole.description.as_deref(), origin)
}

fn parameters(cx: &Context) -> TokenStream {
    let wholes = &cx.spec.whole_tunables;
    let names = cx.names.whole_tunables();
    let origins = wholes.iter().map(|whole| origin(cx, whole));
    let types =
        wholes.iter().map(|whole| cx.names.type_from(&quote!(types::), &cx.spec.type_of_tunable(whole)));
    let defaults = wholes.iter().map(|whole| cx.assembled(&whole.fields, |id| literal(cx.spec[id].default)));
    quote! {
        /// One value for each parameter. `Default` gives those that the spec writes, with which a monitor starts.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Parameters { #(#origins pub #names: #types,)* }
        impl Default for Parameters {
            fn default() -> Parameters { Parameters { #(#names: #defaults,)* } }
        }
    }
}

fn methods(cx: &Context) -> TokenStream {
    let wholes = &cx.spec.whole_tunables;
    let names = cx.names.whole_tunables();
    let fields = fields(cx);
    let given =
        wholes.iter().zip(names).flat_map(|(whole, name)| parts(cx, whole, &quote!(parameters.#name)));
    let checks = cx.spec.tunables().filter_map(|(id, _)| range_check(cx, id));
    let stored = |id| {
        let field = cx.names.tunable(id);
        quote!(self.tuning.#field)
    };
    let values = wholes.iter().map(|whole| cx.assembled(&whole.fields, stored));
    quote! {
        impl Monitor {
            /// Sets the parameters for all that comes after this call. If a value is outside its range, it names the
            /// first such and changes nothing.
            pub fn set_parameters(&mut self, parameters: Parameters) -> Result<(), ::lola_core::OutOfRange> {
                let tuning = Tuning { #(#fields: #given,)* };
                #(#checks)*
                self.tuning = tuning;
                Ok(())
            }
            /// The parameters as they were last set.
            pub fn parameters(&self) -> Parameters { Parameters { #(#names: #values,)* } }
        }
    }
}

/// Each tunable of `whole`, taken from its `value`.
fn parts(cx: &Context, whole: &WholeTunable, value: &TokenStream) -> Vec<TokenStream> {
    let each = whole.fields.paths().into_iter().map(|(_, path)| cx.part(&whole.fields, &path, value.clone()));
    each.map(|part| part.map_or(quote!(true), |part| part.tokens)).collect()
}

fn range_check(cx: &Context, id: TunableId) -> Option<TokenStream> {
    let range = cx.spec[id].range?;
    let field = cx.names.tunable(id);
    let name = &cx.spec[id].name;
    let [start, end] = [range.start, range.end].map(literal);
    let allowed = if range.excludes_end { quote!(#start..#end) } else { quote!(#start..=#end) };
    let written = range.to_string();
    Some(quote! {
        if !(#allowed).contains(&tuning.#field) {
            return Err(::lola_core::OutOfRange { parameter: #name, range: #written });
        }
    })
}
