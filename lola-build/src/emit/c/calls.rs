//! The functions that start a monitor, and that give it inputs and time.

use super::Interface;
use super::constants::Constants;
use super::function::{Body, Function, Parameter, Passed};
use super::types::{CType, Field, Member};
use crate::emit::names::{ident, unraw};
use crate::emit::operation::index;
use crate::ir::Type;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote};

impl Interface<'_> {
    pub(super) fn add_calls(&mut self) {
        let doc = "Starts a monitor in the caller's memory, or starts it again. Do not call it from that monitor's callback.";
        self.add("init", doc, &[self.monitor()], self.status(), quote!(start(monitor)));
        let inputs = self.compilable.written_inputs().into_iter().map(|whole| Member {
            ident: self.rust_names.public(whole.head).clone(),
            doc: self.described(whole.head),
            ty: self.spec.type_of(&whole),
        });
        let inputs: Vec<Member> = inputs.collect();
        if self.spec.is_timed {
            self.add_events(&inputs);
            self.add_deadlines();
        } else {
            self.add_steps(&inputs);
            self.add_delays();
        }
    }

    /// The parameters of a call: the monitor, then `between`, and then the callback for its verdicts.
    fn call_parameters(&self, between: &[Parameter]) -> Vec<Parameter> {
        let respond = Parameter {
            argument: format!("respond ? respond : {}", self.globals.fixed("ignore")),
            ..Passed::new(&self.globals.fixed("on_verdict"), quote!(Respond)).named("respond")
        };
        [&[self.monitor()], between, &[respond, Parameter::context()]].concat()
    }

    fn add_steps(&mut self, members: &[Member]) {
        let name = self.globals.fixed("inputs");
        let record = ident(&name);
        let inputs =
            self.add_struct(name.clone(), "One value for each input stream.", &quote!(api::Inputs), members);
        self.add(
            "step",
            "Takes the inputs of the next position, and calls `respond` with what has become known.",
            &self.call_parameters(&[Parameter::read("inputs", &inputs)]),
            self.status(),
            quote! {
                if !api::Inputs::is_valid(inputs) {
                    return NO_VARIANT;
                }
                change(monitor, |monitor| lend(respond, &monitor.step(Crossing::from_c(inputs)), context))
            },
        );
        let block = Passed::new(&format!("const {name} *"), quote!(*const #record)).named("block");
        self.add(
            "scan",
            "Takes a step for each of `count` inputs, and calls `respond` with the verdicts that are not quiet.",
            &self.call_parameters(&[block, Passed::size().named("count")]),
            self.status(),
            quote! {
                let Some(block) = slice(block, count) else { return NULL_POINTER };
                if !block.iter().all(api::Inputs::is_valid) {
                    return NO_VARIANT;
                }
                change(monitor, |monitor| {
                    for inputs in block {
                        let verdict = monitor.step(Crossing::from_c(inputs));
                        if !verdict.is_quiet() {
                            lend(respond, &verdict, context);
                        }
                    }
                })
            },
        );
        self.add(
            "finish",
            "Ends the trace, and calls `respond` with the verdicts that waited for the future. The monitor must then be started again.",
            &self.call_parameters(&[]),
            self.status(),
            quote!(end(monitor, |monitor| monitor.finish().for_each(|verdict| lend(respond, &verdict, context)))),
        );
    }

    fn add_events(&mut self, members: &[Member]) {
        let mut values = self.fields(members, &["has"]);
        values.iter_mut().for_each(|field| field.is_optional = true);
        let types: Vec<CType> = values.iter().map(|field| field.ty.clone()).collect();
        let fields: Vec<Ident> = values.iter().map(Field::ident).collect();
        let flags = values.iter().map(|field| Field::new(&field.name, "", CType::Scalar(Type::Bool)));
        let flags = self.add_record(
            self.globals.fixed("presence"),
            "Which inputs an event carries.",
            flags.collect(),
        );
        values.insert(0, Field::new("has", "An input whose flag is false is not read.", flags));
        let event = self.add_record(self.globals.fixed("event"), "The values that arrive together.", values);

        let in_api = members.iter().map(|member| &member.ident);
        let api_types: Vec<TokenStream> = members.iter().map(|member| self.api_type(&member.ty)).collect();
        self.add(
            "accept",
            "Takes the deadlines before `nanos` and then the event, and calls `respond` with the verdict of each.\n\
             An event that is earlier than the last instant counts as happening then, with the fault `time`.",
            &self.call_parameters(&[nanos(), Parameter::read("event", &event)]),
            self.status(),
            quote! {
                #(if !carried(event.has.#fields, &event.#fields).is_none_or(<#api_types as Crossing>::is_valid) {
                    return NO_VARIANT;
                })*
                change(monitor, |monitor| {
                    let event = api::Event { #(#in_api: carried(event.has.#fields, &event.#fields).map(Crossing::from_c),)* };
                    monitor.accept(Time::from_nanos(nanos), event, |verdict| lend(respond, verdict, context));
                })
            },
        );
        self.add_samples(members, &types);
    }

    /// Adds `accept_NAME` for each input. They all call the one symbol `take_sample` with their input's number, so that a
    /// program has the monitor's code only once.
    fn add_samples(&mut self, members: &[Member], types: &[CType]) {
        let Some(last) = members.len().checked_sub(1) else { return };
        let fields = members.iter().map(|member| &member.ident);
        // The last input takes every other number, so that the match needs no arm that fails.
        let patterns = (0..last).map(|number| index(number).into_token_stream()).chain([quote!(_)]);
        let shared = self.globals.fixed("take_sample");
        let number = Passed::uint32().named("input");
        let value = Passed::new("const void *", quote!(*const c_void)).named("value").required();
        self.functions.push(Function {
            name: shared.clone(),
            doc: None,
            parameters: self.call_parameters(&[nanos(), value, number]),
            result: self.status(),
            body: Body::Glue(quote! {
                let mut event = api::Event::default();
                comment!("SAFETY: each of the header's functions passes the number and the type of its input.");
                let is_valid = unsafe { match input { #(#patterns => put(value, &mut event.#fields),)* } };
                if !is_valid {
                    return NO_VARIANT;
                }
                change(monitor, |monitor| {
                    monitor.accept(Time::from_nanos(nanos), event, |verdict| lend(respond, verdict, context));
                })
            }),
        });
        for (number, (member, ty)) in members.iter().zip(types).enumerate() {
            let (value, pointer) = match ty {
                CType::Scalar(_) | CType::Enum(..) => {
                    (Parameter::new("value", ty.declare("value"), ty.in_glue()), "&value")
                }
                CType::Record(..) | CType::Array(..) => (Parameter::read("value", ty), "value"),
            };
            let name = self.globals.claim(&format!("accept_{}", unraw(&member.ident)));
            let accept = self.globals.fixed("accept");
            let doc = format!("Does what `{accept}` does for an event with just this input.\n{}", member.doc);
            let body =
                Body::Header(format!("{shared}(monitor, nanos, {pointer}, {number}, respond, context)"));
            self.add_named(name, &doc, &self.call_parameters(&[nanos(), value]), self.status(), body);
        }
    }

    fn add_deadlines(&mut self) {
        let parameters = self.call_parameters(&[nanos()]);
        self.add(
            "advance",
            "Takes the deadlines up to and with `nanos`, and calls `respond` with the verdict of each.",
            &parameters,
            self.status(),
            quote!(change(monitor, |monitor| monitor
                .advance(Time::from_nanos(nanos), |verdict| lend(respond, verdict, context)))),
        );
        for (name, whole) in [("catch_up_once", "accept"), ("advance_once", "advance")] {
            let method = ident(name);
            let whole = self.globals.fixed(whole);
            let doc = format!(
                "Takes only the first of the deadlines that `{whole}` would. Returns whether it took one."
            );
            let body = quote! {
                let mut took_one = false;
                change(monitor, |monitor| {
                    if let Some(verdict) = &monitor.#method(Time::from_nanos(nanos)) {
                        lend(respond, verdict, context);
                        took_one = true;
                    }
                });
                took_one
            };
            self.add(name, &doc, &parameters, Passed::boolean(), body);
        }
        let none =
            self.fixed_constant("NO_DEADLINE", u64::MAX, "The end of time. Every deadline lies before it.");
        let doc = format!(
            "What to set a timer to: the first time at which there is a deadline to take, or `{}`.",
            none.name
        );
        self.constants.push(Constants { doc: String::new(), typedef: None, members: vec![none] });
        let body =
            quote!(ready(monitor).and_then(api::Monitor::next_deadline).unwrap_or(Time::MAX).as_nanos());
        self.add("next_deadline", &doc, &[self.unchanged_monitor()], Passed::uint64(), body);
    }
}

fn nanos() -> Parameter {
    Passed::uint64().named("nanos")
}
