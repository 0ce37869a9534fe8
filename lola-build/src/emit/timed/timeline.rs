//! The code that keeps time: the last instant, and each period's next deadline.
//!
//! A deadline is whole nanoseconds and, if any period needs them, the schedule's parts of one. Adding
//! a period is therefore exact. The nanoseconds saturate, and a deadline at `NEVER` does not come.

use super::contract;
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::{Period, WindowClock};
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The flag of `Instant` for the period with this number.
pub fn due(period: usize) -> Ident {
    format_ident!("due_{period}")
}

/// The periods of the monitor's own clock, and one more that stands for all local ones.
fn count(schedule: &Schedule) -> usize {
    schedule.periods.len() + usize::from(schedule.has_local_periods())
}

/// The longest other period that divides this one, and so is due whenever this one is.
fn greatest_divisor(schedule: &Schedule, period: usize) -> Option<usize> {
    (0..period).rev().find(|&shorter| divides(schedule, shorter, period))
}

fn divides(schedule: &Schedule, shorter: usize, longer: usize) -> bool {
    let [shorter, longer] = [shorter, longer].map(|number| schedule.periods[number].whole_nanos());
    schedule.relates_periods && !schedule.has_fractions() && longer.is_multiple_of(shorter)
}

/// Whether every deadline is one of the shortest period.
pub fn has_tick(schedule: &Schedule) -> bool {
    !schedule.has_local_periods() && (1..schedule.periods.len()).all(|period| divides(schedule, 0, period))
}

/// The fields of `Timeline` for the next deadline of a period, or without one for the earliest of all.
pub fn deadline(schedule: &Schedule, period: Option<usize>) -> [Ident; 2] {
    match period.or((count(schedule) == 1).then_some(0)) {
        Some(period) => [format_ident!("next_{period}"), format_ident!("part_{period}")],
        None => [format_ident!("next"), format_ident!("part")],
    }
}

/// Each deadline that `Timeline` has, with its first value if it has one.
pub fn deadlines(schedule: &Schedule) -> impl Iterator<Item = (Option<usize>, Option<Period>)> {
    let earliest = (count(schedule) > 1).then_some((None, schedule.periods.first().copied()));
    (0..count(schedule)).map(|number| (Some(number), schedule.periods.get(number).copied())).chain(earliest)
}

/// `tokens` if deadlines can fall between two nanoseconds.
pub fn fractional(schedule: &Schedule, tokens: TokenStream) -> TokenStream {
    if schedule.has_fractions() { tokens } else { TokenStream::new() }
}

pub fn empty(schedule: &Schedule) -> TokenStream {
    let fields = deadlines(schedule).map(|(number_of_period, period)| {
        let ([next, part], (nanos, parts)) = (
            deadline(schedule, number_of_period),
            period.map_or((u64::MAX, 0), |period| schedule.split(period)),
        );
        let (nanos, parts) = (number(nanos), number(parts));
        let part = fractional(schedule, quote!(#part: #parts,));
        quote!(#next: #nanos, #part)
    });
    let earliest = schedule.has_deadlines().then(|| quote!(earliest: 0,));
    quote!(Timeline { last: 0, #earliest #(#fields)* })
}

pub fn definition(cx: &Context, schedule: &Schedule) -> TokenStream {
    let (pure, inline) = (cx.pure(), cx.inline());
    let fields = deadlines(schedule).map(|(number, period)| {
        let [next, part] = deadline(schedule, number);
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
    let has_periods = schedule.has_deadlines();
    let earliest = if has_periods { quote!(earliest) } else { quote!(last) };
    let (never, earliest_field, passed, of_deadlines) = match has_periods {
        false => Default::default(),
        true => (
            quote! {
                /// A deadline that reaches this never comes.
                const NEVER: u64 = 18_446_744_073_709_551_615;
            },
            quote! {
                /// No later event can have a time before this: `last`, or 1 ns more after a deadline.
                earliest: u64,
            },
            quote!(self.earliest = at.time;),
            of_deadlines(cx, schedule),
        ),
    };
    let contract = cx.ghost(|| contract::pass_event(schedule));
    quote! {
        #never #parts
        /// Where the monitor stands in time, in nanoseconds.
        #[derive(Clone, Debug)]
        struct Timeline {
            /// The time of the last instant.
            last: u64,
            #earliest_field
            #(#fields)*
        }
        impl Timeline {
            /// When an event counts as happening that claims to come at `time`.
            #pure #inline
            fn arrival(&self, time: u64) -> u64 { uint64::max(time, self.#earliest) }
            /// Ends the instant of an event.
            #contract #inline
            fn pass_event(&mut self, at: &Instant) { self.last = at.time; #passed }
            #of_deadlines
        }
    }
}

/// The methods of a `Timeline` that has periods.
fn of_deadlines(cx: &Context, schedule: &Schedule) -> TokenStream {
    let (pure, inline, [next, part]) = (cx.pure(), cx.inline(), deadline(schedule, None));
    let (before, wake) = match schedule.has_fractions() {
        // Only a deadline between two nanoseconds can lie between the last instant and a late event.
        true => (
            quote!(self.arrival(time)),
            quote!(if self.#part > 0 { uint64::add(self.#next, 1).value } else { self.#next }),
        ),
        false => (quote!(time), quote!(self.#next)),
    };
    let dues = (0..schedule.periods.len()).map(|period| {
        let (due, [own, own_part]) = (due(period), deadline(schedule, Some(period)));
        let same_part = fractional(schedule, quote!(&& self.#own_part == self.#part));
        match greatest_divisor(schedule, period).filter(|&divisor| divisor > 0).map(self::due) {
            _ if period == 0 && has_tick(schedule) => quote!(at.#due = true;),
            Some(divisor) => quote!(at.#due = at.#divisor && self.#own == self.#next;),
            None => quote!(at.#due = self.#own == self.#next #same_part;),
        }
    });
    let set_part = fractional(schedule, quote!(at.part = self.#part;));
    let steps = schedule.periods.iter().enumerate().map(|(number, &period)| step(schedule, number, period));
    let earliest = earliest(schedule);
    let (tails, contract) = (tails(cx, schedule), cx.ghost(|| contract::pass_deadline(schedule)));
    let set_local = schedule.has_local_periods().then(|| {
        let [next, part] = deadline(schedule, Some(schedule.periods.len()));
        let set_part = fractional(schedule, quote!(self.#part = deadline.part;));
        quote! {
            /// Follows the end of every instant.
            #inline
            fn set_local(&mut self, deadline: Moment) { self.#next = deadline.nanos; #set_part #earliest }
        }
    });
    quote! {
        /// Whether the next deadline comes before an event that claims to come at `time`.
        #pure #inline
        fn is_due_before(&self, time: u64) -> bool { self.#next < #before }
        /// Whether the next deadline is no later than `time`.
        #pure #inline
        fn is_due_by(&self, time: u64) -> bool { self.wake() <= time && self.has_deadline() }
        /// Whether there is a next deadline.
        #pure #inline
        fn has_deadline(&self) -> bool { self.#next < NEVER }
        /// The next deadline, rounded up.
        #pure #inline
        fn wake(&self) -> u64 { #wake }
        /// The instant of the next deadline.
        #pure #inline
        fn deadline(&self) -> Instant {
            let mut at = Instant::blank(self.#next);
            #set_part
            #(#dues)*
            at
        }
        /// Ends the instant of a deadline.
        #contract #inline
        fn pass_deadline(&mut self, at: &Instant) {
            self.last = at.time;
            self.earliest = uint64::wrapping_add(at.time, 1);
            #(#steps)*
            #earliest
        }
        #set_local
        #tails
    }
}

/// Moves a period's deadline on, if it is due.
fn step(schedule: &Schedule, number_of_period: usize, period: Period) -> TokenStream {
    let (due, [next, part]) = (due(number_of_period), deadline(schedule, Some(number_of_period)));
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
        let [next, part] = deadline(schedule, Some(period));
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
    let (pure, inline) = (cx.pure(), cx.inline());
    let methods = cx.plan.folds.iter().enumerate().filter(|(_, fold)| fold.clock == WindowClock::Global).filter_map(|(fold_number, fold)| {
        let crate::plan::Shape::Staggered(_, period, tail) = fold.shape else { return None };
        let (name, [next, part]) = (cx.names.of_fold("is_in_tail", fold_number), deadline(schedule, Some(schedule.number(period))));
        let (nanos, parts) = schedule.split(tail);
        let (one_more, nanos, parts) = (number(nanos + 1), number(nanos), number(parts));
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
