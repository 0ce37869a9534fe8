//! What a user calls: the loops over deadlines, and the methods of a verdict.

use crate::emit::Context;
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::TokenStream;
use quote::quote;

/// A larger event does not fit the registers that a deadline leaves.
const MOST_HELD_BYTES: u64 = 64;

pub fn monitor(cx: &Context, schedule: &Schedule) -> TokenStream {
    let inline = cx.inline();
    // A verdict that the monitor keeps may be large, so only the methods that return one copy it.
    let is_in_monitor = cx.plan.verdict_storage == VerdictStorage::InMonitor;
    let taken = if is_in_monitor {
        quote!(self.take_deadline(); Some(self.verdict))
    } else {
        quote!(Some(self.take_deadline()))
    };
    let once =
        |is_due: TokenStream| quote!(if self.timeline.#is_due(time.as_nanos()) { #taken } else { None });
    let all = |is_due: TokenStream, once: TokenStream| match is_in_monitor && schedule.has_deadlines() {
        true => {
            quote!(while self.timeline.#is_due(time.as_nanos()) { self.take_deadline(); report(&self.verdict); })
        }
        false => quote!(while let Some(verdict) = self.#once(time) { report(&verdict); }),
    };
    let all_before = all(quote!(is_due_before), quote!(catch_up_once));
    let all_by = all(quote!(is_due_by), quote!(advance_once));
    let event = match is_in_monitor {
        true => quote!(self.take_event(time.as_nanos(), event); report(&self.verdict);),
        // Windows ask whether the time is 0, which the optimiser can rule out for a usual event.
        false if cx.is_small && cx.plan.folds.iter().any(|fold| fold.shape.period().is_some()) => quote! {
            ::lola_core::timed::usually(
                time.as_nanos() > self.timeline.earliest && time.as_nanos() >= self.timeline.last,
                #[inline(always)] || report(&self.take_event(time.as_nanos(), event))
            );
        },
        false => quote!(report(&self.take_event(time.as_nanos(), event));),
    };
    let [before, by, next] = match schedule.has_deadlines() {
        false => [quote!(None), quote!(None), quote!(None)],
        true => [
            once(quote!(is_due_before)),
            once(quote!(is_due_by)),
            quote!(if self.timeline.has_deadline() {
                Some(::lola_core::Time::from_nanos(self.timeline.wake()))
            } else {
                None
            }),
        ],
    };
    // With the hint an event stays in registers, and is saved only on the way to a deadline.
    let event_bytes: u64 = cx.spec.inputs().map(|(_, input)| 2 * input.ty.bytes()).sum();
    let is_due = quote!(self.timeline.is_due_before(time.as_nanos()));
    let catch_up = schedule.has_deadlines().then(|| match cx.is_small && !is_in_monitor && event_bytes > MOST_HELD_BYTES {
        true => quote!(let event = ::lola_core::timed::after(#is_due, #[inline(always)] || { #all_before }, event);),
        // With one timer the test is cheap, and a second copy of it would take a tenth of a watchdog's flash.
        false if cx.is_small && !is_in_monitor && !schedule.has_periods() && !schedule.has_timer_bound() => all_before.clone(),
        false => quote!(if #is_due { ::lola_core::timed::rarely(); #all_before }),
    });
    quote! {
        /// The size of a [`Monitor`] on this target.
        pub const MONITOR_BYTES: usize = ::core::mem::size_of::<Monitor>();
        impl Monitor {
            /// Takes the deadlines before `time` and then the event, and calls `report` with the verdict of each.
            /// An event that is earlier than the last instant counts as happening then, with the fault `time`.
            #inline
            pub fn accept(&mut self, time: ::lola_core::Time, event: Event, mut report: impl FnMut(&Verdict)) {
                #catch_up
                #event
            }
            /// Takes the deadlines up to and with `time`, and calls `report` with the verdict of each.
            #inline
            pub fn advance(&mut self, time: ::lola_core::Time, mut report: impl FnMut(&Verdict)) {
                #all_by
            }
            /// Takes the first of the deadlines that [`Monitor::accept`] would. After `None`, that call takes only its event.
            #[must_use = "the verdict may hold an alarm"]
            #inline
            pub fn catch_up_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #before }
            /// Takes the first of the deadlines that [`Monitor::advance`] would, which bounds the work after a long pause.
            #[must_use = "the verdict may hold an alarm"]
            #inline
            pub fn advance_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #by }
            /// What to set a timer to: the first time at which [`Monitor::advance`] has something to do.
            #inline
            pub fn next_deadline(&self) -> Option<::lola_core::Time> { #next }
        }
        impl Default for Monitor {
            fn default() -> Monitor { Monitor::new() }
        }
    }
}
