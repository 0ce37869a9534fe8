//! Finds the subexpressions that deserve a column of their own.
//!
//! `x[-1] < 200` is what `x < 200` was a step ago. Two nodes have the same *shape* if they differ only
//! by such a shift of all their ages, and then one column serves both.

use crate::emit::Context;
use crate::ir::Type;
use crate::lower::{Formulas, NodeId, NodeOp};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// A column serves shifts that are less than this far apart, since each block computes its past anew.
const MOST_SPAN: u64 = 16;
/// Cheaper arithmetic is computed again faster than it is stored and loaded.
const LEAST_COST: u32 = 6;

/// Which repeated subexpressions get a column.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Repeats {
    Costly,
    /// Comparisons too. That pays if a loop is then left with only Bools, of which a vector holds many more.
    AlsoComparisons,
}

/// A subexpression with a column.
pub struct Common {
    /// Its newest form, whose values the column holds.
    pub node: NodeId,
    /// Each form, with the age at which the column has its value.
    pub forms: Vec<(NodeId, u64)>,
}

#[derive(Clone, Copy)]
struct ShiftedShape {
    /// The number of the node's shape, which is greater than those of its operands.
    shape: usize,
    /// The least age that it reads, if it reads any.
    shift: Option<u64>,
}

/// The subexpressions that get a column. `nodes` are all that `roots` need. Only ages below `steps` are read from the
/// streams' own columns.
pub fn commons(
    cx: &Context,
    roots: &[NodeId],
    nodes: &BTreeSet<NodeId>,
    steps: u64,
    repeats: Repeats,
) -> Vec<Common> {
    let formulas = &cx.lowered.formulas;
    let mut families: BTreeMap<(usize, u64), Vec<(NodeId, u64)>> = BTreeMap::new();
    for (id, ShiftedShape { shape, shift }) in forms(formulas, nodes, steps) {
        let shift = shift.unwrap_or(0);
        families.entry((shape, shift / MOST_SPAN)).or_default().push((id, shift));
    }
    // The nodes that some loop still computes, and whether it does so outside every branch.
    let mut computed: HashMap<NodeId, bool> = roots.iter().map(|&root| (root, true)).collect();
    let mut commons = Vec::new();
    for mut family in families.into_values().rev() {
        family.retain(|(id, _)| computed.contains_key(id));
        family.sort_by_key(|(_, shift)| *shift);
        let Some(&(newest, least_shift)) = family.first() else { continue };
        let is_repeated = family.iter().filter(|(id, _)| computed[id]).count() > 1;
        let is_shared = family.iter().any(|(id, _)| cx.shared.contains_key(id));
        if fits_a_column(formulas, newest) && (is_shared || is_repeated && pays(formulas, newest, repeats)) {
            let forms = family.iter().map(|(id, shift)| (*id, shift - least_shift)).collect();
            commons.push(Common { node: newest, forms });
            computed.insert(newest, true);
            family.truncate(1);
        }
        for (id, _) in family {
            let is_certain = computed[&id];
            let is_branch = matches!(formulas[id].op, NodeOp::Branch(..));
            for (place, operand) in formulas[id].operands().enumerate() {
                *computed.entry(operand).or_default() |= is_certain && !(is_branch && place > 0);
            }
        }
    }
    commons.reverse();
    commons
}

fn fits_a_column(formulas: &Formulas, id: NodeId) -> bool {
    let node = formulas[id];
    !node.is_checked
        && !matches!(
            node.op,
            NodeOp::Const(_) | NodeOp::Read { .. } | NodeOp::ValueOf(_) | NodeOp::FaultOf(_)
        )
}

fn pays(formulas: &Formulas, id: NodeId, repeats: Repeats) -> bool {
    let node = formulas[id];
    node.cost >= LEAST_COST
        || (repeats == Repeats::AlsoComparisons
            && node.ty == Type::Bool
            && node.operands().any(|operand| formulas[operand].ty != Type::Bool))
}

fn forms(formulas: &Formulas, nodes: &BTreeSet<NodeId>, steps: u64) -> BTreeMap<NodeId, ShiftedShape> {
    let mut shapes = HashMap::new();
    let mut forms: BTreeMap<NodeId, ShiftedShape> = BTreeMap::new();
    for &id in nodes {
        let node = formulas[id];
        let operands: Vec<ShiftedShape> = node.operands().map(|operand| forms[&operand]).collect();
        let least = operands.iter().filter_map(|operand| operand.shift).min();
        let blank = NodeId::FALSE;
        let (op, shift) = match node.op {
            NodeOp::Const(_) => (node.op, None),
            NodeOp::Read { stream, age } if age < steps => (NodeOp::Read { stream, age: 0 }, Some(age)),
            NodeOp::Unary(op, _) => (NodeOp::Unary(op, blank), least),
            NodeOp::Binary(op, ..) => (NodeOp::Binary(op, blank, blank), least),
            NodeOp::Wrapping(op, ..) => (NodeOp::Wrapping(op, blank, blank), least),
            NodeOp::Select(..) => (NodeOp::Select(blank, blank, blank), least),
            NodeOp::ValueOf(_) => (NodeOp::ValueOf(blank), least),
            // With its own operands in its shape, it has no other form. Nor has whatever uses it,
            // since its distance from their other operands is then part of their shapes.
            _ => (node.op, Some(0)),
        };
        let relative = |operand: &ShiftedShape| {
            (operand.shape, operand.shift.zip(shift).map(|(own, least)| own - least))
        };
        let key = (op, node.ty, operands.iter().map(relative).collect::<Vec<_>>());
        let fresh = shapes.len();
        forms.insert(id, ShiftedShape { shape: *shapes.entry(key).or_insert(fresh), shift });
    }
    forms
}
