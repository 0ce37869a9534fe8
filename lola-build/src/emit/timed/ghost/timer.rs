//! Timers in ghost memory. After each instant it has, for each timer, whether that ran out and when it next will.

use crate::emit::operation::{conjunction, number};
use crate::emit::timed::{deadline, timer as shipped};
use crate::emit::{Context, attribute, prose};
use crate::ir::TimerId;
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The trace of a timer's times, and the function that gives the last of them.
fn time(id: TimerId) -> Ident {
    format_ident!("timer_{}", id.0)
}

/// The trace that says at which instants a timer ran out, and the function that says so of the last.
pub fn runs_out(id: TimerId) -> Ident {
    function(id, "runs_out")
}

fn function(id: TimerId, suffix: &str) -> Ident {
    format_ident!("timer_{}_{suffix}", id.0)
}

fn all(cx: &Context) -> impl Iterator<Item = TimerId> {
    cx.spec.timers().map(|(id, _)| id)
}

/// Each `Trace` of `Ghost` that is about a timer, with the type of its elements.
pub fn fields(cx: &Context) -> impl Iterator<Item = (Ident, TokenStream)> {
    all(cx).flat_map(|id| [(time(id), quote!(u64)), (runs_out(id), quote!(bool))])
}

/// Records which timers run out. It must follow the record of the instant's time.
pub fn record_running_out(cx: &Context) -> TokenStream {
    let times = all(cx).map(time);
    let flags = all(cx).map(runs_out);
    quote!(#(self.ghost.#flags.push(self.ghost.is_deadline_at(self.ghost.#times()));)*)
}

/// Checks the timeline's new time for each timer, and records it. It must follow the records of the streams.
pub fn record_times(cx: &Context) -> TokenStream {
    let each = all(cx).map(|id| {
        let field = shipped::field(id);
        let time = time(id);
        let [is_next, is_to_come] = ["is_next", "is_to_come"].map(|suffix| function(id, suffix));
        let new = quote!(self.timeline.#field);
        quote! {
            assert!(self.ghost.#is_next(self.ghost.#time(), #new) && self.ghost.#is_to_come(#new));
            self.ghost.#time.push(self.timeline.#field);
        }
    });
    let first = (!cx.spec.timers.is_empty()).then(|| {
        let are_to_come = first_is_to_come(&quote!(self.ghost), &quote!(self.timeline));
        quote!(assert!(#are_to_come);)
    });
    each.chain(first).collect()
}

/// The condition that `ghost` and `timeline` have the same first timer, which is still to come. It follows from those
/// on each timer, and spares a question about the time all of them.
fn first_is_to_come(ghost: &TokenStream, timeline: &TokenStream) -> TokenStream {
    quote!(#timeline.first_timer() == #ghost.first_timer() && #ghost.is_before(#ghost.first_timer()))
}

/// For each timer, the condition that ghost memory and the instant `at` agree on whether it runs out.
pub fn agreements(cx: &Context) -> impl Iterator<Item = TokenStream> {
    all(cx).map(|id| {
        let recorded = runs_out(id);
        let flag = shipped::runs_out(id);
        quote!(self.ghost.#recorded() == at.#flag)
    })
}

/// What the invariant says of the timers of `timeline`.
pub fn invariant(cx: &Context, schedule: &Schedule) -> Vec<TokenStream> {
    let each = all(cx).map(|id| {
        let field = shipped::field(id);
        let time = time(id);
        quote!(timeline.#field == self.#time() && self.is_before(self.#time()))
    });
    let first = schedule.has_timers().then(|| first_is_to_come(&quote!(self), &quote!(timeline)));
    let bound = shipped::bounds(schedule)
        .map(|shipped::Bound { field, first, .. }| quote!(timeline.#field <= timeline.#first()));
    first.into_iter().chain(bound).chain(each).collect()
}

/// For each timer, the condition that the last instant has done to it what the spec says.
pub fn follow(cx: &Context) -> Vec<TokenStream> {
    all(cx).map(|id| function(id, "follows")).map(|follows| quote!(self.#follows(earlier))).collect()
}

pub fn functions(cx: &Context, schedule: &Schedule) -> Option<TokenStream> {
    let mut times = all(cx).map(time);
    let first = times.next()?;
    let pure = attribute::pure();
    let is_whole = deadline::fractional(schedule, quote!(self.parts.latest(0) == 0));
    let is_at = [quote!(self.is_deadline()), quote!(self.time() == nanos), is_whole];
    let is_at = conjunction(&Vec::from_iter(is_at.into_iter().filter(|condition| !condition.is_empty())));
    let each = all(cx).map(|id| of_one(cx, id, &is_at));
    Some(quote! {
        impl Ghost {
            /// Whether the last instant is a deadline at just this nanosecond.
            #pure
            pub(super) fn is_deadline_at(&self, nanos: u64) -> bool { #is_at }
            /// Whether a deadline at this nanosecond is still to come.
            #pure
            pub(super) fn is_before(&self, nanos: u64) -> bool {
                if self.is_deadline() { self.time() < nanos } else { self.time() <= nanos }
            }
            /// When the first timer runs out.
            #pure
            pub(super) fn first_timer(&self) -> u64 {
                let first = self.#first();
                #(let first = uint64::min(first, self.#times());)*
                first
            }
            #(#each)*
        }
    })
}

/// `is_at` says that the last instant is a deadline at just `nanos`.
fn of_one(cx: &Context, id: TimerId, is_at: &TokenStream) -> TokenStream {
    let pure = attribute::pure();
    let timer = &cx.spec[id];
    let time = time(id);
    let runs_out = runs_out(id);
    let [is_next, is_to_come, follows] =
        ["is_next", "is_to_come", "follows"].map(|suffix| function(id, suffix));
    let [is_set, duration] = ["fresh", "present"].map(|prefix| cx.names.prefixed(prefix, timer.setter));
    let first = number(timer.first);
    // Two functions have this text. A call would need the range of `nanos`, which Viper does not know of ghost memory.
    let expected = quote! {
        if self.#is_set() {
            let duration = if self.is_deadline() { uint64::max(self.#duration(), 1) } else { self.#duration() };
            uint64::add(self.time(), duration).value
        } else if self.#runs_out() {
            NEVER
        } else {
            nanos
        }
    };
    let doc = prose::doc(&format!("When timer {} runs out.", id.0));
    quote! {
        #doc #pure
        pub(super) fn #time(&self) -> u64 { self.#time.latest(#first) }
        #pure
        pub(super) fn #runs_out(&self) -> bool { self.#runs_out.latest(false) }
        /// Whether the last instant has changed its time from `nanos` to `after`.
        #pure
        pub(super) fn #is_next(&self, nanos: u64, after: u64) -> bool {
            let expected = #expected;
            after == expected
        }
        #pure
        pub(super) fn #is_to_come(&self, nanos: u64) -> bool { self.is_before(nanos) }
        #pure
        pub(super) fn #follows(&self, earlier: &Ghost) -> bool {
            let nanos = earlier.#time();
            let expected = #expected;
            self.#runs_out() == (#is_at) && self.#time() == expected
        }
    }
}
