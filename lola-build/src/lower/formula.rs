//! Formulas as one graph, in which equal subexpressions are one node and constants are folded.

use crate::ir::{
    self, BinaryOp, Binder, Local, MathFunction, Reading, StreamId, TableId, TimerId, TunableId, Type,
    UnaryOp, Value,
};
use lola_core::Checked;
use std::collections::HashMap;
use std::ops::Index;

/// A node's place in [`Formulas`]. Its operands always have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(usize);

impl NodeId {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
}

/// An expression's value, and whether evaluating it faults.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Outcome {
    pub value: NodeId,
    pub fault: NodeId,
}

impl Outcome {
    pub fn faultless(value: NodeId) -> Self {
        Self { value, fault: NodeId::FALSE }
    }

    pub fn can_fault(self) -> bool {
        self.fault != NodeId::FALSE
    }

    pub fn nodes(self) -> [NodeId; 2] {
        [self.value, self.fault]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NodeOp {
    Const(Value),
    /// The value that a stream got `age` steps ago.
    Read {
        stream: StreamId,
        age: u64,
    },
    /// Whether the step's number is at least this.
    StepAtLeast(u64),
    /// Whether fewer than this many postfix steps came before this one.
    ExtraBelow(u64),
    /// Whether a stream of a timed spec has a value at this instant.
    IsFresh(StreamId),
    /// Whether the stream has had at least so many values before this instant.
    HasHad(StreamId, u64),
    /// The instant's nanoseconds.
    Time,
    /// Whether the instant is a deadline of the schedule's period with this number.
    IsDue(usize),
    /// Whether the instant is a deadline at which this timer runs out.
    RunsOut(TimerId),
    /// Whether the instant is a deadline, and so no event.
    IsDeadline,
    /// The value of a tunable of a timed spec at this instant.
    Tunable(TunableId),
    /// A reading of the plan's fold with this number.
    Fold(usize, Reading),
    /// As [`ir::Access::Ahead`], in contracts too.
    Ahead(StreamId, u64),
    Local(Local),
    /// The result of the scope with this number among [`Formulas::scopes`].
    Scope(usize),
    /// In contracts: a stream's value at an offset from the position.
    History {
        stream: StreamId,
        offset: i64,
    },
    /// In contracts: whether that offset is within the trace.
    Exists(i64),
    /// A default that the postfix always takes. It is not folded further, because the prover folds
    /// only what is constant in every phase.
    Fallback(NodeId),
    Unary(UnaryOp, NodeId),
    /// `And` and `Or` evaluate both sides.
    Binary(BinaryOp, NodeId, NodeId),
    /// An integer `+`, `-` or `*` that is known not to overflow.
    Wrapping(BinaryOp, NodeId, NodeId),
    ValueOf(NodeId),
    FaultOf(NodeId),
    /// Evaluates all three operands, and chooses without a branch.
    Select(NodeId, NodeId, NodeId),
    /// Evaluates the condition and one arm.
    Branch(NodeId, [Outcome; 2]),
}

#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub op: NodeOp,
    pub ty: Type,
    /// Whether the node yields a `Checked<ty>`, which `ValueOf` and `FaultOf` take apart.
    pub is_checked: bool,
    /// The rough number of processor cycles for the node and its operands.
    pub cost: u32,
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = NodeId> + use<> {
        let unused = NodeId::FALSE;
        let (operands, count) = match self.op {
            NodeOp::Const(_) | NodeOp::Read { .. } | NodeOp::History { .. } => ([unused; 5], 0),
            NodeOp::StepAtLeast(_) | NodeOp::ExtraBelow(_) | NodeOp::Exists(_) => ([unused; 5], 0),
            NodeOp::IsFresh(_) | NodeOp::HasHad(..) | NodeOp::Time | NodeOp::IsDue(_) | NodeOp::Fold(..) => {
                ([unused; 5], 0)
            }
            NodeOp::Ahead(..) | NodeOp::Local(_) | NodeOp::Scope(_) | NodeOp::Tunable(_) => ([unused; 5], 0),
            NodeOp::RunsOut(_) | NodeOp::IsDeadline => ([unused; 5], 0),
            NodeOp::Fallback(a) | NodeOp::Unary(_, a) | NodeOp::ValueOf(a) | NodeOp::FaultOf(a) => {
                ([a; 5], 1)
            }
            NodeOp::Binary(_, a, b) | NodeOp::Wrapping(_, a, b) => ([a, b, unused, unused, unused], 2),
            NodeOp::Select(a, b, c) => ([a, b, c, unused, unused], 3),
            NodeOp::Branch(condition, [a, b]) => ([condition, a.value, a.fault, b.value, b.fault], 5),
        };
        operands.into_iter().take(count)
    }

    /// Whether it calls `libm`, whose functions the Rust compiler neither merges nor drops.
    pub fn calls_libm(&self) -> bool {
        matches!(self.op, NodeOp::Unary(UnaryOp::Math(_), _))
            || matches!(self.op, NodeOp::Binary(BinaryOp::Atan2 | BinaryOp::Hypot, ..))
            || (self.ty.is_float() && matches!(self.op, NodeOp::Binary(BinaryOp::Pow | BinaryOp::Rem, ..)))
    }
}

/// An [`ir::Scope`], which is a function of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LoweredScope {
    pub binder: Binder,
    pub operands: Vec<Outcome>,
    pub body: Outcome,
    /// The tables of its reader, and of the instance that a condition around it tests.
    pub own: Option<TableId>,
    pub visited: Option<TableId>,
}

impl LoweredScope {
    /// The formulas of its operands and its body, which [`Node::operands`] does not lead to.
    pub fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.operands.iter().chain([&self.body]).flat_map(|outcome| outcome.nodes())
    }

    pub fn can_fault(&self) -> bool {
        self.operands.iter().chain([&self.body]).any(|outcome| outcome.can_fault())
    }
}

/// Whether an operation on constants becomes a constant. Contracts state the spec as it is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folding {
    Constants,
    Nothing,
}

#[derive(Debug)]
pub struct Formulas {
    pub scopes: Vec<LoweredScope>,
    scope_numbers: HashMap<LoweredScope, usize>,
    nodes: Vec<Node>,
    ids: HashMap<(NodeOp, Type), NodeId>,
    folding: Folding,
}

impl Index<NodeId> for Formulas {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Formulas {
    pub(super) fn new(folding: Folding) -> Self {
        let mut formulas = Self {
            scopes: Vec::new(),
            scope_numbers: HashMap::new(),
            nodes: Vec::new(),
            ids: HashMap::new(),
            folding,
        };
        formulas.constant(Value::Bool(false));
        formulas.constant(Value::Bool(true));
        formulas
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    pub fn as_constant(&self, id: NodeId) -> Option<Value> {
        if let NodeOp::Const(value) = self[id].op { Some(value) } else { None }
    }

    pub(super) fn node(&mut self, op: NodeOp, ty: Type) -> NodeId {
        let fresh = NodeId(self.nodes.len());
        let id = *self.ids.entry((op, ty)).or_insert(fresh);
        if id == fresh {
            let mut node = Node { op, ty, is_checked: self.is_checked(op, ty), cost: 0 };
            node.cost = self.cost(&node);
            self.nodes.push(node);
        }
        id
    }

    fn is_checked(&self, op: NodeOp, ty: Type) -> bool {
        match op {
            NodeOp::Unary(op, _) => ir::Op::Unary(op).is_checked(ty),
            NodeOp::Binary(op, ..) => ir::Op::Binary(op).is_checked(ty),
            NodeOp::Branch(_, arms) => arms.iter().any(|arm| arm.can_fault()),
            NodeOp::Const(_)
            | NodeOp::Read { .. }
            | NodeOp::History { .. }
            | NodeOp::Fallback(_)
            | NodeOp::Wrapping(..) => false,
            NodeOp::StepAtLeast(_) | NodeOp::ExtraBelow(_) | NodeOp::Exists(_) => false,
            NodeOp::IsFresh(_) | NodeOp::HasHad(..) | NodeOp::Time | NodeOp::IsDue(_) | NodeOp::Fold(..) => {
                false
            }
            NodeOp::ValueOf(_)
            | NodeOp::FaultOf(_)
            | NodeOp::Select(..)
            | NodeOp::Local(_)
            | NodeOp::Tunable(_)
            | NodeOp::RunsOut(_)
            | NodeOp::IsDeadline
            | NodeOp::Ahead(..) => false,
            NodeOp::Scope(number) => self.scopes[number].can_fault(),
        }
    }

    fn cost(&self, node: &Node) -> u32 {
        let own = match node.op {
            NodeOp::Const(_) | NodeOp::Read { .. } | NodeOp::ValueOf(_) | NodeOp::Fallback(_) => 0,
            NodeOp::IsFresh(_) | NodeOp::Time | NodeOp::IsDue(_) | NodeOp::Tunable(_) => 0,
            NodeOp::RunsOut(_) | NodeOp::IsDeadline => 0,
            // The operation is paid for with its value.
            NodeOp::FaultOf(_) => return 0,
            NodeOp::Unary(
                UnaryOp::Math(MathFunction::Floor | MathFunction::Ceil | MathFunction::Sqrt),
                _,
            ) => 20,
            NodeOp::Scope(_) => 60,
            _ if node.calls_libm() => 60,
            NodeOp::Binary(BinaryOp::Div | BinaryOp::Rem, _, by)
                if node.ty.is_float() || self.as_constant(by).is_some() =>
            {
                6
            }
            NodeOp::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => 20,
            _ => 1 + u32::from(node.is_checked),
        };
        node.operands().fold(own, |sum, operand| sum.saturating_add(self[operand].cost))
    }

    pub(super) fn constant(&mut self, value: Value) -> NodeId {
        self.node(NodeOp::Const(value), value.ty())
    }

    fn foldable(&self, id: NodeId) -> Option<Value> {
        self.as_constant(id).filter(|_| self.folding == Folding::Constants)
    }

    fn folded(&mut self, result: Checked<Value>) -> Outcome {
        Outcome { value: self.constant(result.value), fault: self.constant(Value::Bool(result.fault)) }
    }

    /// The node for `op`, taken apart if it is checked.
    fn outcome(&mut self, op: NodeOp, ty: Type) -> Outcome {
        let id = self.node(op, ty);
        if self[id].is_checked {
            Outcome {
                value: self.node(NodeOp::ValueOf(id), ty),
                fault: self.node(NodeOp::FaultOf(id), Type::Bool),
            }
        } else {
            Outcome::faultless(id)
        }
    }

    pub(super) fn scope(&mut self, scoped: LoweredScope, ty: Type) -> Outcome {
        let number = *self.scope_numbers.entry(scoped).or_insert_with_key(|scoped| {
            self.scopes.push(scoped.clone());
            self.scopes.len() - 1
        });
        self.outcome(NodeOp::Scope(number), ty)
    }

    /// Applies `op`. Here and in `binary`, the outcome's fault is that of this operation alone.
    pub(super) fn unary(&mut self, op: UnaryOp, a: NodeId, ty: Type) -> Outcome {
        match self.foldable(a).and_then(|a| a.unary(op, ty)) {
            Some(result) => self.folded(result),
            None => self.outcome(NodeOp::Unary(op, a), ty),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, ty: Type) -> Outcome {
        match self.foldable(a).zip(self.foldable(b)).and_then(|(a, b)| a.binary(op, b)) {
            Some(result) => self.folded(result),
            None => self.outcome(NodeOp::Binary(op, a, b), ty),
        }
    }

    /// As `binary`, for an operation that cannot fault.
    pub(super) fn safe_binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, ty: Type) -> NodeId {
        let is_constant = self.foldable(a).and(self.foldable(b)).is_some();
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if !is_constant => {
                self.node(NodeOp::Wrapping(op, a, b), ty)
            }
            _ => self.binary(op, a, b, ty).value,
        }
    }

    pub(super) fn not(&mut self, a: NodeId) -> NodeId {
        match (a, self[a].op) {
            (NodeId::FALSE, _) => NodeId::TRUE,
            (NodeId::TRUE, _) => NodeId::FALSE,
            (_, NodeOp::Unary(UnaryOp::Not, inner)) => inner,
            _ => self.node(NodeOp::Unary(UnaryOp::Not, a), Type::Bool),
        }
    }

    pub(super) fn and(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.junction(BinaryOp::And, NodeId::TRUE, NodeId::FALSE, a, b)
    }

    pub(super) fn or(&mut self, a: NodeId, b: NodeId) -> NodeId {
        self.junction(BinaryOp::Or, NodeId::FALSE, NodeId::TRUE, a, b)
    }

    fn junction(&mut self, op: BinaryOp, neutral: NodeId, deciding: NodeId, a: NodeId, b: NodeId) -> NodeId {
        if a == b || a == deciding || b == neutral {
            a
        } else if b == deciding || a == neutral {
            b
        } else {
            self.node(NodeOp::Binary(op, a, b), Type::Bool)
        }
    }

    /// Chooses between two values that are both computed.
    pub(super) fn select(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        match (condition, then, otherwise) {
            (NodeId::TRUE, ..) => then,
            (NodeId::FALSE, ..) => otherwise,
            _ if then == otherwise => then,
            (_, NodeId::TRUE, _) => self.or(condition, otherwise),
            (_, _, NodeId::FALSE) => self.and(condition, then),
            (_, NodeId::FALSE, _) | (_, _, NodeId::TRUE) => {
                let opposite = self.not(condition);
                self.select(opposite, otherwise, then)
            }
            _ => self.node(NodeOp::Select(condition, then, otherwise), self[then].ty),
        }
    }

    /// Chooses which of two outcomes to compute.
    pub(super) fn branch(&mut self, condition: NodeId, then: Outcome, otherwise: Outcome) -> Outcome {
        match condition {
            NodeId::TRUE => then,
            NodeId::FALSE => otherwise,
            _ => self.outcome(NodeOp::Branch(condition, [then, otherwise]), self[then.value].ty),
        }
    }
}
