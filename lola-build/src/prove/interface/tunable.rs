//! The interface that a spec's parameters demand: `Parameters`, its `Default`, and the two methods of `Monitor`.
//!
//! `obligation` proves that the monitor computes with what its field `tuning` holds. This ties that field to what a user
//! sets and reads.

use super::expected::ExpectedInterface;
use super::naming;
use crate::ir::{Grouping, Tree, Tunable, TunableId, Type, Value};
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
        let types = shapes().map(|shape| self.type_in(&quote!(types::), &shape.map(|id, _| spec[id].ty())));
        let defaults = shapes().map(|shape| self.joined(shape, &|id| literal(spec[id].default)));
        let held = shapes().map(|shape| {
            self.joined(shape, &|id| {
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
            Tree::Leaf(id) => (*id, value),
            Tree::Enum(id, declared) => {
                let number_type = spelling(Type::Int(declared.number_type).rust_name());
                (*id, quote!(#value as #number_type))
            }
            Tree::Unit(id) => (*id, quote!(true)),
            Tree::Group(grouping, parts) => {
                let each = parts.iter().enumerate().map(|(position, part)| {
                    let step = Literal::usize_unsuffixed(position);
                    let step = match grouping {
                        Grouping::Tuple => quote!(.#step),
                        Grouping::Array | Grouping::Swept(_) => quote!([#step]),
                        Grouping::Struct(declared) => {
                            let field = spelling(&self.types[&declared.name].members[position]);
                            quote!(.#field)
                        }
                    };
                    self.taken_apart(part, quote!(#value #step))
                });
                return each.collect();
            }
        };
        let field = self.tuning_field(id);
        quote!(#field: #part,)
    }

    /// A value of this shape.
    fn joined(&self, shape: &Tree<TunableId>, leaf: &dyn Fn(TunableId) -> TokenStream) -> TokenStream {
        let parts = shape.parts().iter().map(|part| self.joined(part, leaf));
        match shape {
            Tree::Leaf(id) => leaf(*id),
            Tree::Enum(id, declared) => {
                let conversion = spelling(&self.types[&declared.name].conversion());
                let number = leaf(*id);
                quote!(#conversion(#number))
            }
            Tree::Unit(_) => quote!(()),
            Tree::Group(Grouping::Tuple, _) => quote!((#(#parts,)*)),
            Tree::Group(Grouping::Array | Grouping::Swept(_), _) => quote!([#(#parts,)*]),
            Tree::Group(Grouping::Struct(declared), _) => {
                let named = &self.types[&declared.name];
                let name = spelling(&named.name);
                let fields = named.members.iter().map(|member| spelling(member));
                quote!(types::#name { #(#fields: #parts,)* })
            }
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

pub fn literal(value: Value) -> TokenStream {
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
