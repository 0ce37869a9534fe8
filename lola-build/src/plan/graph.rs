//! The dependency graph.

use crate::diagnostic::Span;
use crate::ir::{Access, Binder, Digraph, Expr, ExprKind, OpId, Spec, StreamId};

/// `reader` accesses `stream` at `offset`.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub reader: StreamId,
    pub offset: i64,
    pub stream: StreamId,
    /// Whether the access must test that its value exists, since its default is not the zero that a new history
    /// holds.
    pub needs_test: bool,
    pub id: OpId,
    pub span: Span,
}

/// The accesses of a spec. The nodes are numbered as the streams are, and the edges point away from the reader.
pub type DependencyGraph = Digraph<Edge>;

pub fn dependencies(spec: &Spec) -> DependencyGraph {
    let mut graph = DependencyGraph::new(spec.streams.len());
    for (reader, stream) in spec.iter() {
        let mut visit = |inner: &Expr| {
            let mut add = |stream, offset, needs_test| {
                let edge = Edge { reader, offset, stream, needs_test, id: inner.id, span: inner.span };
                graph.add_edge(reader.0, stream.0, edge);
            };
            if let ExprKind::Scope(scope) = &inner.kind
                && let Binder::Gather { stream, is_fresh_only, .. } = scope.binder
            {
                add(stream, 0, false);
                if !is_fresh_only {
                    add(stream, -1, true);
                }
            }
            let ExprKind::Access(stream, ref access) = inner.kind else { return };
            let (offset, needs_test) = match access {
                Access::Present { .. } | Access::IsFresh | Access::Window(..) => (0, false),
                Access::Ahead(bound) => (*bound as i64, false),
                Access::Offset { offset, default } => (*offset, !default.is_zero()),
            };
            add(stream, offset, needs_test);
        };
        stream.expressions().for_each(|expr| expr.walk(&mut visit));
    }
    // An instance is made after its key is known, and before it is evaluated.
    let members = spec.iter().filter_map(|(id, stream)| Some((id, spec[stream.table?].spawn)));
    let keys =
        spec.tables.iter().flat_map(|table| table.parameters.iter().map(|(_, key)| (table.spawn, *key)));
    for (reader, stream) in members.chain(keys) {
        let Some(Expr { id, span, .. }) = spec[stream].expr else { continue };
        let edge = Edge { reader, offset: 0, stream, needs_test: false, id, span };
        graph.add_edge(reader.0, stream.0, edge);
    }
    graph
}
