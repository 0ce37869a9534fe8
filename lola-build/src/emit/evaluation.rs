//! The pure functions that evaluate one stream each.

use super::body::body;
use super::instance::scope::{self, Reach};
use super::operation::{Code, number, result_type};
use super::stage::Field;
use super::{Context, prose, timed};
use crate::ir::{StreamId, Type};
use crate::lower::{NodeId, Op, Outcome, Phase};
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
    let reach = Reach::of(cx, id);
    let clock = match phase {
        Phase::Loop if cx.spec.is_timed => {
            TokenStream::from_iter([quote!(, at: &Instant), reach.parameters(cx)])
        }
        Phase::Loop => quote!(),
        Phase::Prefix => quote!(, step: u64),
        Phase::Postfix => quote!(, step: u64, extra: u64),
    };
    let (pure, inline) = (cx.pure(), cx.inline());
    let (name, ty) = (cx.names.evaluation(id, phase), result_type(cx.spec[id].ty, cx.can_fault(id)));
    let body = body(&cx.lowered.formulas, outcome, cx.can_fault(id), &|node| leaf(cx, node, reach));
    Some(quote! {
        #origin #pure #inline
        fn #name(memory: &Memory, now: &Now #clock) -> #ty { #body }
    })
}

fn clock(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let (outcome, pacing) = (cx.lowered.clock(id)?, &cx.spec[id].clock.as_ref()?.pacing);
    let is_checked = outcome.fault != NodeId::FALSE;
    let (name, ty) = (cx.names.clock(id), result_type(Type::Bool, is_checked));
    let doc = prose::doc(&format!(
        "Whether `{}` gets a value. It is paced {}.",
        cx.spec[id].name,
        prose::code(&pacing.written(|input| &cx.spec[input].name))
    ));
    let (pure, inline, reach) = (cx.pure(), cx.inline(), Reach::of(cx, id));
    let (body, parameters) = (
        body(&cx.lowered.formulas, outcome, is_checked, &|node| leaf(cx, node, reach)),
        reach.parameters(cx),
    );
    Some(quote! {
        #doc #pure #inline
        fn #name(memory: &Memory, now: &Now, at: &Instant #parameters) -> #ty { #body }
    })
}

fn shared_function(cx: &Context, number: usize) -> TokenStream {
    let root = cx.lowered.shared[number].node;
    let (name, ty) = (cx.field_name(Field::Shared(number)), result_type(cx.lowered.formulas[root].ty, false));
    let (pure, inline) = (cx.pure(), cx.inline());
    let body = body(&cx.lowered.formulas, Outcome::faultless(root), false, &|node| {
        leaf(cx, node, Reach::default()).filter(|_| node != root)
    });
    quote! {
        /// A costly value that several streams use.
        #pure #inline
        fn #name(memory: &Memory, now: &Now) -> #ty { #body }
    }
}

pub fn leaf(cx: &Context, node: NodeId, reach: Reach) -> Option<Code> {
    match cx.lowered.formulas[node].op {
        Op::Read { stream, age } => Some(Code::tight(reach.inside(cx, stream, cx.read(stream, age)))),
        Op::StepAtLeast(step) => {
            let first = number(step);
            Some(Code::loose(quote!(step >= #first)))
        }
        Op::ExtraBelow(extra) => {
            let end = number(extra);
            Some(Code::loose(quote!(extra < #end)))
        }
        Op::IsFresh(stream) => {
            let has = cx.names.has(stream);
            Some(Code::tight(reach.inside(cx, stream, quote!(at.#has))))
        }
        Op::HasHad(stream, count) => {
            let (tally, count) = (cx.names.tally(stream), number(count));
            Some(Code::loose(reach.inside(cx, stream, quote!(memory.#tally >= #count))))
        }
        Op::Time => Some(Code::tight(quote!(at.time))),
        Op::IsDue(period) => {
            let due = timed::timeline::due(period);
            Some(Code::tight(quote!(at.#due)))
        }
        Op::Fold(fold, reading) => {
            Some(Code::tight(reach.inside(cx, cx.plan.folds[fold].stream, cx.read_fold(fold, reading))))
        }
        Op::Ahead(stream, _) => {
            let (ring, newest) = (cx.names.ring(stream), cx.read(stream, 0));
            Some(Code::tight(quote!(memory.#ring.holds(#newest))))
        }
        Op::Local(local) => reach.local(cx, local).map(Code::tight),
        Op::Scope(number) => Some(scope::call(cx, number)),
        _ => {
            let field = cx.field_name(Field::Shared(*cx.shared.get(&node)?));
            Some(Code::tight(quote!(now.#field)))
        }
    }
}
