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
fn latest_of([condition, then, otherwise]: &[Expr; 3]) -> Option<StreamId> {
    let ExprKind::Access(stream, Access::Present { .. }) = then.kind else { return None };
    (fresh(condition) == Some(stream) && previous(otherwise) == Some(stream)).then_some(stream)
}

/// Whether the stream's history is of a kind that can move on in the middle of an instant.
fn may_be_stored_at_once(spec: &Spec, plan: &Plan, id: StreamId) -> bool {
    plan.has_gates && spec[id].table.is_none() && plan[id].history.fields().is_some()
}

/// The stream at each of whose values `id` is true, if `id` can be evaluated directly after it.
fn marked_stream(spec: &Spec, plan: &Plan, id: StreamId) -> Option<StreamId> {
    let stream = &spec[id];
    if !may_be_stored_at_once(spec, plan, id) || stream.owner().is_none() {
        return None;
    }
    let is_true = matches!(stream.expr.as_ref()?.kind, ExprKind::Literal(Value::Bool(true)));
    let marked = fresh(&stream.clock.as_ref()?.condition).filter(|_| is_true)?;
    // A `spawn` waits for its key, and the first reader of a fold for the fold's stream.
    let waits =
        spec.tables.iter().any(|table| table.spawn == id) || plan.folds_read_first_by(id).next().is_some();
    let is_alike = stream.is_signal() == spec[marked].is_signal() && stream.can_meet(&spec[marked]);
    (!waits && is_alike && spec[marked].table.is_none()).then_some(marked)
}

impl Latest {
    pub(super) fn find(spec: &Spec, plan: &Plan) -> Self {
        let marks = spec.iter().filter_map(|(id, _)| Some((id, marked_stream(spec, plan, id)?)));
        let latest = Self { is_stored_at_once: Vec::new(), marked: marks.collect() };
        let reads_of_past = latest.reads_of_past(spec, plan);
        let each =
            spec.iter().map(|(id, _)| may_be_stored_at_once(spec, plan, id) && reads_of_past[id.0] == 0);
        Self { is_stored_at_once: each.collect(), ..latest }
    }

    /// For each stream, how many accesses need its past for more than its latest value.
    fn reads_of_past(&self, spec: &Spec, plan: &Plan) -> Vec<usize> {
        // A stream reads its own past before it has a value, and one of the other kind of instant reads it later.
        let counts =
            |reader: StreamId, stream: StreamId| reader != stream && spec[reader].can_meet(&spec[stream]);
        let mut reads = vec![0; spec.streams.len()];
        for edge in plan.edges.iter().filter(|edge| edge.offset < 0 && counts(edge.reader, edge.stream)) {
            reads[edge.stream.0] += 1;
        }
        for (reader, stream) in spec.iter() {
            let mut visit = |inner: &Expr| {
                let wanted = match &inner.kind {
                    ExprKind::If(parts) => latest_of(parts),
                    ExprKind::Chain(first, links) => self.marks_asked(first, links),
                    _ => None,
                };
                if let Some(wanted) = wanted.filter(|&wanted| counts(reader, wanted)) {
                    reads[wanted.0] -= 1;
                }
            };
            stream.expressions().for_each(|expr| expr.walk(&mut visit));
        }
        reads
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
        latest_of(parts).is_some_and(|stream| self.is_stored_at_once(stream))
    }

    /// Whether, in the same way, a chain can do without its first operand.
    pub(super) fn starts_in_memory(&self, first: &Expr, links: &[Link]) -> bool {
        self.marks_asked(first, links).is_some_and(|marks| self.is_stored_at_once(marks))
    }
}
