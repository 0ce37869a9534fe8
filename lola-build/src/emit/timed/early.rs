//! Histories that move on before the end of an instant.
//!
//! `Memory::store` must test again which streams got a value. Directly after a group of streams, the
//! optimiser joins that test with the one of their pacing.

use crate::emit::Context;
use crate::ir::{InstantKind, StreamId};
use crate::lower::{NodeId, NodeOp, Outcome, Phase, Visit};
use crate::plan::ProofMethod;
use std::collections::{BTreeMap, BTreeSet};

/// Whether `Memory::store` leaves this stream out.
pub fn is_stored_early(cx: &Context, id: StreamId) -> bool {
    let history = cx.plan[id].history;
    let pays = cx.plan.has_gates || (cx.is_small && cx.plan.proof_method == ProofMethod::Contracts);
    pays && history.depth() > 0 && history.fields().is_some()
}

/// The streams whose histories move on after the inputs, and then after each of `groups`.
pub fn stores(cx: &Context, groups: &[&[StreamId]], kind: InstantKind) -> Vec<Vec<StreamId>> {
    let is_own = |&id: &StreamId| {
        is_stored_early(cx, id) && !cx.lowered.latest.is_stored_at_once(id) && cx.spec[id].takes_part_in(kind)
    };
    let mut places: BTreeMap<StreamId, usize> = cx.members(None).filter(is_own).map(|id| (id, 0)).collect();
    for (group, place) in groups.iter().zip(1..) {
        for used in group.iter().flat_map(|&id| pasts_needed(cx, id)) {
            places.entry(used).and_modify(|latest| *latest = place);
        }
    }
    let mut stores = vec![Vec::new(); groups.len() + 1];
    let own_places: BTreeMap<StreamId, usize> =
        groups.iter().zip(1..).flat_map(|(group, place)| group.iter().map(move |&id| (id, place))).collect();
    for (id, place) in places {
        let evaluated = own_places.get(&evaluated_with(cx, id)).copied().unwrap_or(0);
        stores[place.max(evaluated)].push(id);
    }
    stores
}

/// `id`, unless it marks the values of another stream. It is then in no group, and gets its value when that one does.
fn evaluated_with(cx: &Context, id: StreamId) -> StreamId {
    cx.lowered.latest.marked_by(id).map_or(id, |marked| evaluated_with(cx, marked))
}

/// The streams whose past `reader` may use at an instant at which they get a value. A `hold` does not.
fn pasts_needed(cx: &Context, reader: StreamId) -> BTreeSet<StreamId> {
    let formulas = &cx.lowered.formulas;
    let outcomes = cx.lowered.outcome(reader, Phase::Loop).into_iter();
    let roots = outcomes.chain(cx.lowered.clock(reader)).flat_map(Outcome::nodes);
    let roots = roots.chain(cx.lowered.visits.get(&reader).into_iter().flat_map(Visit::nodes));
    // Each node comes with the stream that is known to have no value where the node counts.
    let mut pending: Vec<(NodeId, Option<StreamId>)> = roots.map(|root| (root, None)).collect();
    let mut seen = BTreeSet::new();
    let mut needed = BTreeSet::new();
    while let Some((id, idle)) = pending.pop() {
        if !seen.insert((id, idle)) {
            continue;
        }
        let (condition, otherwise) = match formulas[id].op {
            NodeOp::Read { stream, age: 1.. } | NodeOp::HasHad(stream, _) if idle != Some(stream) => {
                needed.insert(stream);
                continue;
            }
            NodeOp::Scope(number) => {
                pending.extend(formulas.scopes[number].nodes().map(|inner| (inner, idle)));
                continue;
            }
            NodeOp::Select(condition, ..) => (condition, 2),
            NodeOp::Branch(condition, _) => (condition, 3),
            _ => (NodeId::TRUE, 0),
        };
        pending.extend(formulas[id].operands().enumerate().map(
            |(place, operand)| match formulas[condition].op {
                NodeOp::IsFresh(stream) if place >= otherwise => (operand, Some(stream)),
                _ => (operand, idle),
            },
        ));
    }
    needed
}
