//! What happens on one trace.

use super::claim::Claim;
use super::model::{Model, SiteId};
use super::range;
use super::trace::Trace;
use crate::eval::{Machine, TimedMachine};
use crate::ir::{Fault, Operator, StreamId, Value, Word};
use crate::plan::Mission;
use std::collections::BTreeMap;

/// The *positions* of a timed run are its instants: its events and its deadlines.
pub struct Run<'a> {
    model: &'a Model<'a>,
    pub steps: usize,
    record: Record,
    /// The first of each operation, with its position.
    pub faults: BTreeMap<SiteId, (usize, Fault)>,
}

enum Record {
    Positions(Machine),
    /// Each instant's time, and for each stream its values with their positions.
    Instants(Vec<u64>, Vec<Vec<(usize, Word)>>),
}

/// Takes the deadlines before an event and then the event, and shows each of these instants to `look`.
pub fn accept(
    machine: &mut TimedMachine,
    nanos: u64,
    inputs: &[Option<Word>],
    mut look: impl FnMut(&TimedMachine),
) {
    while machine.catch_up_once(nanos) {
        look(machine);
    }
    machine.event(nanos, inputs);
    look(machine);
}

impl<'a> Run<'a> {
    pub fn of(model: &'a Model, trace: &Trace) -> Self {
        let mut faults = BTreeMap::new();
        let mut note = |position: usize, fault: Fault| {
            if let Some(site) = model.site_at(fault.operation) {
                faults.entry(site).or_insert((position, fault));
            }
        };
        let Some(mut machine) = model.timed_machine.clone() else {
            let (mut machine, mut row) = (model.machine.clone(), Vec::new());
            for step in 0.. {
                if step < trace.steps {
                    row.clear();
                    row.extend(trace.words(step).iter().flatten());
                    machine.step(&row);
                } else if !machine.finishing_step() {
                    break;
                }
                machine.faults().iter().for_each(|&(position, fault)| note(position as usize, fault));
            }
            return Self { model, steps: trace.steps, record: Record::Positions(machine), faults };
        };
        let (mut times, mut values) = (Vec::new(), vec![Vec::new(); model.spec.streams.len()]);
        let mut look = |machine: &TimedMachine| {
            machine.faults().iter().for_each(|&fault| note(times.len(), fault));
            for (index, values) in values.iter_mut().enumerate() {
                values.extend(machine.value(StreamId(index)).map(|value| (times.len(), value.word())));
            }
            times.push(machine.time());
        };
        (0..trace.steps)
            .for_each(|step| accept(&mut machine, trace.time(step), trace.words(step), &mut look));
        while machine.advance_once(trace.end()) {
            look(&machine);
        }
        Self { model, steps: times.len(), record: Record::Instants(times, values), faults }
    }

    /// Only a stream of a timed spec can lack one.
    pub fn value(&self, id: StreamId, position: usize) -> Option<Value> {
        match &self.record {
            Record::Positions(machine) => machine.value(id, position as u64),
            Record::Instants(_, values) => {
                let index = values[id.0].binary_search_by_key(&position, |&(at, _)| at).ok()?;
                Some(Value::of_word(self.model.spec[id].ty, values[id.0][index].1))
            }
        }
    }

    /// All values of a stream, with their positions.
    pub fn values(&self, id: StreamId) -> impl DoubleEndedIterator<Item = (usize, Value)> {
        let (positions, kept) = match &self.record {
            Record::Positions(_) => (0..self.steps, &[][..]),
            Record::Instants(_, values) => (0..0, &values[id.0][..]),
        };
        let kept = kept.iter().map(move |&(at, word)| (at, Value::of_word(self.model.spec[id].ty, word)));
        positions.filter_map(move |at| Some((at, self.value(id, at)?))).chain(kept)
    }

    /// `None` unless the spec is timed.
    pub fn time(&self, position: usize) -> Option<u64> {
        if let Record::Instants(times, _) = &self.record { Some(times[position]) } else { None }
    }

    /// Whether `mission` has room for what happens at `position`. Without time, that may depend on the whole trace.
    pub fn fits(&self, mission: Mission, position: usize) -> bool {
        let steps = self.time(position).map_or(self.steps, |_| position + 1);
        mission.steps.is_none_or(|most| steps as u64 <= most) && self.time(position) <= Some(mission.end())
    }

    pub fn meets_assumptions(&self) -> bool {
        self.model.assumptions.iter().all(|&id| self.violation(Claim::always(id, true)).is_none())
    }

    /// The first position at which `claim` is seen to be false.
    pub fn violation(&self, claim: Claim) -> Option<usize> {
        let is_false = |a: Value, op, b: Value| {
            Operator::binary(op, a.ty(), b.ty()).apply([a, b]).value != Value::Bool(true)
        };
        let found = match claim {
            Claim::Safe(site) => return self.faults.get(&site).map(|(position, _)| *position),
            Claim::Part { .. } | Claim::Found { .. } => None,
            Claim::Within(id, keys) => self.values(id).find(|&(_, value)| !keys.holds(range::key(value))),
            Claim::Ordered { left, op, right, offset } => self.values(left).find(|&(at, value)| {
                let other = at.checked_add_signed(offset as isize).and_then(|at| self.value(right, at));
                other.is_some_and(|other| is_false(value, op, other))
            }),
            Claim::Stamp { stream, unit } => self
                .values(stream)
                .find(|&(at, value)| self.time(at).is_some_and(|now| value.bits() > (now / unit).into())),
        };
        found.map(|(position, _)| position)
    }
}
