//! Finds what an instant must have for a signal to get a value, so that other instants can pass it by.
//!
//! For `signal hot := motor > 100.0` that is a value of `motor`, or of the stream that marks the first instant.

use super::Lowered;
use super::formula::{NodeId, NodeOp};
use crate::ir::{BinaryOp, ClockCause, InstantKind, Spec, StreamId};
use crate::plan::Plan;
use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

/// A stream's clock is false and does not fault, unless the instant has one of these causes.
#[derive(Clone, Debug)]
pub struct Causes {
    /// A stream that has causes of its own is never among them, as those stand in its place.
    pub any_of: Rc<BTreeSet<ClockCause>>,
    /// With one of them, the clock is true and does not fault.
    pub suffice: bool,
}

impl Causes {
    fn exactly(cause: Option<ClockCause>) -> Self {
        Self { any_of: Rc::new(cause.into_iter().collect()), suffice: true }
    }

    fn or(self, other: Self) -> Self {
        let any_of = match other.any_of.is_subset(&self.any_of) {
            true => self.any_of,
            false => Rc::new(&*self.any_of | &*other.any_of),
        };
        Self { any_of, suffice: self.suffice && other.suffice }
    }
}

/// For each stream, its causes at instants of this kind. Only signals and their parts have any.
pub fn causes(spec: &Spec, plan: &Plan, lowered: &Lowered, kind: InstantKind) -> Vec<Option<Causes>> {
    let mut search = CauseSearch {
        spec,
        lowered,
        kind,
        of_streams: vec![None; spec.streams.len()],
        of_nodes: HashMap::new(),
    };
    for id in plan.order().filter(|&id| plan.has_gates && spec[id].is_signal()) {
        search.of_streams[id.0] = search.of_clock(id);
    }
    search.of_streams
}

struct CauseSearch<'a> {
    spec: &'a Spec,
    lowered: &'a Lowered,
    kind: InstantKind,
    of_streams: Vec<Option<Causes>>,
    of_nodes: HashMap<NodeId, Option<Causes>>,
}

impl CauseSearch<'_> {
    fn of_clock(&mut self, id: StreamId) -> Option<Causes> {
        let clock = self.lowered.clock(id).filter(|clock| !clock.can_fault())?;
        self.of_node(clock.value).filter(|causes| !causes.any_of.is_empty())
    }

    /// The causes for a Bool formula to be true.
    fn of_node(&mut self, root: NodeId) -> Option<Causes> {
        // A chain can be long, so this does not recurse.
        let mut pending = vec![root];
        while let Some(&id) = pending.last() {
            let junction = self.junction(id);
            let operands = junction.iter().flat_map(|(_, operands)| *operands);
            let missing: Vec<NodeId> =
                operands.filter(|operand| !self.of_nodes.contains_key(operand)).collect();
            if !missing.is_empty() {
                pending.extend(missing);
                continue;
            }
            let causes = match junction {
                Some((op, operands)) => self.of_junction(op, operands),
                None => self.of_leaf(id),
            };
            self.of_nodes.insert(id, causes);
            pending.pop();
        }
        self.of_nodes[&root].clone()
    }

    /// The causes of an `&&` or an `||` whose operands are done. Those of either side serve an `&&`, but do not
    /// suffice for it, unless it never holds.
    fn of_junction(&self, op: BinaryOp, operands: [NodeId; 2]) -> Option<Causes> {
        let [left, right] = operands.map(|id| self.of_nodes[&id].clone());
        if op == BinaryOp::Or {
            return Some(left?.or(right?));
        }
        let either = left.or(right)?;
        Some(Causes { suffice: either.any_of.is_empty(), ..either })
    }

    /// The operator and the operands of an `&&` or an `||`.
    fn junction(&self, id: NodeId) -> Option<(BinaryOp, [NodeId; 2])> {
        match self.lowered.formulas[id].op {
            NodeOp::Binary(op @ (BinaryOp::And | BinaryOp::Or), left, right) => Some((op, [left, right])),
            NodeOp::Branch(left, [then, right]) if then.value == NodeId::TRUE => {
                Some((BinaryOp::Or, [left, right.value]))
            }
            NodeOp::Branch(left, [right, otherwise]) if otherwise.value == NodeId::FALSE => {
                Some((BinaryOp::And, [left, right.value]))
            }
            _ => None,
        }
    }

    fn of_leaf(&self, id: NodeId) -> Option<Causes> {
        let is_deadline = self.kind == InstantKind::Deadline;
        match self.lowered.formulas[id].op {
            NodeOp::IsFresh(stream) if self.spec[stream].table.is_none() => {
                let value = self.spec[stream].takes_part_in(self.kind).then_some(ClockCause::Value(stream));
                Some(self.of_streams[stream.0].clone().unwrap_or_else(|| Causes::exactly(value)))
            }
            NodeOp::RunsOut(timer) => Some(Causes::exactly(is_deadline.then_some(ClockCause::Timer(timer)))),
            NodeOp::IsDeadline if !is_deadline => Some(Causes::exactly(None)),
            _ => (id == NodeId::FALSE).then(|| Causes::exactly(None)),
        }
    }
}
