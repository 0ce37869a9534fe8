//! The public items that the outer monitor cannot supply, since they would show its added inputs or lack the elements.

use super::{Glue, element_name, sweep};
use crate::emit::operation::number;
use crate::emit::timed::sample;
use crate::emit::{declared, label, prose};
use crate::plan::{Schedule, VerdictStorage};
use proc_macro2::TokenStream;
use quote::quote;

impl Glue<'_> {
    pub(super) fn api(&self) -> Vec<TokenStream> {
        let own = match &self.outer.plan.schedule {
            None => [self.inputs(), self.constants(), self.untimed_methods()].to_vec(),
            Some(schedule) => {
                let sample = sample::items(&self.outer, &self.looped.written(self.outer.spec.whole_inputs()));
                vec![self.event(), self.timed_methods(schedule), sample]
            }
        };
        [
            vec![
                quote!(
                    use super::*;
                ),
                self.monitor(),
            ],
            own,
        ]
        .concat()
    }

    /// The fields of `Inputs` or `Event`.
    fn input_fields(&self) -> TokenStream {
        let cx = &self.outer;
        let fields = self.looped.written(cx.spec.whole_inputs()).into_iter().map(|whole| {
            let origin = prose::described(cx, whole.head);
            let field = cx.names.public(whole.head);
            let ty = cx.whole_type(&whole);
            if cx.spec.is_timed {
                quote!(#origin pub #field: Option<#ty>,)
            } else {
                quote!(#origin pub #field: #ty,)
            }
        });
        fields.collect()
    }

    fn inputs(&self) -> TokenStream {
        let cx = &self.outer;
        let wholes = self.looped.written(cx.spec.whole_inputs());
        let names: Vec<_> = wholes.iter().map(|whole| cx.names.public(whole.head).clone()).collect();
        let types: Vec<_> = wholes.iter().map(|whole| cx.spec.type_of(whole)).collect();
        let derived_default = declared::derives_default(&types).then(|| quote!(Default,));
        let written_default = declared::written_default(&quote!(Inputs), &names, &types);
        let fields = self.input_fields();
        quote! {
            /// One value for each input stream.
            #[derive(Clone, Copy, Debug, #derived_default PartialEq)]
            pub struct Inputs { #fields }
            #written_default
        }
    }

    fn event(&self) -> TokenStream {
        let fields = self.input_fields();
        quote! {
            /// The values that arrive together: one for any of the input streams, or none.
            #[derive(Clone, Copy, Debug, Default, PartialEq)]
            pub struct Event { #fields }
        }
    }

    fn constants(&self) -> TokenStream {
        let cx = &self.outer;
        let names =
            self.looped.written(cx.spec.whole_named()).into_iter().map(|whole| cx.names.public(whole.head));
        let prefix_len = number(self.looped.prefix_len());
        quote! {
            /// The number of steps until every access in the spec finds its value.
            pub const PREFIX_LEN: u64 = #prefix_len;
            /// Each stream's value for position `p` comes in verdict number `p + delay`.
            pub mod delay { #(pub use super::super::surface::delay::#names;)* }
        }
    }

    fn monitor(&self) -> TokenStream {
        let names: Vec<_> = (0..self.elements.len()).map(element_name).collect();
        let parameters = self.outer.with_tunables(quote! {
            /// Sets the parameters for all that comes after this call. If a value is outside its range, it names the
            /// first such and changes nothing.
            pub fn set_parameters(&mut self, parameters: surface::Parameters) -> Result<(), ::lola_core::OutOfRange> {
                self.outer.set_parameters(parameters)
            }
            /// The parameters as they were last set.
            pub fn parameters(&self) -> surface::Parameters { self.outer.parameters() }
        });
        let states = label::methods(&self.outer, quote!(self.outer.active()), quote!(self.outer.waiting()));
        quote! {
            /// Checks a trace against the spec.
            #[derive(Clone, Debug)]
            pub struct Monitor { outer: super::Monitor, #(#names: #names::all::Elements,)* }
            /// The size of a [`Monitor`] on this target.
            pub const MONITOR_BYTES: usize = ::core::mem::size_of::<Monitor>();
            impl Default for Monitor {
                fn default() -> Monitor { Monitor::new() }
            }
            impl Monitor {
                /// A monitor at the start of a trace.
                #[inline]
                pub const fn new() -> Monitor {
                    Monitor { outer: super::Monitor::new(), #(#names: #names::all::Elements::new(),)* }
                }
                #parameters
                #states
            }
        }
    }

    /// The fields of the outer monitor's `Inputs` or `Event`.
    fn outer_inputs(&self) -> TokenStream {
        let cx = &self.outer;
        let fields = cx.spec.whole_inputs().into_iter().map(|whole| {
            let field = cx.names.public(whole.head);
            let result = sweep::result(whole.head);
            match (self.looped.sweep_that_fills(whole.head).map(sweep::runs), cx.spec.is_timed) {
                (None, false) => quote!(#field: inputs.#field,),
                (None, true) => quote!(#field: event.#field,),
                (Some(_), false) => quote!(#field: #result,),
                (Some(runs), true) => quote!(#field: #runs.then_some(#result),),
            }
        });
        fields.collect()
    }

    fn untimed_methods(&self) -> TokenStream {
        let sweeps = self.sweeps();
        let outer_inputs = self.outer_inputs();
        let columns = self.write_columns();
        quote! {
            impl Monitor {
                /// Takes the inputs of the next position, and returns what has become known.
                #[inline]
                pub fn step(&mut self, inputs: Inputs) -> Verdict { self.step_on(&inputs) }
                /// Ends the trace. The result yields [`POSTFIX_LEN`] more verdicts, in which accesses past
                /// the end take their defaults.
                #[inline]
                pub fn finish(self) -> Finish { self.outer.finish() }
                /// The stack that [`Monitor::scan`] takes on top of a step's.
                pub const SCAN_STACK_BYTES: usize = 0;
                /// Does what [`Monitor::step`] does for each of `block`, and calls `report` with the verdicts
                /// that are not quiet. If `report` panics, the monitor has taken the steps up to that verdict.
                #[inline]
                pub fn scan(&mut self, block: &[Inputs], mut report: impl FnMut(Verdict)) {
                    for inputs in block {
                        let verdict = self.step_on(inputs);
                        if !verdict.is_quiet() {
                            report(verdict);
                        }
                    }
                }
                /// As a call of its own, it lets the optimiser read the caller's arrays where they are.
                #[inline(never)]
                fn step_on(&mut self, inputs: &Inputs) -> Verdict {
                    #sweeps
                    let mut verdict = self.outer.step(super::Inputs { #outer_inputs });
                    #columns
                    verdict
                }
            }
        }
    }

    fn timed_methods(&self, schedule: &Schedule) -> TokenStream {
        let sweeps = self.sweeps();
        let outer_inputs = self.outer_inputs();
        let columns = self.write_columns();
        let take_event = quote!(self.outer.take_event(time.as_nanos(), super::Event { #outer_inputs }));
        let (deadline, event) = match self.outer.plan.verdict_storage {
            VerdictStorage::Returned => {
                (quote!(report(&self.outer.take_deadline());), quote!(let verdict = &mut #take_event;))
            }
            VerdictStorage::InMonitor => (
                quote!(self.outer.take_deadline(); report(&self.outer.verdict);),
                quote!(#take_event; let verdict = &mut self.outer.verdict;),
            ),
        };
        let catch_up = schedule
            .has_deadlines()
            .then(|| quote!(while self.outer.timeline.is_due_before(time.as_nanos()) { #deadline }));
        quote! {
            impl Monitor {
                /// Takes the deadlines before `time` and then the event, and calls `report` with the verdict of each.
                /// An event that is earlier than the last instant counts as happening then, with the fault `time`.
                #[inline]
                pub fn accept(&mut self, time: ::lola_core::Time, event: Event, mut report: impl FnMut(&Verdict)) {
                    #catch_up
                    let now = self.outer.timeline.arrival(time.as_nanos());
                    #sweeps
                    #event
                    #columns
                    report(verdict);
                }
                /// Takes the deadlines up to and with `time`, and calls `report` with the verdict of each.
                #[inline]
                pub fn advance(&mut self, time: ::lola_core::Time, report: impl FnMut(&Verdict)) {
                    self.outer.advance(time, report)
                }
                /// Takes the first of the deadlines that [`Monitor::accept`] would. After `None`, that call takes only its event.
                #[must_use = "the verdict may hold an alarm"]
                #[inline]
                pub fn catch_up_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> {
                    self.outer.catch_up_once(time)
                }
                /// Takes the first of the deadlines that [`Monitor::advance`] would, which bounds the work after a long pause.
                #[must_use = "the verdict may hold an alarm"]
                #[inline]
                pub fn advance_once(&mut self, time: ::lola_core::Time) -> Option<Verdict> {
                    self.outer.advance_once(time)
                }
                /// What to set a timer to: the first time at which [`Monitor::advance`] has something to do.
                #[inline]
                pub fn next_deadline(&self) -> Option<::lola_core::Time> { self.outer.next_deadline() }
            }
        }
    }
}
