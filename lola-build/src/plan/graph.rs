//! The dependency graph.

use crate::check::{ExprKind, Spec, StreamId};
use crate::source::Span;
use petgraph::graph::{DiGraph, NodeIndex};

/// `reader` accesses `stream` at `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub reader: StreamId,
    pub offset: i64,
    pub stream: StreamId,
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
            if let ExprKind::Access(access) = &inner.kind {
                let edge = Edge { reader, offset: access.offset, stream: access.stream, span: inner.span };
                graph.add_edge(node(reader), node(access.stream), edge);
            }
        });
    }
    graph
}
