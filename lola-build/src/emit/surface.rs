//! The conveniences around the core: triggers, iterators and constants.

use super::file::Role;
use super::layout::Piece;
use super::operation::{index, number};
use super::{Context, data, declared, instance, label, prose, scan, timed, tunable};
use proc_macro2::TokenStream;
use quote::quote;

pub fn module(cx: &Context, role: Role) -> Piece {
    let head = quote! {
        /// Conveniences that wrap the core above.
        pub(super) mod surface
    };
    let import = quote! { use super::*; };
    let triggers = triggers(cx);
    let verdict = verdict(cx);
    let mut items = match &cx.plan.schedule {
        Some(schedule) => {
            let sample = timed::sample::items(cx, &cx.spec.whole_inputs());
            vec![import, triggers, verdict, timed::surface::monitor(cx, schedule), sample]
        }
        None => [vec![import, constants(cx), triggers, verdict, monitor(cx)], scan::items(cx, role)].concat(),
    };
    items.extend(label::surface(cx));
    items.extend(tunable::surface(cx));
    items.extend(declared::traits(cx));
    items.extend(instance::wording::constants(cx));
    Piece::Module(head, items.into_iter().map(Piece::Items).collect())
}

/// The module of lola-core that has this monitor's kind of alarms and faults.
fn reports(cx: &Context) -> TokenStream {
    if cx.spec.is_timed { quote!(::lola_core::timed) } else { quote!(::lola_core) }
}

fn constants(cx: &Context) -> TokenStream {
    let delays = cx.spec.whole_named().into_iter().map(|whole| {
        let doc = prose::doc(&format!("The delay of `{}`.", whole.name));
        let name = cx.names.public(whole.head);
        let delay = number(cx.plan[whole.head].delay);
        quote!(#doc pub const #name: u64 = #delay;)
    });
    let prefix_len = number(cx.plan.prefix_len);
    quote! {
        /// The number of steps until every access in the spec finds its value.
        pub const PREFIX_LEN: u64 = #prefix_len;
        /// The size of a [`Monitor`] on this target.
        pub const MONITOR_BYTES: usize = ::core::mem::size_of::<Monitor>();
        /// Each stream's value for position `p` comes in verdict number `p + delay`.
        pub mod delay { #(#delays)* }
    }
}

fn triggers(cx: &Context) -> TokenStream {
    let count = number(cx.triggers.len() as u64);
    let variants: Vec<_> = cx.spec.triggers().map(|(_, trigger)| cx.names.variant(trigger.index)).collect();
    let origins = cx.spec.triggers().map(|(id, _)| prose::described(cx, id));
    let messages = cx.spec.triggers().map(|(_, trigger)| &trigger.message);
    let delays = cx.spec.triggers().map(|(id, _)| number(cx.plan[id].delay));
    let reports = reports(cx);
    let delay = (!cx.spec.is_timed).then(|| {
        quote! {
            /// Its alarm for position `p` comes in verdict number `p + delay`.
            pub const fn delay(self) -> u64 { TRIGGERS[self as usize].2 }
        }
    });
    let late = if cx.spec.is_timed { ", or an event came late" } else { "" };
    let fault =
        prose::doc(&format!("An integer operation overflowed, divided by zero or shifted too far{late}."));
    let alarm =
        instance::report::surface(cx, &quote!()).map_or(quote!(#reports::Alarm<Trigger>), |(alarm, _)| alarm);
    quote! {
        /// The spec's triggers, requirements and assumptions, in the order written. `as usize` gives the index.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Trigger { #(#origins #variants,)* }
        /// What each of a verdict's alarm flags stands for.
        const TRIGGERS: [::lola_core::TriggerSource<Trigger>; #count] = [#((Trigger::#variants, #messages, #delays)),*];
        impl Trigger {
            /// Every trigger, by index.
            pub const ALL: [Trigger; #count] = [#(Trigger::#variants),*];
            /// The message of its alarms.
            pub const fn message(self) -> &'static str { TRIGGERS[self as usize].1 }
            #delay
        }
        /// A trigger fired, or an assumption failed.
        pub type Alarm = #alarm;
        #fault
        pub type Fault = #reports::Fault;
    }
}

fn verdict(cx: &Context) -> TokenStream {
    let faulting = cx.spec.iter().filter(|(id, _)| cx.can_fault(*id));
    let alarms = index(cx.triggers.len());
    let faults = index(cx.fault_count());
    let fault_sizes = cx.fault_sizes();
    let reports = reports(cx);
    let full = cx.keyed_tables().map(|table| (cx.spec.name_in_faults(cx.spec[table].owner), 0));
    let late = cx.spec.is_timed.then_some(("time", 0));
    let sources =
        faulting.map(|(id, _)| (cx.spec.name_in_faults(id), cx.plan[id].delay)).chain(full).chain(late);
    let (names, delays): (Vec<_>, Vec<_>) = sources.map(|(name, delay)| (name, number(delay))).unzip();
    let when = if cx.spec.is_timed { quote!(time) } else { quote!(step) };
    let kind = cx.spec.is_timed.then(|| quote!(; time));
    let getter = match cx.spec.is_timed {
        true => quote! {
            /// The time of this instant, rounded down.
            #[inline(always)]
            pub const fn time(&self) -> ::lola_core::Time { ::lola_core::Time::from_nanos(self.time) }
        },
        false => quote! {
            /// The number of this verdict: those of `step`, then those of `finish`, from 0.
            #[inline(always)]
            pub const fn step(&self) -> u64 { self.step }
        },
    };
    let (iterator, arguments, has_no_alarm) = match cx.plan.packs_alarms() {
        true => {
            let words = index(cx.triggers.len().div_ceil(lola_core::FAULTS_PER_WORD));
            (quote!(PackedAlarms), quote!(#alarms, #words), quote!(self.alarms.is_empty()))
        }
        false => (quote!(Alarms), quote!(#alarms), quote!(!::lola_core::any(&self.alarms))),
    };
    let raised = quote!(#reports::#iterator::new(&self.alarms, &TRIGGERS, self.#when));
    let plain = quote! {
        /// The alarms, in the order of the spec.
        #[inline(always)]
        pub fn alarms(&self) -> #reports::#iterator<Trigger, #arguments> { #raised }
    };
    let alarms = instance::report::surface(cx, &raised).map_or(plain, |(_, detailed)| detailed);
    let outputs = cx.spec.whole_outputs().into_iter().map(|whole| cx.names.public(whole.head));
    let flags = cx.reported_faults();
    let variants = cx.spec.triggers().map(|(_, trigger)| cx.names.variant(trigger.index));
    quote! {
        /// What each of a verdict's fault flags stands for.
        const FAULT_SOURCES: [::lola_core::FaultSource; #faults] = [#((#names, #delays)),*];
        impl Verdict {
            #getter
            /// Whether there is no alarm and no fault.
            #[inline(always)]
            pub fn is_quiet(&self) -> bool { #has_no_alarm && self.faults.is_empty() }
            #alarms
            /// The faults, in the order of the spec.
            #[inline(always)]
            pub fn faults(&self) -> #reports::Faults #fault_sizes {
                #reports::Faults::new(&#flags, &FAULT_SOURCES, self.#when)
            }
        }
        ::lola_core::impl_defmt!(#(#outputs)*; #(#variants)* #kind);
    }
}

fn monitor(cx: &Context) -> TokenStream {
    let (next, left) = match cx.plan.postfix_len {
        0 => (quote!(None), quote!(POSTFIX_LEN)),
        _ => (
            quote!(if self.extra() < POSTFIX_LEN { Some(self.postfix_step()) } else { None }),
            quote!(POSTFIX_LEN.saturating_sub(self.extra())),
        ),
    };
    let default_inputs = data::default_inputs(cx);
    quote! {
        #default_inputs
        impl Default for Monitor {
            fn default() -> Monitor { Monitor::new() }
        }
        impl Iterator for Finish {
            type Item = Verdict;
            #[inline]
            fn next(&mut self) -> Option<Verdict> { #next }
            fn size_hint(&self) -> (usize, Option<usize>) {
                let left = usize::try_from(#left).ok();
                (left.unwrap_or(usize::MAX), left)
            }
        }
        impl ::core::iter::FusedIterator for Finish {}
    }
}
