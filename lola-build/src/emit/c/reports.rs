//! The functions that go through a verdict's alarms and faults, and that read one of them.

use super::Interface;
use super::constants::Constants;
use super::function::{Parameter, Passed};
use super::types::{CType, Field};
use crate::emit::names::ident;
use crate::ir::{IntType, Type};
use proc_macro2::TokenStream;
use quote::quote;

/// The kinds of value in a key or a message, and the field that has each. The number of one is its place here.
pub const KINDS: [(&str, &str); 4] =
    [("KIND_BOOL", "as_uint"), ("KIND_INT", "as_int"), ("KIND_UINT", "as_uint"), ("KIND_FLOAT", "as_float")];

impl Interface<'_> {
    pub(super) fn add_reports(&mut self) {
        let alarm = self.handle("raised", &quote!(api::Alarm)).named("alarm");
        self.add_visit(&alarm, &quote!(api::Alarm), &quote!(alarms));
        let body = quote!(alarm.map_or(api::Trigger::ALL.len() as u32, |alarm| alarm.trigger as u32));
        self.add(
            "alarm_trigger",
            "The trigger that raised it.",
            std::slice::from_ref(&alarm),
            self.trigger(),
            body,
        );
        let has_details = self.spec.triggers().any(|(id, _)| self.spec.has_details(id));
        let message =
            if has_details { quote!(text.print(&alarm.text())) } else { quote!(text.push(alarm.message)) };
        self.add_text("alarm_text", "its message, with the arguments in place", &alarm, &message);
        let doc = "the whole alarm as Rust prints it, with its time or position and its key";
        self.add_text("alarm_to_string", doc, &alarm, &quote!(text.print(alarm)));
        if has_details {
            self.add_details(&alarm);
        }

        let fault = self.handle("fault", &quote!(api::Fault)).named("fault");
        self.add_visit(&fault, &quote!(api::Fault), &quote!(faults));
        self.add_text("fault_stream", "the name of its stream", &fault, &quote!(text.push(fault.stream)));
    }

    /// Adds `each_alarm` or `each_fault`, and the function that gives the time or position of such a `report`.
    fn add_visit(&mut self, report: &Parameter, ty: &TokenStream, iterator: &TokenStream) {
        let noun = report.name;
        let visit = Passed::new(&self.globals.fixed(&format!("on_{noun}")), quote!(Callback<#ty>))
            .named("visit")
            .required();
        self.add(
            &format!("each_{noun}"),
            &format!("Calls `visit` with each {noun}, in the order of the spec."),
            &[self.verdict_unless_quiet(), visit, Parameter::context()],
            Passed::void(),
            quote!(verdict.whole.#iterator().for_each(|each| visit(&each, context))),
        );
        let (name, doc, when) = match self.spec.is_timed {
            true => ("time", "The time of its instant, in nanoseconds.", quote!(time.as_nanos())),
            false => ("position", "The position in the trace that it is about, from 0.", quote!(position)),
        };
        let variable = ident(noun);
        let body = quote!(#variable.map_or(0, |#variable| #variable.#when));
        self.add(&format!("{noun}_{name}"), doc, std::slice::from_ref(report), Passed::uint64(), body);
    }

    /// A function that writes `what` of an alarm or a fault. `write` adds that to the variable `text`.
    fn add_text(&mut self, name: &str, what: &str, report: &Parameter, write: &TokenStream) {
        let variable = ident(report.name);
        self.add(
            name,
            &format!("Writes {what}.\nAs `snprintf`, it cuts the text to fit, ends it with a zero, and returns its whole length."),
            &[std::slice::from_ref(report), &Parameter::buffer()].concat(),
            Passed::size(),
            quote! {
                let mut text = Text::new(buffer, size);
                if let Some(#variable) = #variable {
                    #write;
                }
                text.end()
            },
        );
    }

    /// The functions for the values of a key and of a formatted message.
    fn add_details(&mut self, alarm: &Parameter) {
        let kinds = KINDS.iter().zip(0..);
        let members = kinds.map(|((name, field), number)| {
            self.fixed_constant(name, number, &format!("It is in `{field}`."))
        });
        let doc = "The kinds of value in a key or a message. An enum is its number.".into();
        self.constants.push(Constants { doc, typedef: None, members: members.collect() });
        let fields = [
            ("as_int", Type::Int(IntType::Int64)),
            ("as_uint", Type::Int(IntType::UInt64)),
            ("as_float", Type::Float64),
            ("kind", Type::Int(IntType::UInt8)),
        ];
        let fields = fields.map(|(name, ty)| Field::new(name, "", CType::Scalar(ty)));
        let name = self.globals.fixed("value");
        let record = ident(&name);
        let value = self.add_record(name, "A Bool or a number of a key or a message.", fields.into());

        for (name, list, whose) in [
            ("alarm_key", "key", "its instance's key has"),
            ("alarm_argument", "arguments", "its message has"),
        ] {
            let list = ident(list);
            self.add(
                name,
                &format!("Whether {whose} more than `index` Bools and numbers. That one is then written to `value`."),
                &[alarm.clone(), Passed::size().named("index"), Parameter::written("value", &value)],
                Passed::boolean(),
                quote! {
                    let Some(&found) = alarm.and_then(|alarm| alarm.#list.get(index)) else { return false };
                    if let Some(value) = value {
                        let Widened { as_int, as_uint, as_float, kind } = widened(found);
                        value.write(#record { as_int, as_uint, as_float, kind });
                    }
                    true
                },
            );
        }
    }
}
