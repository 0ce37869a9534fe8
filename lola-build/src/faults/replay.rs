//! Evaluates a spec on a trace, with the arithmetic of the monitors.

use super::claim::Claim;
use super::model::{Group, Model, SiteId};
use super::operation::Operator;
use super::range;
use super::trace::{Column, Trace};
use crate::check::{Expr, ExprKind, StreamId, Value};
use crate::source::Span;
use std::collections::{BTreeMap, BTreeSet};

const TRUE: Value = Value::Bool(true);

#[derive(Clone, Copy, Debug)]
pub struct Fault {
    pub position: usize,
    pub operands: [Value; 2],
    /// What the monitor goes on with.
    pub result: Value,
}

pub struct Run<'a> {
    model: &'a Model<'a>,
    steps: usize,
    values: Vec<Column>,
    /// The first of each operation.
    pub faults: BTreeMap<SiteId, Fault>,
}

impl<'a> Run<'a> {
    pub fn of(model: &'a Model, trace: &Trace) -> Self {
        let values = model.spec.iter().map(|(id, stream)| {
            trace.columns.get(&id).cloned().unwrap_or_else(|| Column::zeros(stream.ty, trace.steps))
        });
        let mut run = Self { model, steps: trace.steps, values: values.collect(), faults: BTreeMap::new() };
        model.groups.iter().for_each(|group| run.evaluate(group));
        run
    }

    pub fn value(&self, id: StreamId, position: usize) -> Value {
        self.values[id.0].get(position)
    }

    pub fn meets_assumptions(&self) -> bool {
        self.model.assumptions.iter().all(|&id| self.violation(Claim::always(id, true)).is_none())
    }

    /// The first position at which `claim` is false.
    pub fn violation(&self, claim: Claim) -> Option<usize> {
        match claim {
            Claim::Safe(site) => self.faults.get(&site).map(|fault| fault.position),
            Claim::Within(id, keys) => {
                (0..self.steps).find(|&at| !keys.holds(range::key(self.value(id, at))))
            }
            Claim::Ordered { left, op, right, offset } => (0..self.steps).find(|&at| {
                self.shifted(at, offset).is_some_and(|other| {
                    let (a, b) = (self.value(left, at), self.value(right, other));
                    Operator::binary(op, a.ty(), b.ty()).apply([a, b]).value != TRUE
                })
            }),
        }
    }

    fn shifted(&self, position: usize, offset: i64) -> Option<usize> {
        position.checked_add_signed(offset as isize).filter(|&other| other < self.steps)
    }

    /// Goes through a monitor's steps, but only those in which a member has a value due.
    fn evaluate(&mut self, group: &Group) {
        let Model { spec, plan, .. } = self.model;
        let delays: BTreeSet<u64> = group.members.iter().map(|&id| plan[id].delay).collect();
        let mut next = 0;
        for delay in delays {
            let end = delay + self.steps as u64;
            for step in next.max(delay)..end {
                for &id in &group.members {
                    let due = step.checked_sub(plan[id].delay).filter(|&at| at < self.steps as u64);
                    if let (Some(position), Some(expr)) = (due, &spec[id].expr) {
                        let value = self.expr(expr, position as usize);
                        self.values[id.0].set(position as usize, value);
                    }
                }
            }
            next = end;
        }
    }

    fn expr(&mut self, expr: &Expr, position: usize) -> Value {
        match &expr.kind {
            ExprKind::Literal(value) => *value,
            ExprKind::Access(access) => match (self.shifted(position, access.offset), &access.default) {
                (None, Some(default)) => self.expr(default, position),
                (found, _) => self.value(access.stream, found.unwrap_or(position)),
            },
            ExprKind::Unary(op, operand) => {
                let value = self.expr(operand, position);
                self.apply(Operator::unary(*op, operand.ty, expr.ty), [value; 2], expr.span, position)
            }
            ExprKind::Chain(first, links) => {
                links.iter().fold(self.expr(first, position), |left, link| match link.op.short_circuit() {
                    Some((deciding, decided)) if left == Value::Bool(deciding) => Value::Bool(decided),
                    _ => {
                        let right = self.expr(&link.operand, position);
                        self.apply(Operator::link(left.ty(), link), [left, right], link.op_span, position)
                    }
                })
            }
            ExprKind::If(parts) => {
                let branch = if self.expr(&parts[0], position) == TRUE { 1 } else { 2 };
                self.expr(&parts[branch], position)
            }
        }
    }

    fn apply(&mut self, operator: Operator, operands: [Value; 2], key: Span, position: usize) -> Value {
        let result = operator.apply(operands);
        if result.fault
            && let Some(site) = self.model.site_at(key)
        {
            self.faults.entry(site).or_insert(Fault { position, operands, result: result.value });
        }
        result.value
    }
}
