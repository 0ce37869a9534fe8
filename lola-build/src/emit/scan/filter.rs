//! The generated module `columns`: a block's columns, and how they exchange values with the monitor.

use super::cost::Width;
use super::graph::{SeriesId, SeriesSource};
use super::pass::{PassWriter, earlier_inputs, marks_name};
use super::schedule::{BlockPlan, Pass};
use crate::emit::operation::number;
use crate::emit::{Context, history, prose};
use crate::ir::StreamId;
use proc_macro2::{Ident, TokenStream};
use quote::quote;

/// Fewer steps do not pay for clearing columns on the stack.
const LEAST_STEPS: u64 = 64;
/// Fewer steps do not pay for allocating columns.
const LEAST_SHARED_STEPS: u64 = 128;

pub fn module(cx: &Context, schedule: &BlockPlan, probes: bool) -> TokenStream {
    let writer = PassWriter { cx, schedule };
    let steps = number(schedule.graph.steps);
    let marks: Vec<Ident> =
        schedule.passes().filter(|pass| schedule.has_alarms(pass)).map(marks_name).collect();
    let columns = schedule.columns().map(|id| (writer.column(id), writer.column_type(id)));
    let (names, types): (Vec<_>, Vec<_>) =
        columns.chain(marks.iter().map(|name| (name.clone(), quote!(Marks)))).unzip();
    let types = types.into_iter().map(|ty| if schedule.target.uses_threads { quote!(Heap<#ty>) } else { ty });
    let threads = schedule.target.uses_threads.then(|| {
        quote! { use ::lola_core::parallel::{Heap, either}; }
    });
    let roots = (schedule.target.width == Width::WithRoots).then(|| {
        quote! { use ::lola_core::block::root::{self, Fallback}; }
    });

    let filter = filter(writer, &names, &marks, probes);
    let passes = schedule.passes().map(|pass| writer.function(pass));
    quote! {
        /// Finds the steps of a block that are not quiet, so that `scan` can skip the others.
        /// Each pass is one loop over the block, and returns whether a step faults.
        mod columns {
            use super::*;
            use ::lola_core::block::{Column, Filter, Loudness, Vectors, faultless};
            #threads #roots
            /// The most steps in a block.
            const STEPS: usize = #steps;
            type Block<'a> = ::lola_core::block::Block<'a, Inputs, STEPS>;
            type Marks = ::lola_core::block::Marks<STEPS>;
            /// The values throughout a block of all that memory keeps or a later pass reads.
            #[derive(Default)]
            pub(super) struct Columns { #(#names: #types,)* }
            #filter
            #(#passes)*
        }
    }
}

fn filter(writer: PassWriter, names: &[Ident], marks: &[Ident], probes: bool) -> TokenStream {
    let schedule = writer.schedule;
    let is_wide = match schedule.target.width {
        Width::Narrow => quote!(false),
        Width::WithRoots => quote!(!root::is_vectorised(f32::sqrt)),
        Width::Wide => quote!(true),
    };
    let least = number(if schedule.target.uses_threads { LEAST_SHARED_STEPS } else { LEAST_STEPS });
    // Common subexpressions come last among the columns, after the streams that they read.
    let recalls = schedule.columns().map(|id| recall(writer, id));
    let stages = schedule.stages.iter().map(|passes| stage(writer, passes));
    let (merge, all_marks) = match marks {
        [] => (quote!(), quote!(&[])),
        [first, others @ ..] => (quote!(#(#first.include(#others);)*), quote!(self.#first.steps())),
    };
    let write_backs = schedule.columns().map(|id| write_back(writer, id));
    let lookback = schedule.graph.lookback.map(|(input, depth)| lookback(writer.cx, input, depth));

    let tuning = writer.cx.with_tunables(quote!(let tuning = &monitor.tuning;));
    let past = prose::comment("The values from before the block");
    let passes = prose::comment("The block");
    quote! {
        impl Filter for Columns {
            type Monitor = Monitor;
            type Inputs = Inputs;
            type Verdict = Verdict;
            const STEPS: usize = STEPS;
            const LEAST_STEPS: usize = #least;
            const PROBES: bool = #probes;
            const NEEDS_WIDE_VECTORS: bool = #is_wide;
            #[inline(always)]
            fn step(monitor: &mut Monitor, inputs: Inputs) -> Verdict { monitor.step(inputs) }
            #[inline(always)]
            fn loudness(verdict: &Verdict) -> Loudness {
                Loudness { is_quiet: verdict.is_quiet(), has_fault: !verdict.faults.is_empty() }
            }
            #[inline]
            fn prefix_left(monitor: &Monitor) -> u64 { LOOP_START.saturating_sub(monitor.steps) }
            #[inline]
            fn fill_with(&mut self, vectors: impl Vectors, monitor: &Monitor, trace: &[Inputs]) -> bool {
                let inputs = trace.get(Self::LOOKBACK..).unwrap_or_default();
                let Columns { #(#names),* } = self;
                let memory = &monitor.memory;
                #tuning
                #past
                #(#recalls)*
                #passes
                let block: Block<'_> = ::lola_core::block::Block(inputs);
                let mut fault = false;
                #(#stages)*
                #merge
                fault
            }
            #[inline]
            fn marks(&self) -> &[u8] { #all_marks }
            #[inline]
            fn skip(&self, monitor: &mut Monitor, from: usize, to: usize) {
                let memory = &mut monitor.memory;
                #(#write_backs)*
                monitor.steps = monitor.steps.wrapping_add(to.wrapping_sub(from) as u64);
            }
            #lookback
        }
    }
}

/// The members of the filter that keep the past of `input`, which has no column.
fn lookback(cx: &Context, input: StreamId, depth: u64) -> TokenStream {
    let field = cx.names.public(input);
    let lookback = number(depth);
    let older: Vec<Ident> = (1..=depth).rev().map(|age| cx.names.older(input, age)).collect();
    let taken: Vec<Ident> = (1..=depth).rev().map(earlier_inputs).collect();
    quote! {
        const LOOKBACK: usize = #lookback;
        #[inline(always)]
        fn remember(monitor: &mut Monitor, taken: &[Inputs]) {
            if let [.., #(#taken),*] = taken { #(monitor.memory.#older = #taken.#field;)* }
        }
    }
}

fn stage(writer: PassWriter, passes: &[Pass]) -> TokenStream {
    let in_turn = |passes: &[Pass]| {
        let calls = passes.iter().map(|pass| writer.call(pass));
        quote!(#(fault |= #calls;)*)
    };
    let split = writer.schedule.split(passes);
    if !split.is_shared() {
        return in_turn(passes);
    }
    let call = split.call(&quote!(either), &mut |passes| {
        let calls = in_turn(passes);
        quote!({ let mut fault = false; #calls fault })
    });
    quote!(fault |= #call;)
}

/// Gives a column the values that come from the monitor's memory.
fn recall(writer: PassWriter, id: SeriesId) -> TokenStream {
    let cx = writer.cx;
    let series = &writer.schedule.graph.series[id];
    let column = writer.column(id);
    match series.source {
        SeriesSource::Far(stream, age) => {
            let ring = cx.names.ring(stream);
            let age = number(age);
            quote!(#column.foresee(&memory.#ring, #age, inputs.len());)
        }
        _ if series.past == 0 => TokenStream::new(),
        SeriesSource::Common(_) => {
            let past = number(series.past + 1);
            let value = writer.past_of_common(id);
            quote!(for back in 1..#past { #column.set_past(back, #value); })
        }
        SeriesSource::Input(stream) | SeriesSource::Stream(stream) => {
            history::exchange(cx, stream, &column).0
        }
    }
}

/// Brings a stream's memory from step `from` of the block to step `to`.
fn write_back(writer: PassWriter, id: SeriesId) -> TokenStream {
    let cx = writer.cx;
    let column = writer.column(id);
    match writer.schedule.graph.series[id].source {
        SeriesSource::Input(stream) | SeriesSource::Stream(stream) => {
            history::exchange(cx, stream, &column).1
        }
        SeriesSource::Common(_) | SeriesSource::Far(..) => TokenStream::new(),
    }
}
