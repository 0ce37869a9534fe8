//! The `ghost` module: ghost memory, the spec over it, the invariant and the driver loop.

use super::body::body;
use super::layout::Piece;
use super::operation::{RustExpr, conjunction, number, result_type, rust_type, zero};
use super::{Context, attribute, contract, history, prose, samples};
use crate::ir::{Role, StreamId};
use crate::lower::{self, Definitions, Formulas, NodeId, NodeOp, Outcome};
use proc_macro2::TokenStream;
use quote::quote;

pub fn module(items: Vec<TokenStream>) -> Piece {
    let head = quote! {
        /// Ghost memory, and what the contracts say with it. Nothing here affects a verdict.
        mod ghost
    };
    Piece::Module(head, items.into_iter().map(Piece::Items).collect())
}

/// The contents of the module for a spec that is not timed.
pub fn items(cx: &Context) -> Vec<TokenStream> {
    let Definitions { formulas, expressions, .. } = lower::definitions(cx.spec, cx.plan);
    let streams = cx.spec.iter().map(|(id, _)| {
        let meaning = expressions[id.0]
            .map(|outcome| [definition(cx, id, &formulas, outcome), reports(cx, id, outcome)]);
        let meaning = meaning.into_iter().flatten();
        let keeps = keeps(cx, id);
        quote!(impl Ghost { #(#meaning)* #keeps })
    });
    [memory(cx), summaries(cx)]
        .into_iter()
        .chain(streams)
        .chain(samples::untimed(cx))
        .chain([driver(cx)])
        .collect()
}

fn memory(cx: &Context) -> TokenStream {
    let fields = cx.spec.iter().map(|(id, _)| cx.names.field(id));
    let types = cx.spec.streams.iter().map(|stream| rust_type(stream.ty));
    let pure = attribute::pure();
    let import = samples::import(cx);
    let (samples, _) = samples::fields(cx);
    quote! {
        use super::*;
        #import
        /// The contracts cover traces of up to 2^63 steps: 292 years at a step every nanosecond.
        pub(super) const MAX_STEPS: u64 = 9_223_372_036_854_775_808;
        /// The whole history of every stream. That of a trigger or an assumption is its alarms.
        #[derive(Clone, Debug)]
        pub(super) struct Ghost { #(pub(super) #fields: Trace<#types>,)* #samples }
        /// How many values a stream with `delay` has after `steps` steps, of which `length` had inputs.
        #pure
        fn evaluated(steps: u64, delay: u64, length: u64) -> u64 {
            if steps <= delay { 0 } else if steps - delay < length { steps - delay } else { length }
        }
    }
}

/// The functions that the contracts call, each a conjunction over the streams.
fn summaries(cx: &Context) -> TokenStream {
    let mut invariant = Vec::new();
    let mut extends = Vec::new();
    let mut received = Vec::new();
    let mut reports = Vec::new();
    for (id, stream) in cx.spec.iter() {
        let field = cx.names.field(id);
        let keeps = cx.names.keeps(id);
        let reported = cx.names.reports(id);
        invariant.push(quote!(self.#keeps(memory, steps, length)));
        extends.push(quote!(self.#field.extends(&earlier.#field)));
        let zero = zero(stream.ty);
        match stream.role {
            Role::Input => {
                let input = cx.input(id);
                received.push(quote!(same(self.#field.at(position, #zero), #input)))
            }
            _ => reports.push(quote!(self.#reported(verdict, step, length))),
        }
    }
    let (held, fed) = samples::conjuncts(cx);
    let windows = cx.with_folds(quote!(windows: &Windows,));
    let tuning = cx.with_tunables(quote!(tuning: &Tuning,));
    invariant.extend(held);
    extends.extend(fed);
    let [invariant, extends, received, reports] =
        [invariant, extends, received, reports].map(|all| conjunction(&all));
    let pure = attribute::pure();
    quote! {
        impl Ghost {
            /// After `steps` steps, of which `length` had inputs, working memory is the end of ghost memory.
            #pure
            pub(super) fn invariant(&self, memory: &Memory, #windows steps: u64, length: u64) -> bool {
                length <= MAX_STEPS && length <= steps && steps - length <= POSTFIX_LEN && #invariant
            }
            /// No value of `earlier` has changed.
            #pure
            pub(super) fn extends(&self, earlier: &Ghost) -> bool { #extends }
            /// The input streams have these values at `position`.
            #pure
            pub(super) fn received(&self, inputs: &Inputs, #tuning position: u64) -> bool { #received }
            /// `verdict` is what the spec demands of verdict number `step`.
            #pure
            pub(super) fn reports(&self, verdict: &Verdict, step: u64, length: u64) -> bool {
                verdict.step == step && #reports
            }
        }
    }
}

fn definition(cx: &Context, id: StreamId, formulas: &Formulas, outcome: Outcome) -> TokenStream {
    let is_checked = outcome.can_fault();
    let origin = prose::origin(cx, id);
    let name = cx.names.definition(id);
    let ty = result_type(cx.spec[id].ty, is_checked);
    let body = body(formulas, outcome, is_checked, &|node| leaf(cx, formulas[node].op));
    let pure = attribute::pure();
    let requires = attribute::requires(quote!(position < length));
    quote! {
        #origin
        #pure
        #requires
        fn #name(&self, position: u64, length: u64) -> #ty { #body }
    }
}

fn leaf(cx: &Context, op: NodeOp) -> Option<RustExpr> {
    if let NodeOp::Fold(fold, reading) = op {
        return Some(samples::read(cx, fold, reading, quote!(position + 1)));
    }
    if let NodeOp::Ahead(stream, bound) = op {
        let field = cx.names.field(stream);
        let bound = number(bound);
        return Some(RustExpr::tight(quote!(self.#field.holds(position, #bound))));
    }
    let (NodeOp::History { offset, .. } | NodeOp::Exists(offset)) = op else { return None };
    let distance = number(offset.unsigned_abs());
    let NodeOp::History { stream, .. } = op else {
        return Some(RustExpr::loose(if offset < 0 {
            quote!(position >= #distance)
        } else {
            quote!(length - position > #distance)
        }));
    };
    let position = match offset {
        0 => quote!(position),
        ..0 => quote!(position - #distance),
        _ => quote!(position + #distance),
    };
    let field = cx.names.field(stream);
    let zero = zero(cx.spec[stream].ty);
    Some(RustExpr::tight(quote!(self.#field.at(#position, #zero))))
}

/// The value and the fault of `variable`, which holds the result of `definition`.
pub fn parts(variable: TokenStream, definition: Outcome) -> (TokenStream, TokenStream) {
    match definition.fault {
        NodeId::FALSE => (variable, quote!(false)),
        _ => (quote!(#variable.value), quote!(#variable.fault)),
    }
}

/// Two conditions on a verdict: that it shows `value` for the stream, starting with `&&`, and that it shows no value.
pub fn shown(cx: &Context, id: StreamId, value: &TokenStream) -> (TokenStream, TokenStream) {
    let field = cx.names.public(id);
    match &cx.spec[id].role {
        Role::Trigger(trigger) => {
            let index = number(trigger.index as u64);
            let flag = if cx.plan.packs_alarms() {
                quote!(verdict.alarms.has(#index))
            } else {
                quote!(verdict.alarms[#index])
            };
            (quote!(&& #flag == #value), quote!(!#flag))
        }
        Role::Hidden { .. } => (quote!(), quote!(true)),
        Role::Input | Role::Output if cx.spec.tuple(id).is_some() => {
            let ty = rust_type(cx.spec[id].ty);
            let expected = match cx.spec.enum_of(id).map(|declared| cx.variant(declared, value)) {
                Some(variant) => quote!(#variant as #ty),
                None => value.clone(),
            };
            let output = quote!(verdict.outputs.#field);
            let is_shown = cx.if_present(id, output.clone(), |own| quote!(same(#own, #expected)), false);
            let is_shown = is_shown.map_or(quote!(#output.is_some()), |test| quote!((#test)));
            (quote!(&& #is_shown), quote!(!#output.is_some()))
        }
        Role::Input | Role::Output => (
            quote!(&& same(verdict.outputs.#field, Some(#value))),
            quote!(same(verdict.outputs.#field, None)),
        ),
    }
}

fn reports(cx: &Context, id: StreamId, definition: Outcome) -> TokenStream {
    let (value, fault) = parts(quote!(expected), definition);
    let field = cx.names.field(id);
    let zero = zero(cx.spec[id].ty);
    let (when_due, otherwise) = shown(cx, id, &value);
    let (fault_when_due, no_fault) = match cx.fault_slot(id) {
        Some(slot) => (quote!(&& verdict.faults.has(#slot) == #fault), quote!(&& !verdict.faults.has(#slot))),
        None if definition.fault == NodeId::FALSE => (quote!(), quote!()),
        None => (quote!(&& !#fault), quote!()),
    };
    let name = cx.names.reports(id);
    let definition = cx.names.definition(id);
    let delay = number(cx.plan[id].delay);
    let pure = attribute::pure();
    quote! {
        #pure
        pub(super) fn #name(&self, verdict: &Verdict, step: u64, length: u64) -> bool {
            if step >= #delay && step - #delay < length {
                let expected = self.#definition(step - #delay, length);
                same(self.#field.at(step - #delay, #zero), #value) #when_due #fault_when_due
            } else {
                #otherwise #no_fault
            }
        }
    }
}

fn keeps(cx: &Context, id: StreamId) -> TokenStream {
    let name = cx.names.keeps(id);
    let field = cx.names.field(id);
    let delay = number(cx.plan[id].delay);
    let mut conditions = vec![quote!(self.#field.len() == evaluated(steps, #delay, length))];
    let pure = attribute::pure();
    conditions.extend(history::mirrors(cx, id, field, &quote!(steps), |stored| {
        contract::within_range(cx, id, stored)
    }));
    quote! {
        #pure
        pub(super) fn #name(&self, memory: &Memory, steps: u64, length: u64) -> bool { #(#conditions)&&* }
    }
}

fn driver(cx: &Context) -> TokenStream {
    let running = contract::invariant(cx, &quote!(monitor), &quote!(monitor.steps));
    let ending = contract::invariant(cx, &quote!(rest), &quote!(rest.length));
    let postfix = (cx.plan.postfix_len > 0).then(|| {
        quote! {
            let mut rest = monitor.finish();
            while rest.extra() < POSTFIX_LEN {
                body_invariant!(rest.length == trace.len() && emitted.len() == rest.steps);
                body_invariant!(#ending);
                let step = rest.steps;
                let verdict = rest.postfix_step();
                assert!(rest.ghost.reports(&verdict, step, rest.length));
                emitted.push(verdict);
            }
        }
    });
    let contract = attribute::contract(
        [quote!(trace.len() <= MAX_STEPS)],
        [quote!(result.len() == trace.len() + POSTFIX_LEN)],
    );
    quote! {
        /// A whole run: read an input, step, emit. Its proof is the induction over the length of the trace.
        #contract
        pub(super) fn drive(trace: &Trace<Inputs>) -> Trace<Verdict> {
            let mut emitted: Trace<Verdict> = Trace::new();
            let mut monitor = Monitor::new();
            while monitor.steps < trace.len() {
                body_invariant!(monitor.steps <= trace.len() && emitted.len() == monitor.steps);
                body_invariant!(#running);
                let step = monitor.steps;
                let verdict = monitor.step(trace.get(step));
                assert!(monitor.ghost.reports(&verdict, step, monitor.steps));
                emitted.push(verdict);
            }
            #postfix
            emitted
        }
    }
}
