//! The `ghost` module of a timed monitor.
//!
//! Instants are numbered from 1. Ghost memory has the time of each, how many values each stream had before it, and for each
//! period the numbers of its instants. Its functions speak of the last instant, which is the one just taken.

mod stream;
pub mod time;
pub mod timer;
mod window;

use super::deadline;
use crate::emit::operation::{conjunction, rust_type};
use crate::emit::{Context, attribute, samples, tunable};
use crate::ir::{InstantKind, Role, StreamId};
use crate::lower;
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use time::GhostTime;

pub fn items(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let times = GhostTime(schedule);
    let definitions = lower::definitions(cx.spec, cx.plan);
    let streams = cx.spec.iter().map(|(id, _)| stream::functions(cx, id, &definitions));
    let windows = (0..cx.plan.folds.len()).map(|number| window::functions(cx, times, number));
    let start = [memory(cx, times), summaries(cx, times), times.functions()];
    start
        .into_iter()
        .chain(timer::functions(cx, schedule))
        .chain(streams)
        .chain(windows)
        .chain([driver(cx, times)])
        .collect()
}

/// Each `Trace` of `Ghost`, with the type of its elements.
fn fields(cx: &Context, times: GhostTime) -> (Vec<Ident>, Vec<TokenStream>) {
    let streams = cx.spec.iter().flat_map(|(id, stream)| {
        let ty = rust_type(stream.ty);
        cx.names.traces(id).into_iter().zip([quote!(#ty), quote!(u64)])
    });
    let tunables = tunable::fields(cx).into_iter().zip(tunable::types(cx));
    let tunables = tunables.map(|(field, ty)| (field.clone(), quote!(#ty)));
    times.fields().chain(timer::fields(cx)).chain(streams).chain(tunables).unzip()
}

/// The field `ghost` of a new monitor.
pub fn empty(cx: &Context, schedule: &Schedule) -> TokenStream {
    let (traces, _) = fields(cx, GhostTime(schedule));
    let (_, samples) = samples::fields(cx);
    quote!(ghost: Ghost { #(#traces: Trace::new(),)* #samples },)
}

/// Adds the time of the instant `at` and the tunables to ghost memory, and asserts that both say the same of the time.
pub fn begin(cx: &Context, schedule: &Schedule, kind: InstantKind) -> TokenStream {
    let times = GhostTime(schedule);
    let periods = 0..schedule.periods.len();
    let dues = periods.clone().map(deadline::due).map(|due| quote!(self.ghost.#due() == at.#due));
    let counts = periods.map(|period| times.is_counted(&quote!(self.ghost), period));
    let folds = cx.plan.folds.iter().enumerate();
    let fed = folds.filter(|(_, fold)| cx.spec[fold.stream].takes_part_in(kind));
    let tails = fed.filter_map(|(number, _)| window::agrees_on_tail(cx, times, number));
    let is_deadline = cx.asks_for_kind.then(|| quote!(self.ghost.is_deadline() == at.is_deadline));
    let agreements =
        [quote!(self.ghost.time() == at.time)].into_iter().chain(is_deadline).chain(dues).chain(counts);
    let agreements = agreements.chain(tails).chain(timer::agreements(cx));
    let running_out = timer::record_running_out(cx);
    let record = times.record(kind);
    let agreements = conjunction(&agreements.collect::<Vec<_>>());
    let tunables = tunable::fields(cx);
    quote!(#record #running_out #(self.ghost.#tunables.push(self.tuning.#tunables);)* assert!(#agreements);)
}

/// Adds the values of the instant, with `at` and `now` in scope.
pub fn record(cx: &Context, kind: InstantKind) -> TokenStream {
    let takes_part = |id: StreamId| cx.spec[id].takes_part_in(kind);
    let counts = cx.spec.iter().map(|(id, _)| {
        let [values, counts] = cx.names.traces(id);
        quote!(self.ghost.#counts.push(self.ghost.#values.len());)
    });
    let streams = cx.spec.iter().filter(|(id, _)| takes_part(*id)).map(|(id, _)| {
        let [values, _] = cx.names.traces(id);
        let has = cx.names.has(id);
        let value = cx.read(id, 0);
        quote!(self.ghost.#values.push_if(at.#has, #value);)
    });
    let folds = cx.plan.folds.iter().enumerate().filter(|(_, fold)| takes_part(fold.stream));
    let windows = folds.map(|(number, _)| window::record(cx, number));
    counts.chain(streams).chain(windows).chain([timer::record_times(cx)]).collect()
}

/// The invariant of the monitor `state`.
pub fn invariant(cx: &Context, state: &TokenStream) -> TokenStream {
    let windows = cx.with_folds(quote!(, &#state.windows));
    quote!(#state.ghost.invariant(&#state.memory, &#state.timeline #windows))
}

fn memory(cx: &Context, times: GhostTime) -> TokenStream {
    let (traces, types) = fields(cx, times);
    let (samples, _) = samples::fields(cx);
    let import = samples::import(cx);
    let end = times.end();
    quote! {
        use super::*;
        #import
        #end
        /// The time of every instant, and the values of every stream. Those of a trigger or an assumption are
        /// its alarms. `counts_x` says how many values `x` had before each instant, and `deadlines_0` numbers its instants from 1.
        #[derive(Clone, Debug)]
        pub(super) struct Ghost { #(pub(super) #traces: Trace<#types>,)* #samples }
    }
}

/// The functions that the contracts call, each a conjunction over the streams.
fn summaries(cx: &Context, times: GhostTime) -> TokenStream {
    let mut invariant = timer::invariant(cx, times.0);
    let mut extends = timer::follow(cx);
    let mut received = Vec::new();
    let mut reports = Vec::from_iter(cx.asks_for_kind.then(|| quote!(self.is_deadline() == is_deadline)));
    for (id, stream) in cx.spec.iter() {
        let field = cx.names.field(id);
        let keeps = cx.names.keeps(id);
        let reported = cx.names.reports(id);
        let [fresh, past, present] = ["fresh", "past", "present"].map(|prefix| cx.names.prefixed(prefix, id));
        invariant.push(quote!(self.#keeps(memory)));
        let [values, _] = cx.names.traces(id);
        extends.push(quote!(self.#past() == earlier.#values.len()));
        extends.push(quote!(self.#values.grows_from(&earlier.#values, self.#fresh())));
        reports.push(match stream.role {
            Role::Input => quote!(!(is_deadline && self.#fresh())),
            _ if stream.is_signal() => quote!(self.#reported(verdict, true)),
            _ if stream.is_periodic() => quote!(self.#reported(verdict, is_deadline)),
            _ => quote!(self.#reported(verdict, !is_deadline)),
        });
        if stream.role == Role::Input && cx.spec.tuple(id).is_some() {
            let public = cx.names.public(id);
            let value = cx.arrived(id);
            received.push(quote!(event.#public.is_some() == self.#fresh()));
            received.push(quote!((!self.#fresh() || same(self.#present(), #value))));
        } else if stream.role == Role::Input {
            received
                .push(quote!(same(event.#field, if self.#fresh() { Some(self.#present()) } else { None })));
        }
    }
    let (held, fed) = samples::conjuncts(cx);
    let windows = cx.with_folds(quote!(, windows: &Windows));
    let [invariant, extends, received, reports] =
        [[invariant, held].concat(), [extends, fed].concat(), received, reports].map(|all| conjunction(&all));
    let blank = fields(cx, times).0.into_iter().map(|trace| quote!(self.#trace.len() == 0));
    let pure = attribute::pure();
    let blank = conjunction(&blank.chain(samples::are_empty(cx, quote!(self))).collect::<Vec<_>>());
    quote! {
        impl Ghost {
            /// There has been no instant.
            #pure
            pub(super) fn is_blank(&self) -> bool { #blank }
            /// The monitor's state is the end of ghost memory.
            #pure
            pub(super) fn invariant(&self, memory: &Memory, timeline: &Timeline #windows) -> bool {
                self.is_on_time(timeline) && #invariant
            }
            /// The streams have the values of `earlier`, and those of the last instant.
            #pure
            pub(super) fn extends(&self, earlier: &Ghost) -> bool { #extends }
            /// At the last instant the input streams have these values.
            #pure
            pub(super) fn received(&self, event: &Event) -> bool { #received }
            /// `verdict` is what the spec demands of the last instant.
            #pure
            pub(super) fn reports(&self, verdict: &Verdict, is_deadline: bool) -> bool {
                verdict.time == self.time() && #reports
            }
        }
    }
}

fn driver(cx: &Context, times: GhostTime) -> TokenStream {
    let invariant = invariant(cx, &quote!(monitor));
    let arrival = times.exact(quote!(arrival), None);
    let emit = |call: TokenStream| match cx.plan.verdict_storage {
        VerdictStorage::Returned => quote!(let verdict = #call; emitted.push(verdict);),
        VerdictStorage::InMonitor => quote!(#call; emitted.push(monitor.verdict);),
    };
    let take_deadline = emit(quote!(monitor.take_deadline()));
    let take_event = emit(quote!(monitor.take_event(next.time, next.event)));
    let deadlines = times.0.has_deadlines().then(|| {
        quote! {
            let arrival = monitor.ghost.arrival(next.time);
            while monitor.ghost.upcoming() < #arrival {
                body_invariant!(monitor.ghost.arrival(next.time) == arrival);
                body_invariant!(#invariant);
                #take_deadline
            }
        }
    });
    let contract = attribute::contract([quote!(trace.len() <= 18_446_744_073_709_551_615)], []);
    quote! {
        /// An event, and the time that it claims.
        #[derive(Clone, Copy)]
        pub(super) struct Arrival { time: u64, event: Event }
        /// A whole run: the deadlines before an event, then the event. Its proof is the induction over the instants.
        #contract
        pub(super) fn drive(trace: &Trace<Arrival>) -> Trace<Verdict> {
            let mut emitted: Trace<Verdict> = Trace::new();
            let mut monitor = Monitor::new();
            let mut taken = 0_u64;
            while taken < trace.len() {
                body_invariant!(#invariant);
                let position = taken;
                let next = trace.get(position);
                #deadlines
                #take_event
                taken = position + 1;
            }
            emitted
        }
    }
}
