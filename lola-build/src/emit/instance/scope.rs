//! The pure functions that find instances, and how an expression reads one.

use super::tuple;
use crate::emit::body::body;
use crate::emit::operation::{Code, number, result_type};
use crate::emit::{Context, evaluation, fold, prose};
use crate::ir::{Binder, Local, StreamId, TableId};
use crate::lower::{Among, NodeId, Outcome, Scoped};
use proc_macro2::TokenStream;
use quote::{format_ident, quote};

/// The instances that the code of a function has at hand.
#[derive(Clone, Copy, Default)]
pub struct Reach {
    /// The table of `place`, and that of `visited`.
    own: Option<TableId>,
    visited: Option<TableId>,
    /// The stream that is read at `found`.
    found: Option<StreamId>,
}

impl Reach {
    pub fn of(cx: &Context, reader: StreamId) -> Self {
        Self { own: cx.spec[reader].table, ..Self::default() }
    }

    /// What follows `memory`, `now` and `at` in the function's signature.
    pub fn parameters(self, cx: &Context) -> TokenStream {
        let (own, visited) =
            (self.own.map(|_| quote!(, place: Place)), self.visited.map(|_| quote!(, visited: Place)));
        cx.with_tables(quote!(, tables: &Tables #own #visited))
    }

    /// `code`, which reads `stream` from a `memory`, a `now` or an `at`, for the instance that is meant.
    pub fn inside(self, cx: &Context, stream: StreamId, code: TokenStream) -> TokenStream {
        let Some(table) = cx.spec[stream].table.map(|table| cx.table(table)) else { return code };
        let place = if self.found == Some(stream) { quote!(found) } else { quote!(place) };
        quote!(tables.#table.get(#place).#code)
    }

    pub fn local(self, cx: &Context, local: Local) -> Option<TokenStream> {
        let (tables, now) = (quote!(tables), cx.moment());
        Some(match local {
            Local::Parameter(index) => cx.parameter(&tables, self.own?, &quote!(place), index),
            Local::Visited(index) => cx.parameter(&tables, self.visited?, &quote!(visited), index),
            Local::IsDue(period) => {
                let (table, clock) = (
                    cx.table(self.own?),
                    number(cx.plan.schedule.as_ref()?.local_number(self.own?, period) as u64),
                );
                quote!(tables.#table.is_due(place, #clock, #now))
            }
            Local::Age => {
                let table = cx.table(self.own?);
                quote!(tables.#table.age(place, #now))
            }
            Local::Gathered(reading) => fold::reading(quote!(gathered), reading),
        })
    }

    fn block(self, cx: &Context, outcome: Outcome, is_checked: bool) -> TokenStream {
        body(&cx.lowered.formulas, outcome, is_checked, &|node| evaluation::leaf(cx, node, self))
    }
}

pub fn call(cx: &Context, scope: usize) -> Code {
    let Scoped { binder, own, visited, .. } = cx.lowered.formulas.scopes[scope];
    let name = cx.names.scope(binder, scope);
    let (own, visited) = (own.map(|_| quote!(, place)), visited.map(|_| quote!(, visited)));
    Code::tight(quote!(#name(memory, now, at, tables #own #visited)))
}

pub fn items(cx: &Context) -> Vec<TokenStream> {
    cx.lowered
        .formulas
        .scopes
        .iter()
        .enumerate()
        .filter_map(|(number, scoped)| function(cx, number, scoped))
        .collect()
}

fn function(cx: &Context, number: usize, scoped: &Scoped) -> Option<TokenStream> {
    let Scoped { binder, body, own, visited, .. } = *scoped;
    let (reach, stream) = (Reach { own, visited, found: None }, binder.stream());
    let (table, name) = (cx.spec[stream].table?, prose::code(&cx.spec[stream].name));
    let operands_fault = scoped.operands.iter().any(|operand| operand.fault != NodeId::FALSE);
    let (doc, search, found) = match binder {
        Binder::Lookup(_) => (
            format!("Reads one instance of {name}."),
            lookup(cx, reach, table, &scoped.operands),
            Some(stream),
        ),
        Binder::Gather { .. } => (
            format!("Aggregates over the instances of {name}."),
            gather(cx, Reach { visited: Some(table), ..reach }, scoped)?,
            None,
        ),
    };
    let result = Reach { found, ..reach }.block(cx, body, scoped.can_fault());
    let statements = match operands_fault {
        false => quote!(#search #result),
        true => quote! {
            let mut fault = false;
            #search
            let outcome = { #result };
            Checked { value: outcome.value, fault: fault || outcome.fault }
        },
    };
    let (name, ty) =
        (cx.names.scope(binder, number), result_type(cx.lowered.formulas[body.value].ty, scoped.can_fault()));
    let (doc, pure, inline, parameters) = (prose::doc(&doc), cx.pure(), cx.inline(), reach.parameters(cx));
    Some(quote! {
        #doc #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant #parameters) -> #ty { #statements }
    })
}

/// The statements that compute an operand and add its fault to `fault`, and then its value.
fn operand(cx: &Context, reach: Reach, name: &str, outcome: Outcome) -> (TokenStream, TokenStream) {
    let (name, is_checked) = (format_ident!("{name}"), outcome.fault != NodeId::FALSE);
    let block = reach.block(cx, outcome, is_checked);
    match is_checked {
        true => (quote!(let #name = { #block }; fault = fault || #name.fault;), quote!(#name.value)),
        false => (quote!(let #name = { #block };), quote!(#name)),
    }
}

fn lookup(cx: &Context, reach: Reach, table: TableId, key: &[Outcome]) -> TokenStream {
    let parts =
        key.iter().enumerate().map(|(index, &part)| operand(cx, reach, &format!("key_{index}"), part));
    let (statements, parts): (TokenStream, Vec<_>) = parts.unzip();
    let (table, key) = (cx.table(table), tuple(parts));
    quote!(#statements let found = tables.#table.only(#key);)
}

fn gather(cx: &Context, reach: Reach, scoped: &Scoped) -> Option<TokenStream> {
    let Binder::Gather { stream, is_fresh_only, aggregation } = scoped.binder else { return None };
    let (table, has, present) = (cx.table(reach.visited?), cx.names.has(stream), cx.read(stream, 0));
    let (first, has_value, value) = if is_fresh_only {
        let visit = cx.names.visit(stream);
        (quote!(at.#visit), quote!(instance.at.#has), quote!(instance.#present))
    } else {
        let (tally, earlier) = (cx.names.tally(stream), cx.read(stream, 1));
        let value = quote!(select(instance.at.#has, instance.#present, instance.#earlier));
        (quote!(tables.#table.all()), quote!(instance.at.#has || instance.memory.#tally >= 1), value)
    };
    let mut take = quote!(gathered = gathered.with(#value, 0););
    for &condition in &scoped.operands {
        let (statements, is_chosen) = operand(cx, reach, "is_chosen", condition);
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
    let (visit, own, reach) = (cx.lowered.visits.get(&id)?, cx.spec[id].table?, Reach::default());
    let (table, common) =
        (cx.table(own), |name: &str, node| operand(cx, reach, name, Outcome::faultless(node)));
    let mut first = match &visit.among {
        Among::All => quote!(tables.#table.all()),
        Among::Due(period) => {
            let (clock, now) =
                (number(cx.plan.schedule.as_ref()?.local_number(own, *period) as u64), cx.moment());
            quote!(tables.#table.due(#clock, #now))
        }
        Among::Key { key, others } => {
            let search =
                lookup(cx, reach, own, &key.iter().copied().map(Outcome::faultless).collect::<Vec<_>>());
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
    let (name, pure, inline) = (cx.names.visit(id), cx.pure(), cx.inline());
    Some(quote! {
        /// In all other instances the clock is false, and does not fault.
        #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant, tables: &Tables) -> Place { #first }
    })
}
