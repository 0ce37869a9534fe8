//! The pure functions that evaluate one stream each.

use super::body::body;
use super::instance::scope;
use super::leaf::{Bindings, leaf};
use super::operation::result_type;
use super::stage::NowField;
use super::{Context, prose};
use crate::ir::{StreamId, Type};
use crate::lower::{Outcome, Phase};
use proc_macro2::TokenStream;
use quote::quote;

pub fn shared_items(cx: &Context) -> Vec<TokenStream> {
    (0..cx.lowered.shared.len()).map(|number| shared_function(cx, number)).collect()
}

pub fn items(cx: &Context, streams: &[StreamId]) -> Vec<TokenStream> {
    let functions = streams.iter().map(|&id| {
        let origin = prose::origin(cx, id);
        let phases = [Phase::Loop, Phase::Prefix, Phase::Postfix].into_iter();
        scope::visit(cx, id)
            .into_iter()
            .chain(clock(cx, id))
            .chain(phases.filter_map(|phase| function(cx, id, phase, &origin)))
            .collect()
    });
    functions.collect()
}

/// The phase whose function evaluates `id` in `phase`: an earlier one, if its formula is the same.
fn provider(cx: &Context, id: StreamId, phase: Phase) -> Phase {
    let is_same = |other: &Phase| cx.lowered.outcome(id, *other) == cx.lowered.outcome(id, phase);
    [Phase::Loop, Phase::Prefix].into_iter().find(is_same).unwrap_or(phase)
}

/// The call that evaluates `id` in `phase`. It needs `now`, and outside the loop `step` and `extra`.
pub fn call(cx: &Context, id: StreamId, phase: Phase) -> TokenStream {
    let provider = provider(cx, id, phase);
    let name = cx.names.evaluation(id, provider);
    match provider {
        Phase::Loop => quote!(#name(memory, &now)),
        Phase::Prefix => quote!(#name(memory, &now, step)),
        Phase::Postfix => quote!(#name(memory, &now, step, extra)),
    }
}

fn function(cx: &Context, id: StreamId, phase: Phase, origin: &TokenStream) -> Option<TokenStream> {
    let outcome = cx.lowered.outcome(id, phase).filter(|_| provider(cx, id, phase) == phase)?;
    let bindings = Bindings::of(cx, id);
    let clock = match phase {
        Phase::Loop if cx.spec.is_timed => {
            TokenStream::from_iter([quote!(, at: &Instant), bindings.parameters(cx)])
        }
        Phase::Loop => quote!(),
        Phase::Prefix => quote!(, step: u64),
        Phase::Postfix => quote!(, step: u64, extra: u64),
    };
    let pure = cx.pure();
    let inline = cx.inline();
    let name = cx.names.evaluation(id, phase);
    let ty = result_type(cx.spec[id].ty, cx.can_fault(id));
    let body = bindings.block(cx, outcome, cx.can_fault(id));
    Some(quote! {
        #origin #pure #inline
        fn #name(memory: &Memory, now: &Now #clock) -> #ty { #body }
    })
}

fn clock(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let outcome = cx.lowered.clock(id)?;
    let pacing = &cx.spec[id].clock.as_ref()?.pacing;
    let is_checked = outcome.can_fault();
    let name = cx.names.clock(id);
    let ty = result_type(Type::Bool, is_checked);
    let doc = prose::doc(&format!(
        "Whether `{}` gets a value. It is paced {}.",
        cx.spec[id].name,
        prose::code(&pacing.written(|input| &cx.spec[input].name))
    ));
    let pure = cx.pure();
    let inline = cx.inline();
    let bindings = Bindings::of(cx, id);
    let body = bindings.block(cx, outcome, is_checked);
    let parameters = bindings.parameters(cx);
    Some(quote! {
        #doc #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant #parameters) -> #ty { #body }
    })
}

fn shared_function(cx: &Context, number: usize) -> TokenStream {
    let root = cx.lowered.shared[number].node;
    let name = cx.field_name(NowField::Shared(number));
    let ty = result_type(cx.lowered.formulas[root].ty, false);
    let pure = cx.pure();
    let inline = cx.inline();
    let body = body(&cx.lowered.formulas, Outcome::faultless(root), false, &|node| {
        leaf(cx, node, Bindings::default()).filter(|_| node != root)
    });
    quote! {
        /// A costly value that several streams use.
        #pure #inline
        fn #name(memory: &Memory, now: &Now) -> #ty { #body }
    }
}
