//! The statements of `accept` and `scan` that only steer the optimiser, and what each stands for.

use proc_macro2::TokenStream;
use quote::quote;

/// Each hint, and the plain statement that it stands for. lola-core documents these functions, and the conditions
/// that they are given have no effect.
pub fn meanings() -> [[TokenStream; 2]; 4] {
    let is_due = quote!(self.timeline.is_due_before(time.as_nanos()));
    let catch_up = quote!(while let Some(verdict) = self.catch_up_once(time) {
        report(&verdict);
    });
    let is_usual = quote!(time.as_nanos() > self.timeline.earliest && time.as_nanos() >= self.timeline.last);
    let take = quote!(report(&self.take_event(time.as_nanos(), event)));
    let scan = |is_loud| quote!(for inputs in block { let verdict = self.step(*inputs); if #is_loud { report(verdict); } });
    [
        [
            scan(quote!(::lola_core::block::is_loud(&verdict.alarms, &verdict.faults))),
            scan(quote!(!verdict.is_quiet())),
        ],
        [
            quote!(let event = ::lola_core::timed::after(#is_due, || { #catch_up }, event);),
            quote!(if #is_due { ::lola_core::timed::rarely(); #catch_up }),
        ],
        [catch_up.clone(), quote!(if #is_due { ::lola_core::timed::rarely(); #catch_up })],
        [quote!(::lola_core::timed::usually(#is_usual, || #take);), quote!(#take;)],
    ]
}
