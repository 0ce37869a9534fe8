//! Finds the instances that an instant can leave alone, as their clock is false and does not fault.
//!
//! For `eval when kind == 1 && sender == id`, no instance matters unless the event has both inputs and
//! `kind == 1`. Then only the one with the key `sender` does.

use super::{Formulas, NodeId, Op, Outcome, Scoped};
use crate::ir::{BinaryOp, Binder, Local, Pacing, Period, Spec, StreamId};
use std::collections::HashMap;

/// With more work than this on one clock, the rest counts as "may be true".
const MOST_STEPS: usize = 2000;

/// The instances in which a stream's clock must be evaluated. No formula here is about one instance.
#[derive(Clone, Debug)]
pub struct Visit {
    /// None unless this holds.
    pub any: NodeId,
    pub among: Among,
}

#[derive(Clone, Debug)]
pub enum Among {
    All,
    /// Those for which this local period is due.
    Due(Period),
    /// The one with this key, or all where `others` holds.
    Key {
        key: Vec<NodeId>,
        others: NodeId,
    },
}

pub fn visits(spec: &Spec, formulas: &mut Formulas, clocks: &[Option<Outcome>]) -> HashMap<StreamId, Visit> {
    let members = spec.iter().filter(|(_, stream)| stream.table.is_some());
    let visits = members.filter_map(|(id, stream)| {
        let mut search =
            Search { spec, formulas, clocks, steps_left: 0, equations: Vec::new(), differing: None };
        let any = search.effect(clocks[id.0]?, None);
        let among = match &stream.clock.as_ref()?.pacing {
            Pacing::Local(periods) if periods.len() == 1 => Among::Due(*periods.first()?),
            _ => search.key(clocks[id.0]?, spec.parameters(id).len()).unwrap_or(Among::All),
        };
        Some((id, Visit { any, among }))
    });
    visits.collect()
}

struct Search<'a> {
    spec: &'a Spec,
    formulas: &'a mut Formulas,
    clocks: &'a [Option<Outcome>],
    steps_left: usize,
    /// Each parameter that was seen compared with a value which is the same for all instances.
    equations: Vec<(usize, NodeId)>,
    /// The one of those that is taken to be false.
    differing: Option<(usize, NodeId)>,
}

impl Search<'_> {
    fn key(&mut self, clock: Outcome, parameters: usize) -> Option<Among> {
        let first =
            |index| self.equations.iter().find(|(parameter, _)| *parameter == index).map(|(_, value)| *value);
        let key: Vec<NodeId> = (0..parameters).map(first).collect::<Option<_>>()?;
        let mut others = NodeId::FALSE;
        for equation in key.iter().copied().enumerate() {
            let effect = self.effect(clock, Some(equation));
            others = self.formulas.or(others, effect);
        }
        (parameters > 0 && others != NodeId::TRUE).then_some(Among::Key { key, others })
    }

    /// What holds wherever `clock` is true or faults.
    fn effect(&mut self, clock: Outcome, differing: Option<(usize, NodeId)>) -> NodeId {
        (self.steps_left, self.differing) = (MOST_STEPS, differing);
        let [value, fault] = clock.nodes().map(|node| self.implied(node));
        self.formulas.or(value, fault)
    }

    fn take_step(&mut self) -> bool {
        self.steps_left = self.steps_left.saturating_sub(1);
        self.steps_left > 0
    }

    /// A formula that is the same for all instances, and true wherever `node` is.
    fn implied(&mut self, node: NodeId) -> NodeId {
        if self.is_common(node) {
            return node;
        } else if !self.take_step() {
            return NodeId::TRUE;
        }
        match self.formulas[node].op {
            Op::Binary(op @ (BinaryOp::And | BinaryOp::Or), a, b) => {
                let [a, b] = [a, b].map(|side| self.implied(side));
                if op == BinaryOp::And { self.formulas.and(a, b) } else { self.formulas.or(a, b) }
            }
            Op::Binary(BinaryOp::Eq, a, b) => {
                let equation = self.equation(a, b).or_else(|| self.equation(b, a));
                self.equations.extend(equation);
                if equation.is_some() && equation == self.differing { NodeId::FALSE } else { NodeId::TRUE }
            }
            Op::Select(condition, then, otherwise) => self.either(condition, [then, otherwise]),
            Op::Branch(condition, arms) => self.either(condition, arms.map(|arm| arm.value)),
            Op::ValueOf(checked) => self.implied(checked),
            Op::FaultOf(checked) => match self.formulas[checked].op {
                Op::Branch(condition, arms) => self.either(condition, arms.map(|arm| arm.fault)),
                _ => NodeId::TRUE,
            },
            Op::IsFresh(stream) => self.clock_of(stream),
            Op::Scope(number) => {
                let Scoped { binder, operands, body, .. } = &self.formulas.scopes[number];
                let is_own = |(index, key): (usize, &Outcome)| {
                    self.formulas[key.value].op == Op::Local(Local::Parameter(index))
                };
                match (*binder, self.formulas[body.value].op) {
                    (Binder::Lookup(_), Op::IsFresh(stream)) if operands.iter().enumerate().all(is_own) => {
                        self.clock_of(stream)
                    }
                    _ => NodeId::TRUE,
                }
            }
            _ => NodeId::TRUE,
        }
    }

    /// Of a stream that has a value in the instance with the reader's key.
    fn clock_of(&mut self, stream: StreamId) -> NodeId {
        self.clocks[stream.0].map_or(NodeId::TRUE, |clock| self.implied(clock.value))
    }

    fn either(&mut self, condition: NodeId, arms: [NodeId; 2]) -> NodeId {
        let [chosen, then, otherwise] = [condition, arms[0], arms[1]].map(|node| self.implied(node));
        let then = self.formulas.and(chosen, then);
        self.formulas.or(then, otherwise)
    }

    fn equation(&mut self, parameter: NodeId, value: NodeId) -> Option<(usize, NodeId)> {
        let Op::Local(Local::Parameter(index)) = self.formulas[parameter].op else { return None };
        self.is_common(value).then_some((index, value))
    }

    /// Whether it is known to be the same for all instances.
    fn is_common(&mut self, id: NodeId) -> bool {
        let node = self.formulas[id];
        match node.op {
            Op::Const(_) | Op::Time | Op::IsDue(_) => true,
            Op::Read { stream, .. } | Op::IsFresh(stream) | Op::HasHad(stream, _) => {
                self.spec[stream].table.is_none()
            }
            Op::Unary(..)
            | Op::Binary(..)
            | Op::Wrapping(..)
            | Op::Select(..)
            | Op::Branch(..)
            | Op::ValueOf(_)
            | Op::FaultOf(_) => self.take_step() && node.operands().all(|operand| self.is_common(operand)),
            _ => false,
        }
    }
}
