//! The constants for the triggers, the functions that tell of one, and the state of the requirements.

use super::Interface;
use super::constants::{Constant, Constants};
use super::function::Passed;
use super::naming::{snake_case, words};
use crate::emit::names::{MOST_VARIANT_WORDS, unraw};
use crate::ir::Trigger;
use lola_core::Severity;
use proc_macro2::{Literal, TokenStream};
use quote::quote;
use std::ffi::CString;

impl Interface<'_> {
    pub(super) fn add_triggers(&mut self) {
        self.add_trigger_constants();
        self.add_trigger_text("trigger_message", "Its message as the spec writes it.", |trigger| {
            trigger.message.clone()
        });
        let doc = "Its name in the spec. One that has none is called like `trigger#3`.";
        self.add_trigger_text("trigger_name", doc, |trigger| trigger.label.name_at(trigger.index));
        let doc = "What its `#[id]` says, or else its name.";
        self.add_trigger_text("trigger_id", doc, |trigger| trigger.label.id_at(trigger.index));
        let code = Passed::new("uint16_t", quote!(u16));
        self.add_trigger_number(
            "trigger_code",
            "What its `#[code]` says, or else its number.",
            code,
            &quote!(code()),
        );
        self.add_severities();
        if !self.spec.is_timed {
            let doc = "Its alarm for position p comes in verdict number p + delay.";
            self.add_trigger_number("trigger_delay", doc, Passed::uint64(), &quote!(delay()));
        }

        let parameters = [self.unchanged_monitor(), self.trigger().named("trigger")];
        let doc =
            "Whether this requirement is violated now: its alarm has come, and the violation has not ended.";
        let body =
            quote!(ready(monitor).is_some_and(|monitor| monitor.active().any(|each| each as u32 == trigger)));
        self.add("is_active", doc, &parameters, Passed::boolean(), body);
        let doc = "Whether the condition of this requirement is unknown, as it is at the start.";
        let body = quote! {
            let Some(trigger) = numbered(trigger) else { return false };
            ready(monitor).is_none_or(|monitor| monitor.waiting().any(|each| each == trigger))
        };
        self.add("is_waiting", doc, &parameters, Passed::boolean(), body);
    }

    fn add_trigger_constants(&mut self) {
        let mut triggers: Vec<_> = self.spec.triggers().collect();
        // Those with a name choose first.
        triggers.sort_by_key(|(_, trigger)| trigger.label.name.is_none());
        let mut members = Vec::new();
        for (id, trigger) in triggers {
            let mut name = format!("trigger_{}", self.trigger_words(trigger));
            if self.globals.has_constant(&name) {
                name += &format!("_{}", trigger.index);
            }
            let name = self.globals.claim_constant(&name);
            members.push(Constant { doc: self.described(id), name, value: trigger.index as i128 });
        }
        members.sort_by_key(|constant| constant.value);
        members.push(self.fixed_constant("TRIGGER_COUNT", members.len() as u64, "How many there are."));
        self.constants.push(Constants {
            doc: "The spec's triggers, requirements and assumptions, in the order written.".into(),
            typedef: Some(("uint32_t".into(), self.globals.fixed("trigger"))),
            members,
        });
    }

    /// The trigger's name, else the start of its message, else what Rust calls it.
    fn trigger_words(&self, trigger: &Trigger) -> String {
        let message = trigger.title.replace(['\'', '’'], "");
        let mut start = words(&message);
        start.truncate(MOST_VARIANT_WORDS);
        let variant = unraw(self.rust_names.variant(trigger.index));
        match &trigger.label.name {
            Some(name) => snake_case(name),
            None if message.is_ascii() && !start.is_empty() => start.join("_"),
            None => snake_case(
                variant.strip_prefix("Trigger").filter(|rest| !rest.is_empty()).unwrap_or(&variant),
            ),
        }
    }

    /// Rust's strings have no zero at their end, so the glue has a table of its own.
    fn add_trigger_text(&mut self, name: &str, doc: &str, text: fn(&Trigger) -> String) {
        let texts = self.spec.triggers().map(|(_, trigger)| {
            let text = text(trigger);
            let before_any_zero = text.split('\0').next().unwrap_or_default();
            Literal::c_string(&CString::new(before_any_zero).unwrap_or_default())
        });
        let body = quote! {
            const TEXTS: &[*const c_char] = &[#(#texts.as_ptr()),*];
            TEXTS.get(trigger as usize).copied().unwrap_or(c"".as_ptr())
        };
        let result = Passed::new("const char *", quote!(*const c_char));
        self.add(name, doc, &[self.trigger().named("trigger")], result, body);
    }

    fn add_trigger_number(&mut self, name: &str, doc: &str, result: Passed, method: &TokenStream) {
        let body = quote!(numbered(trigger).map_or(0, |trigger| trigger.#method));
        self.add(name, doc, &[self.trigger().named("trigger")], result, body);
    }

    fn add_severities(&mut self) {
        let members = Severity::ALL.map(|severity| {
            self.fixed_constant(
                &format!("SEVERITY_{}", severity.name().to_ascii_uppercase()),
                severity as u8,
                "",
            )
        });
        let name = self.globals.fixed("severity");
        self.constants.push(Constants {
            doc: "How grave an alarm is. A graver one is greater.".into(),
            typedef: Some(("uint8_t".into(), name.clone())),
            members: members.into(),
        });
        let doc = "What its `#[severity]` says, or else that of an error.";
        self.add_trigger_number(
            "trigger_severity",
            doc,
            Passed::new(&name, quote!(u8)),
            &quote!(severity() as u8),
        );
    }
}
