//! Finds the calls of `libm` that several streams make, so that a step makes each once.
//!
//! The Rust compiler merges all other repeated work by itself.

use super::formula::{Formulas, NodeId, NodeOp, Outcome};
use crate::plan::Plan;
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy, Debug)]
pub struct Shared {
    pub node: NodeId,
    /// It can be computed once all layers before this one are.
    pub layer: usize,
}

/// How the streams use one call.
#[derive(Default)]
struct CallUses {
    streams: usize,
    /// Some stream needs it at every step, so computing it first wastes nothing.
    is_certain: bool,
}

pub fn shared(formulas: &Formulas, plan: &Plan, streams: impl Iterator<Item = Outcome>) -> Vec<Shared> {
    if !formulas.ids().any(|id| formulas[id].calls_libm()) {
        return Vec::new();
    }
    let mut calls: BTreeMap<NodeId, CallUses> = BTreeMap::new();
    for outcome in streams {
        for (id, is_certain) in
            reached(formulas, outcome).into_iter().filter(|(id, _)| formulas[*id].calls_libm())
        {
            let uses = calls.entry(id).or_default();
            uses.streams += 1;
            uses.is_certain |= is_certain;
        }
    }
    let mut layers: HashMap<NodeId, usize> = HashMap::new();
    for id in formulas.ids() {
        let layer = match formulas[id].op {
            NodeOp::Read { stream, age: 0 } | NodeOp::Ahead(stream, _) => plan[stream].layer + 1,
            // A fold is brought up to date only just before its first reader.
            NodeOp::Fold(..) => usize::MAX,
            _ => formulas[id].operands().map(|operand| layers[&operand]).max().unwrap_or(1),
        };
        layers.insert(id, layer);
    }
    let worthwhile = calls.into_iter().filter(|(_, uses)| uses.streams > 1 && uses.is_certain);
    let shared = worthwhile.map(|(node, _)| Shared { node, layer: layers[&node] });
    shared.filter(|shared| shared.layer < usize::MAX).collect()
}

/// The nodes of a formula, and for each whether it is computed outside every branch.
fn reached(formulas: &Formulas, outcome: Outcome) -> HashMap<NodeId, bool> {
    let mut reached = HashMap::new();
    let mut pending = vec![(outcome.value, true), (outcome.fault, true)];
    while let Some((id, is_certain)) = pending.pop() {
        if reached.get(&id).is_some_and(|&before| before >= is_certain) {
            continue;
        }
        reached.insert(id, is_certain);
        let is_branch = matches!(formulas[id].op, NodeOp::Branch(..));
        let operands = formulas[id].operands().enumerate();
        pending.extend(operands.map(|(place, operand)| (operand, is_certain && !(is_branch && place > 0))));
    }
    reached
}
