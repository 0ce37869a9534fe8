//! The interface that a timed spec demands.

use super::model::{Model, file};
use crate::ir::Stream;
use proc_macro2::TokenStream;
use quote::quote;

impl Model<'_> {
    pub fn timed_file(&self) -> TokenStream {
        let exports =
            quote!(Event, Monitor, Outputs, Verdict, surface::{Alarm, Fault, MONITOR_BYTES, Trigger},);
        let ((inputs, types), common) = (self.inputs(), self.common_core(&quote!(time)));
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
        file(exports, core, &[self.reports(&quote!(::lola_core::timed), &quote!(time)), time, self.calls()])
    }

    /// These take an event only where no deadline is due before it, and a deadline only where one is due.
    /// `demand` proves the timeline's answers right, and both kinds of instant in just those states.
    fn calls(&self) -> TokenStream {
        let once = |is_due| quote!(if self.timeline.#is_due(time.as_nanos()) { Some(self.take_deadline()) } else { None });
        let [catch_up, before, by, next] = match self.analysis.spec.streams.iter().any(Stream::is_periodic) {
            false => [quote!(), quote!(None), quote!(None), quote!(None)],
            true => [
                quote! {
                    if self.timeline.is_due_before(time.as_nanos()) {
                        ::lola_core::timed::rarely();
                        while let Some(verdict) = self.catch_up_once(time) {
                            report(&verdict);
                        }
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
                    report(&self.take_event(time.as_nanos(), event));
                }
                pub fn advance(&mut self, time: ::lola_core::Time, mut report: impl FnMut(&Verdict)) {
                    while let Some(verdict) = self.advance_once(time) {
                        report(&verdict);
                    }
                }
                pub fn catch_up_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #before }
                pub fn advance_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> { #by }
                pub fn next_deadline(&self) -> Option<::lola_core::Time> { #next }
            }
        }
    }
}
