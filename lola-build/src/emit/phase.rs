//! The monitor's life: `new`, a step in each of the three phases, and `finish`.

use super::layer::{self, Due};
use super::{Context, contract, data, fold};
use crate::lower::Phase;
use proc_macro2::TokenStream;
use quote::quote;

pub fn monitor(cx: &Context) -> TokenStream {
    let inline = cx.inline();
    // Values that the caller does not read then need not come over from the threads that made them.
    // An unoptimised build would only add a large frame to the caller's for each call.
    let always = quote!(#[cfg_attr(not(debug_assertions), inline(always))]);
    let inline_loop = if cx.stages.is_empty() { cx.inline() } else { always };
    let has_prefix = cx.lowered.loop_start > 0;
    let dispatch = match has_prefix {
        true => {
            quote!(if self.steps < LOOP_START { self.prefix_step(inputs) } else { self.loop_step(inputs) })
        }
        false => quote!(self.loop_step(inputs)),
    };
    let prefix_step = has_prefix.then(|| {
        let (contract, body) =
            (cx.ghost(|| contract::step(cx, Some(Phase::Prefix))), step_body(cx, Phase::Prefix));
        quote! {
            /// One of the first steps, in which some streams are not yet due and some accesses take their default.
            #contract #inline
            fn prefix_step(&mut self, inputs: Inputs) -> Verdict { #body }
        }
    });
    let (loop_contract, loop_body) =
        (cx.ghost(|| contract::step(cx, Some(Phase::Loop))), step_body(cx, Phase::Loop));
    let (new_contract, step_contract) =
        (cx.ghost(|| contract::new(cx)), cx.ghost(|| contract::step(cx, None)));
    let (memory, empty_ghost) = (data::empty_memory(cx), cx.ghost(|| contract::empty_ghost(cx)));
    let (windows, kept_windows) = (fold::empty(cx), cx.with_folds(quote!(windows: self.windows,)));
    let (finish_contract, kept_ghost) =
        (cx.ghost(|| contract::finish(cx)), cx.ghost(|| quote!(ghost: self.ghost,)));
    quote! {
        impl Monitor {
            /// A monitor at the start of a trace.
            #new_contract
            #[inline]
            pub const fn new() -> Monitor {
                Monitor { memory: #memory, steps: 0, #windows #empty_ghost }
            }
            /// Takes the inputs of the next position, and returns what has become known.
            #step_contract #inline_loop
            pub fn step(&mut self, inputs: Inputs) -> Verdict { #dispatch }
            /// Ends the trace. The result yields [`POSTFIX_LEN`] more verdicts, in which accesses past
            /// the end take their defaults.
            #finish_contract
            #[inline]
            pub fn finish(self) -> Finish {
                Finish { memory: self.memory, steps: self.steps, length: self.steps, #kept_windows #kept_ghost }
            }
            #prefix_step
            /// A step in which every stream is due and no access needs a test.
            #loop_contract #inline_loop
            fn loop_step(&mut self, inputs: Inputs) -> Verdict { #loop_body }
        }
    }
}

pub fn finish(cx: &Context) -> TokenStream {
    if cx.plan.postfix_len == 0 {
        return TokenStream::new();
    }
    let (contract, body) =
        (cx.ghost(|| contract::step(cx, Some(Phase::Postfix))), step_body(cx, Phase::Postfix));
    let pure = cx.pure();
    quote! {
        impl Finish {
            /// The number of postfix steps so far.
            #pure
            #[inline]
            fn extra(&self) -> u64 { uint64::wrapping_sub(self.steps, self.length) }
            /// A step after the last input. On a short trace, past values can be missing here too.
            #contract
            #[inline]
            fn postfix_step(&mut self) -> Verdict { #body }
        }
    }
}

fn step_body(cx: &Context, phase: Phase) -> TokenStream {
    let extra = (phase == Phase::Postfix).then(|| quote!(let extra = self.extra();));
    let inputs = cx.spec.inputs().filter(|_| phase != Phase::Postfix).map(|(id, _)| {
        let (field, record) = (cx.names.field(id), cx.ghost(|| contract::record(cx, id)));
        let value = cx.input(id);
        quote!(now.#field = #value; #record)
    });
    let (layers, verdict) = (layer::statements(cx, phase), verdict(cx, phase));
    let fault_sizes = cx.fault_sizes();
    let assertions = cx.ghost(|| contract::assertions(cx, phase));
    quote! {
        let step = self.steps;
        #extra
        let memory = &self.memory;
        let mut now = Now::blank();
        let mut faults: FaultSet #fault_sizes = FaultSet::new();
        #(#inputs)*
        #layers
        self.memory.store(&now);
        self.steps = uint64::wrapping_add(step, 1);
        let verdict = #verdict;
        #assertions
        verdict
    }
}

fn verdict(cx: &Context, phase: Phase) -> TokenStream {
    let outputs = cx.spec.whole_outputs().into_iter().map(|whole| {
        let (field, value) = (cx.names.public(whole.head), cx.whole_value(&whole));
        match layer::due(cx, whole.head, phase) {
            Due::Never => quote!(#field: None,),
            Due::Always => quote!(#field: Some(#value),),
            Due::When(condition) => quote!(#field: if #condition { Some(#value) } else { None },),
        }
    });
    let alarms = cx.spec.triggers().map(|(id, _)| cx.read(id, 0));
    quote!(Verdict { outputs: Outputs { #(#outputs)* }, step, alarms: [#(#alarms),*], faults })
}
