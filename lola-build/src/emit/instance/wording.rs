//! The constants with which an alarm shows an enum by name, and a key in the shape that it is written in.

use crate::emit::Context;
use crate::ir::{Enums, ExposedType, StreamId};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// Whether the alarms of some trigger need a wording. All alarms have one type, so then every trigger gets one.
pub fn is_needed(cx: &Context) -> bool {
    cx.spec.triggers().any(|(id, _)| cx.spec.alarm_wording(id).is_needed)
}

/// The constant for the trigger with this index.
pub fn name(trigger: usize) -> Ident {
    format_ident!("WORDING_{trigger}")
}

pub fn constants(cx: &Context) -> Vec<TokenStream> {
    if !is_needed(cx) {
        return Vec::new();
    }
    let tables = cx.types.iter().filter_map(ExposedType::as_enum).map(|declared| {
        let table = cx.names.of_type(&declared.name).variant_table();
        let numbers = declared.variants.iter().map(|variant| Literal::i128_unsuffixed(variant.number));
        let names = declared.variants.iter().map(|variant| &variant.name);
        quote!(const #table: ::lola_core::worded::Variants = &[#((#numbers, #names)),*];)
    });
    let detailed = cx.spec.triggers().filter(|(id, _)| cx.spec.has_details(*id));
    tables.chain(detailed.map(|(id, trigger)| constant(cx, id, trigger.index))).collect()
}

fn constant(cx: &Context, id: StreamId, index: usize) -> TokenStream {
    let tables = |enums: &Enums| {
        let each = enums.iter().map(|declared| match declared {
            Some(declared) => {
                let table = cx.names.of_type(&declared.name).variant_table();
                quote!(#table)
            }
            None => quote!(&[]),
        });
        if enums.iter().any(Option::is_some) { quote!(&[#(#each),*]) } else { quote!(&[]) }
    };
    let wording = cx.spec.alarm_wording(id);
    let key = &wording.key;
    let key_variants = tables(&wording.key_enums);
    let argument_variants = tables(&wording.argument_enums);
    let name = name(index);
    quote! {
        const #name: ::lola_core::worded::Wording = ::lola_core::worded::Wording {
            key: #key,
            key_variants: #key_variants,
            argument_variants: #argument_variants,
        };
    }
}
