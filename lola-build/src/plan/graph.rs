//! The dependency graph.

use crate::diagnostic::Span;
use crate::ir::{Access, ExprKind, OpId, Spec, StreamId};
use petgraph::graph::{DiGraph, NodeIndex};

/// `reader` accesses `stream` at `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub reader: StreamId,
    pub offset: i64,
    pub stream: StreamId,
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
        let Some(expr) = &stream.expr else { continue };
        expr.walk(&mut |inner| {
            let ExprKind::Access(stream, ref access) = inner.kind else { return };
            let offset = match access {
                Access::Present { .. } => 0,
                Access::Offset { offset, .. } => *offset,
            };
            let edge = Edge { reader, offset, stream, id: inner.id, span: inner.span };
            graph.add_edge(node(reader), node(stream), edge);
        });
    }
    graph
}
