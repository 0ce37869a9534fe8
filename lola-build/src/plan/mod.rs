//! Stage 3: when each stream is evaluated, and which of its values are kept.

mod analysis;
mod cycle;
mod delay;
mod graph;
mod history;
mod layer;

pub use analysis::Analysis;
pub use graph::Edge;
pub use history::History;

use crate::diagnostic::{Diagnostic, quoted};
use crate::ir::{Spec, StreamId};
use std::ops::Index;

#[derive(Debug)]
pub struct Plan {
    streams: Vec<StreamPlan>,
    /// Every access in the spec.
    pub edges: Vec<Edge>,
    /// The streams by layer. Layer 0 holds the inputs. Within one step a stream reads the new values
    /// of earlier layers only.
    pub layers: Vec<Vec<StreamId>>,
    /// Steps until every access finds its value.
    pub prefix_len: u64,
    /// Steps after the last input: the greatest delay.
    pub postfix_len: u64,
    /// Bytes of the histories, the rings' indices and the step counter on a 64-bit target, without padding.
    pub state_bytes: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct StreamPlan {
    /// The value for position `p` is computed in step `p + delay`.
    pub delay: u64,
    pub layer: usize,
    pub history: History,
}

impl Index<StreamId> for Plan {
    type Output = StreamPlan;

    fn index(&self, id: StreamId) -> &StreamPlan {
        &self.streams[id.0]
    }
}

impl Plan {
    /// How many steps ago the value was computed that `reader` finds in `stream` at `offset`.
    /// 0 is the current step.
    pub fn age(&self, reader: StreamId, offset: i64, stream: StreamId) -> u64 {
        self[reader].delay.saturating_add_signed(-offset).saturating_sub(self[stream].delay)
    }

    /// For each stream, the reader of every access to it.
    pub fn readers(&self) -> Vec<Vec<StreamId>> {
        let mut readers = vec![Vec::new(); self.streams.len()];
        self.edges.iter().for_each(|edge| readers[edge.stream.0].push(edge.reader));
        readers
    }

    /// The outputs and triggers in the order of evaluation.
    pub fn order(&self) -> impl Iterator<Item = StreamId> + Clone {
        self.layers.iter().skip(1).flatten().copied()
    }
}

/// `None` if it reports an error.
fn plan(spec: &Spec, max_state_bytes: u64, diagnostics: &mut Vec<Diagnostic>) -> Option<Plan> {
    let graph = graph::dependencies(spec);
    let (delays, future_cycles) = delay::delays(&graph);
    let layers = layer::layers(spec, &graph, &delays);
    let zero_cycles = layers.as_ref().err().into_iter().flatten();
    diagnostics.extend(future_cycles.iter().chain(zero_cycles).map(|cycle| cycle::refusal(spec, cycle)));

    let streams = delays.into_iter().zip(layers.ok()?);
    let streams = streams.map(|(delay, layer)| {
        Some(StreamPlan { delay: delay?.unsigned_abs(), layer, history: History::of(0) })
    });
    let mut plan = Plan {
        streams: streams.collect::<Option<_>>()?,
        edges: Vec::new(),
        layers: vec![Vec::new()],
        prefix_len: 0,
        postfix_len: 0,
        state_bytes: size_of::<u64>() as u64,
    };
    for &edge in graph.edge_weights() {
        let age = plan.age(edge.reader, edge.offset, edge.stream);
        plan.streams[edge.stream.0].history = History::of(plan[edge.stream].history.depth().max(age));
        plan.edges.push(edge);
    }
    for (id, stream) in spec.iter() {
        let planned = plan[id];
        plan.layers.resize(plan.layers.len().max(planned.layer + 1), Vec::new());
        plan.layers[planned.layer].push(id);
        plan.prefix_len = plan.prefix_len.max(planned.delay + planned.history.depth());
        plan.postfix_len = plan.postfix_len.max(planned.delay);
        plan.state_bytes += planned.history.bytes(stream.ty);
    }
    if plan.state_bytes > max_state_bytes {
        diagnostics.push(too_much_state(spec, &plan, max_state_bytes));
        return None;
    }
    Some(plan)
}

fn too_much_state(spec: &Spec, plan: &Plan, limit: u64) -> Diagnostic {
    let age = |edge: &Edge| plan.age(edge.reader, edge.offset, edge.stream);
    let costliest = plan.edges.iter().max_by_key(|edge| age(edge) * spec[edge.stream].ty.bytes());
    let shown = if limit >= 1 << 20 && limit.is_multiple_of(1 << 20) {
        format!("{} MiB", limit >> 20)
    } else {
        format!("{limit} bytes")
    };
    let message = format!("the monitor needs {} bytes of state, past the limit of {shown}", plan.state_bytes);
    let label = costliest
        .map(|edge| format!("this keeps {} values of {}", age(edge), quoted(&spec[edge.stream].name)));
    Diagnostic::error(costliest.map(|edge| edge.span).unwrap_or_default(), message)
        .label(label.unwrap_or_default())
        .help("use smaller offsets or types, or raise the limit with `Config::max_state_bytes`")
}
