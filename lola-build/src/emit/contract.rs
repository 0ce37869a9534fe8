//! The ghost profile's additions to the shipped functions: contracts, records and assertions.

use super::attribute::contract;
use super::operation::literal;
use super::{Context, samples, tunable};
use crate::ir::{Interval, Role, StreamId, Value};
use crate::lower::Phase;
use proc_macro2::TokenStream;
use quote::quote;

/// The invariant of `state`, which is a `Monitor` or a `Finish` that has had `length` inputs.
pub fn invariant(cx: &Context, state: &TokenStream, length: &TokenStream) -> TokenStream {
    let windows = cx.with_folds(quote!(&#state.windows,));
    quote!(#state.ghost.invariant(&#state.memory, #windows #state.steps, #length))
}

pub fn new(cx: &Context) -> TokenStream {
    let facts = [quote!(result.steps == 0), invariant(cx, &quote!(result), &quote!(result.steps))];
    contract(
        [],
        facts
            .into_iter()
            .chain(samples::are_empty(cx, quote!(result.ghost)))
            .chain(tunable::have_defaults(cx)),
    )
}

pub fn finish(cx: &Context) -> TokenStream {
    let after = [
        quote!(result.steps == old(self.steps) && result.length == old(self.steps)),
        invariant(cx, &quote!(result), &quote!(result.length)),
        quote!(result.ghost.extends(old(&self.ghost))),
    ];
    contract([invariant(cx, &quote!(self), &quote!(self.steps))], after)
}

/// The number of inputs so far, at the end of a step.
fn length(phase: Option<Phase>) -> TokenStream {
    if phase == Some(Phase::Postfix) { quote!(self.length) } else { quote!(self.steps) }
}

/// The contract of a step in `phase`, or without one that of `Monitor::step`.
pub fn step(cx: &Context, phase: Option<Phase>) -> TokenStream {
    let length = length(phase);
    let when = match phase {
        None => quote!(self.steps < MAX_STEPS),
        Some(Phase::Prefix) => quote!(self.steps < LOOP_START),
        Some(Phase::Loop) => quote!(LOOP_START <= self.steps && self.steps < MAX_STEPS),
        Some(Phase::Postfix) => quote!(self.extra() < POSTFIX_LEN),
    };
    let tuning = cx.with_tunables(quote!(&self.tuning,));
    let inputs = match phase {
        Some(Phase::Postfix) => quote!(self.length == old(self.length)),
        _ => quote!(self.ghost.received(&inputs, #tuning old(self.steps))),
    };
    let invariant = invariant(cx, &quote!(self), &length);
    let after = [
        quote!(self.steps == old(self.steps) + 1),
        inputs,
        quote!(self.ghost.extends(old(&self.ghost))),
        invariant.clone(),
        quote!(self.ghost.reports(&result, old(self.steps), #length)),
    ];
    let unchanged = if phase == Some(Phase::Postfix) { Vec::new() } else { tunable::are_unchanged(cx) };
    contract([invariant, when], after.into_iter().chain(unchanged))
}

pub fn empty_ghost(cx: &Context) -> TokenStream {
    let fields = cx.spec.iter().map(|(id, _)| cx.names.field(id));
    let (_, samples) = samples::fields(cx);
    quote!(ghost: Ghost { #(#fields: Trace::new(),)* #samples },)
}

/// The conditions that put `value` within the range inferred for the stream, where that is not its type's.
pub fn within_range(cx: &Context, id: StreamId, value: &TokenStream) -> Vec<TokenStream> {
    let Some((ty, range)) = cx.spec[id].ty.as_int().zip(cx.lowered.ranges.of(id)) else { return Vec::new() };
    let [least, greatest] = [range.least, range.greatest].map(|end| literal(Value::Int(ty, end)));
    let whole = Interval::of(ty);
    let above = (range.least > whole.least).then(|| quote!(#least <= #value));
    above.into_iter().chain((range.greatest < whole.greatest).then(|| quote!(#value <= #greatest))).collect()
}

/// Asserts that the stream's new value is within that range.
pub fn assert_range(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let range = within_range(cx, id, &cx.read(id, 0));
    (!range.is_empty()).then(|| quote!(assert!(#(#range)&&*);))
}

/// The statements that add a stream's new value to ghost memory.
pub fn record(cx: &Context, id: StreamId) -> TokenStream {
    let field = cx.names.field(id);
    let value = cx.read(id, 0);
    let assertion = assert_range(cx, id);
    let samples = samples::record(cx, id);
    quote!(#assertion self.ghost.#field.push(#value); #samples)
}

/// Checks a step's verdict and memory against ghost memory, at run time too.
pub fn assertions(cx: &Context, phase: Phase) -> TokenStream {
    let length = length(Some(phase));
    let mut assertions = TokenStream::new();
    for (id, stream) in cx.spec.iter() {
        if stream.role != Role::Input {
            let reports = cx.names.reports(id);
            assertions.extend(quote!(assert!(self.ghost.#reports(&verdict, step, #length));));
        }
        // Comparing a whole ring at every step would be slow. A wrong value shows when it is read.
        if cx.plan[id].history.fields().is_some() {
            let keeps = cx.names.keeps(id);
            assertions.extend(quote!(assert!(self.ghost.#keeps(&self.memory, self.steps, #length));));
        }
    }
    assertions
}
