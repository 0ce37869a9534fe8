//! The contracts of a monitor with instances.
//!
//! `mod contracts` defines a `NextInstant`. Its methods say what the spec makes of that instant, from the monitor as it
//! was `before`: which instances are alive, and each stream's value in each of them. The postconditions demand that
//! of every key, and a loop's invariants of the keys that it has passed. None of this runs.

mod coverage;
pub mod helpers;
pub mod loops;
mod meaning;
mod state;
mod time;
mod verdict;
mod window;

pub use coverage::lacking_contracts;

use super::tuple;
use crate::emit::layout::Piece;
use crate::emit::operation::number;
use crate::emit::timed::ghost::time::GhostTime;
use crate::emit::{Context, attribute, tunable};
use crate::ir::{InstantKind, StreamId, TableId};
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// `mod contracts`, after the imports that let the monitor's own contracts use it.
pub fn pieces(cx: &Context, schedule: &Schedule) -> Vec<Piece> {
    vec![Piece::Items(imports(cx, schedule)), module(cx, schedule)]
}

fn module(cx: &Context, schedule: &Schedule) -> Piece {
    let head = quote! {
        /// What the spec makes of an instant, for the contracts to speak of. Nothing here runs.
        mod contracts
    };
    let end = GhostTime(schedule).end();
    let (aliases, tuples): (Vec<_>, Vec<_>) = aliases(cx).unzip();
    let imports = quote! {
        use super::*;
        pub(super) use ::lola_core::ghost::same;
        #(pub(super) type #aliases = #tuples;)*
        #end
    };
    let items = [imports, time::items(cx, schedule), state::items(cx, schedule), verdict::items(cx)];
    Piece::Module(head, items.into_iter().chain(meaning::items(cx, schedule)).map(Piece::Items).collect())
}

fn imports(cx: &Context, schedule: &Schedule) -> TokenStream {
    let of_deadlines =
        schedule.has_deadlines().then(|| quote!(END, first_deadline, next_deadline, stands_for,));
    let of_tables = cx.spec.tables().flat_map(|(id, _)| [state::at_rest(cx, id), state::is_newborn(cx, id)]);
    let aliases = aliases(cx).map(|(alias, _)| alias);
    quote! {
        use self::contracts::{#(#aliases,)* #of_deadlines #(#of_tables,)* holds_start, invariant, next_event, same};
        use ::prusti_contracts::*;
    }
}

/// A name for each tuple that a quantifier ranges over, and that tuple. Prusti's parser would cut it at its comma.
fn aliases<'a>(cx: &'a Context) -> impl Iterator<Item = (Ident, TokenStream)> + 'a {
    let keys = cx.spec.tables().filter_map(|(id, _)| Keys::of(cx, id).alias());
    keys.chain(cx.spec.iter().filter_map(|(id, _)| verdict::item_alias(cx, id)))
}

/// The contract of `Monitor::new`.
pub fn new(cx: &Context) -> TokenStream {
    let each = cx.spec.tables().map(|(id, _)| {
        let table = cx.table(id);
        Keys::of(cx, id).all(|key| quote!(!result.tables.#table.has(#key)))
    });
    let facts = [quote!(holds_start(&result))].into_iter().chain(each);
    attribute::contract(
        [],
        facts.chain(state::invariant(cx, &quote!(&result))).chain(tunable::have_defaults(cx)),
    )
}

/// The contract of `take_event` or of `take_deadline`.
pub fn instant(cx: &Context, schedule: &Schedule, kind: InstantKind) -> TokenStream {
    let clauses = Clauses { cx, kind };
    let invariant = state::invariant(cx, &quote!(&*self));
    let is_next = schedule.has_deadlines().then(|| match kind {
        InstantKind::Event => quote!(next_event(&*self, time, event).exact_time() <= first_deadline(&*self)),
        InstantKind::Deadline => quote!(first_deadline(&*self) < END),
    });
    let after = [clauses.verdict(), clauses.state(), invariant.clone(), tunable::are_unchanged(cx)];
    attribute::contract(invariant.into_iter().chain(is_next), after.concat())
}

/// Writes the conditions of the method that takes an instant of this kind.
#[derive(Clone, Copy)]
pub struct Clauses<'a> {
    pub cx: &'a Context<'a>,
    pub kind: InstantKind,
}

impl Clauses<'_> {
    /// A call of a method of the `NextInstant` that is being taken.
    fn next(self, method: &Ident, arguments: TokenStream) -> TokenStream {
        let next = match self.kind {
            InstantKind::Event => quote!(next_event(&*self, time, event)),
            InstantKind::Deadline => quote!(next_deadline(&*self)),
        };
        quote!(old(#next).#method(old(&*self), #arguments))
    }

    /// A call of its method about a stream, in the instance with `key`.
    fn of_stream(self, prefix: &str, id: StreamId, key: &TokenStream) -> TokenStream {
        self.next(&self.cx.names.prefixed(prefix, id), key.clone())
    }
}

/// Inside `NextInstant`, a call of its method about a stream. `key` counts only for a stream of a table.
fn of_stream(cx: &Context, prefix: &str, id: StreamId, key: &TokenStream) -> TokenStream {
    let method = cx.names.prefixed(prefix, id);
    let key = cx.spec[id].table.map(|_| quote!(, #key));
    quote!(self.#method(before #key))
}

/// Writes what is said of the keys of a table. A table without parameters has the one key `()`.
#[derive(Clone, Copy)]
struct Keys<'a> {
    cx: &'a Context<'a>,
    table: TableId,
}

impl<'a> Keys<'a> {
    fn of(cx: &'a Context<'a>, table: TableId) -> Self {
        Self { cx, table }
    }

    fn alias(self) -> Option<(Ident, TokenStream)> {
        let table = &self.cx.spec[self.table];
        (table.parameters.len() > 1).then(|| (self.cx.names.of_table("Key", self.table), self.ty()))
    }

    fn ty(self) -> TokenStream {
        self.cx.key_type(self.cx.spec[self.table].owner)
    }

    /// The type of a bound variable.
    fn bound_type(self) -> TokenStream {
        self.alias().map_or_else(|| self.ty(), |(alias, _)| quote!(#alias))
    }

    fn is_single(self) -> bool {
        self.cx.spec[self.table].parameters.is_empty()
    }

    /// A bound variable. Its name tells the provers which table's keys it ranges over.
    fn variable(self, prefix: &str) -> Ident {
        self.cx.names.of_table(&format!("{prefix}_of"), self.table)
    }

    fn quantified(
        self,
        quantifier: &str,
        condition: impl FnOnce(&TokenStream) -> TokenStream,
    ) -> TokenStream {
        if self.is_single() {
            return condition(&quote!(()));
        }
        let quantifier = format_ident!("{quantifier}");
        let key = self.variable("key");
        let ty = self.bound_type();
        let condition = condition(&quote!(#key));
        quote!(#quantifier(|#key: #ty| #condition))
    }

    fn all(self, condition: impl FnOnce(&TokenStream) -> TokenStream) -> TokenStream {
        self.quantified("forall", condition)
    }

    fn any(self, condition: impl FnOnce(&TokenStream) -> TokenStream) -> TokenStream {
        let quantified = self.quantified("exists", condition);
        quote!((#quantified))
    }

    /// The parameter with this `index` in `key`.
    fn part(self, key: &TokenStream, index: usize) -> TokenStream {
        let index = (self.cx.spec[self.table].parameters.len() > 1).then(|| number(index as u64)).into_iter();
        quote!(#key #(.#index)*)
    }

    /// Inside `NextInstant`, the key that the table's `spawn` asks for.
    fn spawned(self) -> (TokenStream, Vec<TokenStream>) {
        let parameters = self.cx.spec[self.table].parameters.iter();
        let parts =
            Vec::from_iter(parameters.map(|(_, part)| of_stream(self.cx, "present", *part, &quote!())));
        (tuple(&parts), parts)
    }
}
