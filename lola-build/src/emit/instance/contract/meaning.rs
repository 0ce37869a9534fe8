//! The methods of `NextInstant` that say what the spec makes of it: which instances are alive, and each stream's value.

use super::{Keys, of_stream, time, window};
use crate::emit::body::body;
use crate::emit::instance::tuple;
use crate::emit::operation::{RustExpr, conjunction, number, result_type, rust_type, zero};
use crate::emit::{Context, attribute, fold, ghost, prose};
use crate::ir::{InstantKind, Local, StreamId, TableId, Type};
use crate::lower::{self, Definitions, LoweredScope, NodeId, NodeOp, Outcome};
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote};

const KINDS: [InstantKind; 2] = [InstantKind::Event, InstantKind::Deadline];

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let definitions = lower::definitions_over_memory(cx.spec, cx.plan);
    let tables = cx.spec.tables().map(|(id, _)| life(cx, id));
    let streams = cx.spec.iter().map(|(id, _)| {
        MeaningWriter { cx, schedule, definitions: &definitions, stream: id, found: None }.methods()
    });
    let windows = (0..cx.plan.folds.len()).map(|number| window::methods(cx, schedule, number));
    tables.chain(streams).chain(windows).map(|methods| quote!(impl NextInstant { #methods })).collect()
}

/// Inside `NextInstant`, whether the instance with `key` is there, at an instant of a kind that `may_be`.
pub fn is_alive(cx: &Context, table: TableId, may_be: impl Fn(InstantKind) -> bool) -> TokenStream {
    let spawn = &cx.spec[cx.spec[table].spawn];
    let field = cx.table(table);
    let alive = cx.names.of_table("alive", table);
    match KINDS.into_iter().any(|kind| may_be(kind) && spawn.takes_part_in(kind)) {
        true => quote!(self.#alive(before, key)),
        false => quote!(before.tables.#field.has(key)),
    }
}

/// The methods that say which instances of a table the instant evaluates.
fn life(cx: &Context, id: TableId) -> TokenStream {
    let pure = attribute::pure();
    let keys = Keys::of(cx, id);
    let ty = keys.ty();
    let table = cx.table(id);
    let table = quote!(before.tables.#table);
    let [full, alive, older] = ["full", "alive", "older"].map(|prefix| cx.names.of_table(prefix, id));
    let spawns = of_stream(cx, "fresh", cx.spec[id].spawn, &quote!());
    let (spawned, parts) = keys.spawned();
    let mut is_born = vec![spawns.clone()];
    is_born.extend(parts.iter().enumerate().map(|(index, part)| {
        let own = keys.part(&quote!(key), index);
        quote!(#own == #part)
    }));
    is_born.extend((!keys.is_single()).then(|| quote!(!#table.is_full())));
    let is_born = conjunction(&is_born);
    let of_many = (!keys.is_single()).then(|| {
        quote! {
            /// Whether a spawn finds no room.
            #pure
            pub(super) fn #full(&self, before: &Monitor) -> bool { #spawns && !#table.has(#spawned) && #table.is_full() }
            /// Whether both are alive, and the first was spawned before the other.
            #pure
            pub(super) fn #older(&self, before: &Monitor, key: #ty, other: #ty) -> bool {
                let were_in_order = #table.is_older(key, other);
                were_in_order || (#table.has(key) && !#table.has(other) && self.#alive(before, other))
            }
        }
    });
    quote! {
        /// Whether the instance is there at this instant: it was before, or it is spawned.
        #pure
        pub(super) fn #alive(&self, before: &Monitor, key: #ty) -> bool { #table.has(key) || (#is_born) }
        #of_many
    }
}

#[derive(Clone, Copy)]
struct MeaningWriter<'a> {
    cx: &'a Context<'a>,
    schedule: &'a Schedule,
    definitions: &'a Definitions,
    stream: StreamId,
    /// The stream whose instance a lookup has found. Its key is the variable `found`.
    found: Option<StreamId>,
}

impl MeaningWriter<'_> {
    /// Whether the stream gets a value, which value, and whether it faults.
    fn methods(self) -> TokenStream {
        let Self { cx, stream: id, .. } = self;
        let ty = rust_type(cx.spec[id].ty);
        let [fresh, present, faults] = ["fresh", "present", "faults"].map(|prefix| self.head(prefix));
        let Some((clock, expression)) = self.definitions.clocks[id.0].zip(self.definitions.expressions[id.0])
        else {
            let public = cx.names.public(id);
            let value = cx.arrived(id);
            return quote! {
                #fresh -> bool { self.event.#public.is_some() }
                #present -> #ty { let event = self.event; #value }
            };
        };
        let call = |prefix| of_stream(cx, prefix, id, &quote!(key));
        let (is_paced, clock_faults) = ghost::parts(call("paced"), clock);
        let (value, value_faults) = ghost::parts(call("spec"), expression);
        let is_fresh = call("fresh");
        let takes_part = self.takes_part();
        let otherwise = self.without_value(id);
        let origin = prose::origin(cx, id);
        let definition = self.define("spec", cx.spec[id].ty, expression);
        let paced = self.define("paced", Type::Bool, clock);
        quote! {
            #origin #definition
            #paced
            #fresh -> bool { #(#takes_part &&)* #is_paced }
            #present -> #ty { if #is_fresh { #value } else { #otherwise } }
            #faults -> bool { #(#takes_part &&)* (#clock_faults || (#is_paced && #value_faults)) }
        }
    }

    /// A method about the stream, up to its result.
    fn head(self, prefix: &str) -> TokenStream {
        let pure = attribute::pure();
        let name = self.cx.names.prefixed(prefix, self.stream);
        let key = self.cx.spec[self.stream].table.map(|table| Keys::of(self.cx, table).ty()).into_iter();
        quote!(#pure pub(super) fn #name(&self, before: &Monitor #(, key: #key)*))
    }

    fn define(self, prefix: &str, ty: Type, outcome: Outcome) -> TokenStream {
        let head = self.head(prefix);
        let ty = result_type(ty, outcome.can_fault());
        let body = self.block(outcome, outcome.can_fault());
        quote!(#head -> #ty { #body })
    }

    /// The conditions that the instant evaluates the stream's clock at all.
    fn takes_part(self) -> Vec<TokenStream> {
        let stream = &self.cx.spec[self.stream];
        let kinds = [
            (InstantKind::Event, quote!(self.is_deadline)),
            (InstantKind::Deadline, quote!(!self.is_deadline)),
        ];
        let is_of_its_kind = kinds.into_iter().filter(|(kind, _)| !stream.takes_part_in(*kind));
        let is_alive = stream.table.map(|table| is_alive(self.cx, table, |kind| stream.takes_part_in(kind)));
        is_of_its_kind.map(|(_, test)| test).chain(is_alive).collect()
    }

    /// What `stream` reads as where it has no value. Only a read that the check of pacing forbids could see that.
    fn without_value(self, stream: StreamId) -> TokenStream {
        match self.cx.spec[stream].table {
            Some(_) => self.stored(stream, self.cx.read(stream, 0)),
            None => zero(self.cx.spec[stream].ty).into_token_stream(),
        }
    }

    /// Whether `other` takes part in an instant of this stream. If not, either may read the other, so a call could recurse.
    fn meets(self, other: StreamId) -> bool {
        KINDS
            .into_iter()
            .any(|kind| [self.stream, other].iter().all(|&id| self.cx.spec[id].takes_part_in(kind)))
    }

    fn block(self, outcome: Outcome, is_checked: bool) -> TokenStream {
        body(&self.definitions.formulas, outcome, is_checked, &|node| self.leaf(node))
    }

    fn key_of(self, stream: StreamId) -> TokenStream {
        if self.found == Some(stream) { quote!(found) } else { quote!(key) }
    }

    /// `field` of the monitor or of the instance that has `stream`, as that was before the instant.
    fn stored(self, stream: StreamId, field: TokenStream) -> TokenStream {
        let key = self.key_of(stream);
        let table = self.cx.spec[stream].table.map(|table| self.cx.table(table)).into_iter();
        quote!(before #(.tables.#table.of(#key))* .#field)
    }

    fn leaf(self, node: NodeId) -> Option<RustExpr> {
        let Self { cx, schedule, .. } = self;
        let own = cx.spec[self.stream].table;
        Some(RustExpr::tight(match self.definitions.formulas[node].op {
            NodeOp::History { stream, offset: 0 } if !self.meets(stream) => self.without_value(stream),
            NodeOp::IsFresh(stream) if !self.meets(stream) => quote!(false),
            NodeOp::History { stream, offset: 0 } => of_stream(cx, "present", stream, &self.key_of(stream)),
            NodeOp::History { stream, offset } => self.stored(stream, cx.read(stream, offset.unsigned_abs())),
            NodeOp::IsFresh(stream) => of_stream(cx, "fresh", stream, &self.key_of(stream)),
            NodeOp::HasHad(stream, count) => {
                let tally = cx.names.tally(stream);
                let tally = self.stored(stream, quote!(memory.#tally));
                let count = number(count);
                return Some(RustExpr::loose(quote!(#tally >= #count)));
            }
            NodeOp::Time => quote!(self.time),
            NodeOp::IsDeadline => quote!(self.is_deadline),
            NodeOp::IsDue(period) => time::is_due(schedule, period),
            NodeOp::RunsOut(timer) => time::runs_out(schedule, timer),
            NodeOp::Tunable(id) => {
                let field = cx.names.tunable(id);
                quote!(before.tuning.#field)
            }
            NodeOp::Local(Local::Parameter(index)) => Keys::of(cx, own?).part(&quote!(key), index),
            NodeOp::Local(Local::IsDue(period)) => {
                let clock = number(schedule.local_number(own?, period) as u64);
                time::is_due_locally(cx, own?, &quote!(#clock))
            }
            NodeOp::Local(Local::Age) => time::age(cx, schedule, own?),
            NodeOp::Fold(number, reading) => {
                let key = self.key_of(cx.plan.folds[number].stream);
                fold::reading(window::of_fold(cx, "covered", number, &key), reading)
            }
            NodeOp::Scope(scope) => self.lookup(&self.definitions.formulas.scopes[scope]),
            _ => return None,
        }))
    }

    /// A block that computes the key of an instance, and then reads that instance.
    fn lookup(self, scope: &LoweredScope) -> TokenStream {
        let names: Vec<Ident> = (0..scope.operands.len()).map(|index| format_ident!("key_{index}")).collect();
        let outside = Self { found: None, ..self };
        let operands = scope.operands.iter().map(|&part| outside.block(part, part.can_fault()));
        let parts = names.iter().zip(&scope.operands).map(|(name, &part)| ghost::parts(quote!(#name), part));
        let (values, faults): (Vec<_>, Vec<_>) = parts.unzip();
        let key = tuple(values);
        let read = Self { found: Some(scope.binder.stream()), ..self }.block(scope.body, scope.can_fault());
        let result = match scope.can_fault() {
            true => quote! {
                let outcome = { #read };
                Checked { value: outcome.value, fault: #(#faults ||)* outcome.fault }
            },
            false => read,
        };
        quote!(({ #(let #names = { #operands };)* let found = #key; #result }))
    }
}
