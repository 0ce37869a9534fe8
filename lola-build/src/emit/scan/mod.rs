//! `Monitor::scan`: columns where they are estimated to gain, and else a plain loop over `step`.
//!
//! `graph` says what a block must compute, `schedule` in which loops, and `filter` and `pass` write
//! the code. `lola_core::block` runs it.

mod common;
mod cost;
mod filter;
mod graph;
mod pass;
mod schedule;

use super::Context;
use super::file::Role;
use crate::ir::StreamId;
use crate::lower::NodeId;
use common::Repeats;
use cost::Width;
use graph::SeriesGraph;
use proc_macro2::TokenStream;
use quote::quote;
use schedule::{BlockPlan, BlockTarget, LoopKind};
use std::collections::BTreeSet;

/// The lengths of a block, best first.
const BLOCK_STEPS: [u64; 4] = [256, 128, 64, 32];
/// One loop has a variable for each series, and rustc nests a scope for each variable.
const MOST_SERIES_IN_PASS: usize = 256;

/// Past these sizes columns would cost too much time to compile, or too much room.
struct BlockLimits {
    streams: usize,
    nodes: usize,
    bytes: u64,
}

const ON_STACK: BlockLimits =
    BlockLimits { streams: 256, nodes: 1500, bytes: lola_core::block::MOST_STACK_BYTES as u64 };
const ON_HEAP: BlockLimits = BlockLimits { streams: 4096, nodes: 100_000, bytes: 2 << 20 };

pub fn items(cx: &Context, role: Role) -> Vec<TokenStream> {
    // Nothing calls the `scan` of a monitor that is a part of another.
    let (schedule, probes) = (role == Role::Alone).then(|| choose(cx)).flatten().unzip();
    let uses_threads = schedule.as_ref().is_some_and(|own| own.target.uses_threads) || !cx.stages.is_empty();
    let (stack_bytes, body) = match schedule {
        Some(_) => (
            quote!(::lola_core::block::stack_bytes::<columns::Columns>()),
            quote!(::lola_core::block::scan::<columns::Columns>(self, block, &mut report);),
        ),
        None => (quote!(0), plain_loop()),
    };
    let scan = quote! {
        impl Monitor {
            /// The stack that [`Monitor::scan`] takes for its columns on this target, on top of a step's.
            pub const SCAN_STACK_BYTES: usize = #stack_bytes;
            /// Does what [`Monitor::step`] does for each of `block`, and calls `report` with the verdicts
            /// that are not quiet. If `report` panics, the monitor has taken the steps up to that verdict.
            #[inline]
            pub fn scan(&mut self, block: &[Inputs], mut report: impl FnMut(Verdict)) { #body }
        }
    };
    let requirement = uses_threads.then(|| quote!(::lola_core::require_parallel!();));
    let columns = schedule.map(|schedule| filter::module(cx, &schedule, probes == Some(true)));
    [requirement, Some(scan), columns].into_iter().flatten().collect()
}

fn plain_loop() -> TokenStream {
    quote! {
        for inputs in block {
            let verdict = self.step(*inputs);
            if ::lola_core::block::is_loud(&verdict.alarms, &verdict.faults) {
                report(verdict);
            }
        }
    }
}

/// The fastest schedule, unless plain steps are about as fast, and whether a wasted block would hurt.
fn choose(cx: &Context) -> Option<(BlockPlan, bool)> {
    // Columns know nothing of folds, nor of rings that look ahead.
    let looks_ahead = cx.spec.iter().any(|(id, _)| cx.plan[id].history.looks_ahead());
    if cx.spec.streams.len() > ON_HEAP.streams || !cx.plan.folds.is_empty() || looks_ahead {
        return None;
    }
    let (streams, nodes) = graph::needed(cx);
    let steps_cost = cost::of_steps(cx, &nodes);
    // Heavy layers make steps faster too.
    let steps_cost = if cx.stages.is_empty() { steps_cost } else { steps_cost * 3 / 4 };

    let cheapest = |uses_threads, width| {
        let fitting = |repeats| fitting(cx, &streams, &nodes, BlockTarget { uses_threads, width }, repeats);
        [Repeats::Costly, Repeats::AlsoComparisons]
            .into_iter()
            .filter_map(fitting)
            .min_by_key(BlockPlan::cost)
    };
    let paying = |width| cheapest(false, width).filter(|alone| alone.cost() < steps_cost * 3 / 4);
    let alone = paying(Width::Narrow);
    let to_beat = alone.as_ref().map_or(steps_cost, |alone| alone.cost() * 3 / 4);
    let shared = cx.options.parallel.then(|| cheapest(true, Width::Narrow)).flatten();
    let is_shared = |own: &BlockPlan| own.stages.iter().any(|stage| own.split(stage).is_shared());
    // Beside a cycle a step takes its roots while it waits anyway.
    let is_all_vectors = |own: &BlockPlan| own.passes().all(|pass| pass.kind != LoopKind::Sequential);
    let best = shared
        .filter(|shared| is_shared(shared) && shared.cost() < to_beat)
        .or(alone)
        .or_else(|| paying(Width::WithRoots).filter(is_all_vectors))
        .or_else(|| paying(Width::Wide))?;
    let is_costly = best.cost() > steps_cost / 3;
    Some((best, is_costly))
}

/// The schedule with the longest block that is within the limits.
fn fitting(
    cx: &Context,
    streams: &BTreeSet<StreamId>,
    nodes: &BTreeSet<NodeId>,
    target: BlockTarget,
    repeats: Repeats,
) -> Option<BlockPlan> {
    let limits = if target.uses_threads { ON_HEAP } else { ON_STACK };
    if streams.len() > limits.streams || nodes.len() > limits.nodes {
        return None;
    }
    let schedules = BLOCK_STEPS.into_iter().map(|steps| SeriesGraph::new(cx, streams, nodes, steps, repeats));
    let mut schedules = schedules.map(|graph| BlockPlan::new(cx, graph, target));
    let schedule = schedules.find(|schedule| schedule.bytes() <= limits.bytes)?;
    let is_small = schedule.passes().all(|pass| pass.members.len() <= MOST_SERIES_IN_PASS);
    is_small.then_some(schedule)
}
