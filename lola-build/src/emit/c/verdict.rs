//! The functions that read a verdict's flags and outputs.

use super::Interface;
use super::function::{Body, Parameter, Passed};
use crate::emit::names::unraw;
use crate::ir::{Grouping, Tree, Type, Whole};
use quote::quote;

impl Interface<'_> {
    pub(super) fn add_verdict(&mut self) {
        let verdict = [self.verdict()];
        let (name, doc, when) = match self.spec.is_timed {
            true => (
                "verdict_time",
                "The time of the instant in nanoseconds, rounded down.",
                quote!(time().as_nanos()),
            ),
            false => ("verdict_step", "The number of the verdict, from 0.", quote!(step())),
        };
        self.add(name, doc, &verdict, Passed::uint64(), quote!(verdict.whole.#when));
        let body = Body::Header("!verdict || verdict->is_quiet".into());
        let name = self.globals.fixed("is_quiet");
        self.add_named(name, "Whether there is no alarm and no fault.", &verdict, Passed::boolean(), body);
        self.add(
            "alarm",
            "Whether there is an alarm of this trigger.",
            &[self.verdict_unless_quiet(), self.trigger().named("trigger")],
            Passed::boolean(),
            quote!(numbered(trigger).is_some_and(|trigger| verdict.whole.has_alarm(trigger))),
        );
        let body = quote!(verdict.whole.faults().next().is_some());
        self.add(
            "has_fault",
            "Whether there is a fault.",
            &[self.verdict_unless_quiet()],
            Passed::boolean(),
            body,
        );
        for output in self.spec.whole_outputs() {
            self.add_output(&output);
        }
    }

    fn add_output(&mut self, output: &Whole) {
        let field = self.rust_names.public(output.head);
        let value = Parameter::written("value", &self.c_type(&self.spec.type_of(output)));
        let (doc, parameters, body) = match self.key_type(output) {
            None => (
                "Whether this output has a value in the verdict, which is then written to `value`.",
                vec![self.verdict(), value],
                quote! {
                    verdict.whole.outputs.#field.as_ref().inspect(|found| give(*found, value)).is_some()
                },
            ),
            Some(key) => (
                "Whether more than `index` instances of this output have a value in the verdict. That one is then written.",
                vec![
                    self.verdict(),
                    Passed::size().named("index"),
                    Parameter::written("key", &self.c_type(&key)),
                    value,
                ],
                quote! {
                    let Some(found) = verdict.whole.outputs.#field.get(index) else { return false };
                    give(&found.0, key);
                    give(&found.1, value);
                    true
                },
            ),
        };
        let name = self.globals.claim(&format!("output_{}", unraw(field)));
        self.add_named(
            name,
            &format!("{doc}\n{}", self.described(output.head)),
            &parameters,
            Passed::boolean(),
            Body::Glue(body),
        );
    }

    /// The type of the output's parameter, or the tuple of several.
    fn key_type(&self, output: &Whole) -> Option<Tree<Type>> {
        let key = &self.spec[self.spec[output.head].table?].key;
        let mut parts: Vec<Tree<Type>> = key.iter().map(|part| part.map(|id, _| self.spec[id].ty)).collect();
        if parts.len() > 1 { Some(Tree::Group(Grouping::Tuple, parts.into())) } else { parts.pop() }
    }
}
