//! Makes the plan of a spec, or says why no monitor can compute it.

use super::history::History;
use super::monitor::{Plan, StreamPlan};
use super::schedule::Schedule;
use super::{cycle, delay, graph, layer, state, strategy, window};
use crate::diagnostic::Diagnostic;
use crate::ir::{Access, ExprKind, IntType, Spec, Stream};

/// `None` if it reports an error.
pub fn plan(spec: &Spec, max_state_bytes: u64, diagnostics: &mut Vec<Diagnostic>) -> Option<Plan> {
    let graph = graph::dependencies(spec);
    let (delays, future_cycles) = delay::delays(&graph);
    let layers = layer::layers(spec, &graph, &delays);
    // Signals that name each other have a cycle of evaluations beside that of their values, and one error is enough.
    let (of_evaluations, of_values): (Vec<_>, Vec<_>) = (layers.as_ref().err().into_iter().flatten())
        .partition(|cycle| cycle.iter().all(|edge| cycle::is_between_evaluations(spec, edge)));
    let zero_cycles = if of_values.is_empty() { of_evaluations } else { of_values };
    diagnostics.extend(future_cycles.iter().chain(zero_cycles).map(|cycle| cycle::refusal(spec, cycle)));

    let mut streams = Vec::new();
    for ((delay, layer), stream) in delays.into_iter().zip(layers.ok()?).zip(&spec.streams) {
        let delay = delay?.unsigned_abs();
        streams.push(StreamPlan {
            delay,
            layer,
            history: History::Fields(0),
            tally: None,
            table: stream.table,
        });
    }
    let reader_of = window::readers(spec);
    let (folds, fold_of) = window::folds(spec, &streams, &reader_of);
    let (verdict_storage, proof_method) = strategy::choose(spec);
    let schedule = spec.is_timed.then(|| Schedule::of(spec, proof_method)).transpose();
    let mut plan = Plan {
        streams,
        edges: graph.labels().to_vec(),
        layers: vec![Vec::new()],
        prefix_len: 0,
        postfix_len: 0,
        schedule: schedule.map_err(|error| diagnostics.push(*error)).ok()?,
        folds,
        fold_of,
        reader_of,
        verdict_storage,
        proof_method,
        has_gates: spec.streams.iter().any(Stream::is_signal),
    };
    choose_histories(spec, &mut plan);
    for (id, _) in spec.iter() {
        let planned = plan[id];
        plan.layers.resize(plan.layers.len().max(planned.layer + 1), Vec::new());
        plan.layers[planned.layer].push(id);
        plan.prefix_len = plan.prefix_len.max(planned.delay + planned.history.depth());
        plan.postfix_len = plan.postfix_len.max(planned.delay);
    }
    let Some(refusal) = state::refusal(spec, &plan, max_state_bytes) else { return Some(plan) };
    diagnostics.push(refusal.about_size());
    None
}

/// Gives each stream a history that is deep enough for all its readers, and a tally if one of them needs it.
fn choose_histories(spec: &Spec, plan: &mut Plan) {
    for edge in &plan.edges {
        let depth = plan[edge.stream].history.depth().max(plan.age(edge.reader, edge.offset, edge.stream));
        plan.streams[edge.stream.0].history = History::of(depth, spec[edge.stream].ty);
    }
    for shown in spec.shown_states() {
        plan.streams[shown.0].history = History::of(plan[shown].history.depth().max(1), spec[shown].ty);
    }
    for expr in spec.streams.iter().flat_map(|stream| &stream.expr) {
        if let ExprKind::Access(stream, Access::Ahead(bound)) = expr.kind {
            plan.streams[stream.0].history = History::ahead(bound, spec[stream].ty);
        }
    }
    for edge in plan.edges.iter().filter(|edge| spec.is_timed && edge.needs_test) {
        let read = &mut plan.streams[edge.stream.0];
        let fits_a_byte = IntType::UInt8.holds(read.history.depth().into());
        read.tally = Some(if fits_a_byte { IntType::UInt8 } else { IntType::UInt32 });
    }
}
