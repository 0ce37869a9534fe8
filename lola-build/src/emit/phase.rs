//! The monitor's life: `new`, a step in each of the three phases, and `finish`.

use super::layer::{self, Due};
use super::{Context, contract, data, fold, tunable};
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
        let contract = cx.with_contracts(|| contract::step(cx, Some(Phase::Prefix)));
        let body = step_body(cx, Phase::Prefix);
        quote! {
            /// One of the first steps, in which some streams are not yet due and some accesses take their default.
            #contract #inline
            fn prefix_step(&mut self, inputs: Inputs) -> Verdict { #body }
        }
    });
    let loop_contract = cx.with_contracts(|| contract::step(cx, Some(Phase::Loop)));
    let loop_body = step_body(cx, Phase::Loop);
    let new_contract = cx.with_contracts(|| contract::new(cx));
    let step_contract = cx.with_contracts(|| contract::step(cx, None));
    let memory = data::empty_memory(cx);
    let empty_ghost = cx.with_contracts(|| contract::empty_ghost(cx));
    let windows = fold::empty(cx);
    let tuning = tunable::initial(cx);
    let moved_windows = cx.with_folds(quote!(windows: self.windows,));
    let finish_contract = cx.with_contracts(|| contract::finish(cx));
    let moved_ghost = cx.with_contracts(|| quote!(ghost: self.ghost,));
    quote! {
        impl Monitor {
            /// A monitor at the start of a trace.
            #new_contract
            #[inline]
            pub const fn new() -> Monitor {
                Monitor { memory: #memory, steps: 0, #tuning #windows #empty_ghost }
            }
            /// Takes the inputs of the next position, and returns what has become known.
            #step_contract #inline_loop
            pub fn step(&mut self, inputs: Inputs) -> Verdict { #dispatch }
            /// Ends the trace. The result yields [`POSTFIX_LEN`] more verdicts, in which accesses past
            /// the end take their defaults.
            #finish_contract
            #[inline]
            pub fn finish(self) -> Finish {
                Finish { memory: self.memory, steps: self.steps, length: self.steps, #moved_windows #moved_ghost }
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
    let contract = cx.with_contracts(|| contract::step(cx, Some(Phase::Postfix)));
    let body = step_body(cx, Phase::Postfix);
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
        let field = cx.names.field(id);
        let record = cx.with_contracts(|| contract::record(cx, id));
        let value = cx.input(id);
        quote!(now.#field = #value; #record)
    });
    let tuning = cx.with_tunables(quote!(let tuning = &self.tuning;)).filter(|_| phase != Phase::Postfix);
    let layers = layer::statements(cx, phase);
    let verdict = verdict(cx, phase);
    let fault_sizes = cx.fault_sizes();
    let assertions = cx.with_contracts(|| contract::assertions(cx, phase));
    quote! {
        let step = self.steps;
        #extra
        let memory = &self.memory;
        #tuning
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
        let field = cx.names.public(whole.head);
        let value = cx.whole_value(&whole);
        match layer::due(cx, whole.head, phase) {
            Due::Never => quote!(#field: None,),
            Due::Always => quote!(#field: Some(#value),),
            Due::When(condition) => quote!(#field: if #condition { Some(#value) } else { None },),
        }
    });
    let alarms = cx.spec.triggers().map(|(id, _)| cx.read(id, 0));
    quote!(Verdict { outputs: Outputs { #(#outputs)* }, step, alarms: [#(#alarms),*], faults })
}
