//! The interface that a spec demands: each public name and type, and the code that presents a verdict.
//!
//! The functions of the core have no bodies here, since the proof reads those.

use super::naming::{self, NamedTypes};
use super::types::{derived_default, written_default};
use crate::ir::{StreamId, Tree, Type};
use crate::plan::{Analysis, Plan, VerdictStorage};
use crate::prove::name_map::NameMap;
use crate::prove::rust::spelling;
use lola_core::FAULTS_PER_WORD;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

/// What the spec leaves to the compiler.
pub struct Choices {
    /// The streams that have a fault flag. The proof shows that the others never fault.
    pub faulting: Vec<StreamId>,
    pub has_columns: bool,
    /// It has what `label.rs` describes.
    pub has_labels: bool,
    /// It has what `sample.rs` describes.
    pub has_samples: bool,
}

pub struct ExpectedInterface<'a> {
    pub analysis: &'a Analysis,
    pub name_map: &'a NameMap,
    pub choices: &'a Choices,
    pub fields: Vec<String>,
    pub types: &'a NamedTypes,
}

impl ExpectedInterface<'_> {
    /// A file that offers `exports`, with these contents of its monitor and of `mod surface`.
    pub fn file_with(&self, exports: TokenStream, core: TokenStream, surface: &[TokenStream]) -> TokenStream {
        let exported_types = self.exported_types(&exports);
        let types = self.types_module();
        let traits = self.traits_of_types();
        let labels = self.labels_and_states();
        let wordings = self.wordings();
        quote! {
            pub use self::lola_monitor::{#exports #exported_types};
            mod lola_monitor {
                #types
                #core
                pub(super) mod surface {
                    use super::*;
                    pub const MONITOR_BYTES: usize = ::core::mem::size_of::<Monitor>();
                    impl Default for Monitor {
                        fn default() -> Monitor { Monitor::new() }
                    }
                    #(#surface)*
                    #labels
                    #traits
                    #wordings
                }
            }
        }
    }

    pub fn file(&self) -> TokenStream {
        let parameters = self.exported_parameters();
        let exports = quote! {
            Finish, Inputs, Monitor, Outputs, POSTFIX_LEN, Verdict,
            surface::{Alarm, Fault, MONITOR_BYTES, PREFIX_LEN, #parameters Trigger, delay},
        };
        let default_inputs = written_default(&quote!(Inputs), &self.inputs().0, &self.input_types());
        let own = quote! {
            #default_inputs
            impl Trigger {
                pub const fn delay(self) -> u64 { TRIGGERS[self as usize].2 }
            }
            impl Verdict {
                pub const fn step(&self) -> u64 { self.step }
            }
        };
        let reports = self.reports(&quote!(::lola_core), &quote!(step));
        self.file_with(
            exports,
            self.core(),
            &[self.constants(), reports, own, self.traits(), self.scan(), self.parameters()],
        )
    }

    fn field(&self, id: StreamId) -> Ident {
        spelling(&self.fields[id.0])
    }

    fn delay(&self, id: StreamId) -> Literal {
        Literal::u64_unsuffixed(self.analysis.plan[id].delay)
    }

    pub fn variants(&self) -> Vec<Ident> {
        naming::variants(&self.analysis.spec).iter().map(|name| spelling(name)).collect()
    }

    /// The number of alarm flags, of fault flags, and of the words that hold the latter.
    fn sizes(&self) -> [Literal; 3] {
        let spec = &self.analysis.spec;
        let faults = self.choices.faulting.len() + self.fillable().count() + usize::from(spec.is_timed);
        let words = match self.analysis.plan.verdict_storage {
            VerdictStorage::InMonitor => Plan::fault_words(spec),
            VerdictStorage::Returned => faults.div_ceil(FAULTS_PER_WORD),
        };
        [spec.triggers().count(), faults, words].map(Literal::usize_unsuffixed)
    }

    /// The streams whose table can be full.
    fn fillable(&self) -> impl Iterator<Item = StreamId> {
        self.analysis.spec.tables.iter().filter(|table| !table.parameters.is_empty()).map(|table| table.owner)
    }

    /// The fields and the types of the inputs.
    pub fn inputs(&self) -> (Vec<Ident>, Vec<TokenStream>) {
        let wholes = self.analysis.spec.whole_inputs();
        wholes.iter().map(|whole| (self.field(whole.head), self.rust_type(&whole.fields))).unzip()
    }

    fn input_types(&self) -> Vec<Tree<Type>> {
        let spec = &self.analysis.spec;
        spec.whole_inputs().iter().map(|whole| spec.type_of(whole)).collect()
    }

    pub fn rust_type(&self, fields: &Tree<StreamId>) -> TokenStream {
        self.type_in(&quote!(types::), &fields.map(|id, _| self.analysis.spec[id].ty))
    }

    /// The fault flags that are reported: where several fields of a tuple have one, they count as one.
    fn reported_faults(&self) -> TokenStream {
        let spec = &self.analysis.spec;
        let mut groups = Vec::new();
        let mut next = 0;
        for group in self.choices.faulting.chunk_by(|&a, &b| spec.head(a) == spec.head(b)) {
            let [first, last] = [next, next + group.len() - 1].map(Literal::usize_unsuffixed);
            groups.extend((group.len() > 1).then(|| quote!((#first, #last))));
            next += group.len();
        }
        if groups.is_empty() { quote!(self.faults) } else { quote!(self.faults.joined(&[#(#groups),*])) }
    }

    /// The words of a verdict's alarms, if it has them as bits.
    fn alarm_words(&self) -> Option<Literal> {
        let words = self.analysis.spec.triggers().count().div_ceil(lola_core::FAULTS_PER_WORD);
        self.analysis.plan.packs_alarms().then(|| Literal::usize_unsuffixed(words))
    }

    /// What the core of every monitor has. `when` is the field that says what a verdict is about.
    pub fn common_core(&self, when: &TokenStream) -> TokenStream {
        let wholes = self.analysis.spec.whole_outputs();
        let outputs = wholes.iter().map(|whole| self.field(whole.head));
        let types = wholes.iter().map(|whole| self.reported(whole));
        let [alarms, faults, words] = self.sizes();
        let (lists, items) = self.lists();
        let alarms = match self.alarm_words() {
            Some(words) => quote!(FlagSet<#alarms, #words>),
            None => quote!([bool; #alarms]),
        };
        quote! {
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub struct Outputs { #(pub #outputs: #types,)* }
            #[derive(Clone, Copy, Debug, PartialEq)]
            pub struct Verdict {
                pub outputs: Outputs,
                #when: u64,
                alarms: #alarms,
                faults: FaultSet<#faults, #words>,
                #lists
            }
            #items
            #[derive(Clone, Debug)]
            pub struct Monitor {}
            impl Monitor {
                pub const fn new() -> Monitor {}
            }
        }
    }

    fn core(&self) -> TokenStream {
        let (inputs, types) = self.inputs();
        let common = self.common_core(&quote!(step));
        let postfix_len = Literal::u64_unsuffixed(self.analysis.plan.postfix_len);
        let default = derived_default(&self.input_types());
        quote! {
            pub const POSTFIX_LEN: u64 = #postfix_len;
            #[derive(Clone, Copy, Debug, #default PartialEq)]
            pub struct Inputs { #(pub #inputs: #types,)* }
            #common
            #[derive(Clone, Debug)]
            pub struct Finish {}
            impl Monitor {
                pub fn step(&mut self, inputs: Inputs) -> Verdict {}
                pub fn finish(self) -> Finish {}
            }
        }
    }

    fn constants(&self) -> TokenStream {
        let wholes = self.analysis.spec.whole_named();
        let names = wholes.iter().map(|whole| self.field(whole.head));
        let delays = wholes.iter().map(|whole| self.delay(whole.head));
        let prefix_len = Literal::u64_unsuffixed(self.analysis.plan.prefix_len);
        quote! {
            pub const PREFIX_LEN: u64 = #prefix_len;
            pub mod delay { #(pub const #names: u64 = #delays;)* }
        }
    }

    /// The alarms and the faults, as lola-core's `module` has them.
    pub fn reports(&self, module: &TokenStream, when: &TokenStream) -> TokenStream {
        TokenStream::from_iter([self.triggers(module), self.verdict(module, when)])
    }

    fn triggers(&self, module: &TokenStream) -> TokenStream {
        let variants = self.variants();
        let [count, ..] = self.sizes();
        let (messages, delays): (Vec<_>, Vec<_>) =
            self.analysis.spec.triggers().map(|(id, trigger)| (&trigger.message, self.delay(id))).unzip();
        let alarm =
            self.detailed_alarms(&quote!()).map_or(quote!(#module::Alarm<Trigger>), |[alarm, _]| alarm);
        quote! {
            #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
            pub enum Trigger { #(#variants,)* }
            const TRIGGERS: [::lola_core::TriggerSource<Trigger>; #count] =
                [#((Trigger::#variants, #messages, #delays),)*];
            impl Trigger {
                pub const ALL: [Trigger; #count] = [#(Trigger::#variants,)*];
                pub const fn message(self) -> &'static str { TRIGGERS[self as usize].1 }
            }
            pub type Alarm = #alarm;
            pub type Fault = #module::Fault;
        }
    }

    fn verdict(&self, module: &TokenStream, when: &TokenStream) -> TokenStream {
        let spec = &self.analysis.spec;
        let variants = self.variants();
        let [alarms, faults, words] = self.sizes();
        let faulting = self.choices.faulting.iter().copied().chain(self.fillable());
        let sources = faulting.map(|id| (spec.name_in_faults(id), self.delay(id)));
        let late = spec.is_timed.then(|| ("time", Literal::u64_unsuffixed(0)));
        let (names, delays): (Vec<_>, Vec<_>) = sources.chain(late).unzip();
        let kind = spec.is_timed.then(|| quote!(; time));
        let outputs = spec.whole_outputs().into_iter().map(|whole| self.field(whole.head));
        let flags = self.reported_faults();
        let (iterator, arguments, has_no_alarm) = match self.alarm_words() {
            Some(words) => (quote!(PackedAlarms), quote!(#alarms, #words), quote!(self.alarms.is_empty())),
            None => (quote!(Alarms), quote!(#alarms), quote!(!::lola_core::any(&self.alarms))),
        };
        let raised = quote!(#module::#iterator::new(&self.alarms, &TRIGGERS, self.#when));
        let plain = quote!(pub fn alarms(&self) -> #module::#iterator<Trigger, #arguments> { #raised });
        let alarms = self.detailed_alarms(&raised).map_or(plain, |[_, method]| method);
        quote! {
            const FAULT_SOURCES: [::lola_core::FaultSource; #faults] = [#((#names, #delays),)*];
            impl Verdict {
                pub fn is_quiet(&self) -> bool { #has_no_alarm && self.faults.is_empty() }
                #alarms
                pub fn faults(&self) -> #module::Faults<#faults, #words> {
                    #module::Faults::new(&#flags, &FAULT_SOURCES, self.#when)
                }
            }
            ::lola_core::impl_defmt!(#(#outputs)*; #(#variants)* #kind);
        }
    }

    /// The iterator of `Finish`. It calls `postfix_step` in just the states for which `obligation` proves it
    /// right.
    fn traits(&self) -> TokenStream {
        let (next, left) = match self.analysis.plan.postfix_len {
            0 => (quote!(None), quote!(POSTFIX_LEN)),
            _ => (
                quote!(if self.extra() < POSTFIX_LEN { Some(self.postfix_step()) } else { None }),
                quote!(POSTFIX_LEN.saturating_sub(self.extra())),
            ),
        };
        quote! {
            impl Iterator for Finish {
                type Item = Verdict;
                fn next(&mut self) -> Option<Verdict> { #next }
                fn size_hint(&self) -> (usize, Option<usize>) {
                    let left = usize::try_from(#left).ok();
                    (left.unwrap_or(usize::MAX), left)
                }
            }
            impl ::core::iter::FusedIterator for Finish {}
        }
    }

    fn scan(&self) -> TokenStream {
        let (bytes, body) = match self.choices.has_columns {
            true => (
                quote!(::lola_core::block::stack_bytes::<columns::Columns>()),
                quote!(::lola_core::block::scan::<columns::Columns>(self, block, &mut report);),
            ),
            false => (
                quote!(0),
                quote! {
                    for inputs in block {
                        let verdict = self.step(*inputs);
                        if !verdict.is_quiet() {
                            report(verdict);
                        }
                    }
                },
            ),
        };
        quote! {
            impl Monitor {
                pub const SCAN_STACK_BYTES: usize = #bytes;
                pub fn scan(&mut self, block: &[Inputs], mut report: impl FnMut(Verdict)) { #body }
            }
        }
    }
}
