//! The contracts of the small methods that only a monitor with instances has.

use super::state;
use crate::emit::operation::zero;
use crate::emit::{Context, attribute, history};
use crate::ir::{TableId, WindowClock};
use proc_macro2::TokenStream;
use quote::quote;

pub fn new_instance(cx: &Context, table: TableId) -> TokenStream {
    let is_newborn = state::is_newborn(cx, table);
    attribute::contract([], [quote!(#is_newborn(&result))])
}

/// The contract of `store` of an instance's memory.
pub fn store_memory(cx: &Context, table: TableId) -> TokenStream {
    attribute::contract([], cx.members(Some(table)).flat_map(|id| history::stored_if_fresh(cx, id)))
}

/// The contract of `store` of an instance.
pub fn store_instance(cx: &Context, table: TableId) -> TokenStream {
    let each = cx.members(Some(table)).flat_map(|id| {
        let has = cx.names.has(id);
        let value = cx.read(id, 0);
        let had = quote!(old(self.at.#has));
        let memories = [&quote!(self.memory), &quote!(old(&self.memory))];
        let mut conditions = history::follows(cx, id, memories, &had, &quote!(old(self.#value)));
        conditions.push(match cx.spec[table].close == Some(id) {
            true => quote!(self.at.#has == #had),
            false => quote!(!self.at.#has),
        });
        conditions
    });
    let windows = cx.folds(Some(table)).map(|(number, fold)| {
        let field = cx.names.fold(number);
        let zero = zero(fold.ty);
        let is_same =
            quote!(self.windows.#field.follows_if(old(&self.windows.#field), false, #zero, 0, false, false));
        let WindowClock::Local { cleared_by: Some(closed) } = fold.clock else { return is_same };
        let has = cx.names.has(closed);
        quote!(if old(self.at.#has) { self.windows.#field.is_new() } else { #is_same })
    });
    let are_counted =
        cx.members(Some(table)).filter_map(|id| history::is_counted(cx, id, &quote!(self.memory)));
    attribute::contract(are_counted, each.chain(windows))
}
