//! Evaluation layers: the order that accesses to values of the same step demand.

use super::graph::{DependencyGraph, Edge, node};
use crate::ir::{Role, Spec, StreamId};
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
    let same_step = graph.filter_map(
        |_, ()| Some(()),
        |_, edge| {
            let can_meet = spec[edge.reader].is_periodic() == spec[edge.stream].is_periodic();
            (can_meet && delays[edge.reader.0]? == edge.offset + delays[edge.stream.0]?).then_some(*edge)
        },
    );
    let mut layers = vec![0; spec.streams.len()];
    let mut cycles = Vec::new();
    for component in petgraph::algo::kosaraju_scc(&same_step) {
        let members: HashSet<StreamId> = component.iter().map(|member| StreamId(member.index())).collect();
        let Some(&first) = members.iter().min() else { continue };
        cycles.extend(shortest_cycle(&same_step, first, &members));
        if spec[first].role != Role::Input {
            layers[first.0] =
                1 + same_step.neighbors(node(first)).map(|read| layers[read.index()]).max().unwrap_or(0);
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
        for edge in graph.edges(node(reader)).map(|edge| *edge.weight()) {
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
