//! The expressions of one instant as one graph, in which equal expressions are one node.

use super::bounds::NanBounds;
use crate::diagnostic::Span;
use crate::ir::{
    Aggregation, Extent, Local, OpId, Operator, Period, Reading, StreamId, TableId, TimerId, TunableId, Type,
    Value, WindowClock,
};
use std::collections::HashSet;
use std::ops::Index;

/// An index into [`NanGraph::nodes`]. A node's id is greater than those of its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub usize);

#[derive(Default)]
pub struct NanGraph {
    pub nodes: Vec<Node>,
    /// Each trigger and assumption, with the node that is true where it raises its alarm.
    pub alarms: Vec<(StreamId, NodeId)>,
    /// The nodes that are `now()` of this instant or an earlier one, or 0.
    pub past_times: HashSet<NodeId>,
}

pub struct Node {
    pub kind: NodeKind,
    pub ty: Type,
    pub operands: Vec<NodeId>,
    pub bounds: NanBounds,
    /// Whether it can be NaN although nothing that it reads is.
    pub makes_nan: bool,
    /// The span of the first expression that the node stands for.
    pub span: Span,
    /// The nodes that have it as an operand.
    pub users: Vec<NodeId>,
    /// The nodes that depend on it at other instants or in other instances.
    pub watchers: Vec<(NodeId, Watch)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeKind {
    Literal(Value),
    Input(StreamId),
    /// Whether the stream has a value, where no NaN changes that, as for an input.
    Arrival(StreamId),
    Time,
    IsDue(Period),
    IsDeadline,
    /// If the timer has a `Waited`, no change reaches this. What counts the evaluations of a signal watches the setter.
    RunsOut(TimerId),
    /// Whether the timer call of this stream has waited long enough, or for `lasts` not yet too long.
    Waited(StreamId),
    Tunable(TunableId),
    Local(TableId, Local),
    /// A parameter of an instance that an aggregation visits.
    Visited(OpId),
    /// Whether the instance exists.
    Life(TableId),
    /// An operation. A comparison of floats also has the spans of its operands, and so is never shared: a report must
    /// point at the right one.
    Apply(Operator, Option<[Span; 2]>),
    If,
    /// The present value of a stream. Its operand is the stream's expression.
    Value(StreamId),
    /// A read of other instants or instances. Its operands are an offset's default, and then the key or the condition
    /// that chooses instances.
    Read(StreamId, ReadKind),
}

/// What is read of a stream at other instants or in other instances.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ReadKind {
    Present,
    IsFresh,
    Offset(i64),
    /// The value before this instant, where the reader tests that it is that of the latest evaluation.
    Latest,
    /// The value before this instant, which evaluating the stream once more on the same values would not change.
    Settled,
    Ahead(u64),
    Window(Aggregation, Reading, Extent, WindowClock),
    Gather {
        aggregation: Aggregation,
        reading: Reading,
        is_fresh_only: bool,
    },
}

/// Where a result goes when an operand rises.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trend {
    Rising,
    Falling,
    Unknown,
}

impl Trend {
    pub fn reversed(self) -> Self {
        match self {
            Self::Rising => Self::Falling,
            Self::Falling => Self::Rising,
            Self::Unknown => Self::Unknown,
        }
    }
}

/// How a watcher depends on the node that it watches.
#[derive(Clone, Copy)]
pub enum Watch {
    /// It reads the values of that node.
    Values,
    /// It depends on that node in another way, with this trend.
    Follows(Trend),
}

impl NanGraph {
    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    /// The expression behind `id`, if that only names a stream.
    pub fn definition(&self, mut id: NodeId) -> &Node {
        while let (NodeKind::Value(_), &[expression]) = (self[id].kind, &self[id].operands[..]) {
            id = expression;
        }
        &self[id]
    }
}

impl Index<NodeId> for NanGraph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}
