//! The statements that evaluate one layer of a step.

use super::operation::{number, result_type};
use super::parallel::{Split, own_cost, reached};
use super::{Context, contract, evaluation, prose};
use crate::check::StreamId;
use crate::lower::{NodeId, Phase};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// In processor cycles. A lighter task takes less time than handing it to another thread.
const LEAST_TASK_COST: u64 = 6000;
/// The cycles to bring a stream's operands to another core, and its value back.
const TRANSFER_COST: u64 = 8;

/// In which steps of a phase a stream has a value.
pub enum Due {
    Never,
    Always,
    When(TokenStream),
}

pub fn due(cx: &Context, id: StreamId, phase: Phase) -> Due {
    let delay = cx.plan[id].delay;
    let literal = number(delay);
    match phase {
        Phase::Loop => Due::Always,
        Phase::Prefix if delay == 0 => Due::Always,
        Phase::Prefix if delay >= cx.lowered.loop_start => Due::Never,
        Phase::Prefix => Due::When(quote!(step >= #literal)),
        Phase::Postfix if delay == 0 => Due::Never,
        Phase::Postfix => Due::When(quote!(step >= #literal && extra < #literal)),
    }
}

/// The streams of a layer with their costs, if it is heavy enough to be shared among threads.
fn heavy(cx: &Context, layer: usize) -> Option<Vec<(StreamId, u64)>> {
    let formulas = &cx.lowered.formulas;
    let is_shared = |node: NodeId| cx.shared.contains_key(&node);
    let cost = |id: StreamId| {
        let roots = cx.lowered.outcome(id, Phase::Loop).into_iter().flat_map(|own| [own.value, own.fault]);
        let nodes = reached(formulas, roots, is_shared).into_iter().filter(|node| !is_shared(*node));
        nodes.map(|node| own_cost(formulas, node)).sum::<u64>().saturating_sub(TRANSFER_COST)
    };
    let streams = cx.options.parallel.then(|| &cx.plan.layers[layer])?;
    let streams: Vec<_> = streams.iter().map(|&id| (id, cost(id))).collect();
    split(&streams).is_shared().then_some(streams)
}

fn split(streams: &[(StreamId, u64)]) -> Split<'_, (StreamId, u64)> {
    Split::new(streams, &|(_, cost)| *cost, LEAST_TASK_COST)
}

/// Whether a step shares some layer among threads.
pub fn uses_threads(cx: &Context) -> bool {
    (1..cx.plan.layers.len()).any(|layer| heavy(cx, layer).is_some())
}

/// The functions that `statements` call, besides those of `evaluation`.
pub fn items(cx: &Context) -> Vec<TokenStream> {
    let mut items = Vec::new();
    for (layer, streams) in (1..cx.plan.layers.len()).filter_map(|layer| Some((layer, heavy(cx, layer)?))) {
        let tasks = split(&streams).tasks().into_iter().enumerate();
        items.extend(tasks.map(|(number, (_, streams))| task(cx, layer, number, streams)));
    }
    items
}

fn task_name(layer: usize, number: usize) -> Ident {
    format_ident!("task_{layer}_{number}")
}

fn task(cx: &Context, layer: usize, number: usize, streams: &[(StreamId, u64)]) -> TokenStream {
    let (name, result) = (task_name(layer, number), format_ident!("Task{layer}_{number}"));
    let fields: Vec<_> = streams.iter().map(|(id, _)| cx.names.field(*id)).collect();
    let types = streams.iter().map(|(id, _)| result_type(cx.spec[*id].ty, cx.can_fault(*id)));
    let functions = streams.iter().map(|(id, _)| cx.names.evaluation(*id, Phase::Loop));
    let result_doc = prose::doc(&format!("The values that `{name}` computes."));
    let doc = prose::doc(&format!("A part of layer {layer}, which may run at the same time as the others."));
    let pure = cx.pure();
    quote! {
        #result_doc
        #[derive(Clone, Copy)]
        struct #result { #(#fields: #types,)* }
        #doc #pure
        fn #name(memory: &Memory, now: &Now) -> #result { #result { #(#fields: #functions(memory, now),)* } }
    }
}

/// Runs the tasks of a heavy layer, and then takes each stream's value from its task's result.
fn joined(cx: &Context, layer: usize, streams: &[(StreamId, u64)]) -> TokenStream {
    let split = split(streams);
    let mut names = (0..).map(|number| task_name(layer, number));
    let call = split.call(&quote!(::lola_core::parallel::join), &mut |_| {
        let name = names.next();
        quote!(#name(memory, &now))
    });
    let mut statements = quote!(let parts = #call;);
    for (path, streams) in split.tasks() {
        let path: Vec<_> = path.into_iter().map(syn::Index::from).collect();
        for &(id, _) in streams {
            let (field, record) = (cx.names.field(id), cx.ghost(|| contract::record(cx, id)));
            statements.extend(quote!(now.#field = parts #(.#path)* .#field; #record));
        }
    }
    statements
}

/// Fills `now` for every stream that is due, given its inputs and `memory`.
pub fn statements(cx: &Context, phase: Phase) -> TokenStream {
    let mut shared_by_layer = vec![TokenStream::new(); cx.plan.layers.len()];
    for (number, shared) in cx.lowered.shared.iter().enumerate() {
        let name = cx.names.shared(number);
        shared_by_layer[shared.layer].extend(quote!(now.#name = #name(memory, &now);));
    }
    let mut statements = TokenStream::new();
    for (layer, mut work) in shared_by_layer.into_iter().enumerate().skip(1) {
        match (phase == Phase::Loop).then(|| heavy(cx, layer)).flatten() {
            Some(streams) => work.extend(joined(cx, layer, &streams)),
            None => work.extend(cx.plan.layers[layer].iter().map(|&id| stream(cx, id, phase))),
        }
        if !work.is_empty() {
            statements.extend([prose::comment(&format!("Layer {layer}")), work]);
        }
    }
    statements
}

fn stream(cx: &Context, id: StreamId, phase: Phase) -> TokenStream {
    let evaluate = || {
        let (field, call) = (cx.names.field(id), evaluation::call(cx, id, phase));
        let record = cx.ghost(|| contract::record(cx, id));
        quote!(now.#field = #call; #record)
    };
    match due(cx, id, phase) {
        Due::Never => TokenStream::new(),
        Due::Always => evaluate(),
        Due::When(condition) => {
            let statements = evaluate();
            quote!(if #condition { #statements })
        }
    }
}
