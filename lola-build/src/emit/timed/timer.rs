//! The code for timers. Each is one field of `Timeline`: the time at which it runs out, or `NEVER`.
//!
//! Several timers also share a `bound`, before which none runs out. Setting a timer can only lower the bound, so an
//! event does not look at the other timers. Their minimum is sought only once the time has passed the bound.

use super::gate::Gates;
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::{InstantKind, StreamId, TimerId};
use crate::lower::Cause;
use crate::plan::Schedule;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The timer's field of `Timeline`.
pub fn field(timer: TimerId) -> Ident {
    format_ident!("timer_{}", timer.0)
}

/// The flag of `Instant` that says that the timer runs out.
pub fn runs_out(timer: TimerId) -> Ident {
    format_ident!("runs_out_{}", timer.0)
}

/// `tokens` if the timers have a bound.
fn with_bound(schedule: &Schedule, tokens: TokenStream) -> Option<TokenStream> {
    schedule.has_timer_bound().then_some(tokens)
}

/// The timers' fields of `Timeline`, with their types.
pub fn fields(cx: &Context, schedule: &Schedule) -> TokenStream {
    let own = cx.spec.timers().map(|(id, timer)| {
        let doc = prose::doc(&format!("{}: when its timer runs out.", prose::line(cx.source, timer.span)));
        let field = field(id);
        quote!(#doc #field: u64,)
    });
    let bound = with_bound(
        schedule,
        quote! {
            /// No timer runs out before this.
            bound: u64,
        },
    );
    quote!(#(#own)* #bound)
}

/// The same fields with their first values.
pub fn empty(cx: &Context, schedule: &Schedule) -> TokenStream {
    let fields = cx.spec.timers().map(|(id, _)| field(id));
    let firsts = cx.spec.timers.iter().map(|timer| number(timer.first));
    let least = cx.spec.timers.iter().map(|timer| timer.first).min().map(number);
    let bound = with_bound(schedule, quote!(bound: #least,));
    quote!(#(#fields: #firsts,)* #bound)
}

/// The method of `Timeline` that finds the first timer to run out.
pub fn first(cx: &Context) -> Option<TokenStream> {
    let mut fields = cx.spec.timers().map(|(id, _)| field(id));
    let start = fields.next()?;
    let body = match cx.spec.timers.len() {
        1 => quote!(self.#start),
        _ => quote!(let mut first = self.#start; #(first = uint64::min(first, self.#fields);)* first),
    };
    let pure = cx.pure();
    let inline = if cx.spec.timers.len() == 1 { cx.inline() } else { cx.inline_if_rare() };
    Some(quote! {
        /// When the first timer runs out, or `NEVER` if all are stopped.
        #pure #inline
        fn first_timer(&self) -> u64 { #body }
    })
}

/// In a method of `Timeline`, whether a timer runs out before `time`.
pub fn is_due_before(schedule: &Schedule) -> TokenStream {
    let may_be = with_bound(schedule, quote!(self.bound < time &&));
    quote!(#may_be self.first_timer() < time)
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
        let cause = gates.note(Cause::Timer(id));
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
            let lower = quote!(self.timeline.bound = uint64::min(self.timeline.bound, self.timeline.#field););
            let lower = with_bound(schedule, lower);
            quote!(self.timeline.#field = uint64::add(at.time, #wait).value; #lower)
        }
        // No deadline comes twice. The end of a deadline finds the bound anew.
        InstantKind::Deadline => {
            quote!(self.timeline.#field = uint64::add(at.time, uint64::max(#wait, 1)).value;)
        }
    }
}

/// The statement of `pass_event` or `pass_deadline` that keeps the bound from falling behind the time.
pub fn renew_bound(schedule: &Schedule, kind: InstantKind) -> Option<TokenStream> {
    let renew = quote!(self.bound = self.first_timer(););
    with_bound(
        schedule,
        match kind {
            InstantKind::Event => quote!(if self.bound < at.time { #renew }),
            InstantKind::Deadline => renew,
        },
    )
}
