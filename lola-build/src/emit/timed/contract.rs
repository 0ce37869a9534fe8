//! The ghost profile's additions to the shipped functions of a timed monitor.

use super::ghost::time::GhostTime;
use super::ghost::{self, invariant};
use super::{deadline, timer};
use crate::emit::attribute::contract;
use crate::emit::{Context, prose, tunable};
use crate::ir::{InstantKind, Role, TimerId};
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::TokenStream;
use quote::quote;

pub fn new(cx: &Context) -> TokenStream {
    let facts = [quote!(result.ghost.is_blank()), invariant(cx, &quote!(result))];
    contract([], facts.into_iter().chain(tunable::have_defaults(cx)))
}

/// The verdict of an instant: `returned`, or the one that the monitor keeps.
fn verdict(cx: &Context, returned: TokenStream) -> TokenStream {
    match cx.plan.verdict_storage {
        VerdictStorage::Returned => returned,
        VerdictStorage::InMonitor => quote!(self.verdict),
    }
}

/// The contract of `take_deadline` or of `take_event`.
pub fn instant(cx: &Context, schedule: &Schedule, kind: InstantKind) -> TokenStream {
    let invariant = invariant(cx, &quote!(self));
    let late_slot = cx.late_slot();
    let verdict = verdict(cx, quote!(result));
    let is_late = quote!(#verdict.faults.has(#late_slot));
    let arrival = GhostTime(schedule).exact(quote!(self.ghost.arrival(time)), None);
    let (is_next, own) = match kind {
        InstantKind::Deadline => (
            quote!(self.ghost.upcoming() < END),
            vec![quote!(self.ghost.passes_deadline(old(&self.ghost))), quote!(!#is_late)],
        ),
        InstantKind::Event => (
            quote!(#arrival <= self.ghost.upcoming()),
            vec![
                quote!(self.ghost.passes_event(old(&self.ghost), time)),
                quote!(#is_late == (time < old(self.ghost.time()))),
                quote!(self.ghost.received(&event)),
            ],
        ),
    };
    let is_deadline = kind == InstantKind::Deadline;
    let common = [
        quote!(self.ghost.extends(old(&self.ghost))),
        invariant.clone(),
        quote!(self.ghost.reports(&#verdict, #is_deadline)),
    ];
    let is_next = schedule.has_deadlines().then_some(is_next);
    let are_recorded = cx.spec.tunables().map(|(id, _)| {
        let recorded = tunable::recorded(cx, &quote!(self.ghost), id);
        let field = cx.names.tunable(id);
        quote!(same(#recorded, self.tuning.#field))
    });
    let after = own.into_iter().chain(common).chain(tunable::are_unchanged(cx)).chain(are_recorded);
    contract([invariant].into_iter().chain(is_next), after)
}

/// Records an instant's values, and checks its `verdict` and the state against ghost memory, at run time too.
pub fn conclusion(cx: &Context, kind: InstantKind) -> TokenStream {
    let own = if kind == InstantKind::Deadline {
        quote!(self.ghost.is_deadline())
    } else {
        quote!(self.ghost.received(&event))
    };
    let verdict = verdict(cx, quote!(verdict));
    let streams = cx.spec.iter().filter(|(_, stream)| stream.takes_part_in(kind)).map(|(id, stream)| {
        let reports = cx.names.reports(id);
        let keeps = cx.names.keeps(id);
        let reports =
            (stream.role != Role::Input).then(|| quote!(assert!(self.ghost.#reports(&#verdict, true));));
        // Comparing a whole ring or window at every instant would be slow. A wrong value shows when it is read.
        let keeps = cx.plan[id].history.fields().map(|_| quote!(assert!(self.ghost.#keeps(&self.memory));));
        quote!(#reports #keeps)
    });
    let comment = prose::comment("Ghost memory");
    let record = ghost::record(cx, kind);
    quote! {
        #comment #record
        assert!(#own);
        assert!(self.ghost.is_on_time(&self.timeline));
        #(#streams)*
    }
}

pub fn pass_event(schedule: &Schedule) -> TokenStream {
    let earliest = schedule.has_deadlines().then(|| quote!(self.earliest == at.time));
    let fields = deadline::all(schedule).flat_map(|(period, _)| {
        deadline::fields(schedule, period).into_iter().take(1 + usize::from(schedule.has_fractions()))
    });
    let stored = fields.map(|field| quote!(self.#field == old(self.#field)));
    let after = [quote!(self.last == at.time)].into_iter().chain(earliest).chain(stored);
    contract(is_bounded(schedule), after.chain(keeps_timers(schedule)))
}

/// The conditions that no timer of a `Timeline` runs out before its bounds.
fn is_bounded(schedule: &Schedule) -> impl Iterator<Item = TokenStream> {
    timer::bounds(schedule).map(|timer::Bound { field, first, .. }| quote!(self.#field <= self.#first()))
}

/// What the end of an instant promises of the timers.
fn keeps_timers(schedule: &Schedule) -> impl Iterator<Item = TokenStream> {
    let fields = (0..schedule.timers).map(TimerId).map(timer::field);
    fields.map(|field| quote!(self.#field == old(self.#field))).chain(is_bounded(schedule))
}

pub fn pass_deadline(schedule: &Schedule) -> TokenStream {
    let times = GhostTime(schedule);
    let own = quote!(self);
    let mut before = vec![quote!(at.time < NEVER)];
    let mut after = vec![quote!(self.last == at.time && self.earliest == at.time + 1)];
    for (index, &period) in schedule.periods.iter().enumerate() {
        let [_, part] = deadline::fields(schedule, Some(index));
        let due = deadline::due(index);
        let (was, _) = times.stored(&own, Some(index));
        let length = times.length(period);
        before.extend(schedule.has_fractions().then(|| quote!(self.#part < PARTS)));
        after.push(times.stands_for(&own, index, quote!(old #was + if at.#due { #length } else { 0_i128 })));
    }
    // `set_local` follows, and finds the first deadline anew.
    after.extend((schedule.periods.len() > 1 && !schedule.has_local_periods()).then(|| {
        match deadline::has_tick(schedule) {
            true => quote!(self.next == self.next_0),
            false => times.has_the_first(&own),
        }
    }));
    after.extend(keeps_timers(schedule));
    contract(before, after)
}

pub fn set_local(schedule: &Schedule) -> TokenStream {
    let fields_of = |period| {
        deadline::fields(schedule, Some(period)).into_iter().take(1 + usize::from(schedule.has_fractions()))
    };
    let periods = 0..schedule.periods.len();
    let are_proper =
        periods.clone().flat_map(|period| fields_of(period).skip(1)).map(|part| quote!(self.#part < PARTS));
    let are_proper = are_proper.chain(schedule.has_fractions().then(|| quote!(deadline.part < PARTS)));
    let local = fields_of(schedule.periods.len()).zip([quote!(nanos), quote!(part)]);
    let mut after = Vec::from_iter(local.map(|(field, given)| quote!(self.#field == deadline.#given)));
    after.push(quote!(self.last == old(self.last) && self.earliest == old(self.earliest)));
    after.extend(periods.flat_map(fields_of).map(|field| quote!(self.#field == old(self.#field))));
    after.extend((deadline::count(schedule) > 1).then(|| GhostTime(schedule).has_the_first(&quote!(self))));
    contract(are_proper.chain(is_bounded(schedule)), after.into_iter().chain(keeps_timers(schedule)))
}
