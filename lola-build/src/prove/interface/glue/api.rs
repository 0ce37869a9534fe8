//! The public items of `mod looped`. All others are the outer monitor's, whose own interface is checked as usual.

use super::sweep::{self, Statements};
use super::{ExpectedGlue, element_name};
use crate::ir::{StreamId, Whole};
use crate::plan::VerdictStorage;
use crate::prove::deadlines::Deadlines;
use crate::prove::interface::sample;
use crate::prove::interface::types::{derived_default, written_default};
use crate::prove::rust::spelling;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

impl ExpectedGlue<'_> {
    /// The field of a stream of the outer spec.
    pub(super) fn field(&self, id: StreamId) -> Ident {
        spelling(&self.outer.fields[id.0])
    }

    pub(super) fn api(&self, statements: &Statements) -> TokenStream {
        let spec = &self.looped.outer.spec;
        let names: Vec<_> = (0..self.looped.loops.len()).map(element_name).collect();
        let parameters = (!spec.tunables.is_empty()).then(|| {
            quote! {
                pub fn set_parameters(&mut self, parameters: surface::Parameters) -> Result<(), ::lola_core::OutOfRange> {
                    self.outer.set_parameters(parameters)
                }
                pub fn parameters(&self) -> surface::Parameters { self.outer.parameters() }
            }
        });
        let states = self.outer.state_methods(quote!(self.outer.active()), quote!(self.outer.waiting()));
        let states = self.outer.choices.has_labels.then_some(states);
        let own = if spec.is_timed { self.timed(statements) } else { self.untimed(statements) };
        quote! {
            use super::*;
            #[derive(Clone, Debug)]
            pub struct Monitor { outer: super::Monitor, #(#names: #names::all::Elements,)* }
            pub const MONITOR_BYTES: usize = ::core::mem::size_of::<Monitor>();
            impl Default for Monitor {
                fn default() -> Monitor { Monitor::new() }
            }
            impl Monitor {
                pub const fn new() -> Monitor {
                    Monitor { outer: super::Monitor::new(), #(#names: #names::all::Elements::new(),)* }
                }
                #parameters
                #states
            }
            #own
        }
    }

    /// `wholes` without the added inputs.
    fn written(&self, wholes: Vec<Whole>) -> Vec<Whole> {
        wholes.into_iter().filter(|whole| self.looped.sweep_that_fills(whole.head).is_none()).collect()
    }

    /// The fields and the types of the written inputs.
    fn inputs(&self) -> (Vec<Ident>, Vec<TokenStream>) {
        let wholes = self.written(self.looped.outer.spec.whole_inputs());
        wholes.iter().map(|whole| (self.field(whole.head), self.outer.rust_type(&whole.fields))).unzip()
    }

    /// Each input of the outer monitor with its value. The written ones are fields of `given`.
    fn outer_inputs(&self, given: &TokenStream) -> TokenStream {
        let spec = &self.looped.outer.spec;
        let each = spec.whole_inputs().into_iter().map(|whole| {
            let field = self.field(whole.head);
            let result = sweep::result(whole.head);
            match self.looped.sweep_that_fills(whole.head).map(sweep::runs) {
                None => quote!(#field: #given.#field,),
                Some(runs) if spec.is_timed => quote!(#field: #runs.then_some(#result),),
                Some(_) => quote!(#field: #result,),
            }
        });
        each.collect()
    }

    fn untimed(&self, Statements { sweeps, columns }: &Statements) -> TokenStream {
        let spec = &self.looped.outer.spec;
        let (fields, types) = self.inputs();
        let shapes: Vec<_> =
            self.written(spec.whole_inputs()).iter().map(|whole| spec.type_of(whole)).collect();
        let derived_default = derived_default(&shapes);
        let written_default = written_default(&quote!(Inputs), &fields, &shapes);
        let named = self.written(spec.whole_named()).into_iter().map(|whole| self.field(whole.head));
        let prefixes = self.looped.loops.iter().map(|each| each.element.plan.prefix_len);
        let prefix_len = Literal::u64_unsuffixed(prefixes.fold(self.looped.outer.plan.prefix_len, u64::max));
        let outer_inputs = self.outer_inputs(&quote!(inputs));
        quote! {
            #[derive(Clone, Copy, Debug, #derived_default PartialEq)]
            pub struct Inputs { #(pub #fields: #types,)* }
            #written_default
            pub const PREFIX_LEN: u64 = #prefix_len;
            pub mod delay { #(pub use super::super::surface::delay::#named;)* }
            impl Monitor {
                pub fn step(&mut self, inputs: Inputs) -> Verdict { self.step_on(&inputs) }
                pub fn finish(self) -> Finish { self.outer.finish() }
                pub const SCAN_STACK_BYTES: usize = 0;
                pub fn scan(&mut self, block: &[Inputs], mut report: impl FnMut(Verdict)) {
                    for inputs in block {
                        let verdict = self.step_on(inputs);
                        if !verdict.is_quiet() {
                            report(verdict);
                        }
                    }
                }
                fn step_on(&mut self, inputs: &Inputs) -> Verdict {
                    #sweeps
                    let mut verdict = self.outer.step(super::Inputs { #outer_inputs });
                    #columns
                    verdict
                }
            }
        }
    }

    /// `accept` takes a deadline only where one is due, and the event only where none is, as the outer monitor's own
    /// does. A verdict that the monitor keeps may be written to, since the proof assumes nothing about it.
    fn timed(&self, Statements { sweeps, columns }: &Statements) -> TokenStream {
        let outer = &self.looped.outer;
        let (fields, types) = self.inputs();
        let outer_inputs = self.outer_inputs(&quote!(event));
        let take_event = quote!(self.outer.take_event(time.as_nanos(), super::Event { #outer_inputs }));
        let (deadline, event) = match outer.plan.verdict_storage {
            VerdictStorage::InMonitor => (
                quote!(self.outer.take_deadline(); report(&self.outer.verdict);),
                quote!(#take_event; let verdict = &mut self.outer.verdict;),
            ),
            VerdictStorage::Returned => {
                (quote!(report(&self.outer.take_deadline());), quote!(let verdict = &mut #take_event;))
            }
        };
        let catch_up = Deadlines::of(&outer.spec)
            .exist()
            .then(|| quote!(while self.outer.timeline.is_due_before(time.as_nanos()) { #deadline }));
        let sample = sample::items(&fields, &types);
        quote! {
            #[derive(Clone, Copy, Debug, Default, PartialEq)]
            pub struct Event { #(pub #fields: Option<#types>,)* }
            impl Monitor {
                pub fn accept(&mut self, time: ::lola_core::Time, event: Event, mut report: impl FnMut(&Verdict)) {
                    #catch_up
                    let now = self.outer.timeline.arrival(time.as_nanos());
                    #sweeps
                    #event
                    #columns
                    report(verdict);
                }
                pub fn advance(&mut self, time: ::lola_core::Time, report: impl FnMut(&Verdict)) {
                    self.outer.advance(time, report)
                }
                pub fn catch_up_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> {
                    self.outer.catch_up_once(time)
                }
                pub fn advance_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> {
                    self.outer.advance_once(time)
                }
                pub fn next_deadline(&self) -> Option<::lola_core::Time> { self.outer.next_deadline() }
            }
            #sample
        }
    }
}
