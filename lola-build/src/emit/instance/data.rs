//! The structs of the tables and of their instances.

use super::contract::helpers;
use crate::emit::operation::{number, rust_type, zero};
use crate::emit::{Context, fold, history, prose};
use crate::ir::{Period, StreamId, TableId, WindowClock};
use crate::plan::Schedule;
use proc_macro2::TokenStream;
use quote::quote;

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let fields = cx.spec.tables().map(|(id, table)| {
        let origin = prose::origin(cx, table.owner);
        let field = cx.table(id);
        let key = cx.key_type(table.owner);
        let instance = cx.names.of_table("Instance", id);
        let capacity = number(table.capacity);
        let clocks = number(schedule.local[id.0].len() as u64);
        quote!(#origin #field: Table<#key, #instance, #capacity, #clocks>,)
    });
    let tables = cx.with_tables(quote! {
        /// The instances of each stream that has a `spawn`.
        #[derive(Clone, Debug)]
        struct Tables { #(#fields)* }
    });
    [tables].into_iter().chain(cx.spec.tables().map(|(id, _)| instance(cx, id))).collect()
}

pub fn length(schedule: &Schedule, period: Period) -> TokenStream {
    let (nanos, parts) = schedule.split(period);
    let [nanos, parts] = [nanos, parts].map(number);
    quote!(Moment::new(#nanos, #parts))
}

/// The field `tables` of a new monitor.
pub fn empty(cx: &Context, schedule: &Schedule) -> TokenStream {
    let fields = cx.spec.tables().map(|(id, _)| {
        let field = cx.table(id);
        let instance = cx.names.of_table("Instance", id);
        let parts = number(schedule.parts);
        let periods = schedule.local[id.0].iter().map(|&period| length(schedule, period));
        quote!(#field: Table::new(#instance::new(), [#(#periods),*], #parts),)
    });
    cx.with_tables(quote!(tables: Tables { #(#fields)* },))
}

fn instance(cx: &Context, table: TableId) -> TokenStream {
    let members: Vec<StreamId> = cx.members(Some(table)).collect();
    let [instance, memory, now, fresh, windows] =
        ["Instance", "Memory", "Now", "Fresh", "Windows"].map(|name| cx.names.of_table(name, table));
    let (stored, nothing_stored): (TokenStream, TokenStream) =
        members.iter().map(|&id| history::fields(cx, id)).unzip();
    let (fields, flags): (Vec<_>, Vec<_>) =
        members.iter().map(|&id| (cx.names.field(id), cx.names.has(id))).unzip();
    let (types, zeros): (Vec<_>, Vec<_>) =
        members.iter().map(|&id| (rust_type(cx.spec[id].ty), zero(cx.spec[id].ty))).unzip();
    let (results, no_results) = fold::results(cx, Some(table));
    let (containers, empty_containers) = fold::containers(cx, Some(table));
    let stores = members.iter().filter_map(|&id| history::store_if_fresh(cx, id, &quote!(self)));
    let clears = cx.folds(Some(table)).filter_map(|(number, fold)| {
        let WindowClock::Local { cleared_by: Some(closed) } = fold.clock else { return None };
        let has = cx.names.has(closed);
        let field = cx.names.fold(number);
        let empty = fold::new(fold);
        Some(quote!(if self.at.#has { self.windows.#field = #empty; }))
    });
    // The flag of `close` stays set, to tell which instances to remove.
    let passing = members.iter().filter(|&&id| Some(id) != cx.spec[table].close).map(|&id| cx.names.has(id));
    let doc = prose::doc(&format!("One instance of {}.", prose::code(&cx.spec[cx.spec[table].owner].name)));
    let inline = cx.inline();
    let [new_contract, memory_contract, store_contract] =
        [helpers::new_instance, helpers::store_memory, helpers::store_instance]
            .map(|contract| cx.with_instance_contracts(|| contract(cx, table)));
    quote! {
        #doc
        #[derive(Clone, Debug)]
        struct #instance { memory: #memory, now: #now, at: #fresh, windows: #windows }
        #[derive(Clone, Debug)]
        struct #memory { #stored }
        /// Each stream's latest value. It is that of this instant only where `at` says so.
        #[derive(Clone, Debug)]
        struct #now { #(#fields: #types,)* #results }
        #[derive(Clone, Debug)]
        struct #fresh { #(#flags: bool,)* }
        #[derive(Clone, Debug)]
        struct #windows { #containers }
        impl #memory {
            #memory_contract #inline
            fn store(&mut self, now: &#now, at: &#fresh) { #(#stores)* }
        }
        impl #instance {
            #new_contract
            #[inline]
            const fn new() -> #instance {
                #instance {
                    memory: #memory { #nothing_stored },
                    now: #now { #(#fields: #zeros,)* #no_results },
                    at: #fresh { #(#flags: false,)* },
                    windows: #windows { #empty_containers },
                }
            }
            /// Ends an instant. A second call does nothing.
            #store_contract #inline
            fn store(&mut self) {
                self.memory.store(&self.now, &self.at);
                #(#clears)*
                #(self.at.#passing = false;)*
            }
        }
    }
}
