//! What both machines know of a stream that has an expression.

use super::finding::Finding;
use crate::ir::{Expr, Guards, Role, Spec, StreamId, Term, Word};
use crate::plan::Plan;
use std::collections::HashMap;

pub struct StreamEquation {
    pub id: StreamId,
    /// The stream under which its faults are reported: itself, the head of its tuple, or the first of its copies.
    pub head: StreamId,
    /// Whether other streams report theirs under the same one.
    shares_head: bool,
    pub term: Term,
    /// For a trigger or an assumption, the value that raises its alarm.
    pub alarming: Option<Word>,
    /// The guards among its operations.
    pub guards: Guards,
}

/// For each stream, the one under which its faults are reported.
pub struct FaultHeads {
    heads: Vec<StreamId>,
    /// By head, how many streams have it.
    counts: Vec<usize>,
}

impl FaultHeads {
    /// A generator makes a copy of its hidden streams for each element. Their faults at one position are one fault.
    pub fn new(spec: &Spec, plan: &Plan) -> Self {
        let mut first_copies = HashMap::new();
        let mut heads = Vec::new();
        let mut counts = vec![0; spec.streams.len()];
        for (id, _) in spec.iter() {
            let head = spec.head(id);
            let original = (spec.shown_as(head), spec[head].span, spec[head].table, plan[head].delay);
            let first = *first_copies.entry(original).or_insert(head);
            let pacing = |id: StreamId| spec[id].clock.as_ref().map(|clock| &clock.pacing);
            let is_copy = spec[head].owner().is_some()
                && spec[first].owner().is_some()
                && pacing(first) == pacing(head);
            let head = if is_copy { first } else { head };
            heads.push(head);
            counts[head.0] += 1;
        }
        Self { heads, counts }
    }
}

impl StreamEquation {
    /// `None` for an input.
    pub fn new(spec: &Spec, heads: &FaultHeads, id: StreamId) -> Option<Self> {
        let alarming = match &spec[id].role {
            Role::Trigger(trigger) => Some(Word::from(!trigger.is_assumption)),
            Role::Input | Role::Output | Role::Hidden { .. } => None,
        };
        let operations =
            spec[id].expressions().filter(|_| !spec.guards.is_empty()).flat_map(Expr::operations);
        let guards =
            operations.filter_map(|each| Some((each.id, spec.guards.get(&each.id)?.clone()))).collect();
        let head = heads.heads[id.0];
        Some(Self {
            id,
            guards,
            head,
            shares_head: heads.counts[head.0] > 1,
            term: Term::new(spec[id].expr.as_ref()?),
            alarming,
        })
    }

    /// Whether its head is among the `earlier` findings of a step. A tuple has one fault for all its fields.
    pub fn is_head_reported(&self, mut earlier: impl Iterator<Item = Finding>) -> bool {
        self.shares_head && earlier.any(|finding| finding.stream() == Some(self.head))
    }
}
