//! Evaluation layers: the order that accesses to values of the same step demand.

use super::graph::{DependencyGraph, Edge};
use crate::ir::{Digraph, Role, Spec, StreamId};
use std::collections::{HashMap, HashSet, VecDeque};

/// The layer of each stream, or the cycles of weight 0.
///
/// Along any cycle the ages sum to minus its weight, and no age is negative. So the cycles of
/// weight 0 are exactly those whose every access has age 0.
pub fn layers(
    spec: &Spec,
    graph: &DependencyGraph,
    delays: &[Option<i64>],
) -> Result<Vec<usize>, Vec<Vec<Edge>>> {
    let mut same_step = Digraph::new(graph.node_count());
    for &edge in graph.labels() {
        let can_meet = spec[edge.reader].can_meet(&spec[edge.stream]);
        if let (Some(reader), Some(read)) = (delays[edge.reader.0], delays[edge.stream.0])
            && can_meet
            && reader == edge.offset + read
        {
            same_step.add_edge(edge.reader.0, edge.stream.0, edge);
        }
    }
    let mut layers = vec![0; spec.streams.len()];
    let mut cycles = Vec::new();
    for component in same_step.components() {
        let members: HashSet<StreamId> = component.into_iter().map(StreamId).collect();
        let Some(&first) = members.iter().min() else { continue };
        cycles.extend(shortest_cycle(&same_step, first, &members));
        if spec[first].role != Role::Input {
            layers[first.0] =
                1 + same_step.outgoing(first.0).map(|(read, _)| layers[read]).max().unwrap_or(0);
        }
    }
    if cycles.is_empty() { Ok(layers) } else { Err(cycles) }
}

fn shortest_cycle(
    graph: &DependencyGraph,
    start: StreamId,
    members: &HashSet<StreamId>,
) -> Option<Vec<Edge>> {
    let mut reached_by: HashMap<StreamId, Edge> = HashMap::new();
    let mut queue = VecDeque::from([start]);
    while let Some(reader) = queue.pop_front() {
        for (_, edge) in graph.outgoing(reader.0) {
            if edge.stream == start {
                let earlier = |edge: &Edge| reached_by.get(&edge.reader).copied();
                let mut cycle: Vec<Edge> = std::iter::successors(Some(edge), earlier).collect();
                cycle.reverse();
                return Some(cycle);
            }
            if members.contains(&edge.stream) && !reached_by.contains_key(&edge.stream) {
                reached_by.insert(edge.stream, edge);
                queue.push_back(edge.stream);
            }
        }
    }
    None
}
