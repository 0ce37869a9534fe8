//! The code that keeps time: the last instant, each period's next deadline, and the [timers](timer).
//!
//! A deadline is whole nanoseconds and, if any period needs them, the schedule's parts of one. Adding
//! a period is therefore exact. The nanoseconds saturate, and a deadline at `NEVER` does not come.

use super::deadline::{self, count, due, fractional, greatest_divisor, has_tick};
use super::{contract, timer};
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::{InstantKind, Period, WindowClock};
use crate::plan::{Schedule, Shape};
use proc_macro2::TokenStream;
use quote::quote;

pub fn empty(cx: &Context, schedule: &Schedule) -> TokenStream {
    let fields = deadline::all(schedule).map(|(number_of_period, period)| {
        let [next, part] = deadline::fields(schedule, number_of_period);
        let (nanos, parts) = period.map_or((u64::MAX, 0), |period| schedule.split(period));
        let nanos = number(nanos);
        let parts = number(parts);
        let part = fractional(schedule, quote!(#part: #parts,));
        quote!(#next: #nanos, #part)
    });
    let earliest = schedule.has_deadlines().then(|| quote!(earliest: 0,));
    let timers = timer::empty(cx, schedule);
    quote!(Timeline { last: 0, #earliest #(#fields)* #timers })
}

pub fn definition(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = cx.pure();
    let inline = cx.inline();
    let fields = deadline::all(schedule).map(|(number, period)| {
        let [next, part] = deadline::fields(schedule, number);
        let doc = prose::doc(&match (number, period) {
            (None, _) => "The earliest of those.".to_owned(),
            (_, None) => "The next deadline of any instance.".to_owned(),
            (_, Some(period)) => format!("The next deadline of {period}."),
        });
        let part = fractional(schedule, quote!(#part: u64,));
        quote!(#doc #next: u64, #part)
    });
    let parts = number(schedule.parts);
    let parts = fractional(
        schedule,
        quote! {
            /// Deadlines are exact: beside its nanoseconds, each has fewer than this many parts of one.
            const PARTS: u64 = #parts;
        },
    );
    let has_deadlines = schedule.has_deadlines();
    let earliest = if has_deadlines { quote!(earliest) } else { quote!(last) };
    let never = has_deadlines.then(|| {
        quote! {
            /// A deadline that reaches this never comes.
            const NEVER: u64 = 18_446_744_073_709_551_615;
        }
    });
    let earliest_field = has_deadlines.then(|| {
        quote! {
            /// No later event can have a time before this: `last`, or 1 ns more after a deadline.
            earliest: u64,
        }
    });
    let passed = has_deadlines.then(|| quote!(self.earliest = at.time;));
    let of_deadlines = has_deadlines.then(|| of_deadlines(cx, schedule));
    let timers = timer::fields(cx, schedule);
    let renew_bounds = timer::renew_bounds(schedule, InstantKind::Event);
    let contract = cx.with_any_contracts(|| contract::pass_event(schedule));
    quote! {
        #never #parts
        /// Where the monitor stands in time, in nanoseconds.
        #[derive(Clone, Debug)]
        struct Timeline {
            /// The time of the last instant.
            last: u64,
            #earliest_field
            #(#fields)*
            #timers
        }
        impl Timeline {
            /// When an event counts as happening that claims to come at `time`.
            #pure #inline
            fn arrival(&self, time: u64) -> u64 { uint64::max(time, self.#earliest) }
            /// Ends the instant of an event.
            #contract #inline
            fn pass_event(&mut self, at: &Instant) { self.last = at.time; #passed #renew_bounds }
            #of_deadlines
        }
    }
}

/// The bodies of the methods that ask for the next deadline.
struct NextDeadline {
    is_due_before: TokenStream,
    exists: TokenStream,
    wake: TokenStream,
    /// The statements that make `at`, but for the flags of the timers.
    instant: TokenStream,
}

impl NextDeadline {
    fn of(schedule: &Schedule) -> Self {
        match (schedule.has_periods(), schedule.has_timers()) {
            (true, true) => Self::of_both(schedule),
            (true, false) => Self::of_periods(schedule),
            (false, _) => Self::of_timers(schedule),
        }
    }

    fn of_periods(schedule: &Schedule) -> Self {
        let [next, part] = deadline::fields(schedule, None);
        let (before, wake) = match schedule.has_fractions() {
            // Only a deadline between two nanoseconds can lie between the last instant and a late event.
            true => (
                quote!(self.arrival(time)),
                quote!(if self.#part > 0 { uint64::add(self.#next, 1).value } else { self.#next }),
            ),
            false => (quote!(time), quote!(self.#next)),
        };
        let dues = dues(schedule);
        Self {
            is_due_before: quote!(self.#next < #before),
            exists: quote!(self.#next < NEVER),
            wake,
            instant: quote!(let mut at = Instant::blank(self.#next); #dues),
        }
    }

    fn of_timers(schedule: &Schedule) -> Self {
        Self {
            is_due_before: timer::is_due_before(schedule),
            exists: quote!(self.first_timer() < NEVER),
            wake: quote!(self.first_timer()),
            instant: quote!(let mut at = Instant::blank(self.first_timer());),
        }
    }

    fn of_both(schedule: &Schedule) -> Self {
        let Self { is_due_before, exists, wake, .. } = Self::of_periods(schedule);
        let Self { is_due_before: timer_is_due, exists: timer_runs, .. } = Self::of_timers(schedule);
        let [next, _] = deadline::fields(schedule, None);
        let dues = dues(schedule);
        Self {
            is_due_before: quote!(#is_due_before || #timer_is_due),
            exists: quote!(#exists || #timer_runs),
            wake: quote!(uint64::min(#wake, self.first_timer())),
            // A timer runs out at a whole nanosecond, so rounding a period's deadline up keeps their order.
            instant: quote! {
                let timer = self.first_timer();
                let periodic = #wake;
                let mut at = Instant::blank(uint64::min(self.#next, timer));
                if periodic <= timer { #dues }
            },
        }
    }
}

/// The statements that make `at` the next deadline of the periods.
fn dues(schedule: &Schedule) -> TokenStream {
    let [next, part] = deadline::fields(schedule, None);
    let dues = (0..schedule.periods.len()).map(|period| {
        let due = due(period);
        let [own, own_part] = deadline::fields(schedule, Some(period));
        let same_part = fractional(schedule, quote!(&& self.#own_part == self.#part));
        match greatest_divisor(schedule, period).filter(|&divisor| divisor > 0).map(deadline::due) {
            _ if period == 0 && has_tick(schedule) => quote!(at.#due = true;),
            Some(divisor) => quote!(at.#due = at.#divisor && self.#own == self.#next;),
            None => quote!(at.#due = self.#own == self.#next #same_part;),
        }
    });
    let set_part = fractional(schedule, quote!(at.part = self.#part;));
    quote!(#set_part #(#dues)*)
}

/// The methods of a `Timeline` that has periods or timers.
fn of_deadlines(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = cx.pure();
    let inline = cx.inline();
    let NextDeadline { is_due_before, exists, wake, instant } = NextDeadline::of(schedule);
    let first_timer = timer::first(cx, schedule);
    let timer_flags = timer::flags(cx);
    let kind = cx.asks_for_kind.then(|| quote!(at.is_deadline = true;));
    let renew_bounds = timer::renew_bounds(schedule, InstantKind::Deadline);
    // Firmware may call `advance` at every turn of its loop, so that looks at the bound first.
    let may_be_due = schedule.has_timer_bound().then(|| {
        let [next, _] = deadline::fields(schedule, None);
        if schedule.has_periods() {
            quote!(uint64::min(self.#next, self.bound) <= time &&)
        } else {
            quote!(self.bound <= time &&)
        }
    });
    let steps = schedule.periods.iter().enumerate().map(|(number, &period)| step(schedule, number, period));
    let earliest = earliest(schedule);
    let tails = tails(cx, schedule);
    let contract = cx.with_any_contracts(|| contract::pass_deadline(schedule));
    let set_local = schedule.has_local_periods().then(|| {
        let [next, part] = deadline::fields(schedule, Some(schedule.periods.len()));
        let set_part = fractional(schedule, quote!(self.#part = deadline.part;));
        let contract = cx.with_instance_contracts(|| contract::set_local(schedule));
        quote! {
            /// Follows the end of every instant.
            #contract #inline
            fn set_local(&mut self, deadline: Moment) { self.#next = deadline.nanos; #set_part #earliest }
        }
    });
    quote! {
        /// Whether the next deadline comes before an event that claims to come at `time`.
        #pure #inline
        fn is_due_before(&self, time: u64) -> bool { #is_due_before }
        /// Whether the next deadline is no later than `time`.
        #pure #inline
        fn is_due_by(&self, time: u64) -> bool { #may_be_due self.wake() <= time && self.has_deadline() }
        /// Whether there is a next deadline.
        #pure #inline
        fn has_deadline(&self) -> bool { #exists }
        /// The next deadline, rounded up.
        #pure #inline
        fn wake(&self) -> u64 { #wake }
        /// The instant of the next deadline.
        #pure #inline
        fn deadline(&self) -> Instant {
            #instant
            #timer_flags
            #kind
            at
        }
        /// Ends the instant of a deadline.
        #contract #inline
        fn pass_deadline(&mut self, at: &Instant) {
            self.last = at.time;
            self.earliest = uint64::wrapping_add(at.time, 1);
            #(#steps)*
            #earliest
            #renew_bounds
        }
        #first_timer
        #set_local
        #tails
    }
}

/// Moves a period's deadline on, if it is due.
fn step(schedule: &Schedule, number_of_period: usize, period: Period) -> TokenStream {
    let due = due(number_of_period);
    let [next, part] = deadline::fields(schedule, Some(number_of_period));
    let (nanos, parts) = schedule.split(period);
    let carry = (parts > 0).then(|| {
        let parts = number(parts);
        quote! {
            self.#part = uint64::wrapping_add(self.#part, #parts);
            if self.#part >= PARTS {
                self.#part = uint64::wrapping_sub(self.#part, PARTS);
                self.#next = uint64::add(self.#next, 1).value;
            }
        }
    });
    let nanos = number(nanos);
    quote!(if at.#due { self.#next = uint64::add(self.#next, #nanos).value; #carry })
}

/// Finds the earliest of several deadlines.
fn earliest(schedule: &Schedule) -> TokenStream {
    let rivals = if has_tick(schedule) { 1 } else { count(schedule) };
    let candidates = (0..rivals).filter(|_| count(schedule) > 1).map(|period| {
        let [next, part] = deadline::fields(schedule, Some(period));
        let set_part = fractional(schedule, quote!(self.part = self.#part;));
        match period {
            0 => quote!(self.next = self.#next; #set_part),
            _ if !schedule.has_fractions() => quote!(self.next = uint64::min(self.next, self.#next);),
            _ => quote! {
                if self.#next < self.next || (self.#next == self.next && self.#part < self.part) {
                    self.next = self.#next;
                    #set_part
                }
            },
        }
    });
    candidates.collect()
}

/// For each fold whose window starts inside a period, the method that says whether an instant lies in that tail.
fn tails(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = cx.pure();
    let inline = cx.inline();
    let global = cx.plan.folds.iter().enumerate().filter(|(_, fold)| fold.clock == WindowClock::Global);
    let methods = global.filter_map(|(fold_number, fold)| {
        let Shape::Staggered(_, period, tail) = fold.shape else { return None };
        let name = cx.names.of_fold("is_in_tail", fold_number);
        let [next, part] = deadline::fields(schedule, Some(schedule.number(period)));
        let (nanos, parts) = schedule.split(tail);
        let one_more = number(nanos + 1);
        let nanos = number(nanos);
        let parts = number(parts);
        let test = match schedule.has_fractions() {
            false => quote!(left < #nanos),
            true => quote! {
                let slack = uint64::wrapping_add(at.part, #parts);
                left < #nanos
                    || (left == #nanos && self.#part < slack)
                    || (left == #one_more && uint64::wrapping_add(self.#part, PARTS) < slack)
            },
        };
        let doc = prose::doc(&format!("Whether a window that starts between two deadlines of {period} can hold this instant of its first period."));
        Some(quote! {
            #doc #pure #inline
            fn #name(&self, at: &Instant) -> bool {
                let left = uint64::wrapping_sub(self.#next, at.time);
                #test
            }
        })
    });
    methods.collect()
}
