//! The interface for the labels of triggers, and for the state of requirements.
//!
//! `obligation` proves that the fields which `active` and `waiting` read hold the latest values of their streams.

use super::expected::ExpectedInterface;
use crate::ir::{Requirement, Spec, Trigger};
use crate::prove::rust::spelling;
use lola_core::Severity;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use syn::Item;

/// Whether a file must offer all this. Version 0.1.0 offered none of it, and took no spec with a named trigger.
pub fn is_demanded(spec: &Spec, surface: &[Item]) -> bool {
    let is_offered = surface.iter().any(|item| matches!(item, Item::Const(table) if table.ident == "NAMES"));
    is_offered || spec.triggers().any(|(_, trigger)| trigger.label.name.is_some())
}

fn name(trigger: &Trigger) -> String {
    trigger.label.name.clone().unwrap_or_else(|| format!("trigger#{}", trigger.index))
}

fn severity(trigger: &Trigger) -> TokenStream {
    match trigger.label.severity {
        Some(Severity::Info) => quote!(::lola_core::Severity::Info),
        Some(Severity::Warning) => quote!(::lola_core::Severity::Warning),
        Some(Severity::Error) | None => quote!(::lola_core::Severity::Error),
        Some(Severity::Critical) => quote!(::lola_core::Severity::Critical),
    }
}

impl ExpectedInterface<'_> {
    pub fn labels_and_states(&self) -> TokenStream {
        if self.choices.has_labels {
            TokenStream::from_iter([self.labels(), self.states()])
        } else {
            quote!()
        }
    }

    fn labels(&self) -> TokenStream {
        let triggers: Vec<&Trigger> = self.analysis.spec.triggers().map(|(_, trigger)| trigger).collect();
        let count = Literal::usize_unsuffixed(triggers.len());
        let names = triggers.iter().map(|trigger| name(trigger));
        let ids = triggers.iter().map(|trigger| trigger.label.id.clone().unwrap_or_else(|| name(trigger)));
        let severities = triggers.iter().map(|trigger| severity(trigger));
        let codes = triggers.iter().map(|trigger| trigger.label.code.map_or(trigger.index, usize::from));
        let codes = codes.map(Literal::usize_unsuffixed);
        let id = match triggers.iter().any(|trigger| trigger.label.id.is_some()) {
            true => quote! {
                const IDS: [&str; #count] = [#(#ids,)*];
                impl Trigger { pub const fn id(self) -> &'static str { IDS[self as usize] } }
            },
            false => quote!(impl Trigger { pub const fn id(self) -> &'static str { self.name() } }),
        };
        let severity = match triggers.iter().any(|trigger| trigger.label.severity.is_some()) {
            true => quote! {
                const SEVERITIES: [::lola_core::Severity; #count] = [#(#severities,)*];
                impl Trigger { pub const fn severity(self) -> ::lola_core::Severity { SEVERITIES[self as usize] } }
            },
            false => quote! {
                impl Trigger { pub const fn severity(self) -> ::lola_core::Severity { ::lola_core::Severity::Error } }
            },
        };
        let code = match triggers.iter().any(|trigger| trigger.label.code.is_some()) {
            true => quote! {
                const CODES: [u16; #count] = [#(#codes,)*];
                impl Trigger { pub const fn code(self) -> u16 { CODES[self as usize] } }
            },
            false => quote!(impl Trigger { pub const fn code(self) -> u16 { self as u16 } }),
        };
        let is_raised = match self.analysis.plan.packs_alarms() {
            true => quote!(self.alarms.has(trigger as usize)),
            false => quote!(self.alarms[trigger as usize]),
        };
        quote! {
            impl Verdict { pub fn has_alarm(&self, trigger: Trigger) -> bool { #is_raised } }
            const NAMES: [&str; #count] = [#(#names,)*];
            impl Trigger { pub const fn name(self) -> &'static str { NAMES[self as usize] } }
            #id #severity #code
        }
    }

    fn states(&self) -> TokenStream {
        let spec = &self.analysis.spec;
        let each = spec.triggers().zip(self.variants());
        let (requirements, variants): (Vec<Requirement>, Vec<_>) =
            each.filter_map(|((_, trigger), variant)| Some((trigger.requirement?, variant))).unzip();
        let count = Literal::usize_unsuffixed(requirements.len());
        let violated = requirements.iter().map(|each| spelling(&self.name_map.latest(each.is_violated)));
        let waiting = requirements.iter().map(|each| {
            let is_known = spelling(&self.name_map.latest(each.is_known));
            let needed = Literal::u64_unsuffixed(self.analysis.plan[each.is_violated].delay + 1);
            if spec.is_timed { quote!(!self.memory.#is_known) } else { quote!(self.steps < #needed) }
        });
        let methods = self.state_methods(
            quote!(::lola_core::Requirements::new([#(self.memory.#violated,)*], &REQUIREMENTS)),
            quote!(::lola_core::Requirements::new([#(#waiting,)*], &REQUIREMENTS)),
        );
        quote! {
            const REQUIREMENTS: [Trigger; #count] = [#(Trigger::#variants,)*];
            impl Monitor { #methods }
        }
    }

    /// `active` and `waiting` with these bodies.
    pub fn state_methods(&self, active: TokenStream, waiting: TokenStream) -> TokenStream {
        let count = Literal::usize_unsuffixed(self.analysis.spec.requirements().count());
        quote! {
            pub fn active(&self) -> ::lola_core::Requirements<surface::Trigger, #count> { #active }
            pub fn waiting(&self) -> ::lola_core::Requirements<surface::Trigger, #count> { #waiting }
        }
    }
}
