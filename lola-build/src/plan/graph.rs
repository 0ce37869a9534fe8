//! The dependency graph.

use crate::diagnostic::Span;
use crate::ir::{Access, Expr, ExprKind, OpId, Spec, StreamId};
use petgraph::graph::{DiGraph, NodeIndex};

/// `reader` accesses `stream` at `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub reader: StreamId,
    pub offset: i64,
    pub stream: StreamId,
    /// It has a default that the zeros in a new history cannot stand for.
    pub needs_test: bool,
    pub id: OpId,
    pub span: Span,
}

/// Its nodes are numbered as the streams are, and its edges point from the reader.
pub type Graph = DiGraph<(), Edge, usize>;

pub fn node(id: StreamId) -> NodeIndex<usize> {
    NodeIndex::new(id.0)
}

pub fn dependencies(spec: &Spec) -> Graph {
    let mut graph = Graph::default();
    spec.streams.iter().for_each(|_| _ = graph.add_node(()));
    for (reader, stream) in spec.iter() {
        let mut visit = |inner: &Expr| {
            let ExprKind::Access(stream, ref access) = inner.kind else { return };
            let (offset, needs_test) = match access {
                Access::Present { .. } | Access::IsFresh | Access::Window(..) => (0, false),
                Access::Offset { offset, default } => (*offset, !default.is_zero()),
            };
            let edge = Edge { reader, offset, stream, needs_test, id: inner.id, span: inner.span };
            graph.add_edge(node(reader), node(stream), edge);
        };
        stream.expressions().for_each(|expr| expr.walk(&mut visit));
    }
    graph
}
