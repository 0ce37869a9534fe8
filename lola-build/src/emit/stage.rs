//! Finds the runs of layers that a step shares among threads.
//!
//! Threads take about as long to meet as 150 `libm` calls do. So they meet only where the
//! streams of the next layer need each other's parts, and a task takes its streams through all
//! layers until then.

use super::parallel::{Split, own_cost, reached};
use crate::ir::{StreamId, UnionFind};
use crate::lower::{Lowered, NodeId, NodeOp, Phase};
use crate::plan::Plan;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

/// In processor cycles. A lighter task takes less time than handing it to another thread.
const LEAST_TASK_COST: u64 = 12_000;
/// The cycles to bring a stream's operands to another core, and its value back.
const TRANSFER_COST: u64 = 8;
/// A stage grows only while that would not slow it down on this many cores.
const CORES: u64 = 4;

/// A field of `Now`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum NowField {
    Stream(StreamId),
    /// The shared value with this number.
    Shared(usize),
}

/// The shared values of a layer, or its streams, which come after them.
pub struct Level {
    pub layer: usize,
    pub fields: Vec<NowField>,
}

/// Levels between which no task needs a value from another.
pub struct Stage {
    pub levels: Range<usize>,
    pub groups: Vec<Group>,
}

/// Work that reads no other group of its stage.
#[derive(Default)]
pub struct Group {
    /// The jobs, by their places in the order of evaluation.
    pub jobs: BTreeMap<usize, Job>,
    cost: u64,
}

/// The computation of one field in the loop.
#[derive(Clone)]
pub struct Job {
    pub field: NowField,
    pub reads: BTreeSet<NowField>,
    cost: u64,
}

impl Stage {
    pub fn split(&self) -> Split<'_, Group> {
        Split::new(&self.groups, &|group| group.cost, LEAST_TASK_COST)
    }
}

/// All that a step computes, in order. No level is empty.
pub fn levels(plan: &Plan, lowered: &Lowered) -> Vec<Level> {
    let mut shared = vec![Vec::new(); plan.layers.len()];
    for (number, value) in lowered.shared.iter().enumerate() {
        shared[value.layer].push(NowField::Shared(number));
    }
    let layers = shared.into_iter().zip(&plan.layers).enumerate().skip(1);
    let levels = layers.flat_map(|(layer, (shared, streams))| {
        [shared, streams.iter().copied().map(NowField::Stream).collect()]
            .map(|fields| Level { layer, fields })
    });
    levels.filter(|level| !level.fields.is_empty()).collect()
}

/// The stages that are heavy enough for several tasks. `shared` numbers the shared values.
pub fn stages(lowered: &Lowered, shared: &HashMap<NodeId, usize>, levels: &[Level]) -> Vec<Stage> {
    let jobs_of = |level: &Level| level.fields.iter().map(|&field| job(lowered, shared, field)).collect();
    let jobs: Vec<Vec<Job>> = levels.iter().map(jobs_of).collect();
    let mut starts = vec![0];
    let mut run = Partition::default();
    for (number, level) in jobs.iter().enumerate() {
        let alone = Partition::of(level);
        let apart = run.span() + alone.span();
        run.extend(level);
        if run.span() > apart {
            starts.push(number);
            run = alone;
        }
    }
    starts.push(jobs.len());
    let stages = starts.windows(2).map(|ends| {
        let jobs = jobs[ends[0]..ends[1]].concat();
        Stage { levels: ends[0]..ends[1], groups: Partition::of(&jobs).groups(jobs) }
    });
    stages.filter(|stage| stage.split().is_shared()).collect()
}

fn job(lowered: &Lowered, shared: &HashMap<NodeId, usize>, field: NowField) -> Job {
    let formulas = &lowered.formulas;
    let roots = match field {
        NowField::Stream(id) => lowered.outcome(id, Phase::Loop).map_or(vec![], |own| own.nodes().into()),
        NowField::Shared(number) => vec![lowered.shared[number].node],
    };
    let read = |node: NodeId| match formulas[node].op {
        NodeOp::Read { stream, age: 0 } | NodeOp::Ahead(stream, _) => Some(NowField::Stream(stream)),
        _ => shared.get(&node).map(|&number| NowField::Shared(number)).filter(|read| *read != field),
    };
    let nodes = reached(formulas, roots, |node| read(node).is_some());
    let computed = nodes.iter().filter(|node| read(**node).is_none());
    let cost = computed.map(|&node| own_cost(formulas, node)).sum::<u64>().saturating_sub(TRANSFER_COST);
    Job { field, reads: nodes.into_iter().filter_map(read).collect(), cost }
}

/// Jobs in sets that do not read each other.
#[derive(Default)]
struct Partition {
    sets: UnionFind,
    places: HashMap<NowField, usize>,
    /// At the place that stands for a set, the cost of all of it.
    costs: Vec<u64>,
    heaviest: u64,
    total: u64,
}

impl Partition {
    fn of(jobs: &[Job]) -> Self {
        let mut partition = Self::default();
        partition.extend(jobs);
        partition
    }

    fn extend(&mut self, jobs: &[Job]) {
        for job in jobs {
            let place = self.sets.new_set();
            let mut cost = job.cost;
            for &read in job.reads.iter().filter_map(|read| self.places.get(read)) {
                let set = self.sets.find(read);
                if self.sets.union(place, set) {
                    cost += self.costs[set];
                }
            }
            self.places.insert(job.field, place);
            self.costs.push(0);
            self.costs[self.sets.find(place)] = cost;
            self.heaviest = self.heaviest.max(cost);
            self.total += job.cost;
        }
    }

    /// The time that [`CORES`] cores need for the jobs, multiplied by that number.
    fn span(&self) -> u64 {
        self.total.max(self.heaviest * CORES)
    }

    /// One group for each set. `jobs` must be those that the partition was given, in that order.
    fn groups(self, jobs: Vec<Job>) -> Vec<Group> {
        let mut sets: HashMap<usize, Group> = HashMap::new();
        for (place, job) in jobs.into_iter().enumerate() {
            let group = sets.entry(self.sets.find(place)).or_default();
            group.cost += job.cost;
            group.jobs.insert(place, job);
        }
        // Neighbours in the spec are neighbours in memory, so a run of them has cache lines of its own.
        let mut groups = Vec::from_iter(sets.into_values());
        groups.sort_by_cached_key(|group| group.jobs.values().map(|job| job.field).min());
        groups
    }
}
