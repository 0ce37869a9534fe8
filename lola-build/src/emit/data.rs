//! The monitor's structs, and the functions that fill its memory.

use super::operation::{core_module, number, result_type, zero};
use super::stage::NowField;
use super::{Context, attribute, declared, fold, history, prose, tunable};
use crate::ir::{Tree, Type};
use proc_macro2::TokenStream;
use quote::quote;

pub fn items(cx: &Context) -> Vec<TokenStream> {
    vec![
        constants(cx),
        inputs(cx),
        outputs(cx),
        verdict(cx),
        state(cx),
        tunable::definition(cx),
        memory(cx),
        fold::definition(cx),
        now(cx),
    ]
}

fn constants(cx: &Context) -> TokenStream {
    let postfix_len = number(cx.plan.postfix_len);
    let loop_start = number(cx.lowered.loop_start);
    quote! {
        /// The number of verdicts that `Monitor::finish` gives: the greatest delay.
        pub const POSTFIX_LEN: u64 = #postfix_len;
        /// From this step on every stream is due, and memory has the right value for every access.
        const LOOP_START: u64 = #loop_start;
    }
}

fn inputs(cx: &Context) -> TokenStream {
    let fields = cx.spec.whole_inputs().into_iter().map(|whole| {
        let origin = prose::described(cx, whole.head);
        let field = cx.names.public(whole.head);
        let ty = cx.whole_type(&whole);
        quote!(#origin pub #field: #ty,)
    });
    let default = declared::derives_default(&input_types(cx)).then(|| quote!(Default,));
    quote! {
        /// One value for each input stream.
        #[derive(Clone, Copy, Debug, #default PartialEq)]
        pub struct Inputs { #(#fields)* }
    }
}

fn input_types(cx: &Context) -> Vec<Tree<Type>> {
    cx.spec.whole_inputs().iter().map(|whole| cx.spec.type_of(whole)).collect()
}

/// `Default` for `Inputs`, if it cannot derive that.
pub fn default_inputs(cx: &Context) -> Option<TokenStream> {
    let fields = cx.spec.whole_inputs().into_iter().map(|whole| cx.names.public(whole.head).clone());
    declared::written_default(&quote!(Inputs), &Vec::from_iter(fields), &input_types(cx))
}

fn outputs(cx: &Context) -> TokenStream {
    let fields = cx.spec.whole_outputs().into_iter().map(|whole| {
        let origin = prose::described(cx, whole.head);
        let field = cx.names.public(whole.head);
        let ty = cx.whole_type(&whole);
        quote!(#origin pub #field: Option<#ty>,)
    });
    quote! {
        /// Each output stream's value for position `step - delay`, or `None` if the trace has no such position.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Outputs { #(#fields)* }
    }
}

fn verdict(cx: &Context) -> TokenStream {
    let alarms = number(cx.triggers.len() as u64);
    let fault_sizes = cx.fault_sizes();
    quote! {
        /// What one step found: values, alarms and faults.
        #[derive(Clone, Copy, Debug, PartialEq)]
        pub struct Verdict {
            /// The values that became known in this step.
            pub outputs: Outputs,
            step: u64,
            alarms: [bool; #alarms],
            faults: FaultSet #fault_sizes,
        }
    }
}

fn state(cx: &Context) -> TokenStream {
    let windows = cx.with_folds(quote!(windows: Windows,));
    let ghost = cx.with_contracts(|| quote!(ghost: Ghost,));
    let tuning = cx.with_tunables(quote!(tuning: Tuning,));
    quote! {
        /// Checks a trace against the spec, one step at a time.
        #[derive(Clone, Debug)]
        pub struct Monitor {
            memory: Memory,
            steps: u64,
            #tuning
            #windows
            #ghost
        }
        /// The verdicts that were still waiting for inputs when the trace ended.
        #[derive(Clone, Debug)]
        #[must_use = "the last verdicts are computed only as this is iterated"]
        pub struct Finish {
            memory: Memory,
            steps: u64,
            /// The number of steps that had inputs.
            length: u64,
            #windows
            #ghost
        }
    }
}

pub fn empty_memory(cx: &Context) -> TokenStream {
    let fields = cx.members(None).map(|id| history::fields(cx, id).1);
    quote!(Memory { #(#fields)* })
}

fn memory(cx: &Context) -> TokenStream {
    let fields = cx.spec.iter().map(|(id, _)| history::fields(cx, id).0);
    let stores = cx.spec.iter().map(|(id, _)| history::store(cx, id, &quote!(self)));
    let facts = cx.spec.iter().flat_map(|(id, _)| history::stored(cx, id));
    let contract = cx.with_contracts(|| attribute::contract([], facts));
    let inline = cx.inline();
    quote! {
        /// The values of earlier steps: `x_2` is what `x` got two steps ago, and so is `x_ring.get(2)`.
        /// A stream that was not due in a step got zero, so a default of zero needs no test.
        #[derive(Clone, Debug)]
        struct Memory { #(#fields)* }
        impl Memory {
            /// Ends a step: each value becomes one step older.
            #contract #inline
            fn store(&mut self, now: &Now) { #(#stores)* }
        }
    }
}

pub fn now(cx: &Context) -> TokenStream {
    let streams = cx.members(None).map(NowField::Stream);
    let shared = (0..cx.lowered.shared.len()).map(NowField::Shared);
    let mut fields = TokenStream::new();
    let mut zeros = TokenStream::new();
    for field in streams.chain(shared) {
        let (ty, is_checked) = cx.field_type(field);
        let field = cx.field_name(field);
        let field_type = result_type(ty, is_checked);
        let module = core_module(ty);
        let value = zero(ty);
        let zero = match ty.as_int() {
            _ if !is_checked => value.tokens,
            Some(_) => quote!(#module::ZERO),
            None => quote!(Checked { value: #value, fault: false }),
        };
        fields.extend(quote!(#field: #field_type,));
        zeros.extend(quote!(#field: #zero,));
    }
    let pure = cx.pure();
    let inline = cx.inline();
    let (panes, empty_panes) = fold::results(cx, None);
    quote! {
        /// The values of the current step. For a trigger or an assumption it is whether the alarm is raised.
        #[derive(Clone, Copy)]
        struct Now { #fields #panes }
        impl Now {
            /// Zero for every stream, which those that are not due keep.
            #pure #inline
            fn blank() -> Now { Now { #zeros #empty_panes } }
        }
    }
}
