//! The conveniences around the core: triggers, iterators and constants.

use super::layout::Piece;
use super::operation::number;
use super::{Context, prose, scan};
use crate::ir::Role;
use proc_macro2::TokenStream;
use quote::quote;

pub fn module(cx: &Context) -> Piece {
    let head = quote! {
        /// Conveniences that wrap the core above.
        pub(super) mod surface
    };
    let items = [
        quote!(
            use super::*;
        ),
        constants(cx),
        triggers(cx),
        verdict(cx),
        monitor(cx),
    ];
    Piece::Module(head, items.into_iter().chain(scan::items(cx)).map(Piece::Items).collect())
}

fn constants(cx: &Context) -> TokenStream {
    let streams = cx.spec.iter().filter(|(_, stream)| !matches!(stream.role, Role::Trigger(_)));
    let delays = streams.map(|(id, stream)| {
        let doc = prose::doc(&format!("The delay of `{}`.", stream.name));
        let (name, delay) = (cx.names.field(id), number(cx.plan[id].delay));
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
    let count = number(cx.spec.triggers().count() as u64);
    let variants: Vec<_> = cx.spec.triggers().map(|(_, trigger)| cx.names.variant(trigger.index)).collect();
    let origins = cx.spec.triggers().map(|(id, _)| prose::origin(cx, id));
    let messages = cx.spec.triggers().map(|(_, trigger)| &trigger.message);
    let delays = cx.spec.triggers().map(|(id, _)| number(cx.plan[id].delay));
    quote! {
        /// The spec's triggers and assumptions, in the order written. `as usize` gives the index.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Trigger { #(#origins #variants,)* }
        /// What each of a verdict's alarm flags stands for.
        const TRIGGERS: [::lola_core::TriggerSource<Trigger>; #count] = [#((Trigger::#variants, #messages, #delays)),*];
        impl Trigger {
            /// Every trigger, by index.
            pub const ALL: [Trigger; #count] = [#(Trigger::#variants),*];
            /// The message of its alarms.
            pub const fn message(self) -> &'static str { TRIGGERS[self as usize].1 }
            /// Its alarm for position `p` comes in verdict number `p + delay`.
            pub const fn delay(self) -> u64 { TRIGGERS[self as usize].2 }
        }
        /// A trigger fired, or an assumption failed.
        pub type Alarm = ::lola_core::Alarm<Trigger>;
        /// An integer operation overflowed, divided by zero or shifted too far.
        pub type Fault = ::lola_core::Fault;
    }
}

fn verdict(cx: &Context) -> TokenStream {
    let faulting = cx.spec.iter().filter(|(id, _)| cx.can_fault(*id));
    let (alarms, faults) =
        (number(cx.spec.triggers().count() as u64), number(faulting.clone().count() as u64));
    let fault_sizes = cx.fault_sizes();
    let names = faulting.clone().map(|(_, stream)| &stream.name);
    let delays = faulting.map(|(id, _)| number(cx.plan[id].delay));
    let outputs = cx.spec.outputs().map(|(id, _)| cx.names.field(id));
    let variants = cx.spec.triggers().map(|(_, trigger)| cx.names.variant(trigger.index));
    quote! {
        /// What each of a verdict's fault flags stands for.
        const FAULT_SOURCES: [::lola_core::FaultSource; #faults] = [#((#names, #delays)),*];
        impl Verdict {
            /// The number of this verdict: those of `step`, then those of `finish`, from 0.
            #[inline(always)]
            pub const fn step(&self) -> u64 { self.step }
            /// Whether there is no alarm and no fault.
            #[inline(always)]
            pub fn is_quiet(&self) -> bool { !::lola_core::any(&self.alarms) && self.faults.is_empty() }
            /// The alarms, in the order of the spec.
            #[inline(always)]
            pub fn alarms(&self) -> ::lola_core::Alarms<Trigger, #alarms> {
                ::lola_core::Alarms::new(&self.alarms, &TRIGGERS, self.step)
            }
            /// The faults, in the order of the spec.
            #[inline(always)]
            pub fn faults(&self) -> ::lola_core::Faults #fault_sizes {
                ::lola_core::Faults::new(&self.faults, &FAULT_SOURCES, self.step)
            }
        }
        ::lola_core::impl_defmt!(#(#outputs)*; #(#variants)*);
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
    quote! {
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
