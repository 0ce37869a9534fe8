//! The pure functions that find instances.

use super::tuple;
use crate::emit::leaf::Bindings;
use crate::emit::operation::{number, result_type};
use crate::emit::{Context, fold, prose};
use crate::ir::{Binder, StreamId, TableId};
use crate::lower::{Among, LoweredScope, NodeId, Outcome};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

pub fn items(cx: &Context) -> Vec<TokenStream> {
    let scopes = cx.lowered.formulas.scopes.iter().enumerate();
    scopes.filter_map(|(number, scoped)| function(cx, number, scoped)).collect()
}

fn function(cx: &Context, number: usize, scoped: &LoweredScope) -> Option<TokenStream> {
    let LoweredScope { binder, body, own, visited, .. } = *scoped;
    let bindings = Bindings { own, visited, found: None };
    let stream = binder.stream();
    let table = cx.spec[stream].table?;
    let name = prose::code(&cx.spec[stream].name);
    let operands_fault = scoped.operands.iter().any(|operand| operand.can_fault());
    let doc = match binder {
        Binder::Lookup(_) => format!("Reads one instance of {name}."),
        Binder::Gather { .. } => format!("Aggregates over the instances of {name}."),
    };
    let search = match binder {
        Binder::Lookup(_) => lookup(cx, bindings, table, &scoped.operands),
        Binder::Gather { .. } => gather(cx, Bindings { visited: Some(table), ..bindings }, scoped)?,
    };
    let found = matches!(binder, Binder::Lookup(_)).then_some(stream);
    let result = Bindings { found, ..bindings }.block(cx, body, scoped.can_fault());
    let statements = match operands_fault {
        false => quote!(#search #result),
        true => quote! {
            let mut fault = false;
            #search
            let outcome = { #result };
            Checked { value: outcome.value, fault: fault || outcome.fault }
        },
    };
    let name = cx.names.scope(binder, number);
    let ty = result_type(cx.lowered.formulas[body.value].ty, scoped.can_fault());
    let doc = prose::doc(&doc);
    let pure = cx.pure();
    let inline = cx.inline();
    let parameters = bindings.parameters(cx);
    Some(quote! {
        #doc #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant #parameters) -> #ty { #statements }
    })
}

/// The statements that compute an operand and add its fault to `fault`, and then its value.
fn operand(cx: &Context, bindings: Bindings, name: &str, outcome: Outcome) -> (TokenStream, TokenStream) {
    let name = format_ident!("{name}");
    let is_checked = outcome.can_fault();
    let block = bindings.block(cx, outcome, is_checked);
    match is_checked {
        true => (quote!(let #name = { #block }; fault = fault || #name.fault;), quote!(#name.value)),
        false => (quote!(let #name = { #block };), quote!(#name)),
    }
}

fn lookup(cx: &Context, bindings: Bindings, table: TableId, key: &[Outcome]) -> TokenStream {
    let parts =
        key.iter().enumerate().map(|(index, &part)| operand(cx, bindings, &format!("key_{index}"), part));
    let (statements, parts): (TokenStream, Vec<_>) = parts.unzip();
    let table = cx.table(table);
    let key = tuple(parts);
    quote!(#statements let found = tables.#table.only(#key);)
}

fn gather(cx: &Context, bindings: Bindings, scoped: &LoweredScope) -> Option<TokenStream> {
    let Binder::Gather { stream, is_fresh_only, aggregation } = scoped.binder else { return None };
    let table = cx.table(bindings.visited?);
    let has = cx.names.has(stream);
    let present = cx.read(stream, 0);
    let (first, has_value, value) = if is_fresh_only {
        let visit = cx.names.visit(stream);
        (quote!(at.#visit), quote!(instance.at.#has), quote!(instance.#present))
    } else {
        let tally = cx.names.tally(stream);
        let earlier = cx.read(stream, 1);
        let value = quote!(select(instance.at.#has, instance.#present, instance.#earlier));
        (quote!(tables.#table.all()), quote!(instance.at.#has || instance.memory.#tally >= 1), value)
    };
    let mut take = quote!(gathered = gathered.with(#value, 0););
    for &condition in &scoped.operands {
        let (statements, is_chosen) = operand(cx, bindings, "is_chosen", condition);
        take = quote!(#statements if #is_chosen { #take });
    }
    let (pane, arguments) = fold::pane(aggregation, cx.spec[stream].ty);
    Some(quote! {
        let mut gathered: window::#pane #arguments = window::#pane::EMPTY;
        let mut visited = #first;
        while visited.exists() {
            let instance = tables.#table.get(visited);
            if #has_value { #take }
            visited = tables.#table.next(visited);
        }
    })
}

/// The function that gives the first of the instances in which an instant must evaluate the stream's clock.
pub fn visit(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let visit = cx.lowered.visits.get(&id)?;
    let own = cx.spec[id].table?;
    let bindings = Bindings::default();
    let table = cx.table(own);
    let common = |name: &str, node| operand(cx, bindings, name, Outcome::faultless(node));
    let mut first = match &visit.among {
        Among::All => quote!(tables.#table.all()),
        Among::Due(period) => {
            let clock = number(cx.plan.schedule.as_ref()?.local_number(own, *period) as u64);
            let now = cx.moment();
            quote!(tables.#table.due(#clock, #now))
        }
        Among::Key { key, others } => {
            let search =
                lookup(cx, bindings, own, &key.iter().copied().map(Outcome::faultless).collect::<Vec<_>>());
            match (*others, common("concerns_others", *others)) {
                (NodeId::FALSE, _) => quote!(#search found),
                (_, (statements, others)) => {
                    quote!(#statements if #others { tables.#table.all() } else { #search found })
                }
            }
        }
    };
    if visit.any != NodeId::TRUE {
        let (statements, any) = common("concerns_any", visit.any);
        first = quote!(#statements if #any { #first } else { Place::NONE });
    }
    let name = cx.names.visit(id);
    let pure = cx.pure();
    let inline = cx.inline();
    Some(quote! {
        /// In all other instances the clock is false, and does not fault.
        #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant, tables: &Tables) -> Place { #first }
    })
}
