//! The part of the interface that shows instances and the arguments of messages.

use super::expected::ExpectedInterface;
use crate::ir::{Enums, StreamId, Trigger, Whole};
use crate::prove::rust::spelling;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

/// A trigger whose alarms carry values. The proof takes them in the order of these fields.
struct DetailedTrigger<'a> {
    id: StreamId,
    trigger: &'a Trigger,
    key: Vec<Ident>,
    arguments: Vec<Ident>,
}

impl ExpectedInterface<'_> {
    fn detailed(&self) -> Vec<DetailedTrigger<'_>> {
        let spec = &self.analysis.spec;
        let fields =
            |stem: &str, count: usize| (0..count).map(|place| format_ident!("{stem}_{place}")).collect();
        let all = spec.triggers().map(|(id, trigger)| DetailedTrigger {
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
        let value = self.rust_type(&whole.fields);
        let capacity = self.capacity(whole.head);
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
        let each = self.detailed().into_iter().map(|DetailedTrigger { id, trigger, key, arguments }| {
            let list = format_ident!("raised_{}", trigger.index);
            let item = format_ident!("Raised{}", trigger.index);
            let streams = spec.parameters(id).iter().map(|(_, part)| part).chain(&trigger.arguments);
            let fields = key.iter().chain(&arguments);
            let capacity = self.capacity(id);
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
        let detailed = self.detailed();
        let variants = self.variants();
        let key = Literal::usize_unsuffixed(detailed.iter().map(|each| each.key.len()).max()?);
        let arguments = Literal::usize_unsuffixed(detailed.iter().map(|each| each.arguments.len()).max()?);
        let is_worded = self.is_worded();
        let arms = detailed.iter().map(|DetailedTrigger { trigger, key, arguments, .. }| {
            let variant = &variants[trigger.index];
            let list = format_ident!("raised_{}", trigger.index);
            let wording = is_worded.then(|| format_ident!("WORDING_{}", trigger.index)).into_iter();
            quote! {
                Trigger::#variant => self.#list.get(nth).map(|each| {
                    Alarm::new(raised, &[#(each.#key.into()),*], &[#(each.#arguments.into()),*] #(, &#wording)*)
                }),
            }
        });
        let (module, no_wording) = match is_worded {
            true => (quote!(worded), quote!(, &::lola_core::worded::Wording::NONE)),
            false => (quote!(detail), quote!()),
        };
        let method = quote! {
            pub fn alarms(&self) -> impl Iterator<Item = Alarm> + Clone + '_ {
                ::lola_core::detail::each(#raised, |raised, nth| match raised.trigger {
                    #(#arms)*
                    _ => (nth == 0).then(|| Alarm::new(raised, &[], &[] #no_wording)),
                })
            }
        };
        Some([quote!(::lola_core::#module::Alarm<Trigger, #key, #arguments>), method])
    }

    /// Whether some alarm shows an enum, or a key with a struct or an array.
    fn is_worded(&self) -> bool {
        self.detailed().iter().any(|each| self.analysis.spec.alarm_wording(each.id).is_needed)
    }

    /// The constants with which such alarms are printed.
    pub fn wordings(&self) -> Option<TokenStream> {
        let table_of = |name: &str| format_ident!("VARIANTS_{}", self.types[name].name);
        let tables = self.types.values().filter_map(|named| named.ty.as_enum()).map(|declared| {
            let table = table_of(&declared.name);
            let numbers = declared.variants.iter().map(|variant| Literal::i128_unsuffixed(variant.number));
            let names = declared.variants.iter().map(|variant| &variant.name);
            quote!(const #table: ::lola_core::worded::Variants = &[#((#numbers, #names),)*];)
        });
        let listed = |enums: &Enums| {
            let enums = if enums.iter().all(Option::is_none) { &[][..] } else { enums };
            let each = enums.iter().map(|declared| match declared {
                Some(declared) => table_of(&declared.name).into_token_stream(),
                None => quote!(&[]),
            });
            quote!(&[#(#each,)*])
        };
        let wordings = self.detailed().into_iter().map(|DetailedTrigger { id, trigger, .. }| {
            let name = format_ident!("WORDING_{}", trigger.index);
            let wording = self.analysis.spec.alarm_wording(id);
            let key = &wording.key;
            let key_variants = listed(&wording.key_enums);
            let argument_variants = listed(&wording.argument_enums);
            quote! {
                const #name: ::lola_core::worded::Wording = ::lola_core::worded::Wording {
                    key: #key,
                    key_variants: #key_variants,
                    argument_variants: #argument_variants,
                };
            }
        });
        self.is_worded().then(|| tables.chain(wordings).collect())
    }
}
