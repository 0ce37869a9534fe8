//! The interface that a timed spec demands.

use super::expected::ExpectedInterface;
use super::sample;
use crate::plan::VerdictStorage;
use crate::prove::deadlines::Deadlines;
use proc_macro2::TokenStream;
use quote::quote;

impl ExpectedInterface<'_> {
    pub fn timed_file(&self) -> TokenStream {
        let parameters = self.exported_parameters();
        let (inputs, types) = self.inputs();
        let (exported_sample, sample) = match self.choices.has_samples {
            true => (quote!(lola_sample::*), sample::items(&inputs, &types)),
            false => (quote!(), quote!()),
        };
        let exports = quote! {
            Event, Monitor, Outputs, Verdict,
            surface::{Alarm, Fault, MONITOR_BYTES, #parameters Trigger, #exported_sample},
        };
        let common = self.common_core(&quote!(time));
        let core = quote! {
            #[derive(Clone, Copy, Debug, Default, PartialEq)]
            pub struct Event { #(pub #inputs: Option<#types>,)* }
            #common
        };
        let time = quote! {
            impl Verdict {
                pub const fn time(&self) -> ::lola_core::Time { ::lola_core::Time::from_nanos(self.time) }
            }
        };
        let reports = self.reports(&quote!(::lola_core::timed), &quote!(time));
        self.file_with(exports, core, &[reports, time, self.calls(), sample, self.parameters()])
    }

    /// The public methods. They take an event only where no deadline is due before it, and a deadline only where
    /// one is due. `obligation` proves the timeline's answers right, and both kinds of instant in just those
    /// states.
    fn calls(&self) -> TokenStream {
        let keeps_verdict = self.analysis.plan.verdict_storage == VerdictStorage::InMonitor;
        let has_deadlines = Deadlines::of(&self.analysis.spec).exist();
        let (deadline, event) = match keeps_verdict {
            true => (
                quote!(self.take_deadline(); Some(self.verdict)),
                quote!(self.take_event(time.as_nanos(), event); report(&self.verdict);),
            ),
            false => (
                quote!(Some(self.take_deadline())),
                quote!(report(&self.take_event(time.as_nanos(), event));),
            ),
        };
        let once = |is_due| quote!(if self.timeline.#is_due(time.as_nanos()) { #deadline } else { None });
        let all = |is_due, once| match keeps_verdict && has_deadlines {
            true => {
                quote!(while self.timeline.#is_due(time.as_nanos()) { self.take_deadline(); report(&self.verdict); })
            }
            false => quote!(while let Some(verdict) = self.#once(time) { report(&verdict); }),
        };
        let all_before = all(quote!(is_due_before), quote!(catch_up_once));
        let all_by = all(quote!(is_due_by), quote!(advance_once));
        let [catch_up, before, by, next] = match has_deadlines {
            false => [quote!(), quote!(None), quote!(None), quote!(None)],
            true => [
                quote! {
                    if self.timeline.is_due_before(time.as_nanos()) {
                        ::lola_core::timed::rarely();
                        #all_before
                    }
                },
                once(quote!(is_due_before)),
                once(quote!(is_due_by)),
                quote! {
                    if self.timeline.has_deadline() { Some(::lola_core::Time::from_nanos(self.timeline.wake())) } else { None }
                },
            ],
        };
        quote! {
            impl Monitor {
                pub fn accept(&mut self, time: ::lola_core::Time, event: Event, mut report: impl FnMut(&Verdict)) {
                    #catch_up
                    #event
                }
                pub fn advance(&mut self, time: ::lola_core::Time, mut report: impl FnMut(&Verdict)) {
                    #all_by
                }
                pub fn catch_up_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #before }
                pub fn advance_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #by }
                pub fn next_deadline(&self) -> Option<::lola_core::Time> { #next }
            }
        }
    }
}
