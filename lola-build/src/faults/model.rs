//! A spec as the search for faults sees it: the operations that can fault, and who reads whom.

use crate::eval::Machine;
use crate::ir::{IntType, OpId, Operation, Spec, StreamId};
use crate::plan::{Analysis, Edge, Plan};
use petgraph::graph::{DiGraph, NodeIndex};
use std::collections::{BTreeSet, HashMap};

/// A place in [`Model::sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub usize);

/// An operation that faults for some operands of its types.
#[derive(Clone, Debug)]
pub struct Site {
    pub stream: StreamId,
    pub ty: IntType,
    pub operation: Operation,
}

/// Streams that read each other, in the order of evaluation, or one stream.
pub struct Group {
    pub members: Vec<StreamId>,
    pub is_recursive: bool,
}

pub struct Model<'a> {
    pub spec: &'a Spec,
    pub plan: &'a Plan,
    /// By stream, and within one in the order of evaluation.
    pub sites: Vec<Site>,
    /// Each comes after those that it reads.
    pub groups: Vec<Group>,
    pub assumptions: Vec<StreamId>,
    /// The assumptions and all that they depend on.
    pub assumed: BTreeSet<StreamId>,
    /// The nodes of all expressions: the cost of one step.
    pub size: usize,
    /// At the start of a trace.
    pub machine: Machine,
    streams: Vec<Surroundings>,
    site_at: HashMap<OpId, SiteId>,
}

#[derive(Clone, Default)]
struct Surroundings {
    reads: Vec<Edge>,
    readers: Vec<Edge>,
    group: usize,
    size: usize,
}

impl<'a> Model<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let (spec, plan) = (&analysis.spec, &analysis.plan);
        let mut streams = vec![Surroundings::default(); spec.streams.len()];
        let mut graph = DiGraph::<(), (), usize>::default();
        let mut sites = Vec::new();
        for (id, stream) in spec.iter() {
            graph.add_node(());
            streams[id.0].size = 1;
            let Some(expr) = &stream.expr else { continue };
            expr.walk(&mut |_| streams[id.0].size += 1);
            let risky = expr.operations().into_iter().filter(|operation| operation.operator.can_fault());
            sites.extend(risky.filter_map(|operation| {
                Some(Site { stream: id, ty: operation.operator.result.as_int()?, operation })
            }));
        }
        for &edge in &plan.edges {
            streams[edge.reader.0].reads.push(edge);
            streams[edge.stream.0].readers.push(edge);
            graph.add_edge(NodeIndex::new(edge.reader.0), NodeIndex::new(edge.stream.0), ());
        }
        let mut groups = Vec::new();
        for component in petgraph::algo::kosaraju_scc(&graph) {
            let mut members: Vec<StreamId> = component.iter().map(|node| StreamId(node.index())).collect();
            members.sort_by_key(|&id| (plan[id].layer, id));
            members.iter().for_each(|id| streams[id.0].group = groups.len());
            let is_recursive = streams[members[0].0].reads.iter().any(|edge| members.contains(&edge.stream));
            groups.push(Group { members, is_recursive });
        }
        let mut model = Self {
            spec,
            plan,
            site_at: sites
                .iter()
                .enumerate()
                .map(|(index, site)| (site.operation.id, SiteId(index)))
                .collect(),
            sites,
            groups,
            assumptions: spec.triggers().filter(|(_, each)| each.is_assumption).map(|(id, _)| id).collect(),
            assumed: BTreeSet::new(),
            size: streams.iter().map(|stream| stream.size).sum::<usize>().max(1),
            machine: Machine::keeping_all(analysis),
            streams,
        };
        model.assumed = model.cone(model.assumptions.iter().copied());
        model
    }

    pub fn site(&self, id: SiteId) -> &Site {
        &self.sites[id.0]
    }

    pub fn site_at(&self, operation: OpId) -> Option<SiteId> {
        self.site_at.get(&operation).copied()
    }

    pub fn reads(&self, id: StreamId) -> &[Edge] {
        &self.streams[id.0].reads
    }

    pub fn readers(&self, id: StreamId) -> &[Edge] {
        &self.streams[id.0].readers
    }

    /// The accesses in the operands of `site`, from the part that starts with `first` on.
    pub fn reads_in(&self, site: &Site, first: OpId) -> impl Iterator<Item = &Edge> + use<'_> {
        let parts = first..site.operation.id;
        self.reads(site.stream).iter().filter(move |edge| parts.contains(&edge.id))
    }

    pub fn size_of(&self, id: StreamId) -> usize {
        self.streams[id.0].size
    }

    pub fn group_of(&self, id: StreamId) -> &Group {
        &self.groups[self.streams[id.0].group]
    }

    pub fn in_one_group(&self, a: StreamId, b: StreamId) -> bool {
        self.streams[a.0].group == self.streams[b.0].group
    }

    /// `roots` and all that they depend on.
    pub fn cone(&self, roots: impl IntoIterator<Item = StreamId>) -> BTreeSet<StreamId> {
        let mut pending: Vec<StreamId> = roots.into_iter().collect();
        let mut cone = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if cone.insert(id) {
                pending.extend(self.reads(id).iter().map(|edge| edge.stream));
            }
        }
        cone
    }

    /// A length from which a trace has positions that lie past every offset in `streams`.
    pub fn reach(&self, streams: &BTreeSet<StreamId>) -> usize {
        let offsets = || streams.iter().flat_map(|&id| self.reads(id)).map(|edge| edge.offset);
        let (back, ahead) = (offsets().fold(0, i64::min), offsets().fold(0, i64::max));
        (ahead - back) as usize + 1
    }

    /// When a monitor computes `id` at `position`. Each value depends only on those of lesser rank.
    pub fn rank(&self, id: StreamId, position: i64) -> (i64, usize) {
        (position.saturating_add_unsigned(self.plan[id].delay), self.plan[id].layer)
    }
}
