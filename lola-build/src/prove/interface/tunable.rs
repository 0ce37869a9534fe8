//! The interface that a spec's parameters demand: `Parameters`, its `Default`, and the two methods of `Monitor`.
//!
//! `obligation` proves that the monitor computes with what its field `tuning` holds. This ties that field to what a user
//! sets and reads.

use super::expected::ExpectedInterface;
use super::naming;
use crate::ir::{Tree, Tunable, TunableId, Value};
use crate::prove::rust::spelling;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

impl ExpectedInterface<'_> {
    pub fn exported_parameters(&self) -> Option<TokenStream> {
        (!self.analysis.spec.tunables.is_empty()).then(|| quote!(Parameters,))
    }

    pub fn parameters(&self) -> TokenStream {
        let spec = &self.analysis.spec;
        if spec.tunables.is_empty() {
            return TokenStream::new();
        }
        let names = Vec::from_iter(naming::parameters(spec).iter().map(|name| spelling(name)));
        let shapes = || spec.whole_tunables.iter().map(|whole| &whole.fields);
        let types = shapes().map(|shape| joined(shape, &|id| type_of(spec[id].default)));
        let defaults = shapes().map(|shape| joined(shape, &|id| literal(spec[id].default)));
        let held = shapes().map(|shape| {
            joined(shape, &|id| {
                let field = self.tuning_field(id);
                quote!(self.tuning.#field)
            })
        });
        let given =
            shapes().zip(&names).map(|(shape, name)| self.taken_apart(shape, quote!(parameters.#name)));
        let checks = spec.tunables().filter_map(|(id, tunable)| range_check(tunable, &self.tuning_field(id)));
        quote! {
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub struct Parameters { #(pub #names: #types,)* }
            impl Default for Parameters {
                fn default() -> Parameters { Parameters { #(#names: #defaults,)* } }
            }
            impl Monitor {
                pub fn set_parameters(&mut self, parameters: Parameters) -> Result<(), ::lola_core::OutOfRange> {
                    let tuning = Tuning { #(#given)* };
                    #(#checks)*
                    self.tuning = tuning;
                    Ok(())
                }
                pub fn parameters(&self) -> Parameters { Parameters { #(#names: #held,)* } }
            }
        }
    }

    fn tuning_field(&self, id: TunableId) -> Ident {
        spelling(self.name_map.tunable(id))
    }

    /// The fields of `Tuning` for the tunables in `shape`, each with its part of `value`.
    fn taken_apart(&self, shape: &Tree<TunableId>, value: TokenStream) -> TokenStream {
        let (id, part) = match shape {
            Tree::Leaf(id) | Tree::Enum(id, _) => (*id, value),
            Tree::Unit(id) => (*id, quote!(true)),
            Tree::Group(_, parts) => {
                let each = parts.iter().enumerate().map(|(position, part)| {
                    let step = Literal::usize_unsuffixed(position);
                    self.taken_apart(part, quote!(#value.#step))
                });
                return each.collect();
            }
        };
        let field = self.tuning_field(id);
        quote!(#field: #part,)
    }
}

/// A type or a value of this shape.
fn joined(shape: &Tree<TunableId>, leaf: &dyn Fn(TunableId) -> TokenStream) -> TokenStream {
    match shape {
        Tree::Leaf(id) | Tree::Enum(id, _) => leaf(*id),
        Tree::Unit(_) => quote!(()),
        Tree::Group(_, parts) => {
            let comma = (parts.len() == 1).then(|| quote!(,));
            let parts = parts.iter().map(|part| joined(part, leaf));
            quote!((#(#parts),* #comma))
        }
    }
}

fn range_check(tunable: &Tunable, field: &Ident) -> Option<TokenStream> {
    let range = tunable.range?;
    let name = &tunable.name;
    let start = literal(range.start);
    let end = literal(range.end);
    let dots = if range.excludes_end { quote!(..) } else { quote!(..=) };
    let written = format!("{}{dots}{}", range.start, range.end);
    Some(quote! {
        if !(#start #dots #end).contains(&tuning.#field) {
            return Err(::lola_core::OutOfRange { parameter: #name, range: #written });
        }
    })
}

fn type_of(value: Value) -> TokenStream {
    let name = spelling(value.ty().rust_name());
    quote!(#name)
}

fn literal(value: Value) -> TokenStream {
    let ty = value.ty().rust_name();
    let text = match value.to_string().as_str() {
        truth @ ("true" | "false") => truth.to_owned(),
        "NaN" => format!("{ty}::NAN"),
        "inf" => format!("{ty}::INFINITY"),
        "-inf" => format!("{ty}::NEG_INFINITY"),
        digits => format!("{digits}_{ty}"),
    };
    text.parse().unwrap_or_default()
}
