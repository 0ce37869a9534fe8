//! The statements that evaluate one layer of a step.

use super::operation::number;
use super::{Context, contract, evaluation, prose};
use crate::check::StreamId;
use crate::lower::Phase;
use proc_macro2::TokenStream;
use quote::quote;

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

/// The functions that `statements` call, besides those of `evaluation`.
pub fn items(_: &Context) -> Vec<TokenStream> {
    Vec::new()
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
        work.extend(cx.plan.layers[layer].iter().map(|&id| stream(cx, id, phase)));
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
