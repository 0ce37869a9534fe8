//! The ghost profile's additions to the shipped functions of a timed monitor.

use super::ghost::time::Times;
use super::ghost::{self, invariant};
use super::timeline;
use crate::emit::contract::{ensures, ensuring, requires, verified};
use crate::emit::operation::number;
use crate::emit::{Context, prose};
use crate::ir::Role;
use crate::plan::Schedule;
use proc_macro2::TokenStream;
use quote::quote;

fn contract(
    before: impl IntoIterator<Item = TokenStream>,
    after: impl IntoIterator<Item = TokenStream>,
) -> TokenStream {
    let clauses = before.into_iter().map(requires).chain(after.into_iter().map(ensures));
    [verified()].into_iter().chain(clauses).collect()
}

pub fn new(cx: &Context) -> TokenStream {
    ensuring([quote!(result.ghost.is_blank()), invariant(cx, &quote!(result))])
}

/// A verdict's flag for a late event.
fn is_late(cx: &Context, verdict: TokenStream) -> TokenStream {
    let slot = number(cx.fault_count() as u64 - 1);
    quote!(#verdict.faults.has(#slot))
}

/// The contract of `take_deadline` or of `take_event`.
pub fn instant(cx: &Context, schedule: &Schedule, is_deadline: bool) -> TokenStream {
    let (invariant, is_late) = (invariant(cx, &quote!(self)), is_late(cx, quote!(result)));
    let arrival = Times(schedule).exact(quote!(self.ghost.arrival(time)), None);
    let (is_next, own) = match is_deadline {
        true => (
            quote!(self.ghost.upcoming() < END),
            vec![quote!(self.ghost.passes_deadline(old(&self.ghost))), quote!(!#is_late)],
        ),
        false => (
            quote!(#arrival <= self.ghost.upcoming()),
            vec![
                quote!(self.ghost.passes_event(old(&self.ghost), time)),
                quote!(#is_late == (time < old(self.ghost.time()))),
                quote!(self.ghost.received(&event)),
            ],
        ),
    };
    let common = [
        quote!(self.ghost.extends(old(&self.ghost))),
        invariant.clone(),
        quote!(self.ghost.reports(&result, #is_deadline)),
    ];
    let is_next = (!schedule.periods.is_empty()).then_some(is_next);
    contract([invariant].into_iter().chain(is_next), own.into_iter().chain(common))
}

/// Records an instant's values, and checks its `verdict` and the state against ghost memory, at run time too.
pub fn conclusion(cx: &Context, is_deadline: bool) -> TokenStream {
    let own =
        if is_deadline { quote!(self.ghost.is_deadline()) } else { quote!(self.ghost.received(&event)) };
    let streams =
        cx.spec.iter().filter(|(_, stream)| stream.is_periodic() == is_deadline).map(|(id, stream)| {
            let (reports, keeps) = (cx.names.reports(id), cx.names.keeps(id));
            let reports =
                (stream.role != Role::Input).then(|| quote!(assert!(self.ghost.#reports(&verdict, true));));
            // Comparing a whole ring or window at every instant would be slow. A wrong value shows when it is read.
            let keeps =
                cx.plan[id].history.fields().map(|_| quote!(assert!(self.ghost.#keeps(&self.memory));));
            quote!(#reports #keeps)
        });
    let (comment, record) = (prose::comment("Ghost memory"), ghost::record(cx, is_deadline));
    quote! {
        #comment #record
        assert!(#own);
        assert!(self.ghost.is_on_time(&self.timeline));
        #(#streams)*
    }
}

pub fn pass_event(schedule: &Schedule) -> TokenStream {
    let earliest = (!schedule.periods.is_empty()).then(|| quote!(self.earliest == at.time));
    let fields = timeline::deadlines(schedule).flat_map(|(period, _)| {
        timeline::deadline(schedule, period).into_iter().take(1 + usize::from(schedule.has_fractions()))
    });
    let kept = fields.map(|field| quote!(self.#field == old(self.#field)));
    ensuring([quote!(self.last == at.time)].into_iter().chain(earliest).chain(kept))
}

pub fn pass_deadline(schedule: &Schedule) -> TokenStream {
    let (times, own) = (Times(schedule), quote!(self));
    let mut before = vec![quote!(at.time < NEVER)];
    let mut after = vec![quote!(self.last == at.time && self.earliest == at.time + 1)];
    for (index, &period) in schedule.periods.iter().enumerate() {
        let ([_, part], due) = (timeline::deadline(schedule, Some(index)), timeline::due(index));
        let ((was, _), length) = (times.kept(&own, Some(index)), times.length(period));
        before.extend(schedule.has_fractions().then(|| quote!(self.#part < PARTS)));
        after.push(times.stands_for(&own, index, quote!(old #was + if at.#due { #length } else { 0_i128 })));
    }
    after.extend((schedule.periods.len() > 1).then(|| match timeline::has_tick(schedule) {
        true => quote!(self.next == self.next_0),
        false => times.has_the_first(&own),
    }));
    contract(before, after)
}
