//! Groups the series of a block into passes, each one loop over its steps, and the passes into stages.

use super::cost::{self, Width};
use super::graph::{SeriesGraph, SeriesId, SeriesSource};
use crate::emit::Context;
use crate::emit::parallel::Split;
use crate::ir::Digraph;
use std::collections::{BTreeMap, BTreeSet};

/// A series of at most this cost is computed in the sequential loop that uses it.
const CHEAP: u64 = 4 * cost::STEPS;
/// With threads, a pass takes further series up to this many, which overlap their latencies.
const MOST_SERIES_IN_SHARED_PASS: usize = 8;
/// With threads, a pass takes further series up to this part of its stage, so that tasks can be even.
const PARTS_OF_STAGE: u64 = 32;
/// In processor cycles for a block. A lighter task does not pay for waking a thread and moving columns.
const LEAST_TASK_COST: u64 = 50_000;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum LoopKind {
    /// Cycles, and operations that no vector instruction does.
    Sequential,
    /// No member reads a member's past, so many steps can be computed at once.
    Vector,
    /// A vector loop for one comparison that is read at several ages. Alone it packs its results best.
    Narrowing(SeriesId),
}

pub struct Pass {
    pub number: usize,
    /// The series that it computes. Each comes after those whose value of the same step it reads.
    pub members: Vec<SeriesId>,
    pub kind: LoopKind,
    /// The estimated cycles for [`cost::STEPS`] steps.
    pub cost: u64,
}

pub struct BlockPlan {
    pub graph: SeriesGraph,
    /// The passes by stage. A pass reads only itself and passes of earlier stages.
    pub stages: Vec<Vec<Pass>>,
    /// For each series, whether it has a column.
    pub is_stored: Vec<bool>,
    pub target: BlockTarget,
}

/// What a schedule is made for.
#[derive(Clone, Copy)]
pub struct BlockTarget {
    pub uses_threads: bool,
    pub width: Width,
}

/// A cycle, or one series that is in none.
struct Component {
    members: Vec<SeriesId>,
    loop_key: LoopKey,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct LoopKey {
    stage: usize,
    kind: LoopKind,
}

impl BlockPlan {
    pub fn new(cx: &Context, graph: SeriesGraph, target: BlockTarget) -> Self {
        let uses_threads = target.uses_threads;
        let mut components = components(cx, &graph, target);
        if !uses_threads {
            postpone(cx, &graph, &mut components);
        }
        let mut loops: BTreeMap<LoopKey, Vec<Vec<SeriesId>>> = BTreeMap::new();
        components.into_iter().for_each(|part| loops.entry(part.loop_key).or_default().push(part.members));
        let ranks = ranks(&graph);
        let mut stages: BTreeMap<usize, Vec<Pass>> = BTreeMap::new();
        let mut number = 0;
        for (LoopKey { stage, kind }, parts) in loops {
            let vectors = (kind != LoopKind::Sequential).then_some(target.width);
            let cost = |members: &[SeriesId]| cost::of_loop(cx, &graph, members, vectors);
            for mut members in if uses_threads { pack(parts, cost) } else { vec![parts.concat()] } {
                members.sort_by_key(|&id| ranks[id]);
                stages.entry(stage).or_default().push(Pass { number, cost: cost(&members), members, kind });
                number += 1;
            }
        }
        let stages: Vec<Vec<Pass>> = stages.into_values().collect();

        Self { is_stored: stored(&graph, &stages), graph, stages, target }
    }

    pub fn passes(&self) -> impl Iterator<Item = &Pass> + Clone {
        self.stages.iter().flatten()
    }

    pub fn columns(&self) -> impl Iterator<Item = SeriesId> + Clone {
        (0..self.graph.series.len()).filter(|&id| self.is_stored[id])
    }

    pub fn has_alarms(&self, pass: &Pass) -> bool {
        pass.members.iter().any(|&id| self.graph.series[id].is_alarm)
    }

    /// The size of all columns, with room for padding.
    pub fn bytes(&self) -> u64 {
        let series = self.columns().map(|id| &self.graph.series[id]);
        let values =
            series.map(|series| ((series.past + self.graph.steps) * series.ty.bytes()).next_multiple_of(8));
        let marks = self.passes().filter(|pass| self.has_alarms(pass)).count() as u64;
        values.sum::<u64>() + marks * (self.graph.steps + 8)
    }

    pub fn split<'a>(&self, stage: &'a [Pass]) -> Split<'a, Pass> {
        let least = if self.target.uses_threads { LEAST_TASK_COST } else { u64::MAX };
        Split::new(stage, &|pass| pass.cost * self.graph.steps / cost::STEPS, least)
    }

    /// The time for [`cost::STEPS`] steps, on two cores if it uses threads.
    pub fn cost(&self) -> u64 {
        let stages = self.stages.iter().map(|stage| {
            let mut halves = [0; 2];
            for (path, passes) in self.split(stage).tasks() {
                halves[path.first().copied().unwrap_or(0)] +=
                    passes.iter().map(|pass| pass.cost).sum::<u64>();
            }
            halves[0].max(halves[1])
        });
        // Each column is written and read.
        stages.sum::<u64>() + 2 * self.bytes() / self.graph.steps
    }
}

/// The sets of series that read each other at the ages that `counts`, each after those that it reads.
fn strongly_connected(graph: &SeriesGraph, counts: impl Fn(u64) -> bool) -> Vec<Vec<SeriesId>> {
    let mut reads = Digraph::new(graph.series.len());
    for (reader, series) in graph.series.iter().enumerate() {
        for &(read, _) in series.reads.iter().filter(|(_, age)| counts(*age)) {
            reads.add_edge(reader, read, ());
        }
    }
    reads.components()
}

/// Each series' place in an order of evaluation within one step.
fn ranks(graph: &SeriesGraph) -> Vec<usize> {
    let mut ranks = vec![0; graph.series.len()];
    let order = strongly_connected(graph, |age| age == 0).into_iter().flatten();
    order.enumerate().for_each(|(rank, id)| ranks[id] = rank);
    ranks
}

/// Puts each component in its earliest stage. On one thread that can be the loop of what it reads.
fn components(
    cx: &Context,
    graph: &SeriesGraph,
    BlockTarget { uses_threads, width }: BlockTarget,
) -> Vec<Component> {
    let mut loops: Vec<Option<LoopKey>> = vec![None; graph.series.len()];
    let mut components = Vec::new();
    for members in strongly_connected(graph, |_| true) {
        let first = &graph.series[members[0]];
        // These are ready before the first pass: in a column, or in the block's inputs.
        if first.formula.is_none() && !first.is_in_memory {
            continue;
        }
        let is_cycle = members.len() > 1 || first.reads.iter().any(|(read, _)| *read == members[0]);
        let kind = if is_cycle || !cost::has_vector_form(&cx.lowered.formulas, first, width) {
            LoopKind::Sequential
        } else if !uses_threads && first.is_repeated_test() {
            LoopKind::Narrowing(members[0])
        } else {
            LoopKind::Vector
        };
        let reads = members.iter().flat_map(|&id| &graph.series[id].reads);
        let stages = reads.filter_map(|&(read, age)| {
            let read = loops[read]?;
            let shares_loop =
                !uses_threads && read.kind == kind && (age == 0 || kind == LoopKind::Sequential);
            Some(read.stage + usize::from(!shares_loop))
        });
        let loop_key = LoopKey { stage: stages.max().unwrap_or(0), kind };
        members.iter().for_each(|&id| loops[id] = Some(loop_key));
        components.push(Component { members, loop_key });
    }
    components
}

/// Saves columns: moves a series into the only loop that reads it, and alarms into the last loop.
fn postpone(cx: &Context, graph: &SeriesGraph, components: &mut [Component]) {
    let last = components.iter().map(|component| component.loop_key.stage).max().unwrap_or(0);
    let mut readers = vec![BTreeSet::<LoopKey>::new(); graph.series.len()];
    for Component { members, loop_key } in components.iter_mut().rev() {
        let series = &graph.series[members[0]];
        if loop_key.kind == LoopKind::Vector && !series.is_in_memory && series.past == 0 {
            let is_cheap = cost::of_loop(cx, graph, members, None) <= CHEAP;
            match Vec::from_iter(&readers[members[0]])[..] {
                [] if series.is_alarm => loop_key.stage = last,
                [reader] if reader.kind != LoopKind::Sequential || is_cheap => *loop_key = *reader,
                _ => {}
            }
        }
        for (read, _) in members.iter().flat_map(|&id| &graph.series[id].reads) {
            readers[*read].insert(*loop_key);
        }
    }
}

/// Joins independent components into passes that are small enough to spread evenly over threads.
fn pack(components: Vec<Vec<SeriesId>>, cost: impl Fn(&[SeriesId]) -> u64) -> Vec<Vec<SeriesId>> {
    let most_cost = components.iter().map(|members| cost(members)).sum::<u64>() / PARTS_OF_STAGE;
    let mut passes: Vec<Vec<SeriesId>> = Vec::new();
    for members in components {
        match passes.last_mut() {
            Some(pass)
                if pass.len() + members.len() <= MOST_SERIES_IN_SHARED_PASS
                    && cost(pass) + cost(&members) <= most_cost.max(CHEAP) =>
            {
                pass.extend(members);
            }
            _ => passes.push(members),
        }
    }
    passes
}

fn stored(graph: &SeriesGraph, stages: &[Vec<Pass>]) -> Vec<bool> {
    let is_far = |source| matches!(source, SeriesSource::Far(..));
    let series = graph.series.iter();
    let mut is_stored: Vec<bool> =
        series.map(|own| own.is_in_memory || own.past > 0 || is_far(own.source)).collect();
    for pass in stages.iter().flatten() {
        for &(read, _) in pass.members.iter().flat_map(|&id| &graph.series[id].reads) {
            is_stored[read] |= graph.series[read].formula.is_some() && !pass.members.contains(&read);
        }
    }
    is_stored
}
