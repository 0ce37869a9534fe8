//! Tells whether two expressions are the same but for their ids and spans.

use crate::ir::{
    Access, Aggregation, BinaryOp, Binder, Expr, ExprKind, Extent, Instant, Local, Reading, Spec, StreamId,
    TableId, Type, UnaryOp, Value, WindowClock,
};

/// The nodes of an expression in preorder. Expressions of equal shape have the same value at each instant.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Shape(Vec<(ShapeNode, Type)>);

/// A node without its parts. It determines how many parts follow it, so that the list stands for one tree.
#[derive(Clone, PartialEq, Eq, Hash)]
enum ShapeNode {
    Literal(Value),
    Instant(Instant),
    Unary(UnaryOp),
    Chain(Vec<BinaryOp>),
    Local(Option<TableId>, Local),
    Scope { binder: Binder, operands: usize },
    If,
    Present { stream: StreamId, has_default: bool },
    Offset(StreamId, i64),
    Ahead(StreamId, u64),
    IsFresh(StreamId),
    Window(StreamId, Aggregation, Extent, WindowClock, Reading),
}

impl Shape {
    /// The shape of `expr`, which is evaluated in an instance of `table`.
    pub fn of(spec: &Spec, table: Option<TableId>, expr: &Expr) -> Self {
        let mut nodes = Vec::new();
        expr.walk(&mut |inner| {
            let node = match inner.kind {
                ExprKind::Literal(value) => ShapeNode::Literal(value),
                ExprKind::Instant(instant) => ShapeNode::Instant(instant),
                ExprKind::Unary(op, _) => ShapeNode::Unary(op),
                ExprKind::Chain(_, ref links) => ShapeNode::Chain(links.iter().map(|link| link.op).collect()),
                ExprKind::Local(local) => ShapeNode::Local(table, local),
                ExprKind::Scope(ref scope) => {
                    ShapeNode::Scope { binder: scope.binder, operands: scope.operands.len() }
                }
                ExprKind::If(_) => ShapeNode::If,
                ExprKind::Access(stream, Access::Present { ref idle_default }) => {
                    ShapeNode::Present { stream, has_default: idle_default.is_some() }
                }
                ExprKind::Access(id, Access::Offset { offset, .. }) => ShapeNode::Offset(id, offset),
                ExprKind::Access(id, Access::Ahead(bound)) => ShapeNode::Ahead(id, bound),
                ExprKind::Access(id, Access::IsFresh) => ShapeNode::IsFresh(id),
                ExprKind::Access(id, Access::Window(window, reading)) => {
                    let window = &spec.windows[window.0];
                    ShapeNode::Window(id, window.aggregation, window.extent, window.clock, reading)
                }
            };
            nodes.push((node, inner.ty));
        });
        Self(nodes)
    }
}
