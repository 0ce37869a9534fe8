//! Estimates of the time that one step takes, alone and as part of a block, in rough processor cycles.

use super::super::Context;
use super::super::parallel::{own_cost, reached};
use super::graph::{Graph, Series, SeriesId, Source, roots};
use crate::ir::{BinaryOp, Type, UnaryOp};
use crate::lower::{Formulas, NodeId, Op};
use std::collections::BTreeSet;

/// Costs are counted for this many steps, the bytes in a vector, which keeps them whole.
pub const STEPS: u64 = lola_core::block::LANES as u64;
const RING_ACCESS: u64 = 3;

/// Whether 128-bit vector instructions commonly exist for all that `series` computes.
pub fn has_vector_form(formulas: &Formulas, series: &Series) -> bool {
    let is_wide_int = |ty: Type| ty.as_int().is_some() && ty.bytes() == 8;
    series.nodes.iter().all(|&id| {
        let node = formulas[id];
        let is_int = node.ty.as_int().is_some();
        match node.op {
            _ if node.calls_libm() => false,
            // SSE2 cannot compare 64-bit integers.
            Op::Binary(op, a, _)
                if is_wide_int(formulas[a].ty)
                    && (op.is_comparison() || matches!(op, BinaryOp::Min | BinaryOp::Max)) =>
            {
                false
            }
            Op::Binary(BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem, ..) => !is_int,
            Op::Binary(BinaryOp::Shl | BinaryOp::Shr, _, count) => formulas.as_constant(count).is_some(),
            Op::Unary(UnaryOp::Cast, from) if formulas[from].ty.is_float() => !is_int,
            Op::Unary(UnaryOp::Cast, from) => is_int || !is_wide_int(formulas[from].ty),
            _ => true,
        }
    })
}

/// One loop that computes `members` for [`STEPS`] steps.
pub fn of_loop(cx: &Context, graph: &Graph, members: &[SeriesId], is_vector: bool) -> u64 {
    let formulas = &cx.lowered.formulas;
    let members = members.iter().map(|&id| &graph.series[id]);
    let operations = members.clone().flat_map(|series| &series.nodes).map(|&id| own_cost(formulas, id));
    if !is_vector {
        // What a step has in registers, this loop stores and counts its way through.
        let stores = members.filter(|series| series.is_kept || series.past > 0).count() as u64;
        return (operations.sum::<u64>() + stores + 1) * STEPS;
    }
    // The widest type decides how many steps a vector holds.
    let reads = members.clone().flat_map(|series| &series.reads).map(|(id, _)| &graph.series[*id]);
    let types = members.clone().flat_map(|series| &series.nodes).map(|&id| formulas[id].ty);
    let widest = types.chain(reads.clone().map(|read| read.ty)).map(Type::bytes).max().unwrap_or(1);
    // The inputs of a step lie side by side, so a vector gathers each from many places.
    let direct = reads.filter(|read| !read.is_kept).chain(members);
    let inputs = direct.filter(|series| matches!(series.source, Source::Input(_))).count() as u64;
    let is_gathered = inputs > 0 && cx.spec.inputs().nth(1).is_some();
    operations.sum::<u64>() * widest + inputs * if is_gathered { STEPS } else { 0 }
}

/// [`STEPS`] calls of `step` whose verdicts are quiet. `needed` are the nodes that columns would compute.
pub fn of_steps(cx: &Context, needed: &BTreeSet<NodeId>) -> u64 {
    let formulas = &cx.lowered.formulas;
    let all = reached(formulas, cx.plan.order().flat_map(|id| roots(cx, id)), |_| false);
    let computed = all.into_iter().filter(|id| needed.contains(id) || formulas[*id].calls_libm());
    let operations = computed.map(|id| match formulas[id].op {
        Op::Read { stream, age: 1.. } if cx.plan[stream].history.fields().is_none() => RING_ACCESS,
        _ => own_cost(formulas, id),
    });
    let memory =
        cx.spec.iter().map(|(id, _)| cx.plan[id].history.fields().map_or(RING_ACCESS, |ages| *ages.end()));
    (operations.sum::<u64>() + memory.sum::<u64>() + cx.spec.triggers().count() as u64) * STEPS
}
