//! The API that identifies and ranks a trigger, and that tells the state of the requirements.

use super::Context;
use super::names::ident;
use super::operation::number;
use crate::ir::{Label, Requirement};
use proc_macro2::TokenStream;
use quote::quote;

/// The items of `mod surface`.
pub fn surface(cx: &Context) -> [TokenStream; 2] {
    [labels(cx), states(cx)]
}

/// A method has a table only if the spec writes its annotation somewhere, which keeps a large spec quick to compile.
fn labels(cx: &Context) -> TokenStream {
    let count = number(cx.triggers.len() as u64);
    let labels = || cx.spec.triggers().map(|(_, trigger)| (&trigger.label, trigger.index));
    let is_written = |test: fn(&Label) -> bool| labels().any(|(label, _)| test(label));
    let names = labels().map(|(label, index)| label.name_at(index));
    let mut tables = quote!(const NAMES: [&str; #count] = [#(#names),*];);
    let mut id = quote!(self.name());
    let mut severity = quote!(::lola_core::Severity::Error);
    let mut code = quote!(self as u16);
    if is_written(|label| label.id.is_some()) {
        let ids = labels().map(|(label, index)| label.id_at(index));
        tables.extend(quote!(const IDS: [&str; #count] = [#(#ids),*];));
        id = quote!(IDS[self as usize]);
    }
    if is_written(|label| label.severity.is_some()) {
        let variants = labels().map(|(label, _)| ident(&format!("{:?}", label.severity.unwrap_or_default())));
        tables.extend(quote!(const SEVERITIES: [::lola_core::Severity; #count] = [#(::lola_core::Severity::#variants),*];));
        severity = quote!(SEVERITIES[self as usize]);
    }
    if is_written(|label| label.code.is_some()) {
        let codes = labels().map(|(label, index)| number(label.code_at(index).into()));
        tables.extend(quote!(const CODES: [u16; #count] = [#(#codes),*];));
        code = quote!(CODES[self as usize]);
    }
    let is_raised = match cx.plan.packs_alarms() {
        true => quote!(self.alarms.has(trigger as usize)),
        false => quote!(self.alarms[trigger as usize]),
    };
    quote! {
        #tables
        impl Verdict {
            /// Whether [`Verdict::alarms`] has one of `trigger`.
            #[inline]
            pub fn has_alarm(&self, trigger: Trigger) -> bool { #is_raised }
        }
        impl Trigger {
            /// Its name in the spec. One that has none is called like `trigger#3`, after its index.
            pub const fn name(self) -> &'static str { NAMES[self as usize] }
            /// What its `#[id]` says, or else its name. No two triggers have the same.
            pub const fn id(self) -> &'static str { #id }
            /// What its `#[severity]` says, or else `Error`.
            pub const fn severity(self) -> ::lola_core::Severity { #severity }
            /// What its `#[code]` says, or else its index. No two triggers have the same.
            pub const fn code(self) -> u16 { #code }
        }
    }
}

fn requirements<'a>(cx: &'a Context) -> impl Iterator<Item = (usize, Requirement)> + 'a {
    cx.spec.triggers().filter_map(|(_, trigger)| Some((trigger.index, trigger.requirement?)))
}

fn states(cx: &Context) -> TokenStream {
    let count = number(requirements(cx).count() as u64);
    let variants = requirements(cx).map(|(index, _)| cx.names.variant(index));
    let latest = |stream| {
        let read = cx.read(stream, 1);
        quote!(self.#read)
    };
    let violated = requirements(cx).map(|(_, requirement)| latest(requirement.is_violated));
    // Without time all is known, so a requirement waits only for the verdict on its first position.
    let waiting = requirements(cx).map(|(_, requirement)| match cx.plan[requirement.is_violated].delay {
        _ if cx.spec.is_timed => {
            let is_known = latest(requirement.is_known);
            quote!(!#is_known)
        }
        delay => {
            let needed = number(delay + 1);
            quote!(self.steps < #needed)
        }
    });
    let methods = methods(
        cx,
        quote!(::lola_core::Requirements::new([#(#violated),*], &REQUIREMENTS)),
        quote!(::lola_core::Requirements::new([#(#waiting),*], &REQUIREMENTS)),
    );
    quote! {
        const REQUIREMENTS: [Trigger; #count] = [#(Trigger::#variants),*];
        impl Monitor { #methods }
    }
}

/// `active` and `waiting` with these bodies.
pub fn methods(cx: &Context, active: TokenStream, waiting: TokenStream) -> TokenStream {
    let count = number(requirements(cx).count() as u64);
    quote! {
        /// The requirements that are violated now: their alarm has come, and the violation has not ended.
        #[inline]
        pub fn active(&self) -> ::lola_core::Requirements<surface::Trigger, #count> { #active }
        /// The requirements whose condition is unknown. At the start that is all of them.
        #[inline]
        pub fn waiting(&self) -> ::lola_core::Requirements<surface::Trigger, #count> { #waiting }
    }
}
