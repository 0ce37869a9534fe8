//! The code for timers. Each is one field of `Timeline`: the time at which it runs out, or `NEVER`.
//!
//! Several timers also share a `bound`, before which none runs out. Setting a timer can only lower the bound, so an
//! event does not look at the other timers. Their minimum is sought only once the time has passed the bound.
//! Many timers lie in groups, each with a bound of its own.

use super::gate::Gates;
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::{ClockCause, InstantKind, StreamId, TimerId};
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use std::ops::Range;

/// The timer's field of `Timeline`.
pub fn field(timer: TimerId) -> Ident {
    format_ident!("timer_{}", timer.0)
}

/// The flag of `Instant` that says that the timer runs out.
pub fn runs_out(timer: TimerId) -> Ident {
    format_ident!("runs_out_{}", timer.0)
}

/// A field of `Timeline` before which none of some timers runs out, and the method that finds the first of those.
pub struct Bound {
    pub field: Ident,
    pub first: Ident,
    timers: Range<usize>,
}

fn group_bound(group: usize) -> Ident {
    format_ident!("bound_{group}")
}

fn of_all(schedule: &Schedule) -> Bound {
    Bound { field: format_ident!("bound"), first: format_ident!("first_timer"), timers: 0..schedule.timers }
}

fn of_groups(schedule: &Schedule) -> Vec<Bound> {
    let groups = schedule.timer_groups().into_iter().enumerate();
    let bound = |(group, timers)| Bound {
        field: group_bound(group),
        first: format_ident!("first_timer_{group}"),
        timers,
    };
    groups.map(bound).collect()
}

/// The bounds that `Timeline` has.
pub fn bounds(schedule: &Schedule) -> impl Iterator<Item = Bound> {
    schedule.has_timer_bound().then(|| of_all(schedule)).into_iter().chain(of_groups(schedule))
}

/// The timers' fields of `Timeline`, with their types.
pub fn fields(cx: &Context, schedule: &Schedule) -> TokenStream {
    let own = cx.spec.timers().map(|(id, timer)| {
        let doc = prose::doc(&format!("{}: when its timer runs out.", prose::line(cx.source, timer.span)));
        let field = field(id);
        quote!(#doc #field: u64,)
    });
    let bounds = bounds(schedule).map(|Bound { field, timers, .. }| {
        let doc = prose::doc(&format!(
            "None of the timers {} to {} runs out before this.",
            timers.start,
            timers.end - 1
        ));
        quote!(#doc #field: u64,)
    });
    quote!(#(#own)* #(#bounds)*)
}

/// The same fields with their first values.
pub fn empty(cx: &Context, schedule: &Schedule) -> TokenStream {
    let fields = cx.spec.timers().map(|(id, _)| field(id));
    let firsts = cx.spec.timers.iter().map(|timer| number(timer.first));
    let bounds = bounds(schedule).map(|Bound { field, timers, .. }| {
        let least = cx.spec.timers[timers].iter().map(|timer| timer.first).min().map(number);
        quote!(#field: #least,)
    });
    quote!(#(#fields: #firsts,)* #(#bounds)*)
}

/// The methods of `Timeline` that find the first timer to run out, of all and of each group.
pub fn first(cx: &Context, schedule: &Schedule) -> TokenStream {
    let pure = cx.pure();
    let method = |Bound { first, timers, .. }: Bound, inline: TokenStream| {
        let doc = prose::doc(&format!(
            "When the first of the timers {} to {} runs out, or `NEVER`.",
            timers.start,
            timers.end - 1
        ));
        let mut fields = timers.map(TimerId).map(field);
        let start = fields.next();
        quote! {
            #doc #pure #inline
            fn #first(&self) -> u64 { let mut first = self.#start; #(first = uint64::min(first, self.#fields);)* first }
        }
    };
    let groups = of_groups(schedule);
    let inline = if groups.is_empty() { cx.inline() } else { cx.inline_if_rare() };
    let all = schedule.has_timers().then(|| method(of_all(schedule), inline));
    all.into_iter().chain(groups.into_iter().map(|group| method(group, cx.inline()))).collect()
}

/// In a method of `Timeline`, whether a timer runs out before `time`.
pub fn is_due_before(schedule: &Schedule) -> TokenStream {
    let test = |Bound { field, first, .. }| quote!(self.#field < time && self.#first() < time);
    match of_groups(schedule) {
        _ if !schedule.has_timer_bound() => quote!(self.first_timer() < time),
        groups if groups.is_empty() => test(of_all(schedule)),
        groups => {
            let tests = groups.into_iter().map(test);
            quote!(self.bound < time && (#(#tests)||*))
        }
    }
}

/// The statements that set the flags of `at`, the instant of a deadline.
pub fn flags(cx: &Context) -> TokenStream {
    let each = cx.spec.timers().map(|(id, _)| {
        let runs_out = runs_out(id);
        let field = field(id);
        quote!(at.#runs_out = self.#field == at.time;)
    });
    each.collect()
}

/// The statements at the start of a deadline that stop the timers that run out, and note them as causes.
pub(super) fn stop(cx: &Context, gates: &Gates) -> TokenStream {
    let each = cx.spec.timers().map(|(id, _)| {
        let runs_out = runs_out(id);
        let field = field(id);
        let cause = gates.note(ClockCause::Timer(id));
        quote!(if at.#runs_out { self.timeline.#field = NEVER; #cause })
    });
    each.collect()
}

/// The statements that set `timer` by the new value of its `setter`.
pub fn set(
    cx: &Context,
    schedule: &Schedule,
    timer: TimerId,
    setter: StreamId,
    kind: InstantKind,
) -> TokenStream {
    let field = field(timer);
    let wait = cx.read(setter, 0);
    match kind {
        InstantKind::Event => {
            let all = schedule.has_timer_bound().then(|| of_all(schedule).field);
            let bounds = all.into_iter().chain(schedule.group_of(timer).map(group_bound));
            quote! {
                self.timeline.#field = uint64::add(at.time, #wait).value;
                #(self.timeline.#bounds = uint64::min(self.timeline.#bounds, self.timeline.#field);)*
            }
        }
        // No deadline comes twice. The end of a deadline finds the bounds anew.
        InstantKind::Deadline => {
            quote!(self.timeline.#field = uint64::add(at.time, uint64::max(#wait, 1)).value;)
        }
    }
}

/// The statements of `pass_event` or `pass_deadline` that keep the bounds from falling behind the time.
pub fn renew_bounds(schedule: &Schedule, kind: InstantKind) -> Option<TokenStream> {
    let renew = |field: &Ident, statements: TokenStream| match kind {
        InstantKind::Event => quote!(if self.#field < at.time { #statements }),
        InstantKind::Deadline => statements,
    };
    let groups = of_groups(schedule);
    let each =
        groups.iter().map(|Bound { field, first, .. }| renew(field, quote!(self.#field = self.#first();)));
    let mut fields = groups.iter().map(|group| &group.field);
    let statements = match fields.next() {
        None => quote!(self.bound = self.first_timer();),
        Some(start) => {
            quote!(#(#each)* self.bound = self.#start; #(self.bound = uint64::min(self.bound, self.#fields);)*)
        }
    };
    schedule.has_timer_bound().then(|| renew(&of_all(schedule).field, statements))
}
