//! The formulas that choose the instances in which an instant evaluates a stream's clock.

use super::formula::{NodeId, Outcome};
use super::translate::Translator;
use crate::ir::{BinaryOp, Pacing, Period, Spec, StreamId};
use crate::plan::{ClockPart, WindowReads};
use std::collections::HashMap;

/// After so many parts of one clock, and of the clocks that it depends on, the rest counts as unknown.
const MOST_PARTS: usize = 2000;

/// The instances in which a stream's clock must be evaluated. No formula here is about one instance.
#[derive(Clone, Debug)]
pub struct Visit {
    /// No instance is visited unless this holds.
    pub any: NodeId,
    pub among: Among,
}

impl Visit {
    /// All its formulas. They may repeat parts of the clocks of earlier streams.
    pub fn nodes(&self) -> Vec<NodeId> {
        match &self.among {
            Among::All | Among::Due(_) => vec![self.any],
            Among::Key { key, others } => [&[self.any, *others], &key[..]].concat(),
        }
    }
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

/// The visit of each stream of a table. `translator` must read memory in the loop.
pub fn visits(spec: &Spec, translator: Translator) -> HashMap<StreamId, Visit> {
    let members = spec.iter().filter(|(_, stream)| stream.table.is_some());
    let members = members.filter_map(|(id, stream)| Some((id, stream.clock.as_ref()?)));
    let clocks = members
        .clone()
        .map(|(id, clock)| (id, ClockPart::of(spec, &clock.condition, WindowReads::Unknown)))
        .collect();
    let mut search = VisitSearch {
        translator,
        clocks: &clocks,
        parts_left: 0,
        equations: Vec::new(),
        false_equation: None,
    };
    let visits = members.map(|(id, clock)| {
        search.equations.clear();
        let any = search.may_matter(id, None);
        let among = match &clock.pacing {
            Pacing::Local(periods) if periods.len() == 1 => periods.first().copied().map(Among::Due),
            _ => search.key(id, spec.parameters(id).len()),
        };
        (id, Visit { any, among: among.unwrap_or(Among::All) })
    });
    visits.collect()
}

/// The number of a parameter, and a value that it is compared with.
type Equation = (usize, NodeId);

/// Formulas that are the same for all instances, and hold wherever a part is true, and wherever it faults.
#[derive(Clone, Copy)]
struct UpperBound {
    outcome: Outcome,
    /// They hold nowhere else.
    is_exact: bool,
}

impl UpperBound {
    fn inexact(value: NodeId, fault: NodeId) -> Self {
        Self { outcome: Outcome { value, fault }, is_exact: false }
    }
}

struct VisitSearch<'a, 'b> {
    translator: Translator<'a>,
    clocks: &'b HashMap<StreamId, ClockPart<'b>>,
    parts_left: usize,
    /// The equations that were met in the stream's clock.
    equations: Vec<Equation>,
    /// The one of those that is taken to be false.
    false_equation: Option<Equation>,
}

impl VisitSearch<'_, '_> {
    /// The key that the clock's equations give, if an instance with another key can be left alone.
    fn key(&mut self, id: StreamId, parameters: usize) -> Option<Among> {
        let first =
            |index| self.equations.iter().find(|(parameter, _)| *parameter == index).map(|(_, value)| *value);
        let key: Vec<NodeId> = (0..parameters).map(first).collect::<Option<_>>()?;
        let mut others = NodeId::FALSE;
        for equation in key.iter().copied().enumerate() {
            let may_matter = self.may_matter(id, Some(equation));
            others = self.translator.formulas.or(others, may_matter);
        }
        (parameters > 0 && others != NodeId::TRUE).then_some(Among::Key { key, others })
    }

    /// A formula that holds wherever the stream's clock is true or faults.
    fn may_matter(&mut self, id: StreamId, false_equation: Option<Equation>) -> NodeId {
        self.parts_left = MOST_PARTS;
        self.false_equation = false_equation;
        let Outcome { value, fault } = self.bound(&self.clocks[&id]).outcome;
        self.translator.formulas.or(value, fault)
    }

    fn bound(&mut self, part: &ClockPart) -> UpperBound {
        self.parts_left = self.parts_left.saturating_sub(1);
        match part {
            _ if self.parts_left == 0 => UpperBound::inexact(NodeId::TRUE, NodeId::TRUE),
            ClockPart::Common(common) => {
                UpperBound { outcome: self.translator.chain(common.first, common.links), is_exact: true }
            }
            ClockPart::KeyEquals(parameter, common) => {
                let Outcome { value, fault } = self.translator.chain(common.first, common.links);
                self.equations.push((*parameter, value));
                let is_false = self.false_equation == Some((*parameter, value));
                UpperBound::inexact(if is_false { NodeId::FALSE } else { NodeId::TRUE }, fault)
            }
            ClockPart::Parameter(_) | ClockPart::IsDue(_) => UpperBound::inexact(NodeId::TRUE, NodeId::FALSE),
            ClockPart::HasValue(stream) => {
                let value =
                    self.clocks.get(stream).map_or(NodeId::TRUE, |clock| self.bound(clock).outcome.value);
                UpperBound::inexact(value, NodeId::FALSE)
            }
            ClockPart::Not(operand) => {
                let operand = self.bound_without_key(operand);
                UpperBound {
                    outcome: Outcome { value: self.may_be_false(operand), ..operand.outcome },
                    ..operand
                }
            }
            ClockPart::All(operands) => self.junction(BinaryOp::And, NodeId::TRUE, operands),
            ClockPart::Any(operands) => self.junction(BinaryOp::Or, NodeId::FALSE, operands),
            ClockPart::If(parts) => {
                let [condition, then, otherwise] = parts.each_ref().map(|part| self.bound(part));
                let value = self.choice(condition, then.outcome.value, otherwise.outcome.value);
                let fault = self.choice(condition, then.outcome.fault, otherwise.outcome.fault);
                UpperBound::inexact(value, self.translator.formulas.or(condition.outcome.fault, fault))
            }
            ClockPart::Unknown { operands, faulting } => {
                let is_safe = faulting.iter().all(|&operation| self.translator.is_safe(operation));
                let mut fault = if is_safe { NodeId::FALSE } else { NodeId::TRUE };
                for operand in operands {
                    let operand = self.bound_without_key(operand).outcome;
                    fault = self.translator.formulas.or(fault, operand.fault);
                }
                UpperBound::inexact(NodeId::TRUE, fault)
            }
        }
    }

    /// The bound of a part whose equations give no key, since the clock can hold where they do not.
    fn bound_without_key(&mut self, part: &ClockPart) -> UpperBound {
        let known = self.equations.len();
        let bound = self.bound(part);
        self.equations.truncate(known);
        bound
    }

    fn may_be_false(&mut self, bound: UpperBound) -> NodeId {
        if bound.is_exact { self.translator.formulas.not(bound.outcome.value) } else { NodeId::TRUE }
    }

    fn choice(&mut self, condition: UpperBound, then: NodeId, otherwise: NodeId) -> NodeId {
        let formulas = &mut self.translator.formulas;
        if condition.is_exact {
            return formulas.select(condition.outcome.value, then, otherwise);
        }
        let then = formulas.and(condition.outcome.value, then);
        formulas.or(then, otherwise)
    }

    /// The bound of `operands` joined by `op`, whose result for no operands is `neutral`.
    fn junction(&mut self, op: BinaryOp, neutral: NodeId, operands: &[ClockPart]) -> UpperBound {
        let mut left = UpperBound { outcome: Outcome::faultless(neutral), is_exact: true };
        for operand in operands {
            let right = self.bound(operand);
            if left.is_exact && right.is_exact {
                left.outcome = self.translator.lazy(op, left.outcome, right.outcome);
                continue;
            }
            let reaches_right =
                if op == BinaryOp::And { left.outcome.value } else { self.may_be_false(left) };
            let formulas = &mut self.translator.formulas;
            let value = match op {
                BinaryOp::And => formulas.and(left.outcome.value, right.outcome.value),
                _ => formulas.or(left.outcome.value, right.outcome.value),
            };
            let right_fault = formulas.and(reaches_right, right.outcome.fault);
            left = UpperBound::inexact(value, formulas.or(left.outcome.fault, right_fault));
        }
        left
    }
}
