//! Follows one change through the expressions of one instant.

use super::effect::{Deviation, Effect, Provenance};
use super::graph::{NanGraph, NodeId, NodeKind};
use crate::ir::{Op, Type, UnaryOp, Value};
use std::collections::{BTreeMap, BTreeSet};

/// The nodes that may be evaluated for one spec. Cases are told apart only during the first half.
const MOST_WORK: usize = 2_000_000;
/// How often one question may be split into two cases.
const MOST_SPLITS: usize = 32;

/// The nodes that change, or whose value is known.
pub type Effects = BTreeMap<NodeId, Effect>;
/// Effects that are taken for granted. Of two for one node, the later counts.
type Premises = [(NodeId, Effect)];

pub struct Spreader<'a> {
    graph: &'a NanGraph,
    work_left: usize,
    splits_left: usize,
}

impl<'a> Spreader<'a> {
    pub fn new(graph: &'a NanGraph) -> Self {
        Self { graph, work_left: MOST_WORK, splits_left: 0 }
    }

    /// All that follows from `case`. `None` if the work has run out.
    pub fn spread(&mut self, case: &Premises) -> Option<Effects> {
        self.spread_to(case, NodeId(usize::MAX))
    }

    fn spread_to(&mut self, case: &Premises, last: NodeId) -> Option<Effects> {
        let graph = self.graph;
        let mut effects: Effects = case.iter().copied().collect();
        let mut pending: BTreeSet<NodeId> =
            effects.keys().flat_map(|&id| &graph[id].users).copied().collect();
        while let Some(id) = pending.pop_first().filter(|&id| id <= last) {
            self.work_left = self.work_left.checked_sub(1)?;
            if effects.contains_key(&id) {
                continue;
            }
            let operands =
                Vec::from_iter(graph[id].operands.iter().map(|&operand| self.effect(&effects, operand)));
            let effect = Effect::on(graph, id, &operands);
            if effect.known.is_some() || !effect.is_unchanged() {
                effects.insert(id, effect);
                pending.extend(&graph[id].users);
            }
        }
        Some(effects)
    }

    fn effect(&self, effects: &Effects, id: NodeId) -> Effect {
        match (effects.get(&id), self.graph[id].kind) {
            (Some(effect), _) => *effect,
            (None, NodeKind::Literal(value)) => Effect::constant(value),
            (None, _) => Effect::default(),
        }
    }

    /// The cause of `change` in `target`, unless a closer look rules it out. `effects` are those of `case`.
    ///
    /// In `is_nan(h) || h < 14.0`, where `h` only may be NaN, the right side seems to lower the result.
    /// It does not if `h` is NaN, nor if it is not.
    pub fn confirm(
        &mut self,
        case: &Premises,
        effects: &Effects,
        target: NodeId,
        change: Deviation,
    ) -> Option<Provenance> {
        self.splits_left = MOST_SPLITS;
        self.in_some_case(case, effects, target, change)
    }

    fn in_some_case(
        &mut self,
        case: &Premises,
        effects: &Effects,
        target: NodeId,
        change: Deviation,
    ) -> Option<Provenance> {
        let cause = effects.get(&target)?.cause(change)?;
        if self.splits_left == 0 || self.work_left < MOST_WORK / 2 {
            return Some(cause);
        }
        self.splits_left -= 1;
        let Some((node, alternatives)) = self.split(effects, target) else { return Some(cause) };
        alternatives.into_iter().find_map(|alternative| {
            let narrower = [case, &[(node, alternative)]].concat();
            match self.spread_to(&narrower, target) {
                Some(effects) => self.in_some_case(&narrower, &effects, target, change),
                None => Some(cause),
            }
        })
    }

    /// A node on the way to `target` that is used twice, with two cases that cover all its effects.
    fn split(&mut self, effects: &Effects, target: NodeId) -> Option<(NodeId, [Effect; 2])> {
        let mut found = None;
        let mut pending = BTreeSet::from([target]);
        // From the target down, so that the last one found comes first in the order of evaluation.
        while let Some(id) = pending.pop_last() {
            self.work_left = self.work_left.saturating_sub(1);
            let node = &self.graph[id];
            let effect = self.effect(effects, id);
            let is_alias = matches!(node.kind, NodeKind::Value(_))
                || matches!(node.kind, NodeKind::Apply(operator, _) if operator.op == Op::Unary(UnaryOp::Not));
            if !effect.is_unchanged() || (is_alias && effect.known.is_none()) {
                pending.extend(&node.operands);
            }
            if effect.known.is_some() || node.users.len() < 2 {
                continue;
            }
            if let Some(cause) = effect.cause(Deviation::ToNan) {
                found = Some((
                    id,
                    [Effect::certain(node.ty, Deviation::ToNan, cause), effect.without(Deviation::ToNan)],
                ));
            } else if node.ty == Type::Bool && effect.is_unchanged() {
                found = Some((id, [true, false].map(|value| Effect::constant(Value::Bool(value)))));
            }
        }
        found
    }
}
