//! Runs the spec on one trace, and records what happens.

use super::claim::Claim;
use super::model::{SiteId, SpecModel};
use super::range;
use super::trace::{Trace, is_event};
use crate::eval::{Finding, Machine, Run, TimedMachine};
use crate::ir::{Cause, Fault, IntType, Operator, StreamId, TunableId, Value, Word};
use crate::plan::Mission;
use std::collections::BTreeMap;

/// A replay is given up once it has visited more instances than this.
pub const MOST_VISITS: usize = 4_000_000;
/// How often each timer may run out between two rows, and once more for each deadline of a period. A timer that sets
/// itself anew could otherwise take a long pause in steps of a nanosecond.
const MOST_TIMER_ENDS: usize = 1_000;

/// A finished run on one trace. The *positions* of a timed run are its instants: its events and its deadlines.
pub struct Replay<'a> {
    model: &'a SpecModel<'a>,
    pub steps: usize,
    /// See [`TimedMachine::visits`].
    pub visits: usize,
    /// Whether it took the whole trace, and was not given up.
    is_complete: bool,
    record: Recording,
    /// In a timed run, the values of all tunables at the first position and wherever one has changed.
    tunables: Vec<(usize, Vec<Word>)>,
    /// The first fault of each operation, with its position.
    pub faults: BTreeMap<SiteId, (usize, Fault)>,
}

enum Recording {
    Positions(Machine),
    /// Each instant's time, and for each stream its values with their positions, in all instances.
    Instants(Vec<u64>, Vec<Vec<(usize, Word)>>),
}

/// Takes the deadlines before a row of a trace and then the row, and shows each of these instants to `look`. Returns
/// `false` if it gives up.
pub fn accept(
    model: &SpecModel,
    machine: &mut TimedMachine,
    nanos: u64,
    row: &[Option<Word>],
    mut look: impl FnMut(&TimedMachine),
) -> bool {
    let most_deadlines = match model.spec.timers.len() {
        0 => usize::MAX,
        timers => model.clocks.deadlines(nanos).saturating_add(MOST_TIMER_ENDS).saturating_mul(timers + 1),
    };
    for _ in 0..most_deadlines {
        if machine.visits() > MOST_VISITS {
            break;
        } else if !machine.catch_up_once(nanos) {
            let (inputs, tunables) = row.split_at(row.len() - machine.tunables().len());
            for (index, value) in tunables.iter().enumerate() {
                value.iter().for_each(|&value| machine.set_tunable(TunableId(index), value));
            }
            if is_event(row, tunables.len()) {
                machine.event(nanos, inputs);
                look(machine);
            }
            return true;
        }
        look(machine);
    }
    false
}

/// The faults of the latest instant. A spawn into a full table counts as an addition that stops at the capacity.
pub fn faults(model: &SpecModel, machine: &TimedMachine) -> impl Iterator<Item = Fault> {
    let spawns = machine.findings().iter().filter_map(|&finding| {
        let Finding::Fault(spawn, Cause::FullTable) = finding else { return None };
        let table = model.spawned_by(spawn)?;
        let operation = model.site(model.site_of_spawn(table)?).operation;
        let operands = [model.spec[table].capacity, 1].map(|count| Value::Int(IntType::UInt64, count.into()));
        Some(Fault { operation: operation.id, op: operation.operator.op, operands, result: operands[0] })
    });
    machine.faults().iter().copied().chain(spawns)
}

impl<'a> Replay<'a> {
    pub fn of(model: &'a SpecModel, trace: &Trace) -> Self {
        let mut faults = BTreeMap::new();
        let mut note = |position: usize, fault: Fault| {
            if let Some(site) = model.site_at(fault.operation) {
                faults.entry(site).or_insert((position, fault));
            }
        };
        let Some(mut machine) = model.timed_machine.clone() else {
            let mut machine = model.machine.clone();
            let mut row = Vec::new();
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
            return Self {
                model,
                steps: trace.steps,
                visits: 0,
                is_complete: true,
                record: Recording::Positions(machine),
                tunables: Vec::new(),
                faults,
            };
        };
        let mut times = Vec::new();
        let mut values = vec![Vec::new(); model.spec.streams.len()];
        let mut tunables: Vec<(usize, Vec<Word>)> = Vec::new();
        let mut look = |machine: &TimedMachine| {
            if tunables.last().is_none_or(|(_, earlier)| earlier != machine.tunables()) {
                tunables.push((times.len(), machine.tunables().to_vec()));
            }
            self::faults(model, machine).for_each(|fault| note(times.len(), fault));
            for &id in machine.fresh() {
                let instances = machine.instances(id).iter().copied().map(Some);
                let holders = instances.chain(model.spec[id].table.is_none().then_some(None));
                let fresh = holders.filter_map(|instance| machine.value_in(id, instance));
                values[id.0].extend(fresh.map(|value| (times.len(), value.word())));
            }
            times.push(machine.time());
        };
        let has_all_rows = (0..trace.steps)
            .all(|step| accept(model, &mut machine, trace.time(step), trace.words(step), &mut look));
        while has_all_rows && machine.visits() <= MOST_VISITS && machine.advance_once(trace.end()) {
            look(&machine);
        }
        let steps = times.len();
        let record = Recording::Instants(times, values);
        let visits = machine.visits();
        Self {
            model,
            steps,
            visits,
            is_complete: has_all_rows && visits <= MOST_VISITS,
            record,
            tunables,
            faults,
        }
    }

    /// The value of a tunable at `position`.
    pub fn tunable(&self, id: TunableId, position: usize) -> Option<Value> {
        let tunable = &self.model.spec[id];
        if let Some(input) = tunable.input {
            return self.value(input, position);
        }
        let (_, values) =
            self.tunables[..self.tunables.partition_point(|&(from, _)| from <= position)].last()?;
        Some(Value::of_word(tunable.ty(), values[id.0]))
    }

    /// The values of `id` at `position`. Only in a timed spec can there be none, or one for each of several instances.
    pub fn values_at(&self, id: StreamId, position: usize) -> impl Iterator<Item = Value> {
        let (only, recorded) = match &self.record {
            Recording::Positions(machine) => (machine.value(id, position as u64), &[][..]),
            Recording::Instants(_, values) => {
                (None, &values[id.0][values[id.0].partition_point(|&(at, _)| at < position)..])
            }
        };
        let recorded = recorded.iter().take_while(move |&&(at, _)| at == position);
        only.into_iter().chain(recorded.map(move |&(_, word)| Value::of_word(self.model.spec[id].ty, word)))
    }

    /// The value of `id` at `position`, in its oldest instance if there are several.
    pub fn value(&self, id: StreamId, position: usize) -> Option<Value> {
        self.values_at(id, position).next()
    }

    /// All values of a stream, with their positions.
    pub fn values(&self, id: StreamId) -> impl DoubleEndedIterator<Item = (usize, Value)> {
        let (positions, recorded) = match &self.record {
            Recording::Positions(_) => (0..self.steps, &[][..]),
            Recording::Instants(_, values) => (0..0, &values[id.0][..]),
        };
        let recorded =
            recorded.iter().map(move |&(at, word)| (at, Value::of_word(self.model.spec[id].ty, word)));
        positions.filter_map(move |at| Some((at, self.value(id, at)?))).chain(recorded)
    }

    /// The time of `position`. `None` unless the spec is timed.
    pub fn time(&self, position: usize) -> Option<u64> {
        if let Recording::Instants(times, _) = &self.record { Some(times[position]) } else { None }
    }

    /// Whether what happens at `position` lies within `mission`. In an untimed spec a value may read ahead, so there
    /// the whole trace must fit.
    pub fn fits(&self, mission: Mission, position: usize) -> bool {
        let steps = self.time(position).map_or(self.steps, |_| position + 1);
        mission.steps.is_none_or(|most| steps as u64 <= most) && self.time(position) <= Some(mission.end())
    }

    /// Whether every assumption held throughout. A replay that was given up does not count as meeting them.
    pub fn meets_assumptions(&self) -> bool {
        self.is_complete
            && self.model.assumptions.iter().all(|&id| self.violation(Claim::always(id, true)).is_none())
    }

    /// The first position at which `claim` is seen to be false.
    pub fn violation(&self, claim: Claim) -> Option<usize> {
        let is_false = |a: Value, op, b: Value| {
            Operator::binary(op, a.ty(), b.ty()).apply([a, b]).value != Value::Bool(true)
        };
        let found = match claim {
            Claim::Safe(site) => return self.faults.get(&site).map(|(position, _)| *position),
            Claim::PartWithin { .. } | Claim::OffsetWithin { .. } | Claim::WithinUnlessClosing(..) => None,
            Claim::Asserted(id) => self.values(id).find(|&(_, is_false)| is_false == Value::Bool(true)),
            Claim::Within(id, interval) => {
                self.values(id).find(|&(_, value)| !interval.holds(range::ordinal(value)))
            }
            // The record does not tell which values are of one key.
            Claim::Ordered { left, right, .. }
                if [left, right].iter().any(|&id| self.model.spec[id].table.is_some()) =>
            {
                None
            }
            Claim::Ordered { left, op, right, offset } => self.values(left).find(|&(at, value)| {
                let other = at.checked_add_signed(offset as isize).and_then(|at| self.value(right, at));
                other.is_some_and(|other| is_false(value, op, other))
            }),
            Claim::Variant { stream, like } => {
                let declared = self.model.spec.enum_of(like)?;
                self.values(stream).find(|&(_, value)| declared.with_number(value.bits()).is_none())
            }
            Claim::PastTime { stream, unit } => self
                .values(stream)
                .find(|&(at, value)| self.time(at).is_some_and(|now| value.bits() > (now / unit).into())),
        };
        found.map(|(position, _)| position)
    }
}
