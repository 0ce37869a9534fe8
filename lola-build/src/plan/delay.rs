//! Delays: the longest path from each stream, or the cycle that makes it endless.

use super::graph::{DependencyGraph, Edge};
use crate::ir::StreamId;
use std::collections::VecDeque;

/// The delay of each stream, and the cycles of positive weight. A stream among those cycles has none.
pub fn delays(graph: &DependencyGraph) -> (Vec<Option<i64>>, Vec<Vec<Edge>>) {
    let mut search = DelaySearch { graph, streams: vec![DelayState::default(); graph.node_count()] };
    let mut delays = vec![None; graph.node_count()];
    let mut cycles = Vec::new();
    // Each component comes after those that it reads, so only its own edges need repeating.
    for (number, component) in graph.components().into_iter().enumerate() {
        let members: Vec<StreamId> = component.into_iter().map(StreamId).collect();
        members.iter().for_each(|member| search.streams[member.0].component = Some(number));
        for &member in &members {
            let reads = graph.outgoing(member.0).map(|(_, edge)| edge);
            let outside = reads.filter_map(|edge| Some(edge.offset + delays[edge.stream.0]?));
            search.streams[member.0].delay = outside.fold(0, i64::max);
        }
        match search.settle(&members) {
            Ok(()) => {
                members.iter().for_each(|member| delays[member.0] = Some(search.streams[member.0].delay))
            }
            Err(cycle) => cycles.push(cycle),
        }
    }
    (delays, cycles)
}

/// Bellman-Ford with Tarjan's subtree disassembly. The plain algorithm is quadratic on a long
/// cycle, and finds a positive one only after all its rounds.
struct DelaySearch<'a> {
    graph: &'a DependencyGraph,
    streams: Vec<DelayState>,
}

#[derive(Clone, Default)]
struct DelayState {
    component: Option<usize>,
    delay: i64,
    /// The access that gave this stream its delay.
    cause: Option<Edge>,
    /// Readers that took their delay from this stream, some of which may have moved on since.
    dependents: Vec<StreamId>,
    /// Its delay is about to grow, so passing the present one on would be wasted.
    is_stale: bool,
    is_queued: bool,
}

impl DelaySearch<'_> {
    fn settle(&mut self, members: &[StreamId]) -> Result<(), Vec<Edge>> {
        let mut queue: VecDeque<StreamId> = members.iter().copied().collect();
        members.iter().for_each(|member| self.streams[member.0].is_queued = true);
        while let Some(stream) = queue.pop_front() {
            self.streams[stream.0].is_queued = false;
            if self.streams[stream.0].is_stale {
                continue;
            }
            for (_, edge) in self.graph.incoming(stream.0) {
                let read = &self.streams[stream.0];
                let reader = &self.streams[edge.reader.0];
                let delay = read.delay + edge.offset;
                if reader.component != read.component || delay <= reader.delay {
                    continue;
                }
                if self.mark_dependents_stale(edge.reader, stream) {
                    return Err(self.cycle_through(edge));
                }
                self.streams[stream.0].dependents.push(edge.reader);
                let reader = &mut self.streams[edge.reader.0];
                reader.delay = delay;
                reader.cause = Some(edge);
                reader.is_stale = false;
                if !std::mem::replace(&mut reader.is_queued, true) {
                    queue.push_back(edge.reader);
                }
            }
        }
        Ok(())
    }

    /// Returns whether `sought` is `root` or takes its delay from it.
    fn mark_dependents_stale(&mut self, root: StreamId, sought: StreamId) -> bool {
        let mut pending = vec![root];
        while let Some(stream) = pending.pop() {
            if stream == sought {
                return true;
            }
            for dependent in std::mem::take(&mut self.streams[stream.0].dependents) {
                let state = &mut self.streams[dependent.0];
                if state.cause.is_some_and(|cause| cause.stream == stream) && !state.is_stale {
                    state.is_stale = true;
                    pending.push(dependent);
                }
            }
        }
        false
    }

    fn cycle_through(&self, closing: Edge) -> Vec<Edge> {
        let next = |edge: &Edge| self.streams[edge.stream.0].cause.filter(|_| edge.stream != closing.reader);
        std::iter::successors(Some(closing), next).collect()
    }
}
