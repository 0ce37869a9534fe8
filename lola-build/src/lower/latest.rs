//! Finds the streams whose readers want only their latest value, as signals do.
//!
//! Such a stream's history can move on as soon as it has a value. `if s.is_fresh() then s else s[-1, d]` is then just
//! what memory holds, and an instant need not carry the value or its flag to the readers.

use crate::ir::{Access, BinaryOp, Expr, ExprKind, Link, Spec, StreamId, Value};
use crate::plan::Plan;
use std::collections::HashMap;

#[derive(Debug)]
pub struct Latest {
    is_stored_at_once: Vec<bool>,
    /// For each stream that is true at each value of another, that other.
    marked: HashMap<StreamId, StreamId>,
}

fn fresh(expr: &Expr) -> Option<StreamId> {
    if let ExprKind::Access(stream, Access::IsFresh) = expr.kind { Some(stream) } else { None }
}

fn previous(expr: &Expr) -> Option<StreamId> {
    if let ExprKind::Access(stream, Access::Offset { offset: -1, .. }) = expr.kind {
        Some(stream)
    } else {
        None
    }
}

/// The stream `s` of `if s.is_fresh() then s else s[-1, d]`.
fn held([condition, then, otherwise]: &[Expr; 3]) -> Option<StreamId> {
    let ExprKind::Access(stream, Access::Present { .. }) = then.kind else { return None };
    (fresh(condition) == Some(stream) && previous(otherwise) == Some(stream)).then_some(stream)
}

impl Latest {
    pub(super) fn find(spec: &Spec, plan: &Plan) -> Self {
        let may_be =
            |id: StreamId| plan.has_gates && spec[id].table.is_none() && plan[id].history.fields().is_some();
        // A `spawn` waits for its key, and the first reader of a fold for the fold's stream.
        let can_move = |id: StreamId| {
            spec[id].owner().is_some()
                && spec.tables.iter().all(|table| table.spawn != id)
                && plan.folds_read_first_by(id).next().is_none()
        };
        let marks = spec.iter().filter(|(id, _)| may_be(*id) && can_move(*id)).filter_map(|(id, stream)| {
            let is_true = matches!(stream.expr.as_ref()?.kind, ExprKind::Literal(Value::Bool(true)));
            let marked = fresh(&stream.clock.as_ref()?.condition).filter(|_| is_true)?;
            let is_alike = stream.is_signal() == spec[marked].is_signal() && stream.can_meet(&spec[marked]);
            (is_alike && spec[marked].table.is_none()).then_some((id, marked))
        });
        let mut latest = Self { is_stored_at_once: Vec::new(), marked: marks.collect() };

        // A stream reads its own past before it has a value, and one of the other kind of instant reads it later.
        let counts =
            |reader: StreamId, stream: StreamId| reader != stream && spec[reader].can_meet(&spec[stream]);
        let mut reads_of_past = vec![0_usize; spec.streams.len()];
        for edge in plan.edges.iter().filter(|edge| edge.offset < 0 && counts(edge.reader, edge.stream)) {
            reads_of_past[edge.stream.0] += 1;
        }
        for (reader, stream) in spec.iter() {
            let mut visit = |inner: &Expr| {
                let wanted = match &inner.kind {
                    ExprKind::If(parts) => held(parts),
                    ExprKind::Chain(first, links) => latest.marks_asked(first, links),
                    _ => None,
                };
                if let Some(wanted) = wanted.filter(|&wanted| counts(reader, wanted)) {
                    reads_of_past[wanted.0] -= 1;
                }
            };
            stream.expressions().for_each(|expr| expr.walk(&mut visit));
        }
        latest.is_stored_at_once =
            spec.iter().map(|(id, _)| may_be(id) && reads_of_past[id.0] == 0).collect();
        latest
    }

    /// Whether the stream's history moves on directly after its evaluation.
    pub fn is_stored_at_once(&self, id: StreamId) -> bool {
        self.is_stored_at_once[id.0]
    }

    /// The stream at each of whose values `id` is true. `id` must be evaluated directly after it.
    pub fn marked_by(&self, id: StreamId) -> Option<StreamId> {
        self.marked.get(&id).copied()
    }

    /// The stream `marks` of a chain that starts with `s.is_fresh() || marks[-1, d]`, where `marks` marks `s`.
    fn marks_asked(&self, first: &Expr, links: &[Link]) -> Option<StreamId> {
        let marks = previous(&links.first().filter(|link| link.op == BinaryOp::Or)?.operand)?;
        (self.marked_by(marks)? == fresh(first)?).then_some(marks)
    }

    /// Whether an `if` with these parts equals its last, once the history that it reads has moved on.
    pub(super) fn is_in_memory(&self, parts: &[Expr; 3]) -> bool {
        held(parts).is_some_and(|stream| self.is_stored_at_once(stream))
    }

    /// Whether, in the same way, a chain can do without its first operand.
    pub(super) fn starts_in_memory(&self, first: &Expr, links: &[Link]) -> bool {
        self.marks_asked(first, links).is_some_and(|marks| self.is_stored_at_once(marks))
    }
}
