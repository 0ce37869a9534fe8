//! Formulas as one graph, in which equal subexpressions are one node and constants are folded.

use crate::ir::{
    self, BinaryOp, Binder, Local, MathFunction, Reading, StreamId, TableId, Type, UnaryOp, Value,
};
use lola_core::Checked;
use std::collections::HashMap;
use std::ops::Index;

/// A node's operands always have smaller ids.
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

    pub fn nodes(self) -> [NodeId; 2] {
        [self.value, self.fault]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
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
    /// Whether it has had at least so many values before this instant.
    HasHad(StreamId, u64),
    /// The instant's nanoseconds.
    Time,
    /// Whether the instant is a deadline of the schedule's period with this number.
    IsDue(usize),
    /// Of the plan's fold with this number.
    Fold(usize, Reading),
    /// As [`ir::Access::Ahead`], in contracts too.
    Ahead(StreamId, u64),
    Local(Local),
    /// The one with this number among [`Formulas::scopes`].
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
    pub op: Op,
    pub ty: Type,
    /// It yields a `Checked<ty>`, which `ValueOf` and `FaultOf` take apart.
    pub is_checked: bool,
    /// Rough processor cycles, with its operands.
    pub cost: u32,
}

impl Node {
    pub fn operands(&self) -> impl Iterator<Item = NodeId> + use<> {
        let unused = NodeId::FALSE;
        let (operands, count) = match self.op {
            Op::Const(_) | Op::Read { .. } | Op::History { .. } => ([unused; 5], 0),
            Op::StepAtLeast(_) | Op::ExtraBelow(_) | Op::Exists(_) => ([unused; 5], 0),
            Op::IsFresh(_) | Op::HasHad(..) | Op::Time | Op::IsDue(_) | Op::Fold(..) => ([unused; 5], 0),
            Op::Ahead(..) | Op::Local(_) | Op::Scope(_) => ([unused; 5], 0),
            Op::Fallback(a) | Op::Unary(_, a) | Op::ValueOf(a) | Op::FaultOf(a) => ([a; 5], 1),
            Op::Binary(_, a, b) | Op::Wrapping(_, a, b) => ([a, b, unused, unused, unused], 2),
            Op::Select(a, b, c) => ([a, b, c, unused, unused], 3),
            Op::Branch(condition, [a, b]) => ([condition, a.value, a.fault, b.value, b.fault], 5),
        };
        operands.into_iter().take(count)
    }

    /// Whether it calls `libm`, whose functions the Rust compiler neither merges nor drops.
    pub fn calls_libm(&self) -> bool {
        matches!(self.op, Op::Unary(UnaryOp::Math(_), _))
            || (self.ty.is_float() && matches!(self.op, Op::Binary(BinaryOp::Pow | BinaryOp::Rem, ..)))
    }
}

/// An [`ir::Scope`], which is a function of its own.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Scoped {
    pub binder: Binder,
    pub operands: Vec<Outcome>,
    pub body: Outcome,
    /// The tables of its reader, and of the instance that a condition around it tests.
    pub own: Option<TableId>,
    pub visited: Option<TableId>,
}

impl Scoped {
    pub fn can_fault(&self) -> bool {
        self.operands.iter().chain([&self.body]).any(|outcome| outcome.fault != NodeId::FALSE)
    }
}

#[derive(Debug)]
pub struct Formulas {
    pub scopes: Vec<Scoped>,
    scope_numbers: HashMap<Scoped, usize>,
    nodes: Vec<Node>,
    ids: HashMap<(Op, Type), NodeId>,
    folds: bool,
}

impl Index<NodeId> for Formulas {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id.0]
    }
}

impl Formulas {
    pub(super) fn new(folds: bool) -> Self {
        let mut formulas = Self {
            scopes: Vec::new(),
            scope_numbers: HashMap::new(),
            nodes: Vec::new(),
            ids: HashMap::new(),
            folds,
        };
        formulas.constant(Value::Bool(false));
        formulas.constant(Value::Bool(true));
        formulas
    }

    pub fn ids(&self) -> impl Iterator<Item = NodeId> + use<> {
        (0..self.nodes.len()).map(NodeId)
    }

    pub fn as_constant(&self, id: NodeId) -> Option<Value> {
        if let Op::Const(value) = self[id].op { Some(value) } else { None }
    }

    pub(super) fn node(&mut self, op: Op, ty: Type) -> NodeId {
        let fresh = NodeId(self.nodes.len());
        let id = *self.ids.entry((op, ty)).or_insert(fresh);
        if id == fresh {
            let mut node = Node { op, ty, is_checked: self.is_checked(op, ty), cost: 0 };
            node.cost = self.cost(&node);
            self.nodes.push(node);
        }
        id
    }

    fn is_checked(&self, op: Op, ty: Type) -> bool {
        match op {
            Op::Unary(op, _) => ir::Op::Unary(op).is_checked(ty),
            Op::Binary(op, ..) => ir::Op::Binary(op).is_checked(ty),
            Op::Branch(_, arms) => arms.iter().any(|arm| arm.fault != NodeId::FALSE),
            Op::Const(_) | Op::Read { .. } | Op::History { .. } | Op::Fallback(_) | Op::Wrapping(..) => false,
            Op::StepAtLeast(_) | Op::ExtraBelow(_) | Op::Exists(_) => false,
            Op::IsFresh(_) | Op::HasHad(..) | Op::Time | Op::IsDue(_) | Op::Fold(..) => false,
            Op::ValueOf(_) | Op::FaultOf(_) | Op::Select(..) | Op::Local(_) | Op::Ahead(..) => false,
            Op::Scope(number) => self.scopes[number].can_fault(),
        }
    }

    fn cost(&self, node: &Node) -> u32 {
        let own = match node.op {
            Op::Const(_) | Op::Read { .. } | Op::ValueOf(_) | Op::Fallback(_) => 0,
            Op::IsFresh(_) | Op::Time | Op::IsDue(_) => 0,
            // The operation is paid for with its value.
            Op::FaultOf(_) => return 0,
            Op::Unary(UnaryOp::Math(MathFunction::Floor | MathFunction::Ceil | MathFunction::Sqrt), _) => 20,
            Op::Scope(_) => 60,
            _ if node.calls_libm() => 60,
            Op::Binary(BinaryOp::Div | BinaryOp::Rem, _, by)
                if node.ty.is_float() || self.as_constant(by).is_some() =>
            {
                6
            }
            Op::Binary(BinaryOp::Div | BinaryOp::Rem, ..) => 20,
            _ => 1 + u32::from(node.is_checked),
        };
        node.operands().fold(own, |sum, operand| sum.saturating_add(self[operand].cost))
    }

    pub(super) fn constant(&mut self, value: Value) -> NodeId {
        self.node(Op::Const(value), value.ty())
    }

    fn foldable(&self, id: NodeId) -> Option<Value> {
        self.as_constant(id).filter(|_| self.folds)
    }

    fn folded(&mut self, result: Checked<Value>) -> Outcome {
        Outcome { value: self.constant(result.value), fault: self.constant(Value::Bool(result.fault)) }
    }

    /// The node for `op`, taken apart if it is checked.
    fn outcome(&mut self, op: Op, ty: Type) -> Outcome {
        let id = self.node(op, ty);
        if self[id].is_checked {
            Outcome { value: self.node(Op::ValueOf(id), ty), fault: self.node(Op::FaultOf(id), Type::Bool) }
        } else {
            Outcome::faultless(id)
        }
    }

    pub(super) fn scope(&mut self, scoped: Scoped, ty: Type) -> Outcome {
        let number = *self.scope_numbers.entry(scoped).or_insert_with_key(|scoped| {
            self.scopes.push(scoped.clone());
            self.scopes.len() - 1
        });
        self.outcome(Op::Scope(number), ty)
    }

    /// The fault is that of this operation alone, here and in `binary`.
    pub(super) fn unary(&mut self, op: UnaryOp, a: NodeId, ty: Type) -> Outcome {
        match self.foldable(a).and_then(|a| a.unary(op, ty)) {
            Some(result) => self.folded(result),
            None => self.outcome(Op::Unary(op, a), ty),
        }
    }

    pub(super) fn binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, ty: Type) -> Outcome {
        match self.foldable(a).zip(self.foldable(b)).and_then(|(a, b)| a.binary(op, b)) {
            Some(result) => self.folded(result),
            None => self.outcome(Op::Binary(op, a, b), ty),
        }
    }

    /// As `binary`, for an operation that cannot fault.
    pub(super) fn safe_binary(&mut self, op: BinaryOp, a: NodeId, b: NodeId, ty: Type) -> NodeId {
        let is_constant = self.foldable(a).and(self.foldable(b)).is_some();
        match op {
            BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul if !is_constant => {
                self.node(Op::Wrapping(op, a, b), ty)
            }
            _ => self.binary(op, a, b, ty).value,
        }
    }

    pub(super) fn not(&mut self, a: NodeId) -> NodeId {
        match (a, self[a].op) {
            (NodeId::FALSE, _) => NodeId::TRUE,
            (NodeId::TRUE, _) => NodeId::FALSE,
            (_, Op::Unary(UnaryOp::Not, inner)) => inner,
            _ => self.node(Op::Unary(UnaryOp::Not, a), Type::Bool),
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
            self.node(Op::Binary(op, a, b), Type::Bool)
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
            _ => self.node(Op::Select(condition, then, otherwise), self[then].ty),
        }
    }

    /// Chooses which of two outcomes to compute.
    pub(super) fn branch(&mut self, condition: NodeId, then: Outcome, otherwise: Outcome) -> Outcome {
        match condition {
            NodeId::TRUE => then,
            NodeId::FALSE => otherwise,
            _ => self.outcome(Op::Branch(condition, [then, otherwise]), self[then.value].ty),
        }
    }
}
