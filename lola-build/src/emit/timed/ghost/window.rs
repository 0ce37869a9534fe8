//! Which pane of a window each value of a timed spec belongs to.

use super::time::{self, Times};
use super::traces;
use crate::emit::samples::{self, Feed, Model};
use crate::emit::timed::timeline;
use crate::emit::{Context, contract};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// The functions that give the last instant's pane, and whether it lies in that pane's tail.
fn pane_functions(cx: &Context, number: usize) -> [Ident; 2] {
    ["pane", "is_in_tail"].map(|prefix| cx.names.of_fold(prefix, number))
}

fn feed(cx: &Context, number: usize, ghost: &TokenStream) -> Feed {
    let (fold, [pane, is_in_tail]) = (&cx.plan.folds[number], pane_functions(cx, number));
    let [fresh, present] = ["fresh", "present"].map(|prefix| cx.names.prefixed(prefix, fold.stream));
    let [values, _] = traces(cx, fold.stream);
    let place = match (fold.shape.period(), samples::reach(cx, fold)) {
        (None, _) => quote!(#ghost.#values.len(), false),
        (Some(_), (_, None)) => quote!(#ghost.#pane(), false),
        (Some(_), (_, Some(_))) => quote!(#ghost.#pane(), #ghost.#is_in_tail()),
    };
    Feed { condition: quote!(#ghost.#fresh()), sample: quote!(#ghost.#present(), #ghost.time(), #place) }
}

/// It follows the records of the instant and of the fold's stream.
pub fn record(cx: &Context, number: usize) -> TokenStream {
    let (field, Feed { condition, sample }) = (cx.names.fold(number), feed(cx, number, &quote!(self.ghost)));
    quote!(self.ghost.#field.push_if(#condition, #sample);)
}

/// That the timeline and ghost memory agree on whether the instant lies in the tail, where that counts.
pub fn agrees_on_tail(cx: &Context, times: Times, number: usize) -> Option<TokenStream> {
    let fold = &cx.plan.folds[number];
    let (period, _) = fold.shape.period().zip(samples::reach(cx, fold).1)?;
    let index = times.0.number(period);
    let most = times.most(period);
    let due = timeline::due(index);
    let deadlines = time::deadlines(index);
    let [_, is_in_tail] = pane_functions(cx, number);
    Some(quote! {
        (self.timeline.#is_in_tail(&at) == self.ghost.#is_in_tail()
            || at.time == 0
            || (!at.#due && self.ghost.#deadlines.len() == #most))
    })
}

pub fn functions(cx: &Context, times: Times, number: usize) -> TokenStream {
    let (fold, feed) = (&cx.plan.folds[number], feed(cx, number, &quote!(self)));
    let Some(period) = fold.shape.period().map(|period| times.0.number(period)) else {
        let ([values, _], is_read) = (traces(cx, fold.stream), Some(feed.condition.clone()));
        let model = Model { feed, closed: quote!(self.#values.len()), is_live: None, is_read };
        let functions = samples::functions(cx, number, model);
        return quote!(impl Ghost { #functions });
    };
    let (due, deadlines, deadline) = (timeline::due(period), time::deadlines(period), time::deadline(period));
    let (closed, ends_pane) = (quote!(self.#deadlines.len()), quote!(self.#due() || self.time() == 0));
    let (pure, [pane, is_in_tail]) = (contract::pure(), pane_functions(cx, number));
    let tail = samples::reach(cx, fold).1.map(|tail| {
        let tail = times.length(tail);
        quote! {
            #pure
            pub(super) fn #is_in_tail(&self) -> bool { #ends_pane || self.#deadline() - #tail < self.exact_time() }
        }
    });
    let most = times.most(times.0.periods[period]);
    let (is_live, is_read) = (Some(quote!(#closed < #most)), Some(quote!(self.#due())));
    let functions = samples::functions(cx, number, Model { feed, closed: closed.clone(), is_live, is_read });
    quote! {
        impl Ghost {
            #functions
            #pure
            pub(super) fn #pane(&self) -> u64 { if #ends_pane { #closed } else { uint64::add(#closed, 1).value } }
            #tail
        }
    }
}
