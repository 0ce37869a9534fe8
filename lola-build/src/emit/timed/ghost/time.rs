//! Time in ghost memory. It is exact: an `i128` of the schedule's parts of a nanosecond.
//!
//! A period's next deadline is a multiple of it, by the count of those that have passed. So the
//! timeline's sums are checked against a product, and the solver meets only linear arithmetic.

use crate::emit::operation::{conjunction, number};
use crate::emit::timed::deadline;
use crate::emit::{attribute, prose};
use crate::ir::{InstantKind, Period};
use crate::plan::Schedule;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{format_ident, quote};

/// Writes all that ghost memory says of the time of a monitor with this schedule.
#[derive(Clone, Copy)]
pub struct GhostTime<'a>(pub &'a Schedule);

/// The field of `Ghost` with the instants of the period with this number.
pub fn deadlines(period: usize) -> Ident {
    format_ident!("deadlines_{period}")
}

/// The function that gives that period's next deadline.
pub fn next_deadline(period: usize) -> Ident {
    format_ident!("deadline_{period}")
}

fn wide(value: u128) -> Literal {
    Literal::i128_suffixed(value as i128)
}

impl GhostTime<'_> {
    pub fn length(self, period: Period) -> Literal {
        wide(period.in_parts(self.0.parts))
    }

    /// The exact time of `nanos` and `part`. The latter counts only where the schedule has fractions.
    pub fn exact(self, nanos: TokenStream, part: Option<TokenStream>) -> TokenStream {
        let parts = wide(self.0.parts.into());
        match part {
            _ if !self.0.has_fractions() => quote!((#nanos as i128)),
            Some(part) => quote!(((#nanos as i128) * #parts + (#part as i128))),
            None => quote!(((#nanos as i128) * #parts)),
        }
    }

    /// The exact time of a deadline in `timeline`, as [`deadline::fields`] names it, and the condition that its
    /// fraction is proper.
    pub fn stored(self, timeline: &TokenStream, period: Option<usize>) -> (TokenStream, TokenStream) {
        let [next, part] = deadline::fields(self.0, period);
        let is_proper = deadline::fractional(self.0, quote!(#timeline.#part < PARTS &&));
        (self.exact(quote!(#timeline.#next), Some(quote!(#timeline.#part))), is_proper)
    }

    /// The condition that the next deadline of a period in `timeline` is the `exact` one.
    pub fn stands_for(self, timeline: &TokenStream, period: usize, exact: TokenStream) -> TokenStream {
        let (stored, is_proper) = self.stored(timeline, Some(period));
        quote!(#is_proper stands_for(#stored, #exact))
    }

    /// The condition that `timeline` knows the earliest of its several deadlines.
    pub fn has_the_first(self, timeline: &TokenStream) -> TokenStream {
        let (first, is_proper) = self.stored(timeline, None);
        let each =
            Vec::from_iter((0..deadline::count(self.0)).map(|period| self.stored(timeline, Some(period)).0));
        quote!(#is_proper #(#first <= #each)&&* && (#(#first == #each)||*))
    }

    fn periods(self) -> std::ops::Range<usize> {
        0..self.0.periods.len()
    }

    /// The traces that each instant adds to.
    fn clock_fields(self) -> impl Iterator<Item = Ident> {
        let parts = self.0.has_fractions().then(|| format_ident!("parts"));
        [format_ident!("times")].into_iter().chain(parts)
    }

    /// Each `Trace` of `Ghost` that is about the time, with the type of its elements.
    pub fn fields(self) -> impl Iterator<Item = (Ident, TokenStream)> {
        let numbers = self.clock_fields().chain(self.periods().map(deadlines));
        let kinds = self.0.has_timers().then(|| (format_ident!("are_deadlines"), quote!(bool)));
        numbers.map(|field| (field, quote!(u64))).chain(kinds)
    }

    fn end_of_time(self) -> u128 {
        u128::from(u64::MAX) * u128::from(self.0.parts)
    }

    /// The items that say where time ends.
    pub fn end(self) -> Option<TokenStream> {
        let end = wide(self.end_of_time());
        let pure = attribute::pure();
        self.0.has_deadlines().then(|| {
            quote! {
                /// `NEVER` as an exact time.
                pub(super) const END: i128 = #end;
                /// Whether a deadline of the timeline is the exact one, or neither ever comes.
                #pure
                pub(super) fn stands_for(kept: i128, exact: i128) -> bool {
                    if exact < END { kept == exact } else { kept >= END }
                }
            }
        })
    }

    /// Adds the time of an instant, and the periods whose deadline that is.
    pub fn record(self, kind: InstantKind) -> TokenStream {
        let (time, part) = match kind {
            InstantKind::Deadline => (quote!(at.time), quote!(at.part)),
            InstantKind::Event => (quote!(self.ghost.arrival(time)), quote!(0)),
        };
        let part = deadline::fractional(self.0, quote!(self.ghost.parts.push(#part);));
        let periods = self.periods().filter(|_| kind == InstantKind::Deadline).map(|period| {
            let deadlines = deadlines(period);
            let deadline = next_deadline(period);
            quote!(self.ghost.#deadlines.push_if(self.ghost.#deadline() == self.ghost.exact_time(), self.ghost.times.len());)
        });
        let is_deadline = kind == InstantKind::Deadline;
        let kind = self.0.has_timers().then(|| quote!(self.ghost.are_deadlines.push(#is_deadline);));
        quote!(self.ghost.times.push(#time); #part #kind #(#periods)*)
    }

    pub fn functions(self) -> TokenStream {
        let pure = attribute::pure();
        let dues = self.periods().map(deadline::due);
        let is_deadline = match self.0.has_deadlines() {
            _ if self.0.has_timers() => quote!(self.are_deadlines.latest(false)),
            true => quote!(#(self.#dues())||*),
            false => quote!(false),
        };
        let exact_time = self.exact(quote!(self.time()), Some(quote!(self.parts.latest(0))));
        let is_on_time = self.is_on_time();
        let passes_event = self.passes(InstantKind::Event, |_| quote!(false));
        let of_deadlines = self.0.has_deadlines().then(|| self.of_deadlines());
        quote! {
            impl Ghost {
                /// The time of the last instant, rounded down.
                #pure
                pub(super) fn time(&self) -> u64 { self.times.latest(0) }
                #pure
                pub(super) fn exact_time(&self) -> i128 { #exact_time }
                /// Whether the last instant is a deadline.
                #pure
                pub(super) fn is_deadline(&self) -> bool { #is_deadline }
                /// When an event counts as happening that claims to come at `time`.
                #pure
                pub(super) fn arrival(&self, time: u64) -> u64 {
                    uint64::max(time, if self.is_deadline() { uint64::add(self.time(), 1).value } else { self.time() })
                }
                /// The last instant is the one after those of `earlier`, and is such an event.
                #pure
                pub(super) fn passes_event(&self, earlier: &Ghost, time: u64) -> bool {
                    self.time() == earlier.arrival(time) && #passes_event
                }
                /// No deadline before the last instant is left, none after it is taken, and `timeline` has the next ones.
                #pure
                pub(super) fn is_on_time(&self, timeline: &Timeline) -> bool { #is_on_time }
                #of_deadlines
            }
        }
    }

    /// The condition that there is one more instant than in `earlier`, that it is of this kind, and that it is a
    /// deadline of the periods that are `due`.
    fn passes(self, kind: InstantKind, due: impl Fn(usize) -> TokenStream) -> TokenStream {
        let clock = self.clock_fields().map(|field| quote!(self.#field.grows_from(&earlier.#field, true)));
        let periods = self.periods().map(|period| {
            let deadlines = deadlines(period);
            let flag = deadline::due(period);
            let is_due = due(period);
            quote!(self.#flag() == #is_due && self.#deadlines.grows_from(&earlier.#deadlines, self.#flag()))
        });
        // Without timers, the periods tell the kind.
        let is_deadline = kind == InstantKind::Deadline;
        let kind = self.0.has_timers().then(|| quote!(self.is_deadline() == #is_deadline));
        conjunction(&clock.chain(kind).chain(periods).collect::<Vec<_>>())
    }

    /// How many deadlines of `period` ever come.
    pub fn most(self, period: Period) -> Literal {
        number(((self.end_of_time() - 1) / period.in_parts(self.0.parts)) as u64)
    }

    /// What windows need of the count of a period's deadlines in `ghost`. It spares their proofs the exact times.
    pub fn is_counted(self, ghost: &TokenStream, period: usize) -> TokenStream {
        let deadlines = deadlines(period);
        let most = self.most(self.0.periods[period]);
        quote!(#ghost.#deadlines.len() <= #most && (#ghost.time() > 0 || #ghost.#deadlines.len() == 0))
    }

    fn is_on_time(self) -> TokenStream {
        let mut conditions = vec![quote!(timeline.last == self.time())];
        if self.0.has_fractions() {
            conditions.push(quote!(self.parts.latest(0) < if self.is_deadline() { PARTS } else { 1 }));
        }
        if self.0.has_deadlines() {
            conditions.push(quote! {
                (timeline.earliest as i128) == (self.time() as i128) + if self.is_deadline() { 1_i128 } else { 0_i128 }
            });
        }
        for (index, &period) in self.0.periods.iter().enumerate() {
            let deadlines = deadlines(index);
            let next = next_deadline(index);
            let due = deadline::due(index);
            let length = self.length(period);
            let passed = quote!(self.#next() - #length);
            conditions.extend([
                self.is_counted(&quote!(self), index),
                quote!(self.#deadlines.latest(0) <= self.times.len()),
                quote!((self.#deadlines.len() == 0 || if self.#due() { #passed == self.exact_time() } else { #passed < self.exact_time() })),
                quote!((if self.is_deadline() { self.exact_time() < self.#next() } else { self.exact_time() <= self.#next() })),
                self.stands_for(&quote!(timeline), index, quote!(self.#next())),
            ]);
            conditions.extend(self.0.has_timers().then(|| quote!((self.is_deadline() || !self.#due()))));
        }
        if self.0.periods.len() > 1 {
            conditions.push(self.has_the_first(&quote!(timeline)));
        }
        conjunction(&conditions)
    }

    fn of_deadlines(self) -> TokenStream {
        let pure = attribute::pure();
        let each = self.0.periods.iter().enumerate().map(|(index, &period)| {
            let deadlines = deadlines(index);
            let next = next_deadline(index);
            let due = deadline::due(index);
            let length = self.length(period);
            let most = self.most(period);
            // The invariant bounds the count, but the function must not overflow without it.
            let count = match period.in_parts(self.0.parts) < 1 << 62 {
                true => quote!(self.#deadlines.len()),
                false => quote!(uint64::min(self.#deadlines.len(), #most)),
            };
            let due_doc = prose::doc(&format!("Whether the last instant is a deadline of {period}."));
            let next_doc = prose::doc(&format!("The next deadline of {period}."));
            quote! {
                #due_doc #pure
                pub(super) fn #due(&self) -> bool { self.#deadlines.ends_with(self.times.len()) }
                #next_doc #pure
                pub(super) fn #next(&self) -> i128 { ((#count as i128) + 1_i128) * #length }
            }
        });
        let first_timer = self.0.has_timers().then(|| self.exact(quote!(self.first_timer()), None));
        let mut all = self.periods().map(next_deadline).map(|next| quote!(self.#next())).chain(first_timer);
        let first = all.next();
        let others = all.map(|other| quote!(let first = if #other < first { #other } else { first };));
        let passes = self.passes(InstantKind::Deadline, |period| {
            let next = next_deadline(period);
            quote!((earlier.#next() == earlier.upcoming()))
        });
        quote! {
            #(#each)*
            /// The next deadline of all.
            #pure
            pub(super) fn upcoming(&self) -> i128 { let first = #first; #(#others)* first }
            /// The last instant is the one after those of `earlier`, and is their next deadline.
            #pure
            pub(super) fn passes_deadline(&self, earlier: &Ghost) -> bool {
                self.exact_time() == earlier.upcoming() && self.exact_time() < self.upcoming() && #passes
            }
        }
    }
}
