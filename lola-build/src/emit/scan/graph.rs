//! The columns of a block: what each holds, and which others it reads.

use super::common::{Repeats, commons};
use crate::emit::Context;
use crate::emit::parallel::reached;
use crate::ir::{Role, StreamId, Tree, Type};
use crate::lower::{NodeId, NodeOp, Outcome};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A place in [`SeriesGraph::series`].
pub type SeriesId = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SeriesSource {
    Input(StreamId),
    Stream(StreamId),
    /// A subexpression, with its number.
    Common(usize),
    /// A stream at an age so great that its ring has the values for the whole block.
    Far(StreamId, u64),
}

/// Something that has a value at each step. It gets a column unless one loop makes and uses it.
pub struct Series {
    pub source: SeriesSource,
    pub ty: Type,
    pub formula: Option<Outcome>,
    /// The nodes of its formula that it computes itself.
    pub nodes: Vec<NodeId>,
    /// The series that it reads, each with an age.
    pub reads: BTreeSet<(SeriesId, u64)>,
    /// How many values from before the block are read.
    pub past: u64,
    /// Whether the monitor's memory holds its values.
    pub is_in_memory: bool,
    pub is_alarm: bool,
}

pub struct SeriesGraph {
    /// The most steps in a block.
    pub steps: u64,
    pub series: Vec<Series>,
    /// An input whose past is read from the trace, which is then as good as a column, and its greatest age.
    pub lookback: Option<(StreamId, u64)>,
    /// Where the value of each read and each common subexpression is found.
    places: HashMap<NodeId, (SeriesId, u64)>,
}

/// The streams that feed memory, alarms or faults, and the nodes of their formulas.
pub fn needed(cx: &Context) -> (BTreeSet<StreamId>, BTreeSet<NodeId>) {
    let formulas = &cx.lowered.formulas;
    let matters = |id: &StreamId| {
        let faults = cx.lowered.outcome_in_block(*id).is_some_and(|own| own.can_fault());
        faults || cx.plan[*id].history.depth() > 0 || matches!(cx.spec[*id].role, Role::Trigger(_))
    };
    let mut pending: Vec<StreamId> = cx.spec.iter().map(|(id, _)| id).filter(matters).collect();
    let mut streams = BTreeSet::new();
    let mut nodes = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if streams.insert(id) {
            for node in reached(formulas, roots(cx, id), |node| nodes.contains(&node)) {
                nodes.insert(node);
                if let NodeOp::Read { stream, .. } = formulas[node].op {
                    pending.push(stream);
                }
            }
        }
    }
    (streams, nodes)
}

pub fn roots(cx: &Context, id: StreamId) -> impl Iterator<Item = NodeId> + use<> {
    cx.lowered.outcome_in_block(id).into_iter().flat_map(Outcome::nodes)
}

impl Series {
    fn new(source: SeriesSource, ty: Type, formula: Option<Outcome>, past: u64) -> Self {
        Self {
            source,
            ty,
            formula,
            nodes: Vec::new(),
            reads: BTreeSet::new(),
            past,
            is_in_memory: false,
            is_alarm: false,
        }
    }

    fn of_stream(cx: &Context, id: StreamId) -> Self {
        let stream = &cx.spec[id];
        let planned = cx.plan[id];
        let source =
            if stream.role == Role::Input { SeriesSource::Input(id) } else { SeriesSource::Stream(id) };
        let past = planned.history.fields().map_or(0, |ages| *ages.end());
        Self {
            is_in_memory: planned.history.depth() > 0,
            is_alarm: matches!(stream.role, Role::Trigger(_)),
            ..Self::new(source, stream.ty, cx.lowered.outcome_in_block(id), past)
        }
    }

    fn roots(&self) -> impl Iterator<Item = NodeId> + use<> {
        self.formula.into_iter().flat_map(Outcome::nodes)
    }

    /// Whether it is a Bool subexpression that is read at several ages.
    pub fn is_repeated_test(&self) -> bool {
        matches!(self.source, SeriesSource::Common(_)) && self.ty == Type::Bool && self.past > 0
    }

    pub fn can_fault(&self) -> bool {
        self.formula.is_some_and(|formula| formula.can_fault())
    }
}

impl SeriesGraph {
    /// `streams` and `nodes` are what [`needed`] returns.
    pub fn new(
        cx: &Context,
        streams: &BTreeSet<StreamId>,
        nodes: &BTreeSet<NodeId>,
        steps: u64,
        repeats: Repeats,
    ) -> Self {
        let formulas = &cx.lowered.formulas;
        let mut series: Vec<Series> = streams.iter().map(|&id| Series::of_stream(cx, id)).collect();
        let of_stream: BTreeMap<StreamId, SeriesId> = streams.iter().copied().zip(0..).collect();
        let mut places = HashMap::new();
        for &node in nodes {
            let NodeOp::Read { stream, age } = formulas[node].op else { continue };
            if age < steps {
                let id = of_stream[&stream];
                series[id].past = series[id].past.max(age);
                places.insert(node, (id, age));
            } else {
                places.insert(node, (series.len(), 0));
                series.push(Series::new(SeriesSource::Far(stream, age), formulas[node].ty, None, 0));
            }
        }
        let all_roots: Vec<NodeId> = series.iter().flat_map(Series::roots).collect();
        for (number, common) in commons(cx, &all_roots, nodes, steps, repeats).into_iter().enumerate() {
            places.extend(common.forms.iter().map(|&(node, age)| (node, (series.len(), age))));
            let past = common.forms.iter().map(|(_, age)| *age).max().unwrap_or(0);
            let formula = Some(Outcome::faultless(common.node));
            series.push(Series::new(SeriesSource::Common(number), formulas[common.node].ty, formula, past));
        }
        let mut graph = Self { steps, series, lookback: None, places };
        for id in 0..graph.series.len() {
            let roots = graph.series[id].roots();
            for node in reached(formulas, roots, |node| graph.place(id, node).is_some()) {
                match graph.place(id, node) {
                    Some(place) => _ = graph.series[id].reads.insert(place),
                    None => graph.series[id].nodes.push(node),
                }
            }
        }
        graph.look_back(cx);
        graph
    }

    /// Spares a spec's only input its column, if its history is short.
    fn look_back(&mut self, cx: &Context) {
        let [(input, _)] = Vec::from_iter(cx.spec.written_inputs().take(2))[..] else { return };
        let Some(id) = self.series.iter().position(|series| series.source == SeriesSource::Input(input))
        else {
            return;
        };
        // In a loop over lanes the optimiser cannot tell that an earlier index is within the trace.
        let reads_past = |series: &Series| series.reads.iter().any(|&(read, age)| read == id && age > 0);
        let is_read_in_lanes =
            self.series.iter().any(|series| series.is_repeated_test() && reads_past(series));
        let is_plain = matches!(cx.spec.whole(input).fields, Tree::Leaf(_));
        let series = &mut self.series[id];
        if is_plain && series.is_in_memory && cx.plan[input].history.fields().is_some() && !is_read_in_lanes {
            self.lookback = Some((input, series.past));
            series.is_in_memory = false;
            series.past = 0;
        }
    }

    /// The series and the age at which `reader` finds the value of `node`, unless it computes it.
    pub fn place(&self, reader: SeriesId, node: NodeId) -> Option<(SeriesId, u64)> {
        let is_itself =
            |id: SeriesId| id == reader && matches!(self.series[id].source, SeriesSource::Common(_));
        self.places.get(&node).copied().filter(|&(id, age)| !(is_itself(id) && age == 0))
    }
}
