//! `mod all`, which has the state of all elements of a sweep and steps one of them.

use crate::emit::layout::Piece;
use crate::emit::operation::index;
use crate::emit::{Context, history};
use crate::plan::{ElementStorage, Loop};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

pub fn module(cx: &Context, each: &Loop) -> Piece {
    let length = index(each.sweep.length);
    let elements = match each.storage() {
        ElementStorage::ByField => by_field(cx, &length),
        ElementStorage::Whole => whole(&length),
    };
    let head = quote! {
        /// The monitors of all elements.
        pub(super) mod all
    };
    let items = quote! {
        use super::*;
        #elements
        #[inline(always)]
        pub fn has_fault(verdict: &Verdict, slot: usize) -> bool { verdict.faults.has(slot) }
    };
    Piece::Module(head, vec![Piece::Items(items)])
}

fn whole(length: &Literal) -> TokenStream {
    quote! {
        #[derive(Clone, Debug)]
        pub struct Elements { monitors: [Monitor; #length] }
        impl Elements {
            #[inline]
            pub const fn new() -> Elements { Elements { monitors: [const { Monitor::new() }; #length] } }
            #[inline(always)]
            pub fn step(&mut self, index: usize, inputs: Inputs) -> Verdict { self.monitors[index].step(inputs) }
            #[inline(always)]
            pub fn end_sweep(&mut self) {}
        }
    }
}

fn by_field(cx: &Context, length: &Literal) -> TokenStream {
    let (fields, types): (Vec<_>, Vec<_>) =
        cx.spec.iter().flat_map(|(id, _)| history::typed_fields(cx, id)).unzip();
    let ghost_field = cx.with_contracts(|| {
        quote! {
            /// Only the ghost memory of these is used.
            ghost: [Monitor; #length],
        }
    });
    let new_ghost = cx.with_contracts(|| quote!(ghost: [const { Monitor::new() }; #length],));
    let take_ghost = cx.with_contracts(
        || quote!(ghost: ::core::mem::replace(&mut self.ghost[index], Monitor::new()).ghost,),
    );
    let keep_ghost = cx.with_contracts(|| quote!(self.ghost[index] = element;));
    quote! {
        const START: &Monitor = &Monitor::new();
        /// Each field of `Memory` for all elements, which have all taken the same number of steps.
        #[derive(Clone, Debug)]
        pub struct Elements { #(#fields: [#types; #length],)* steps: u64, #ghost_field }
        impl Elements {
            #[inline]
            pub const fn new() -> Elements {
                Elements { #(#fields: [START.memory.#fields; #length],)* steps: START.steps, #new_ghost }
            }
            #[inline(always)]
            pub fn step(&mut self, index: usize, inputs: Inputs) -> Verdict {
                let memory = Memory { #(#fields: self.#fields[index],)* };
                let mut element = Monitor { memory, steps: self.steps, #take_ghost };
                let verdict = element.step(inputs);
                #(self.#fields[index] = element.memory.#fields;)*
                #keep_ghost
                verdict
            }
            #[inline(always)]
            pub fn end_sweep(&mut self) { self.steps = self.steps.wrapping_add(1); }
        }
    }
}
