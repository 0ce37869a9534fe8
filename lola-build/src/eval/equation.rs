//! What both machines know of a stream that has an expression.

use super::finding::Finding;
use crate::ir::{Expr, Guards, Role, Spec, StreamId, Term, Word};

pub struct StreamEquation {
    pub id: StreamId,
    /// The stream under which its faults are reported: itself, or the head of its tuple.
    pub head: StreamId,
    pub term: Term,
    /// For a trigger or an assumption, the value that raises its alarm.
    pub alarming: Option<Word>,
    /// The guards among its operations.
    pub guards: Guards,
}

impl StreamEquation {
    /// `None` for an input.
    pub fn new(spec: &Spec, id: StreamId) -> Option<Self> {
        let alarming = match &spec[id].role {
            Role::Trigger(trigger) => Some(Word::from(!trigger.is_assumption)),
            Role::Input | Role::Output | Role::Hidden { .. } => None,
        };
        let operations =
            spec[id].expressions().filter(|_| !spec.guards.is_empty()).flat_map(Expr::operations);
        let guards =
            operations.filter_map(|each| Some((each.id, spec.guards.get(&each.id)?.clone()))).collect();
        Some(Self { id, guards, head: spec.head(id), term: Term::new(spec[id].expr.as_ref()?), alarming })
    }

    /// Whether its tuple is among the `earlier` findings of a step. A tuple has one fault for all its fields.
    pub fn is_tuple_reported(&self, mut earlier: impl Iterator<Item = Finding>) -> bool {
        self.head != self.id && earlier.any(|finding| finding.stream() == Some(self.head))
    }
}
