//! What happens on one trace.

use super::claim::Claim;
use super::model::{Model, SiteId};
use super::range;
use super::trace::Trace;
use crate::eval::Machine;
use crate::ir::{Fault, Operator, StreamId, Value};
use std::collections::BTreeMap;

pub struct Run<'a> {
    model: &'a Model<'a>,
    steps: usize,
    machine: Machine,
    /// The first of each operation, with its position.
    pub faults: BTreeMap<SiteId, (usize, Fault)>,
}

impl<'a> Run<'a> {
    pub fn of(model: &'a Model, trace: &Trace) -> Self {
        let mut run =
            Self { model, steps: trace.steps, machine: model.machine.clone(), faults: BTreeMap::new() };
        let mut row = Vec::new();
        for position in 0..trace.steps {
            row.clear();
            row.extend(trace.columns.values().map(|column| column.get(position).word()));
            run.machine.step(&row);
            run.note_faults();
        }
        while run.machine.finishing_step() {
            run.note_faults();
        }
        run
    }

    fn note_faults(&mut self) {
        for &(position, fault) in self.machine.faults() {
            if let Some(site) = self.model.site_at(fault.operation) {
                self.faults.entry(site).or_insert((position as usize, fault));
            }
        }
    }

    pub fn value(&self, id: StreamId, position: usize) -> Value {
        self.machine.value(id, position as u64).expect("a finished run has a value at each of its positions")
    }

    pub fn meets_assumptions(&self) -> bool {
        self.model.assumptions.iter().all(|&id| self.violation(Claim::always(id, true)).is_none())
    }

    /// The first position at which `claim` is false.
    pub fn violation(&self, claim: Claim) -> Option<usize> {
        match claim {
            Claim::Safe(site) => self.faults.get(&site).map(|(position, _)| *position),
            Claim::Within(id, keys) => {
                (0..self.steps).find(|&at| !keys.holds(range::key(self.value(id, at))))
            }
            Claim::Ordered { left, op, right, offset } => (0..self.steps).find(|&at| {
                self.shifted(at, offset).is_some_and(|other| {
                    let (a, b) = (self.value(left, at), self.value(right, other));
                    Operator::binary(op, a.ty(), b.ty()).apply([a, b]).value != Value::Bool(true)
                })
            }),
        }
    }

    fn shifted(&self, position: usize, offset: i64) -> Option<usize> {
        position.checked_add_signed(offset as isize).filter(|&other| other < self.steps)
    }
}
