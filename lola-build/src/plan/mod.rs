//! Stage 3: when each stream is evaluated, and which of its values are kept.

mod analysis;
mod cycle;
mod delay;
mod graph;
mod history;
mod layer;
mod mission;
mod order;
mod schedule;
mod size;
mod state;
mod window;

pub use analysis::{Analysis, Options};
pub use graph::Edge;
pub use history::{History, Slots};
pub use mission::Mission;
pub use order::{Run, runs};
pub use schedule::Schedule;
pub use window::{Fold, Shape};

use crate::diagnostic::Diagnostic;
use crate::ir::{Access, ExprKind, IntType, Spec, StreamId, TableId, Type};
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
    /// Only for a timed spec, in which nothing is delayed.
    pub schedule: Option<Schedule>,
    /// In the order in which they are first read.
    pub folds: Vec<Fold>,
    /// For each of the spec's windows, the number of the fold that serves it.
    pub fold_of: Vec<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct StreamPlan {
    /// The value for position `p` is computed in step `p + delay`.
    pub delay: u64,
    pub layer: usize,
    pub history: History,
    /// In a timed spec, the type that counts its values up to the history's depth. There is none if
    /// every default is zero, which is what a history starts with.
    pub tally: Option<IntType>,
    pub table: Option<TableId>,
}

impl StreamPlan {
    fn tally_bytes(&self) -> u64 {
        self.tally.map_or(0, |int| Type::Int(int).bytes())
    }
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

    /// The folds, with their numbers, that must be brought up to date before `reader` is evaluated.
    pub fn folds_read_first_by(&self, reader: StreamId) -> impl Iterator<Item = (usize, &Fold)> {
        let rank = |id: StreamId| (self[id].layer, id);
        let first = self.folds.partition_point(|fold| rank(fold.reader) < rank(reader));
        (first..).zip(&self.folds[first..]).take_while(move |(_, fold)| fold.reader == reader)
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

    let streams = delays.into_iter().zip(layers.ok()?).zip(&spec.streams);
    let streams = streams.map(|((delay, layer), stream)| {
        Some(StreamPlan {
            delay: delay?.unsigned_abs(),
            layer,
            history: History::Fields(0),
            tally: None,
            table: stream.table,
        })
    });
    let streams: Vec<StreamPlan> = streams.collect::<Option<_>>()?;
    let (folds, fold_of) = window::folds(spec, &streams);
    let schedule = spec
        .is_timed
        .then(|| Schedule::of(spec))
        .transpose()
        .map_err(|error| diagnostics.push(*error))
        .ok()?;
    let mut plan = Plan {
        streams,
        edges: Vec::new(),
        layers: vec![Vec::new()],
        prefix_len: 0,
        postfix_len: 0,
        schedule,
        folds,
        fold_of,
    };
    for &edge in graph.edge_weights() {
        let age = plan.age(edge.reader, edge.offset, edge.stream);
        plan.streams[edge.stream.0].history =
            History::of(plan[edge.stream].history.depth().max(age), spec[edge.stream].ty);
        plan.edges.push(edge);
    }
    for expr in spec.streams.iter().flat_map(|stream| &stream.expr) {
        if let ExprKind::Access(stream, Access::Ahead(bound)) = expr.kind {
            plan.streams[stream.0].history = History::ahead(bound, spec[stream].ty);
        }
    }
    for edge in plan.edges.iter().filter(|edge| spec.is_timed && edge.needs_test) {
        let read = &mut plan.streams[edge.stream.0];
        read.tally = Some(if IntType::UInt8.holds(read.history.depth().into()) {
            IntType::UInt8
        } else {
            IntType::UInt32
        });
    }
    for (id, _) in spec.iter() {
        let planned = plan[id];
        plan.layers.resize(plan.layers.len().max(planned.layer + 1), Vec::new());
        plan.layers[planned.layer].push(id);
        plan.prefix_len = plan.prefix_len.max(planned.delay + planned.history.depth());
        plan.postfix_len = plan.postfix_len.max(planned.delay);
    }
    match state::refusal(spec, &plan, max_state_bytes) {
        Some(refusal) => diagnostics.push(refusal),
        None => return Some(plan),
    }
    None
}
