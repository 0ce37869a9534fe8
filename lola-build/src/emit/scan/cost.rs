//! Estimates of the time that one step takes, alone and as part of a block, in rough processor cycles.

use super::graph::{Series, SeriesGraph, SeriesId, SeriesSource, roots};
use crate::emit::Context;
use crate::emit::parallel::{own_cost, reached};
use crate::ir::{BinaryOp, MathFunction, StreamId, Type, UnaryOp};
use crate::lower::{Formulas, NodeId, NodeOp};
use std::collections::{BTreeMap, BTreeSet};

/// Costs are counted for this many steps, the bytes in a vector, which keeps them whole.
pub const STEPS: u64 = lola_core::block::LANES as u64;
const RING_ACCESS: u64 = 3;
/// The operations that could start before the result of one on floats is ready.
const FLOAT_LATENCY: u64 = 8;

/// The vectors that a schedule counts on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    /// 128 bits, and no more than SSE2 can do.
    Narrow,
    /// The same with square roots, which need a crate that has `std`.
    WithRoots,
    /// AVX2, which lola-core's feature `simd` finds at run time.
    Wide,
}

/// Whether vector instructions exist for all that `series` computes.
pub fn has_vector_form(formulas: &Formulas, series: &Series, width: Width) -> bool {
    let is_wide = width == Width::Wide;
    let is_long_int = |ty: Type| ty.as_int().is_some() && ty.bytes() == 8;
    series.nodes.iter().all(|&id| {
        let node = formulas[id];
        let is_int = node.ty.as_int().is_some();
        match node.op {
            NodeOp::Unary(UnaryOp::Math(MathFunction::Sqrt), _) => width != Width::Narrow,
            _ if node.calls_libm() => false,
            NodeOp::Unary(UnaryOp::CountOnes, _) => is_wide,
            // SSE2 cannot compare 64-bit integers.
            NodeOp::Binary(op, a, _)
                if is_long_int(formulas[a].ty)
                    && (op.is_comparison() || matches!(op, BinaryOp::Min | BinaryOp::Max)) =>
            {
                is_wide
            }
            NodeOp::Binary(op @ (BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem), _, by) if is_int => {
                is_wide
                    && !is_long_int(node.ty)
                    && (op == BinaryOp::Mul || formulas.as_constant(by).is_some())
            }
            NodeOp::Binary(BinaryOp::Shl | BinaryOp::Shr, _, count) => formulas.as_constant(count).is_some(),
            NodeOp::Unary(UnaryOp::Cast, from) if formulas[from].ty.is_float() => !is_int,
            NodeOp::Unary(UnaryOp::Cast, from) => is_int || !is_long_int(formulas[from].ty),
            _ => true,
        }
    })
}

/// The cost of a loop that computes the series `ids` for [`STEPS`] steps, with `vectors` or in sequence.
pub fn of_loop(cx: &Context, graph: &SeriesGraph, ids: &[SeriesId], vectors: Option<Width>) -> u64 {
    let formulas = &cx.lowered.formulas;
    let members = ids.iter().map(|&id| &graph.series[id]);
    let operations = members.clone().flat_map(|series| &series.nodes).map(|&id| own_cost(formulas, id));
    let Some(width) = vectors else {
        // What a step has in registers, this loop stores and counts its way through.
        let stores = members.clone().filter(|series| series.is_in_memory || series.past > 0).count() as u64;
        let wait = members.filter_map(|series| match series.source {
            SeriesSource::Stream(id) => Some(feedback(cx, id)),
            SeriesSource::Input(_) | SeriesSource::Common(_) | SeriesSource::Far(..) => None,
        });
        return (operations.sum::<u64>() + stores + 1).max(wait.max().unwrap_or(0)) * STEPS;
    };
    // The widest type decides how many steps a vector holds.
    let places: BTreeSet<_> = members.clone().flat_map(|series| &series.reads).collect();
    let reads = places.iter().map(|(id, _)| &graph.series[*id]);
    let types = members.clone().flat_map(|series| &series.nodes).map(|&id| formulas[id].ty);
    let widest = types.chain(reads.clone().map(|read| read.ty)).map(Type::bytes).max().unwrap_or(1);
    // A column of Bools must be spread over those lanes.
    let flags = places.iter().filter(|(id, _)| graph.series[*id].ty == Type::Bool && !ids.contains(id));
    let unpacked = if widest > 1 { flags.count() as u64 } else { 0 };
    // The inputs of a step lie side by side, so a vector gathers each from many places.
    let direct = reads.filter(|read| !read.is_in_memory).chain(members);
    let is_written_input = |series: &&Series| match series.source {
        SeriesSource::Input(id) => cx.spec.tunable_of(id).is_none(),
        _ => false,
    };
    let inputs = direct.filter(is_written_input).count() as u64;
    let is_gathered = inputs > 0 && cx.spec.written_inputs().nth(1).is_some();
    let lanes_cost = (operations.sum::<u64>() + unpacked) * widest / if width == Width::Wide { 2 } else { 1 };
    lanes_cost + inputs * if is_gathered { STEPS } else { 0 }
}

/// The cost of [`STEPS`] calls of `step` whose verdicts are quiet. `needed` are the nodes that columns would compute.
pub fn of_steps(cx: &Context, needed: &BTreeSet<NodeId>) -> u64 {
    let formulas = &cx.lowered.formulas;
    let all = reached(formulas, cx.plan.order().flat_map(|id| roots(cx, id)), |_| false);
    let computed = all.into_iter().filter(|id| needed.contains(id) || formulas[*id].calls_libm());
    let operations = computed.map(|id| match formulas[id].op {
        NodeOp::Read { stream, age: 1.. } if cx.plan[stream].history.fields().is_none() => RING_ACCESS,
        _ => own_cost(formulas, id),
    });
    let memory =
        cx.spec.iter().map(|(id, _)| cx.plan[id].history.fields().map_or(RING_ACCESS, |ages| *ages.end()));
    let work = operations.sum::<u64>() + memory.sum::<u64>() + cx.spec.triggers().count() as u64;
    cx.plan.order().map(|id| feedback(cx, id)).fold(work, u64::max) * STEPS
}

/// How long a float stream waits for its own last value. Meanwhile a step does other work for nothing.
fn feedback(cx: &Context, id: StreamId) -> u64 {
    if !cx.spec[id].ty.is_float() {
        return 0;
    }
    let formulas = &cx.lowered.formulas;
    let mut waits = BTreeMap::new();
    for node in reached(formulas, roots(cx, id), |_| false) {
        let operands = formulas[node].operands().filter_map(|operand| waits.get(&operand));
        let is_own = formulas[node].op == NodeOp::Read { stream: id, age: 1 };
        let wait = if is_own { Some(0) } else { operands.max().map(|wait| wait + FLOAT_LATENCY) };
        waits.extend(wait.map(|wait| (node, wait)));
    }
    waits.into_values().max().unwrap_or(0)
}
