//! The written spec as a graph of operations on single Bools and numbers. `meaning.rs` says what each node gives.

use super::logic::{Over, Term};
use crate::ir::{
    Aggregation, BinaryOp, EnumType, Grouping, Reach, StreamId, TableId, TemporalOperator, Type, UnaryOp,
};
use crate::syntax::Literal;
use std::collections::{BTreeSet, HashMap};
use std::ops::Index;
use std::rc::Rc;
use std::sync::Arc;

/// A node's operands have smaller numbers.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

/// Each comment names the operands in brackets.
#[derive(Clone)]
pub enum Kind {
    /// It takes the type of its place.
    Literal(Literal),
    /// The same for an index that `argmin` or `argmax` gives.
    Place(usize),
    Term(Term, Type),
    /// `[x]`, which has this type.
    Typed(Type),
    /// `[x, other]` is `x`, which has the type of `other`.
    Like,
    /// `[x, others…]` is `x`. The others are typed and count as read, but are not evaluated.
    Beside,
    Unary(UnaryOp),
    Binary(BinaryOp),
    Function(Function),
    If,
    /// `[x, others…]` is `x`, where all are evaluated and needed.
    Needing,
    /// `[x, other]` is `x`, where `other` is evaluated only for its faults.
    After,
    /// `[x]` lies in this range.
    Within([i128; 2]),
    /// `[condition, others…]` is true, and faults unless the condition holds.
    Check,
    /// The variant with the number `[x]`.
    Variant(Arc<EnumType>),
    /// `[x, whole]` is `x` where `whole` is known, and elsewhere this number, or else NaN or zero.
    OrBlank(Option<i128>),
    /// The pacing of the statement's clause with this number.
    IsDue(usize),
    /// `[x]` is known and true. It does not fault.
    Holds,
    /// A stream of the typed spec, and in a table the `[key…]` of an instance.
    Named(StreamId),
    /// `[instants, whole, x]`: the stream with the value `x` at those of the instants where `whole` is known.
    Unnamed(Option<TableId>),
    /// `[streams…]`. Over instances their condition follows, and from a local clock where the window is cleared.
    /// It is unknown where it finds no value.
    Read(Access),
    /// `[read, default]`.
    Default,
    /// `[streams…]`.
    Temporal(TemporalOperator, Reach),
    /// `[stream, length]`.
    Timer {
        is_silence: bool,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Function {
    Clamp,
    Radians,
    Degrees,
    IsFinite,
    Sum,
    Average,
    Count,
    Any,
    All,
    /// Whether this `min` or `max` of two gives the first.
    GivesFirst(BinaryOp),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    Present,
    Offset(i64),
    Hold,
    Get,
    IsFresh,
    Window { using: Using, over: Over, is_exact: bool },
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Using {
    Plain(Aggregation),
    Deviation,
    Covariance,
    TrueRatio,
}

impl Access {
    pub fn is_synchronous(self) -> bool {
        matches!(self, Self::Present | Self::Offset(_) | Self::Window { over: Over::Values(_), .. })
    }
}

pub struct Node {
    pub kind: Kind,
    pub operands: Vec<NodeId>,
    /// All its uses have one type, so it is never copied.
    is_shared: bool,
}

/// What an expression stands for. An enum is its number, and `()` is `true`.
#[derive(Clone)]
pub enum Value {
    Scalar(NodeId),
    /// The last node has the faults of all parts, and is known where all are.
    Group(Grouping, Rc<[Value]>, NodeId),
}

impl Value {
    pub fn whole(&self) -> NodeId {
        let (Self::Scalar(node) | Self::Group(.., node)) = self;
        *node
    }

    pub fn elements(&self) -> Option<&[Value]> {
        if let Self::Group(Grouping::Array, elements, _) = self { Some(elements) } else { None }
    }

    pub fn leaves(&self) -> Vec<NodeId> {
        match self {
            Self::Scalar(node) => vec![*node],
            Self::Group(_, parts, _) => parts.iter().flat_map(Self::leaves).collect(),
        }
    }
}

#[derive(Default)]
pub struct Graph(Vec<Node>);

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.0[id.0]
    }
}

impl Graph {
    pub fn size(&self) -> usize {
        self.0.len()
    }

    pub fn add(&mut self, kind: Kind, operands: &[NodeId]) -> NodeId {
        let is_shared = matches!(kind, Kind::Term(..) | Kind::Unnamed(_) | Kind::Read(Access::Present));
        self.0.push(Node { kind, operands: operands.to_vec(), is_shared });
        NodeId(self.0.len() - 1)
    }

    pub fn truth(&mut self, truth: bool) -> NodeId {
        self.add(Kind::Term(if truth { Term::TRUE } else { Term::FALSE }, Type::Bool), &[])
    }

    pub fn binary(&mut self, left: NodeId, op: BinaryOp, right: NodeId) -> NodeId {
        self.add(Kind::Binary(op), &[left, right])
    }

    pub fn not(&mut self, operand: NodeId) -> NodeId {
        self.add(Kind::Unary(UnaryOp::Not), &[operand])
    }

    /// `true`, which needs all of `nodes`.
    pub fn whole_of(&mut self, nodes: impl IntoIterator<Item = NodeId>) -> NodeId {
        let operands = Vec::from_iter([self.truth(true)].into_iter().chain(nodes));
        self.add(Kind::Needing, &operands)
    }

    pub fn group(&mut self, grouping: Grouping, parts: Vec<Value>) -> Value {
        let whole = self.whole_of(parts.iter().map(Value::whole));
        Value::Group(grouping, parts.into(), whole)
    }

    /// `value` with `change(leaf)` in place of each leaf, from left to right.
    pub fn map(&mut self, value: &Value, change: &mut dyn FnMut(&mut Self, NodeId) -> NodeId) -> Value {
        match value {
            Value::Scalar(node) => Value::Scalar(change(self, *node)),
            Value::Group(grouping, parts, _) => {
                let parts = parts.iter().map(|part| self.map(part, change)).collect();
                self.group(grouping.clone(), parts)
            }
        }
    }

    /// Each leaf of `value` as the first operand of a `kind`, with `other` as the second.
    pub fn each_with(&mut self, value: &Value, kind: Kind, other: NodeId) -> Value {
        self.map(value, &mut |graph, leaf| graph.add(kind.clone(), &[leaf, other]))
    }

    /// Joins two values leaf by leaf. `None` if they differ in shape.
    pub fn zip(
        &mut self,
        a: &Value,
        b: &Value,
        join: &dyn Fn(&mut Self, NodeId, NodeId) -> NodeId,
    ) -> Option<Value> {
        match (a, b) {
            (Value::Scalar(a), Value::Scalar(b)) => Some(Value::Scalar(join(self, *a, *b))),
            (Value::Group(grouping, a, _), Value::Group(other, b, _))
                if grouping == other && a.len() == b.len() =>
            {
                let parts =
                    a.iter().zip(b.iter()).map(|(a, b)| self.zip(a, b, join)).collect::<Option<_>>()?;
                Some(self.group(grouping.clone(), parts))
            }
            _ => None,
        }
    }

    /// `typed`, which is `value` with more said of its types. It stays the name of a stream if `value` is one.
    pub fn retyped(&mut self, value: &Value, typed: Value) -> Value {
        match (value, typed) {
            (Value::Group(_, old, whole), Value::Group(grouping, new, typed_whole)) => {
                let parts =
                    old.iter().zip(new.iter()).map(|(old, new)| self.retyped(old, new.clone())).collect();
                Value::Group(grouping, parts, self.add(Kind::Beside, &[*whole, typed_whole]))
            }
            (_, typed) => typed,
        }
    }

    /// The node without those around it that only speak of types.
    pub fn bare(&self, node: NodeId) -> &Node {
        match self[node].kind {
            Kind::Typed(_) | Kind::Like | Kind::Beside => self.bare(self[node].operands[0]),
            _ => &self[node],
        }
    }

    /// The stream of which `node` is the plain name.
    pub fn stream_of(&self, node: NodeId) -> Option<NodeId> {
        let node = self.bare(node);
        matches!(node.kind, Kind::Read(Access::Present)).then(|| node.operands[0])
    }

    pub fn share(&mut self, value: &Value) {
        self.0[value.whole().0].is_shared = true;
        if let Value::Group(_, parts, _) = value {
            parts.iter().for_each(|part| self.share(part));
        }
    }

    /// The same value, to be typed on its own.
    pub fn copy(&mut self, value: &Value) -> Value {
        self.copy_value(value, &mut HashMap::new())
    }

    fn copy_value(&mut self, value: &Value, copies: &mut HashMap<NodeId, NodeId>) -> Value {
        match value {
            _ if self[value.whole()].is_shared => value.clone(),
            Value::Scalar(node) => Value::Scalar(self.copy_node(*node, copies)),
            Value::Group(grouping, parts, whole) => {
                let parts = parts.iter().map(|part| self.copy_value(part, copies)).collect();
                Value::Group(grouping.clone(), parts, self.copy_node(*whole, copies))
            }
        }
    }

    fn copy_node(&mut self, root: NodeId, copies: &mut HashMap<NodeId, NodeId>) -> NodeId {
        let is_done = |node: NodeId| self[node].is_shared || copies.contains_key(&node);
        let mut originals =
            self.reachable([root], |node| if is_done(node) { &[] } else { &self[node].operands });
        originals.retain(|&node| !is_done(node));
        for node in originals {
            let operands = Vec::from_iter(
                self[node].operands.iter().map(|operand| *copies.get(operand).unwrap_or(operand)),
            );
            copies.insert(node, self.add(self[node].kind.clone(), &operands));
        }
        *copies.get(&root).unwrap_or(&root)
    }

    /// `roots` and all that `next` leads to from them, each after its operands.
    pub fn reachable<'g>(
        &'g self,
        roots: impl IntoIterator<Item = NodeId>,
        next: impl Fn(NodeId) -> &'g [NodeId],
    ) -> BTreeSet<NodeId> {
        let mut found = BTreeSet::new();
        let mut pending = Vec::from_iter(roots);
        while let Some(node) = pending.pop() {
            if found.insert(node) {
                pending.extend(next(node));
            }
        }
        found
    }

    /// Each read of a named stream in `roots`, with its node, and if `is_deep` also those in unnamed streams.
    pub fn reads(&self, roots: &[NodeId], is_deep: bool) -> Vec<(Access, StreamId, NodeId)> {
        let nodes = self.reachable(roots.iter().copied(), |node| match self[node].kind {
            Kind::Unnamed(_) if is_deep => &self[node].operands[1..],
            Kind::Unnamed(_) => &[],
            _ => &self[node].operands,
        });
        let reads = nodes.into_iter().filter_map(|node| {
            let stream = *self[node].operands.first()?;
            let (Kind::Read(access), Kind::Named(id)) = (&self[node].kind, &self[stream].kind) else {
                return None;
            };
            Some((*access, *id, stream))
        });
        reads.collect()
    }
}
