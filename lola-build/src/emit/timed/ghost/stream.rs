//! What ghost memory says of one stream of a timed spec, at the last instant.

use super::traces;
use crate::emit::body::body;
use crate::emit::operation::{Code, number, result_type, rust_type, zero};
use crate::emit::timed::timeline;
use crate::emit::{Context, contract, ghost, history, prose, samples};
use crate::ir::{StreamId, Type};
use crate::lower::{Definitions, NodeId, Op, Outcome};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

pub fn functions(cx: &Context, id: StreamId, definitions: &Definitions) -> TokenStream {
    let define = |name: Ident, ty: Type, outcome: Outcome| {
        let (is_checked, formulas) = (outcome.fault != NodeId::FALSE, &definitions.formulas);
        let body = body(formulas, outcome, is_checked, &|node| leaf(cx, formulas[node].op));
        let (ty, pure) = (result_type(ty, is_checked), contract::pure());
        quote!(#pure fn #name(&self) -> #ty { #body })
    };
    let meaning = definitions.clocks[id.0].zip(definitions.expressions[id.0]).map(|(clock, expression)| {
        let (origin, reports) = (prose::origin(cx, id), reports(cx, id, clock, expression));
        let (paced, definition) = (
            define(cx.names.prefixed("paced", id), Type::Bool, clock),
            define(cx.names.definition(id), cx.spec[id].ty, expression),
        );
        quote!(#origin #definition #paced #reports)
    });
    let (accessors, keeps) = (accessors(cx, id), keeps(cx, id));
    quote!(impl Ghost { #meaning #accessors #keeps })
}

/// Whether the stream has a value, how many it had before, and that value or zero.
fn accessors(cx: &Context, id: StreamId) -> TokenStream {
    let [fresh, past, present] = ["fresh", "past", "present"].map(|prefix| cx.names.prefixed(prefix, id));
    let ([values, instants], ty, pure) = (traces(cx, id), cx.spec[id].ty, contract::pure());
    let (ty, zero) = (rust_type(ty), zero(ty));
    quote! {
        #pure
        pub(super) fn #fresh(&self) -> bool { self.#instants.ends_with(self.times.len()) }
        #pure
        fn #past(&self) -> u64 { self.#instants.len_without(self.times.len()) }
        #pure
        pub(super) fn #present(&self) -> #ty { self.#values.at(self.#past(), #zero) }
    }
}

fn leaf(cx: &Context, op: Op) -> Option<Code> {
    let call = |name: Ident| quote!(self.#name());
    let of = |prefix, stream| call(cx.names.prefixed(prefix, stream));
    Some(match op {
        Op::History { stream, offset: 0 } => Code::tight(of("present", stream)),
        Op::History { stream, offset } => {
            let ([values, _], past) = (traces(cx, stream), of("past", stream));
            let (back, zero) = (number(offset.unsigned_abs()), zero(cx.spec[stream].ty));
            Code::tight(quote!(self.#values.before(#past, #back, #zero)))
        }
        Op::HasHad(stream, count) => {
            let (past, count) = (of("past", stream), number(count));
            Code::loose(quote!(#past >= #count))
        }
        Op::IsFresh(stream) => Code::tight(of("fresh", stream)),
        Op::Time => Code::tight(quote!(self.time())),
        Op::IsDue(period) => Code::tight(call(timeline::due(period))),
        Op::Fold(fold, reading) => samples::read(cx, fold, reading, quote!()),
        _ => return None,
    })
}

/// `takes_part` is whether the instant is of the stream's kind, an event or a deadline.
fn reports(cx: &Context, id: StreamId, clock: Outcome, expression: Outcome) -> TokenStream {
    let ((is_paced, clock_faults), (value, faults)) =
        (ghost::parts(quote!(paced), clock), ghost::parts(quote!(expected), expression));
    let (with_value, without) = ghost::shown(cx, id, &value);
    let can_fault =
        cx.can_fault(id) || [clock, expression].iter().any(|outcome| outcome.fault != NodeId::FALSE);
    let flag = cx.fault_slots[id.0].map(|slot| number(slot as u64));
    let flag = flag.map_or(quote!(false), |slot| quote!(verdict.faults.has(#slot)));
    let faults = [quote!(#clock_faults || #faults), quote!(takes_part && #clock_faults)];
    let [fault_with_value, fault_without] =
        faults.map(|fault| can_fault.then(|| quote!(&& #flag == (#fault))));
    let [paced, fresh, present] = ["paced", "fresh", "present"].map(|prefix| cx.names.prefixed(prefix, id));
    let (name, definition, pure) = (cx.names.reports(id), cx.names.definition(id), contract::pure());
    quote! {
        #pure
        pub(super) fn #name(&self, verdict: &Verdict, takes_part: bool) -> bool {
            let paced = self.#paced();
            if takes_part && #is_paced {
                let expected = self.#definition();
                self.#fresh() && same(self.#present(), #value) #with_value #fault_with_value
            } else {
                !self.#fresh() && #without #fault_without
            }
        }
    }
}

fn keeps(cx: &Context, id: StreamId) -> TokenStream {
    let ([values, instants], name, pure) = (traces(cx, id), cx.names.keeps(id), contract::pure());
    let count = quote!(self.#values.len());
    let mut conditions =
        vec![quote!(self.#instants.len() == #count), quote!(self.#instants.latest(0) <= self.times.len())];
    conditions.extend(history::mirrors(cx, id, &values, &count, |kept| contract::within_range(cx, id, kept)));
    if cx.plan[id].tally.is_some() {
        let (tally, depth) = (cx.names.tally(id), number(cx.plan[id].history.depth()));
        conditions.push(quote!((memory.#tally as i128) == (uint64::min(#count, #depth) as i128)));
    }
    quote! {
        #pure
        pub(super) fn #name(&self, memory: &Memory) -> bool { #(#conditions)&&* }
    }
}
