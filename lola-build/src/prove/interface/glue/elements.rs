//! The state of all elements of a sweep. Each starts as `Monitor::new` makes it, and only its own steps change it.

use crate::plan::{ElementStorage, Loop};
use crate::prove::rust::{Fallible, monitor_items, reject};
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Item;

/// The contents of `mod all`, where `file` has the monitor of one element.
pub fn all(each: &Loop, file: &syn::File, is_ghost: bool) -> Fallible<TokenStream> {
    let length = Literal::usize_unsuffixed(each.sweep.length);
    let elements = match each.storage() {
        ElementStorage::ByField => by_field(memory(file)?, &length, is_ghost),
        ElementStorage::Whole => quote! {
            #[derive(Clone, Debug)]
            pub struct Elements { monitors: [Monitor; #length] }
            impl Elements {
                pub const fn new() -> Elements { Elements { monitors: [const { Monitor::new() }; #length] } }
                pub fn step(&mut self, index: usize, inputs: Inputs) -> Verdict { self.monitors[index].step(inputs) }
                pub fn end_sweep(&mut self) {}
            }
        },
    };
    Ok(quote! {
        use super::*;
        #elements
        pub fn has_fault(verdict: &Verdict, slot: usize) -> bool { verdict.faults.has(slot) }
    })
}

fn memory(file: &syn::File) -> Fallible<&syn::Fields> {
    let found = monitor_items(file)?.iter().find_map(|item| match item {
        Item::Struct(memory) if memory.ident == "Memory" => Some(&memory.fields),
        _ => None,
    });
    found.map_or_else(|| reject(1, "an element without `Memory`"), Ok)
}

/// rustc demands every field in the literals of `Memory` and `Monitor`, so no state can get lost between two steps.
/// One counter serves all elements, as the proof of an element shows that each step adds one to it.
fn by_field(memory: &syn::Fields, length: &Literal, is_ghost: bool) -> TokenStream {
    let fields: Vec<_> = memory.iter().map(|field| &field.ident).collect();
    let types = memory.iter().map(|field| &field.ty);
    let [ghost_field, new_ghost, take_ghost, keep_ghost] = [
        quote!(ghost: [Monitor; #length],),
        quote!(ghost: [const { Monitor::new() }; #length],),
        quote!(ghost: ::core::mem::replace(&mut self.ghost[index], Monitor::new()).ghost,),
        quote!(self.ghost[index] = element;),
    ]
    .map(|tokens| is_ghost.then_some(tokens));
    quote! {
        const START: &Monitor = &Monitor::new();
        #[derive(Clone, Debug)]
        pub struct Elements { #(#fields: [#types; #length],)* steps: u64, #ghost_field }
        impl Elements {
            pub const fn new() -> Elements {
                Elements { #(#fields: [START.memory.#fields; #length],)* steps: START.steps, #new_ghost }
            }
            pub fn step(&mut self, index: usize, inputs: Inputs) -> Verdict {
                let memory = Memory { #(#fields: self.#fields[index],)* };
                let mut element = Monitor { memory, steps: self.steps, #take_ghost };
                let verdict = element.step(inputs);
                #(self.#fields[index] = element.memory.#fields;)*
                #keep_ghost
                verdict
            }
            pub fn end_sweep(&mut self) { self.steps = self.steps.wrapping_add(1); }
        }
    }
}
