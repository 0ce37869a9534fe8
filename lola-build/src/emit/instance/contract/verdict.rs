//! What the contracts say of the verdict.

use super::{Clauses, Keys, of_stream};
use crate::emit::instance::report::{self, DetailedTrigger};
use crate::emit::instance::tuple;
use crate::emit::operation::{conjunction, number, rust_type, zero};
use crate::emit::{Context, attribute, ghost};
use crate::ir::{Role, StreamId, TableId};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// How far the instant has got with a stream of a table.
#[derive(Clone, Copy)]
pub enum Progress {
    /// A loop has passed the instances that are not ahead of `place`.
    AtPlace,
    Done,
}

/// A list of the verdict with an item for some instances of a table with parameters.
pub struct KeyedList {
    stream: StreamId,
    table: TableId,
    /// Its path in `Verdict`.
    path: TokenStream,
    item: TokenStream,
    /// The same type as a quantifier names it.
    bound_type: Ident,
    /// The fields of an item that make up its key.
    key: Vec<TokenStream>,
}

impl KeyedList {
    pub fn of(cx: &Context, id: StreamId) -> Option<Self> {
        let table = cx.spec[id].table.filter(|&table| !Keys::of(cx, table).is_single())?;
        if let Some((alias, item)) = item_alias(cx, id) {
            let field = cx.names.public(id);
            let path = quote!(outputs.#field);
            return Some(Self { stream: id, table, path, item, bound_type: alias, key: vec![quote!(0)] });
        }
        let DetailedTrigger { list, item, key, .. } = detailed(cx, id)?;
        let key = key.iter().map(|(name, _)| quote!(#name)).collect();
        Some(Self { stream: id, table, path: quote!(#list), item: quote!(#item), bound_type: item, key })
    }

    fn key_of(&self, item: &TokenStream) -> TokenStream {
        tuple(self.key.iter().map(|field| quote!(#item.#field)))
    }
}

/// If `id` is an output with parameters, a name for the items of its list, and their type.
pub fn item_alias(cx: &Context, id: StreamId) -> Option<(Ident, TokenStream)> {
    let key = cx.key_type(id);
    let value = rust_type(cx.spec[id].ty);
    let has_list = cx.spec[id].role == Role::Output && !cx.spec.parameters(id).is_empty();
    has_list.then(|| (cx.names.prefixed("Item", id), quote!((#key, #value))))
}

fn detailed<'a>(cx: &Context<'a>, id: StreamId) -> Option<DetailedTrigger<'a>> {
    report::detailed(cx).find(|each| each.id == id)
}

/// Inside `NextInstant`, the value of an argument of a message. It is zero if it has none.
fn argument(cx: &Context, id: StreamId) -> TokenStream {
    let [is_fresh, value] = ["fresh", "present"].map(|prefix| of_stream(cx, prefix, id, &quote!(key)));
    let zero = zero(cx.spec[id].ty);
    quote!(select(#is_fresh, #value, #zero))
}

fn is_raised(cx: &Context, id: StreamId) -> TokenStream {
    let [is_fresh, value] = ["fresh", "present"].map(|prefix| of_stream(cx, prefix, id, &quote!(key)));
    quote!(#is_fresh && #value)
}

pub fn items(cx: &Context) -> TokenStream {
    let pure = attribute::pure();
    let late = cx.late_slot();
    let mut conditions =
        vec![quote!(verdict.time == self.time), quote!(verdict.faults.has(#late) == self.is_late)];
    for table in cx.keyed_tables() {
        let slot = cx.full_slot(table);
        let full = cx.names.of_table("full", table);
        conditions.push(quote!(verdict.faults.has(#slot) == self.#full(before)));
    }
    conditions
        .extend(cx.members(None).filter(|&id| cx.spec[id].role != Role::Input).map(|id| outside(cx, id)));
    let conditions = conjunction(&conditions);
    let of_tables =
        cx.spec.iter().filter(|(_, stream)| stream.table.is_some()).map(|(id, _)| of_member(cx, id));
    quote! {
        impl NextInstant {
            /// `verdict` is right about the time, the full tables, and each stream without instances.
            #pure
            pub(super) fn reports(&self, before: &Monitor, verdict: &Verdict) -> bool { #conditions }
            #(#of_tables)*
        }
    }
}

/// The condition that the list of a trigger without parameters has its arguments just if it `is_raised`.
fn has_arguments(cx: &Context, id: StreamId, is_raised: &TokenStream) -> Option<TokenStream> {
    let DetailedTrigger { list, item, arguments, .. } = detailed(cx, id)?;
    let names = arguments.iter().map(|(name, _)| name);
    let values = arguments.iter().map(|(_, id)| argument(cx, *id));
    Some(quote!(verdict.#list.is_just(#is_raised, #item { #(#names: #values,)* })))
}

/// The condition that `verdict` is right about a stream without instances.
fn outside(cx: &Context, id: StreamId) -> TokenStream {
    let [is_fresh, value, faults] =
        ["fresh", "present", "faults"].map(|prefix| of_stream(cx, prefix, id, &quote!()));
    let (with_value, without) = ghost::shown(cx, id, &value);
    let flag = cx.fault_slot(id).map_or(quote!(false), |slot| quote!(verdict.faults.has(#slot)));
    let mut conditions = vec![quote!(#flag == #faults)];
    if !matches!(cx.spec[id].role, Role::Hidden { .. }) {
        conditions.push(quote!((if #is_fresh { true #with_value } else { #without })));
    }
    conditions.extend(has_arguments(cx, id, &is_raised(cx, id)));
    conjunction(&conditions)
}

/// The methods that say what a verdict shows of a stream of a table.
fn of_member(cx: &Context, id: StreamId) -> TokenStream {
    let pure = attribute::pure();
    let key = cx.key_type(id);
    let shows = cx.names.prefixed("shows", id);
    let [is_fresh, value] = ["fresh", "present"].map(|prefix| of_stream(cx, prefix, id, &quote!(key)));
    let is_raised = is_raised(cx, id);
    let is_trigger = matches!(cx.spec[id].role, Role::Trigger(_));
    let raises = is_trigger.then(|| cx.names.prefixed("raises", id)).map(
        |name| quote!(#pure pub(super) fn #name(&self, before: &Monitor, key: #key) -> bool { #is_raised }),
    );
    if let Some(list) = KeyedList::of(cx, id) {
        let conditions = match detailed(cx, id) {
            None => vec![is_fresh, quote!(same(item.1, #value))],
            Some(DetailedTrigger { arguments, .. }) => {
                let each = arguments.iter().map(|(name, id)| (name, argument(cx, *id)));
                [is_raised]
                    .into_iter()
                    .chain(each.map(|(name, value)| quote!(same(item.#name, #value))))
                    .collect()
            }
        };
        let item = &list.item;
        let key = list.key_of(&quote!(item));
        return quote! {
            #raises
            /// Whether `item` belongs in the verdict's list.
            #pure
            pub(super) fn #shows(&self, before: &Monitor, item: #item) -> bool { let key = #key; #(#conditions)&&* }
        };
    }
    let field = cx.names.public(id);
    let is_shown = match cx.spec[id].role {
        Role::Output => Some(
            quote!(same(verdict.outputs.#field, if is_passed && #is_fresh { Some(#value) } else { None })),
        ),
        _ => has_arguments(cx, id, &quote!(is_passed && #is_raised)),
    };
    let shows = is_shown.map(|is_shown| {
        quote! {
            /// Whether `verdict` has what the only instance gives, if that `is_passed`, and else nothing.
            #pure
            pub(super) fn #shows(&self, before: &Monitor, verdict: &Verdict, is_passed: bool) -> bool { let key = (); #is_shown }
        }
    });
    quote!(#raises #shows)
}

impl Clauses<'_> {
    /// The postconditions on the verdict.
    pub(super) fn verdict(self) -> Vec<TokenStream> {
        let mut conditions = vec![self.next(&format_ident!("reports"), quote!(&self.verdict))];
        for (id, table) in self.cx.spec.iter().filter_map(|(id, stream)| Some((id, stream.table?))) {
            let never = || {
                Keys::of(self.cx, table).all(|key| {
                    let faults = self.of_stream("faults", id, key);
                    quote!(!#faults)
                })
            };
            conditions
                .push(self.fault(id, &quote!(self.verdict.faults), Progress::Done).unwrap_or_else(never));
            conditions.extend(self.alarm(id, Progress::Done));
            conditions.extend(self.items(id, Progress::Done));
        }
        conditions
    }

    /// `condition`, for an instance with `key` that the instant has passed.
    pub(super) fn if_passed(
        self,
        table: TableId,
        progress: Progress,
        key: &TokenStream,
        condition: TokenStream,
    ) -> TokenStream {
        let table = self.cx.table(table);
        match progress {
            Progress::AtPlace => quote!((!self.tables.#table.is_ahead(place, #key) && #condition)),
            Progress::Done => condition,
        }
    }

    /// Whether the method with this `prefix` holds of the stream in some instance that has been passed.
    fn in_some(self, prefix: &str, id: StreamId, progress: Progress) -> Option<TokenStream> {
        let table = self.cx.spec[id].table?;
        Some(
            Keys::of(self.cx, table)
                .any(|key| self.if_passed(table, progress, key, self.of_stream(prefix, id, key))),
        )
    }

    /// The condition on the stream's flag among `faults`, if it has one.
    pub(super) fn fault(self, id: StreamId, faults: &TokenStream, progress: Progress) -> Option<TokenStream> {
        let slot = self.cx.fault_slot(id)?;
        let has_faulted = self.in_some("faults", id, progress)?;
        Some(quote!(#faults.has(#slot) == #has_faulted))
    }

    /// The condition on the stream's alarm, if it is a trigger.
    pub(super) fn alarm(self, id: StreamId, progress: Progress) -> Option<TokenStream> {
        let Role::Trigger(trigger) = &self.cx.spec[id].role else { return None };
        let index = number(trigger.index as u64);
        let is_raised = self.in_some("raises", id, progress)?;
        Some(quote!(self.verdict.alarms[#index] == #is_raised))
    }

    /// The conditions that the verdict has just the stream's values or its alarms' details, the oldest instance first.
    pub(super) fn items(self, id: StreamId, progress: Progress) -> Vec<TokenStream> {
        let cx = self.cx;
        if let Some(list) = KeyedList::of(cx, id) {
            return self.list(&list, progress);
        }
        let is_shown = cx.spec[id].role == Role::Output || cx.spec.has_details(id);
        let each = cx.spec[id].table.filter(|_| is_shown).map(|table| {
            let is_passed = self.if_passed(table, progress, &quote!(()), quote!(true));
            self.of_stream("shows", id, &quote!(&self.verdict, #is_passed))
        });
        each.into_iter().collect()
    }

    fn list(self, list: &KeyedList, progress: Progress) -> Vec<TokenStream> {
        let KeyedList { stream, path, bound_type: item, .. } = list;
        let [key, other] = [quote!(item), quote!(other)].map(|item| list.key_of(&item));
        let belongs =
            self.if_passed(list.table, progress, &key, self.of_stream("shows", *stream, &quote!(item)));
        let is_older = self.next(&self.cx.names.of_table("older", list.table), quote!(#key, #other));
        let mut conditions = vec![
            quote!(forall(|item: #item| self.verdict.#path.has(item) == #belongs)),
            quote!(forall(|item: #item, other: #item| !self.verdict.#path.precedes(item, other) || #is_older)),
        ];
        if let Progress::AtPlace = progress {
            let table = self.cx.table(list.table);
            let table = quote!(self.tables.#table);
            let capacity = proc_macro2::Literal::i128_suffixed(self.cx.spec[list.table].capacity.into());
            conditions.extend([
                quote!(forall(|item: #item| !self.verdict.#path.has(item) || #table.left(place) == 0 || #table.is_older(#key, #table.key(place)))),
                quote!((self.verdict.#path.size() as i128) + (#table.left(place) as i128) <= #capacity),
            ]);
        }
        conditions
    }
}
