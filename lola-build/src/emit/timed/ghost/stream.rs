//! What ghost memory says of one stream of a timed spec, at the last instant.

use super::timer;
use crate::emit::body::body;
use crate::emit::instance::report::{self, DetailedTrigger};
use crate::emit::operation::{RustExpr, conjunction, number, result_type, rust_type, zero};
use crate::emit::timed::deadline;
use crate::emit::{Context, attribute, contract, ghost, history, prose, samples, tunable};
use crate::ir::{StreamId, Type};
use crate::lower::{Definitions, NodeOp, Outcome};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn functions(cx: &Context, id: StreamId, definitions: &Definitions) -> TokenStream {
    let define = |name: Ident, ty: Type, outcome: Outcome| {
        let is_checked = outcome.can_fault();
        let formulas = &definitions.formulas;
        let body = body(formulas, outcome, is_checked, &|node| leaf(cx, formulas[node].op));
        let ty = result_type(ty, is_checked);
        let pure = attribute::pure();
        quote!(#pure fn #name(&self) -> #ty { #body })
    };
    let meaning = definitions.clocks[id.0].zip(definitions.expressions[id.0]).map(|(clock, expression)| {
        let origin = prose::origin(cx, id);
        let reports = reports(cx, id, clock, expression);
        let paced = define(cx.names.prefixed("paced", id), Type::Bool, clock);
        let definition = define(cx.names.definition(id), cx.spec[id].ty, expression);
        quote!(#origin #definition #paced #reports)
    });
    let accessors = accessors(cx, id);
    let keeps = keeps(cx, id);
    quote!(impl Ghost { #meaning #accessors #keeps })
}

/// Whether the stream has a value, how many it had before, and that value or zero.
fn accessors(cx: &Context, id: StreamId) -> TokenStream {
    let [fresh, past, present] = ["fresh", "past", "present"].map(|prefix| cx.names.prefixed(prefix, id));
    let [values, counts] = cx.names.traces(id);
    let ty = cx.spec[id].ty;
    let pure = attribute::pure();
    let zero = zero(ty);
    let ty = rust_type(ty);
    quote! {
        #pure
        pub(super) fn #fresh(&self) -> bool { self.#past() < self.#values.len() }
        #pure
        fn #past(&self) -> u64 { self.#counts.latest(0) }
        #pure
        pub(super) fn #present(&self) -> #ty { self.#values.at(self.#past(), #zero) }
    }
}

fn leaf(cx: &Context, op: NodeOp) -> Option<RustExpr> {
    let call = |name: Ident| quote!(self.#name());
    let of = |prefix, stream| call(cx.names.prefixed(prefix, stream));
    Some(match op {
        NodeOp::History { stream, offset: 0 } => RustExpr::tight(of("present", stream)),
        NodeOp::History { stream, offset } => {
            let [values, _] = cx.names.traces(stream);
            let past = of("past", stream);
            let back = number(offset.unsigned_abs());
            let zero = zero(cx.spec[stream].ty);
            RustExpr::tight(quote!(self.#values.before(#past, #back, #zero)))
        }
        NodeOp::HasHad(stream, count) => {
            let past = of("past", stream);
            let count = number(count);
            RustExpr::loose(quote!(#past >= #count))
        }
        NodeOp::IsFresh(stream) => RustExpr::tight(of("fresh", stream)),
        NodeOp::Time => RustExpr::tight(quote!(self.time())),
        NodeOp::Tunable(id) => RustExpr::tight(tunable::recorded(cx, &quote!(self), id)),
        NodeOp::IsDue(period) => RustExpr::tight(call(deadline::due(period))),
        NodeOp::RunsOut(id) => RustExpr::tight(call(timer::runs_out(id))),
        NodeOp::IsDeadline => RustExpr::tight(quote!(self.is_deadline())),
        NodeOp::Fold(fold, reading) => samples::read(cx, fold, reading, quote!()),
        _ => return None,
    })
}

/// The function that says a verdict is right about the stream. Its `takes_part` is whether the instant is of the
/// stream's kind.
fn reports(cx: &Context, id: StreamId, clock: Outcome, expression: Outcome) -> TokenStream {
    let (is_paced, clock_faults) = ghost::parts(quote!(paced), clock);
    let (value, faults) = ghost::parts(quote!(expected), expression);
    let (with_value, without) = ghost::shown(cx, id, &value);
    let arguments = arguments(cx, id);
    let can_fault = cx.can_fault(id) || [clock, expression].iter().any(|outcome| outcome.can_fault());
    let flag = cx.fault_slot(id);
    let flag = flag.map_or(quote!(false), |slot| quote!(verdict.faults.has(#slot)));
    let faults = [quote!(#clock_faults || #faults), quote!(takes_part && #clock_faults)];
    let [fault_with_value, fault_without] =
        faults.map(|fault| can_fault.then(|| quote!(&& #flag == (#fault))));
    let [paced, fresh, present] = ["paced", "fresh", "present"].map(|prefix| cx.names.prefixed(prefix, id));
    let name = cx.names.reports(id);
    let definition = cx.names.definition(id);
    let pure = attribute::pure();
    quote! {
        #pure
        pub(super) fn #name(&self, verdict: &Verdict, takes_part: bool) -> bool {
            let paced = self.#paced();
            if takes_part && #is_paced {
                let expected = self.#definition();
                self.#fresh() && same(self.#present(), #value) #with_value #arguments #fault_with_value
            } else {
                !self.#fresh() && #without #arguments #fault_without
            }
        }
    }
}

/// If `id` is a trigger with a formatted message, the condition that the verdict has its arguments just if it is raised.
/// It starts with `&&`.
fn arguments(cx: &Context, id: StreamId) -> Option<TokenStream> {
    let DetailedTrigger { list, item, arguments, .. } = report::detailed(cx).find(|each| each.id == id)?;
    let is_raised = cx.names.prefixed("present", id);
    let names = arguments.iter().map(|(name, _)| name);
    let values = arguments.iter().map(|(_, argument)| cx.names.prefixed("present", *argument));
    Some(quote!(&& verdict.#list.is_just(self.#is_raised(), #item { #(#names: self.#values(),)* })))
}

fn keeps(cx: &Context, id: StreamId) -> TokenStream {
    let [values, _] = cx.names.traces(id);
    let name = cx.names.keeps(id);
    let pure = attribute::pure();
    let count = quote!(self.#values.len());
    let mut conditions =
        history::mirrors(cx, id, &values, &count, |stored| contract::within_range(cx, id, stored));
    if cx.plan[id].tally.is_some() {
        let tally = cx.names.tally(id);
        let depth = number(cx.plan[id].history.depth());
        conditions.push(quote!((memory.#tally as i128) == (uint64::min(#count, #depth) as i128)));
    }
    let conditions = conjunction(&conditions);
    quote! {
        #pure
        pub(super) fn #name(&self, memory: &Memory) -> bool { #conditions }
    }
}
