//! The functions that read and set a spec's parameters.

use super::Interface;
use super::function::Parameter;
use super::types::Member;
use quote::quote;

impl Interface<'_> {
    pub(super) fn add_parameters(&mut self) {
        let each = self.spec.whole_tunables.iter().zip(self.rust_names.whole_tunables());
        let members = each.map(|(whole, ident)| Member {
            ident: ident.clone(),
            doc: self.described_at(whole.description.as_deref(), whole.span),
            ty: self.spec.type_of_tunable(whole),
        });
        let members: Vec<Member> = members.collect();
        if members.is_empty() {
            return;
        }
        let name = self.globals.fixed("parameters");
        let record =
            self.add_struct(name, "One value for each parameter.", &quote!(api::Parameters), &members);
        let written = Parameter::written("parameters", &record);
        self.add(
            "default_parameters",
            "Writes the values that the spec gives, with which a monitor starts.",
            std::slice::from_ref(&written),
            self.status(),
            quote! {
                let Some(parameters) = parameters else { return NULL_POINTER };
                parameters.write(api::Parameters::default().to_c());
                OK
            },
        );
        self.add(
            "get_parameters",
            "Writes the values as they were last set.",
            &[self.unchanged_monitor(), written],
            self.status(),
            quote! {
                let (Some(_), Some(parameters)) = (monitor, parameters) else { return NULL_POINTER };
                let Some(monitor) = ready(monitor) else { return NOT_READY };
                parameters.write(monitor.parameters().to_c());
                OK
            },
        );
        self.add(
            "set_parameters",
            "Sets all parameters for what comes after this call.\n\
             If one is outside its range, none is set, and `buffer` gets a text such as \"limit must be in 0..=100\".\n\
             Otherwise it gets an empty one. It may be NULL.",
            &[&[self.monitor(), Parameter::read("parameters", &record)][..], &Parameter::buffer()].concat(),
            self.status(),
            quote! {
                Text::new(buffer, size).end();
                if !api::Parameters::is_valid(parameters) {
                    return NO_VARIANT;
                }
                let mut result = Ok(());
                let status = change(monitor, |monitor| result = monitor.set_parameters(Crossing::from_c(parameters)));
                let Err(refused) = result else { return status };
                let mut text = Text::new(buffer, size);
                text.push(refused.parameter);
                text.push(" must be in ");
                text.push(refused.range);
                text.end();
                OUT_OF_RANGE
            },
        );
    }
}
