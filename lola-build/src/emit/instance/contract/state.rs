//! What the contracts say of a monitor's state: between two instants, and how an instant changes it.

use super::{Clauses, Keys, of_stream, time, window};
use crate::emit::operation::conjunction;
use crate::emit::{Context, attribute, contract, history};
use crate::ir::{StreamId, TableId};
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The function that says what is true of an instance between two instants.
pub fn at_rest(cx: &Context, table: TableId) -> Ident {
    cx.names.of_table("holds_at_rest", table)
}

/// The function that says that an instance has had no value.
pub fn is_newborn(cx: &Context, table: TableId) -> Ident {
    cx.names.of_table("holds_newborn", table)
}

/// The method that says that an instance has all its values of the instant, whether or not it has stored them yet.
pub fn is_ending(cx: &Context, table: TableId) -> Ident {
    cx.names.of_table("holds_ending", table)
}

/// The method that says that an instance has no value left to store of the streams before `id`.
pub fn are_stored_before(cx: &Context, id: StreamId) -> Ident {
    cx.names.prefixed("past", id)
}

/// The method that says what has become of a key once the instant is over.
fn has_ended(cx: &Context, table: TableId) -> Ident {
    cx.names.of_table("holds_after", table)
}

/// The conditions that hold of `monitor` between two instants.
pub fn invariant(cx: &Context, monitor: &TokenStream) -> Vec<TokenStream> {
    let each = cx.spec.tables().map(|(id, _)| {
        let at_rest = at_rest(cx, id);
        Keys::of(cx, id).all(|key| quote!(#at_rest(#monitor, #key)))
    });
    [quote!(invariant(#monitor))].into_iter().chain(each).collect()
}

impl Clauses<'_> {
    /// The postconditions on the timeline, the histories and the tables.
    pub(super) fn state(self) -> Vec<TokenStream> {
        let cx = self.cx;
        let mut conditions = vec![self.next(&format_ident!("is_on_time"), quote!(&self.timeline))];
        conditions.extend(
            remembered(cx, None).map(|id| self.next(&cx.names.keeps(id), quote!(&self.memory, true))),
        );
        let folds = cx.folds(None).map(|(number, _)| cx.names.of_fold("holds", number));
        conditions.extend(folds.map(|holds| self.next(&holds, quote!(&self.windows, true, true))));
        for (id, _) in cx.spec.tables() {
            let keys = Keys::of(cx, id);
            conditions.push(keys.all(|key| self.next(&has_ended(cx, id), quote!(&self.tables, #key))));
            if !keys.is_single() {
                let [key, other] = ["key", "other"].map(|prefix| keys.variable(prefix));
                let ty = keys.bound_type();
                let table = cx.table(id);
                let is_older = self.next(&cx.names.of_table("older", id), quote!(#key, #other));
                conditions.push(quote! {
                    forall(|#key: #ty, #other: #ty| !self.tables.#table.is_older(#key, #other) || #is_older)
                });
            }
        }
        conditions
    }
}

/// The streams of a table, or outside all, that have a history. A `close` has no later instant.
fn remembered<'a>(cx: &'a Context, table: Option<TableId>) -> impl Iterator<Item = StreamId> + 'a {
    let close = table.and_then(|table| cx.spec[table].close);
    cx.members(table).filter(move |&id| cx.plan[id].history.depth() > 0 && Some(id) != close)
}

/// The conditions that the histories in `holder`, a monitor or an instance, lie in the ranges that let checks be dropped.
fn are_in_range(cx: &Context, table: Option<TableId>, holder: &TokenStream) -> Vec<TokenStream> {
    let each = remembered(cx, table).flat_map(|id| {
        cx.plan[id].history.fields().into_iter().flatten().flat_map(move |age| {
            let stored = cx.read(id, age);
            contract::within_range(cx, id, &quote!(#holder.#stored))
        })
    });
    let counts = remembered(cx, table).filter_map(|id| history::is_counted(cx, id, &quote!(#holder.memory)));
    each.chain(counts).collect()
}

fn are_empty(cx: &Context, table: Option<TableId>, holder: &TokenStream) -> Vec<TokenStream> {
    let histories = remembered(cx, table).flat_map(|id| history::is_empty(cx, id, &quote!(#holder.memory)));
    histories.chain(window::are_new(cx, table, holder)).collect()
}

fn has_none(cx: &Context, id: StreamId) -> TokenStream {
    let has = cx.names.has(id);
    quote!(!instance.at.#has)
}

fn have_no_value(cx: &Context, table: TableId) -> Vec<TokenStream> {
    cx.members(Some(table)).map(|id| has_none(cx, id)).collect()
}

pub fn items(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = attribute::pure();
    let monitor = quote!(monitor);
    let newborns = cx.spec.tables().map(|(id, _)| {
        let is_newborn = is_newborn(cx, id);
        let table = cx.table(id);
        quote!(#is_newborn(monitor.tables.#table.newborn()))
    });
    let invariant = [time::invariant(cx, schedule), are_in_range(cx, None, &monitor), newborns.collect()];
    let invariant = conjunction(&invariant.concat());
    let is_at_start = conjunction(&[time::is_at_start(cx, schedule), are_empty(cx, None, &monitor)].concat());
    let of_tables = cx.spec.tables().map(|(id, _)| of_table(cx, schedule, id));
    let keeps = remembered(cx, None).map(|id| keeps(cx, id));
    quote! {
        /// What is true of a monitor between two instants, beside what is true of each instance.
        #pure
        pub(super) fn invariant(monitor: &Monitor) -> bool { #invariant }
        /// There has been no instant.
        #pure
        pub(super) fn holds_start(monitor: &Monitor) -> bool { #is_at_start }
        impl NextInstant { #(#keeps)* }
        #(#of_tables)*
    }
}

/// The method that says that `memory` has the stream's history. If it `is_stored`, that ends with the instant's value.
fn keeps(cx: &Context, id: StreamId) -> TokenStream {
    let pure = attribute::pure();
    let name = cx.names.keeps(id);
    let table = cx.spec[id].table;
    let memory = table.map_or(format_ident!("Memory"), |table| cx.names.of_table("Memory", table));
    let key = table.map(|table| Keys::of(cx, table).ty()).into_iter();
    let field = table.map(|table| cx.table(table)).into_iter();
    let [is_fresh, value] = ["fresh", "present"].map(|prefix| of_stream(cx, prefix, id, &quote!(key)));
    let follows = history::follows(cx, id, [&quote!(memory), &quote!(earlier)], &quote!(is_longer), &value);
    let follows = conjunction(&follows);
    quote! {
        #pure
        pub(super) fn #name(&self, before: &Monitor, memory: &#memory, is_stored: bool #(, key: #key)*) -> bool {
            let earlier = &before #(.tables.#field.of(key))* .memory;
            let is_longer = is_stored && #is_fresh;
            #follows
        }
    }
}

fn of_table(cx: &Context, schedule: &Schedule, id: TableId) -> TokenStream {
    let pure = attribute::pure();
    let table = cx.table(id);
    let key = Keys::of(cx, id).ty();
    let instance = cx.names.of_table("Instance", id);
    let [at_rest, is_newborn] = [at_rest(cx, id), is_newborn(cx, id)];
    let holder = quote!(instance);
    let is_new = conjunction(&[have_no_value(cx, id), are_empty(cx, Some(id), &holder)].concat());
    let rests =
        [have_no_value(cx, id), are_in_range(cx, Some(id), &holder), time::are_near(cx, schedule, id)];
    let rests = conjunction(&rests.concat());
    let keeps = remembered(cx, Some(id)).map(|member| keeps(cx, member));
    let ending = ending(cx, id);
    let ended = ended(cx, schedule, id);
    quote! {
        #pure
        pub(super) fn #is_newborn(instance: &#instance) -> bool { #is_new }
        #pure
        pub(super) fn #at_rest(monitor: &Monitor, key: #key) -> bool {
            let instance = monitor.tables.#table.of(key);
            !monitor.tables.#table.has(key) || (#rests)
        }
        impl NextInstant { #(#keeps)* #ending #ended }
    }
}

/// The conditions that `instance` has each of its histories and windows.
fn keeps_all(cx: &Context, table: TableId, is_stored: &TokenStream) -> Vec<TokenStream> {
    let names = remembered(cx, Some(table)).map(|id| cx.names.keeps(id));
    let histories = names.map(|keeps| quote!(self.#keeps(before, &instance.memory, #is_stored, key)));
    histories.chain(window::have_taken(cx, table, is_stored)).collect()
}

fn ending(cx: &Context, id: TableId) -> TokenStream {
    let pure = attribute::pure();
    let name = is_ending(cx, id);
    let key = Keys::of(cx, id).ty();
    let instance = cx.names.of_table("Instance", id);
    let close = cx.spec[id].close;
    let has_its_flag = |member| {
        let has = cx.names.has(member);
        let is_fresh = of_stream(cx, "fresh", member, &quote!(key));
        quote!(instance.at.#has == #is_fresh)
    };
    let passing = cx.members(Some(id)).filter(|&member| Some(member) != close);
    let have_none = Vec::from_iter(passing.clone().map(|member| has_none(cx, member)));
    let is_stored = conjunction(&have_none);
    let mut earlier = quote!(true);
    let stored_before = TokenStream::from_iter(passing.clone().zip(&have_none).map(|(member, has_none)| {
        let name = are_stored_before(cx, member);
        let condition = std::mem::replace(&mut earlier, quote!(self.#name(before, instance, key) && #has_none));
        quote!(#pure pub(super) fn #name(&self, before: &Monitor, instance: &#instance, key: #key) -> bool { #condition })
    }));
    let has_values = passing.flat_map(|member| {
        let stored = cx.read(member, 0);
        let value = of_stream(cx, "present", member, &quote!(key));
        [has_its_flag(member), quote!(same(instance.#stored, #value))]
    });
    let has_values = conjunction(&Vec::from_iter(has_values));
    let mut conditions = vec![quote!((is_stored || (#has_values)))];
    conditions.extend(close.map(has_its_flag));
    conditions.extend(keeps_all(cx, id, &quote!(is_stored)));
    let conditions = conjunction(&conditions);
    quote! {
        /// `instance` has its values of this instant: either all in `now`, or all in its histories.
        #pure
        pub(super) fn #name(&self, before: &Monitor, instance: &#instance, key: #key) -> bool {
            let is_stored = #is_stored;
            #conditions
        }
        #stored_before
    }
}

fn ended(cx: &Context, schedule: &Schedule, id: TableId) -> TokenStream {
    let pure = attribute::pure();
    let name = has_ended(cx, id);
    let table = cx.table(id);
    let key = Keys::of(cx, id).ty();
    let alive = cx.names.of_table("alive", id);
    let closes = cx.spec[id].close.map(|close| of_stream(cx, "fresh", close, &quote!(key))).into_iter();
    let conditions =
        conjunction(&[keeps_all(cx, id, &quote!(true)), time::have_moved_on(cx, schedule, id)].concat());
    quote! {
        /// `tables` has the instance just if it is alive and does not close, and then with its histories and its clocks.
        #pure
        pub(super) fn #name(&self, before: &Monitor, tables: &Tables, key: #key) -> bool {
            let stays = self.#alive(before, key) #(&& !#closes)*;
            let instance = tables.#table.of(key);
            tables.#table.has(key) == stays && (!stays || (#conditions))
        }
    }
}
