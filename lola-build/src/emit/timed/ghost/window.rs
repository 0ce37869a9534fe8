//! Which pane of a window each value of a timed spec belongs to.

use super::time::{self, GhostTime};

use crate::emit::samples::{self, GhostFold, SampleFeed};
use crate::emit::timed::deadline;
use crate::emit::{Context, attribute};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The functions that give the last instant's pane, and whether it lies in that pane's tail.
fn pane_functions(cx: &Context, number: usize) -> [Ident; 2] {
    ["pane", "is_in_tail"].map(|prefix| cx.names.of_fold(prefix, number))
}

fn feed(cx: &Context, number: usize, ghost: &TokenStream) -> SampleFeed {
    let fold = &cx.plan.folds[number];
    let [pane, is_in_tail] = pane_functions(cx, number);
    let [fresh, present] = ["fresh", "present"].map(|prefix| cx.names.prefixed(prefix, fold.stream));
    let [values, _] = cx.names.traces(fold.stream);
    let place = match (fold.shape.period(), samples::covered_panes(cx, fold)) {
        (None, _) => quote!(#ghost.#values.len(), false),
        (Some(_), (_, None)) => quote!(#ghost.#pane(), false),
        (Some(_), (_, Some(_))) => quote!(#ghost.#pane(), #ghost.#is_in_tail()),
    };
    SampleFeed {
        condition: quote!(#ghost.#fresh()),
        sample: quote!(#ghost.#present(), #ghost.time(), #place),
    }
}

/// Adds the instant's value to the fold's samples. It must follow the records of the instant and of the fold's
/// stream.
pub fn record(cx: &Context, number: usize) -> TokenStream {
    let field = cx.names.fold(number);
    let SampleFeed { condition, sample } = feed(cx, number, &quote!(self.ghost));
    quote!(self.ghost.#field.push_if(#condition, #sample);)
}

/// The condition that the timeline and ghost memory agree on whether the instant lies in the tail, where that counts.
pub fn agrees_on_tail(cx: &Context, times: GhostTime, number: usize) -> Option<TokenStream> {
    let fold = &cx.plan.folds[number];
    let (period, _) = fold.shape.period().zip(samples::covered_panes(cx, fold).1)?;
    let index = times.0.number(period);
    let most = times.most(period);
    let due = deadline::due(index);
    let deadlines = time::deadlines(index);
    let [_, is_in_tail] = pane_functions(cx, number);
    Some(quote! {
        (self.timeline.#is_in_tail(&at) == self.ghost.#is_in_tail()
            || at.time == 0
            || (!at.#due && self.ghost.#deadlines.len() == #most))
    })
}

pub fn functions(cx: &Context, times: GhostTime, number: usize) -> TokenStream {
    let fold = &cx.plan.folds[number];
    let feed = feed(cx, number, &quote!(self));
    let Some(period) = fold.shape.period().map(|period| times.0.number(period)) else {
        let [values, _] = cx.names.traces(fold.stream);
        let is_read = Some(feed.condition.clone());
        let ghost_fold = GhostFold { feed, closed: quote!(self.#values.len()), is_live: None, is_read };
        let functions = samples::functions(cx, number, ghost_fold);
        return quote!(impl Ghost { #functions });
    };
    let due = deadline::due(period);
    let deadlines = time::deadlines(period);
    let deadline = time::next_deadline(period);
    let closed = quote!(self.#deadlines.len());
    let ends_pane = quote!(self.#due() || self.time() == 0);
    let pure = attribute::pure();
    let [pane, is_in_tail] = pane_functions(cx, number);
    let tail = samples::covered_panes(cx, fold).1.map(|tail| {
        let tail = times.length(tail);
        quote! {
            #pure
            pub(super) fn #is_in_tail(&self) -> bool { #ends_pane || self.#deadline() - #tail < self.exact_time() }
        }
    });
    let most = times.most(times.0.periods[period]);
    let is_live = Some(quote!(#closed < #most));
    let is_read = Some(quote!(self.#due()));
    let functions =
        samples::functions(cx, number, GhostFold { feed, closed: closed.clone(), is_live, is_read });
    quote! {
        impl Ghost {
            #functions
            #pure
            pub(super) fn #pane(&self) -> u64 { if #ends_pane { #closed } else { uint64::add(#closed, 1).value } }
            #tail
        }
    }
}
