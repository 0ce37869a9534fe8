//! The part of the interface that shows instances and the arguments of messages.

use super::model::Model;
use crate::ir::{StreamId, Trigger, Whole};
use crate::prove::rust::spelling;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// A trigger whose alarms carry values. The proof takes them in the order of these fields.
struct Detailed<'a> {
    id: StreamId,
    trigger: &'a Trigger,
    key: Vec<Ident>,
    arguments: Vec<Ident>,
}

impl Model<'_> {
    fn detailed(&self) -> Vec<Detailed<'_>> {
        let spec = &self.analysis.spec;
        let fields =
            |stem: &str, count: usize| (0..count).map(|place| format_ident!("{stem}_{place}")).collect();
        let all = spec.triggers().map(|(id, trigger)| Detailed {
            id,
            trigger,
            key: fields("key", spec.parameters(id).len()),
            arguments: fields("argument", trigger.arguments.len()),
        });
        all.filter(|each| !each.key.is_empty() || !each.arguments.is_empty()).collect()
    }

    fn capacity(&self, id: StreamId) -> Literal {
        let spec = &self.analysis.spec;
        Literal::u64_unsuffixed(spec[id].table.map_or(1, |table| spec[table].capacity))
    }

    /// The type of an output's field in `Outputs`.
    pub fn reported(&self, whole: &Whole) -> TokenStream {
        let spec = &self.analysis.spec;
        let (value, capacity) = (self.rust_type(&whole.fields), self.capacity(whole.head));
        let key = spec[whole.head].table.into_iter().flat_map(|table| &spec[table].key);
        match Vec::from_iter(key.map(|part| self.rust_type(part))).as_slice() {
            [] => quote!(Option<#value>),
            [only] => quote!(List<(#only, #value), #capacity>),
            parts => quote!(List<((#(#parts),*), #value), #capacity>),
        }
    }

    /// The further fields of `Verdict`, and the structs of their items.
    pub fn lists(&self) -> (TokenStream, TokenStream) {
        let spec = &self.analysis.spec;
        let each = self.detailed().into_iter().map(|Detailed { id, trigger, key, arguments }| {
            let (list, item) =
                (format_ident!("raised_{}", trigger.index), format_ident!("Raised{}", trigger.index));
            let streams = spec.parameters(id).iter().map(|(_, part)| part).chain(&trigger.arguments);
            let (fields, capacity) = (key.iter().chain(&arguments), self.capacity(id));
            let types = streams.map(|stream| spelling(spec[*stream].ty.rust_name()));
            let definition = quote! {
                #[derive(Clone, Copy, Debug, PartialEq)]
                struct #item { #(#fields: #types,)* }
            };
            (quote!(#list: List<#item, #capacity>,), definition)
        });
        each.unzip()
    }

    /// If any trigger has details: the type `Alarm`, and the method that gives each alarm of `raised` its own.
    pub fn detailed_alarms(&self, raised: &TokenStream) -> Option<[TokenStream; 2]> {
        let (detailed, variants) = (self.detailed(), self.variants());
        let key = Literal::usize_unsuffixed(detailed.iter().map(|each| each.key.len()).max()?);
        let arguments = Literal::usize_unsuffixed(detailed.iter().map(|each| each.arguments.len()).max()?);
        let arms = detailed.iter().map(|Detailed { trigger, key, arguments, .. }| {
            let (variant, list) = (&variants[trigger.index], format_ident!("raised_{}", trigger.index));
            quote! {
                Trigger::#variant => self.#list.get(nth).map(|each| {
                    Alarm::new(raised, &[#(each.#key.into()),*], &[#(each.#arguments.into()),*])
                }),
            }
        });
        let method = quote! {
            pub fn alarms(&self) -> impl Iterator<Item = Alarm> + Clone + '_ {
                ::lola_core::detail::each(#raised, |raised, nth| match raised.trigger {
                    #(#arms)*
                    _ => (nth == 0).then(|| Alarm::new(raised, &[], &[])),
                })
            }
        };
        Some([quote!(::lola_core::detail::Alarm<Trigger, #key, #arguments>), method])
    }
}
