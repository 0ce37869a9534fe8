//! The code for each kind of [`History`]. A new kind needs no other part of the emitter.

use super::Context;
use super::operation::{core_module, number, rust_type, zero};
use crate::ir::{StreamId, Type};
use crate::plan::{History, Slots};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

impl Context<'_> {
    /// The value that a stream got `age` steps ago, with `memory` and `now` in scope.
    pub(super) fn read(&self, id: StreamId, age: u64) -> TokenStream {
        let field = self.names.field(id);
        match self.plan[id].history {
            _ if age == 0 && self.can_fault(id) && self.spec[id].table.is_none() => quote!(now.#field.value),
            _ if age == 0 => quote!(now.#field),
            History::Fields(_) => {
                let field = self.names.older(id, age);
                quote!(memory.#field)
            }
            History::Ring(..) => {
                let ring = self.names.ring(id);
                let back = number(age);
                quote!(memory.#ring.get(#back))
            }
        }
    }
}

/// The stream's fields of `Memory`, newest first.
fn names(cx: &Context, id: StreamId) -> Vec<Ident> {
    match cx.plan[id].history {
        History::Fields(depth) => (1..=depth).map(|age| cx.names.older(id, age)).collect(),
        History::Ring(..) => vec![cx.names.ring(id)],
    }
}

/// The type and the first value of each of [`names`].
fn type_and_start(cx: &Context, id: StreamId) -> (TokenStream, TokenStream) {
    let ty = rust_type(cx.spec[id].ty);
    let zero = zero(cx.spec[id].ty);
    let History::Ring(depth, slots) = cx.plan[id].history else { return (quote!(#ty), quote!(#zero)) };
    let depth = number(depth);
    let packed = quote!(Ring::packed());
    let (slots, empty) = match slots {
        Slots::Eventually => (Some(quote!(::lola_core::ahead::Eventually<#depth>)), packed),
        Slots::Until(words) => (
            Some(number(words)).map(|words| quote!(::lola_core::ahead::Until<#depth, #words>)),
            quote!(Ring::broken()),
        ),
        Slots::Array => (None, quote!(Ring::new(#zero))),
        Slots::Register(int) => (Some(rust_type(Type::Int(int)).into_token_stream()), packed),
        Slots::Bits(words) => (Some(number(words)).map(|words| quote!(::lola_core::Bits<#words>)), packed),
    };
    let slots = slots.iter();
    (quote!(Ring<#ty, #depth #(, #slots)*>), empty)
}

/// In an untimed spec, the stream's fields of `Memory` with their types.
pub fn typed_fields(cx: &Context, id: StreamId) -> Vec<(Ident, TokenStream)> {
    names(cx, id).into_iter().map(|name| (name, type_and_start(cx, id).0)).collect()
}

/// The stream's fields of `Memory` twice: with their types, and with their first values.
pub fn fields(cx: &Context, id: StreamId) -> (TokenStream, TokenStream) {
    let names = names(cx, id);
    let (ty, start) = type_and_start(cx, id);
    let mut types = quote!(#(#names: #ty,)*);
    let mut values = quote!(#(#names: #start,)*);
    if let Some(int) = cx.plan[id].tally {
        let tally = cx.names.tally(id);
        let ty = rust_type(Type::Int(int));
        types.extend(quote!(#tally: #ty,));
        values.extend(quote!(#tally: 0,));
    }
    (types, values)
}

/// The statements that make each of the stream's values in `memory` a step older.
pub fn store(cx: &Context, id: StreamId, memory: &TokenStream) -> TokenStream {
    let names = names(cx, id);
    let Some((first, older)) = names.split_first() else { return TokenStream::new() };
    let newest = cx.read(id, 0);
    let mut statements = match cx.plan[id].history {
        History::Fields(_) => {
            let moves = older.iter().zip(&names).rev().map(|(old, new)| quote!(#memory.#old = #memory.#new;));
            quote!(#(#moves)* #memory.#first = #newest;)
        }
        History::Ring(..) => quote!(#memory.#first.push(#newest);),
    };
    if let Some(int) = cx.plan[id].tally {
        let tally = cx.names.tally(id);
        let module = core_module(Type::Int(int));
        let depth = cx.plan[id].history.depth();
        let most = number(depth);
        statements.extend(match depth {
            1 => quote!(#memory.#tally = 1;),
            _ => quote!(if #memory.#tally < #most { #memory.#tally = #module::wrapping_add(#memory.#tally, 1); }),
        });
    }
    statements
}

/// The same in a timed spec, where a history moves on only if its stream has a value.
pub fn store_if_fresh(cx: &Context, id: StreamId, memory: &TokenStream) -> Option<TokenStream> {
    let has = cx.names.has(id);
    let store = (cx.plan[id].history.depth() > 0).then(|| store(cx, id, memory))?;
    Some(quote!(if at.#has { #store }))
}

/// In an untimed spec, what holds after `Memory::store`.
pub fn stored(cx: &Context, id: StreamId) -> Vec<TokenStream> {
    let names = names(cx, id);
    let newest = cx.read(id, 0);
    if let History::Ring(..) = cx.plan[id].history {
        return vec![quote!(#(self.#names.follows(old(&self.#names), #newest))*)];
    }
    let newer = [newest].into_iter().chain(names.iter().map(|name| quote!(old(self.#name))));
    names.iter().zip(newer).map(|(name, newer)| quote!(same(self.#name, #newer))).collect()
}

/// In a timed spec, what holds after `Memory::store`, which moves a history on only if its stream has a value.
pub fn stored_if_fresh(cx: &Context, id: StreamId) -> Vec<TokenStream> {
    let names = names(cx, id);
    let newest = cx.read(id, 0);
    let has = cx.names.has(id);
    let mut facts: Vec<TokenStream> = match cx.plan[id].history {
        History::Fields(_) => {
            let newer = [newest].into_iter().chain(names.iter().map(|name| quote!(old(self.#name))));
            let each = names.iter().zip(newer);
            each.map(|(name, newer)| quote!(same(self.#name, if at.#has { #newer } else { old(self.#name) })))
                .collect()
        }
        History::Ring(..) => vec![quote!(#(self.#names.follows_if(old(&self.#names), at.#has, #newest))*)],
    };
    if cx.plan[id].tally.is_some() {
        let tally = cx.names.tally(id);
        let depth = cx.plan[id].history.depth();
        let most = number(depth);
        let before = quote!(old(self.#tally));
        facts.push(match depth {
            1 => quote!(self.#tally == if at.#has { 1 } else { #before }),
            // Prusti's parser would cut the contract at an `&&`, even inside a condition.
            _ => quote!(self.#tally == if at.#has & (#before < #most) { #before + 1 } else { #before }),
        });
    }
    facts
}

/// In a timed spec, the conditions that the stream's history in `later` is that in `earlier`, followed by `newest` if it
/// `is_longer`.
pub fn follows(
    cx: &Context,
    id: StreamId,
    [later, earlier]: [&TokenStream; 2],
    is_longer: &TokenStream,
    newest: &TokenStream,
) -> Vec<TokenStream> {
    let names = names(cx, id);
    let moved = |name: &Ident, newer: TokenStream| quote!(same(#later.#name, if #is_longer { #newer } else { #earlier.#name }));
    let mut conditions: Vec<TokenStream> = match cx.plan[id].history {
        History::Fields(_) => {
            let newer = [newest.clone()].into_iter().chain(names.iter().map(|name| quote!(#earlier.#name)));
            names.iter().zip(newer).map(|(name, newer)| moved(name, newer)).collect()
        }
        History::Ring(..) => {
            vec![quote!(#(#later.#names.follows_if(&#earlier.#names, #is_longer, #newest))*)]
        }
    };
    if let Some(int) = cx.plan[id].tally {
        let tally = cx.names.tally(id);
        let module = core_module(Type::Int(int));
        let most = number(cx.plan[id].history.depth());
        conditions.push(moved(&tally, quote!(#module::min(#module::add(#earlier.#tally, 1).value, #most))));
    }
    conditions
}

/// In a timed spec, the condition that the stream's count in `memory` is no more than its history holds.
pub fn is_counted(cx: &Context, id: StreamId, memory: &TokenStream) -> Option<TokenStream> {
    let tally = cx.plan[id].tally.map(|_| cx.names.tally(id))?;
    let most = number(cx.plan[id].history.depth());
    Some(quote!(#memory.#tally <= #most))
}

/// In a timed spec, the conditions that the stream has had no value in `memory`.
pub fn is_empty(cx: &Context, id: StreamId, memory: &TokenStream) -> Vec<TokenStream> {
    let zero = zero(cx.spec[id].ty);
    let values = names(cx, id).into_iter().map(|name| match cx.plan[id].history {
        History::Fields(_) => quote!(same(#memory.#name, #zero)),
        History::Ring(..) => quote!(#memory.#name.is_filled(#zero)),
    });
    values
        .chain(cx.plan[id].tally.map(|_| cx.names.tally(id)).map(|tally| quote!(#memory.#tally == 0)))
        .collect()
}

/// The postconditions that a call leaves the stream's history alone. It must not be a ring.
pub fn unchanged(cx: &Context, id: StreamId) -> Vec<TokenStream> {
    let fields = names(cx, id).into_iter().chain(cx.plan[id].tally.map(|_| cx.names.tally(id)));
    fields.map(|field| quote!(same(self.#field, old(self.#field)))).collect()
}

/// The conditions under which memory, after so many `steps`, is the end of the stream's ghost history
/// in `field`. `also` adds those on one value.
pub fn mirrors(
    cx: &Context,
    id: StreamId,
    field: &Ident,
    steps: &TokenStream,
    also: impl Fn(&TokenStream) -> Vec<TokenStream>,
) -> Vec<TokenStream> {
    let zero = zero(cx.spec[id].ty);
    let delay = cx.plan[id].delay;
    match cx.plan[id].history {
        History::Fields(depth) => {
            let ages = (1..=depth).map(|age| (cx.read(id, age), number(delay + age)));
            let each = ages.map(|(stored, back)| {
                [vec![quote!(same(#stored, self.#field.before(#steps, #back, #zero)))], also(&stored)]
                    .concat()
            });
            each.flatten().collect()
        }
        History::Ring(..) => {
            let ring = cx.names.ring(id);
            let delay = number(delay);
            vec![quote!(memory.#ring.mirrors(&self.#field, #steps, #delay, #zero))]
        }
    }
}

/// For `scan`: what fills `column` from memory, and what brings memory from step `from` of a block to step `to`.
pub fn exchange(cx: &Context, id: StreamId, column: &Ident) -> (TokenStream, TokenStream) {
    let names = names(cx, id);
    match cx.plan[id].history {
        History::Fields(depth) => {
            let ages: Vec<_> = (1..=depth).map(number).collect();
            (
                quote!(#(#column.set_past(#ages, memory.#names);)*),
                quote!(#(memory.#names = self.#column.get(to, #ages);)*),
            )
        }
        History::Ring(..) => (
            quote!(#(#column.recall(&memory.#names);)*),
            quote!(#(self.#column.push_onto(&mut memory.#names, from, to);)*),
        ),
    }
}
