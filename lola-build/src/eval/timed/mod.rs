//! An interpreter for timed specs. It goes through the same instants as the compiled monitor.

mod program;
mod state;
mod view;
mod visit;

pub use state::InstanceId;

use super::Kind;
use crate::ir::{Cause, Fault, StreamId, TableId, Value, Word};
use crate::plan::Analysis;
use program::{Feed, Program, Task};
use state::State;
use std::collections::BTreeSet;
use std::sync::Arc;
use view::View;

#[derive(Clone)]
pub struct TimedMachine {
    program: Arc<Program>,
    state: State,
    /// The exact time of the next deadline.
    next: Option<u128>,
    is_deadline: bool,
    is_late: bool,
    findings: Vec<Kind>,
    faults: Vec<Fault>,
    /// By table, the instances whose alarm goes on. Each has fired whenever an instant was about it.
    firing: Vec<BTreeSet<InstanceId>>,
    calmed: Vec<InstanceId>,
    visits: usize,
    /// By stream, for triggers only.
    evaluations: Vec<u64>,
}

impl TimedMachine {
    /// `None` for a spec that is not timed.
    pub fn new(analysis: &Analysis) -> Option<Self> {
        let program = Program::new(analysis, analysis.plan.schedule.as_ref()?);
        let state = State::new(analysis, &program);
        Some(Self {
            next: state.next_deadline(&program),
            state,
            is_deadline: false,
            is_late: false,
            findings: Vec::new(),
            faults: Vec::new(),
            firing: vec![BTreeSet::new(); program.tables.len()],
            calmed: Vec::new(),
            visits: 0,
            evaluations: vec![0; analysis.spec.streams.len()],
            program: Arc::new(program),
        })
    }

    /// The first time at which [`Self::advance_once`] has something to do.
    pub fn next_deadline(&self) -> Option<u64> {
        self.next.map(|next| next.div_ceil(self.program.schedule.parts.into()) as u64)
    }

    /// Takes the next deadline, if it is no later than `nanos`.
    pub fn advance_once(&mut self, nanos: u64) -> bool {
        self.deadline_before(self.program.exact(nanos) + 1)
    }

    /// Takes the next deadline, if it comes before an event with the time `nanos`.
    pub fn catch_up_once(&mut self, nanos: u64) -> bool {
        self.deadline_before(self.program.exact(self.arrival(nanos)))
    }

    /// Whether more than `limit` deadlines come before `nanos`, if no event does. It takes none of them.
    pub fn has_more_deadlines(&self, limit: u64, nanos: u64) -> bool {
        self.next_deadline().is_some_and(|next| next < nanos) && {
            let mut trial = self.clone();
            (0..=limit).all(|_| trial.catch_up_once(nanos))
        }
    }

    /// Takes an event, with an entry for each input in the order of the spec. [`Self::catch_up_once`] must have nothing left to do.
    pub fn event(&mut self, nanos: u64, inputs: &[Option<Word>]) {
        let (program, arrival, is_late) =
            (Arc::clone(&self.program), self.arrival(nanos), nanos < self.state.nanos);
        self.begin(program.exact(arrival), arrival, false);
        self.is_late = is_late;
        for (&id, &word) in program.inputs.iter().zip(inputs) {
            word.into_iter().for_each(|word| self.give(&program, id, None, word));
        }
        self.evaluate(&program, &program.at_events);
        if !program.tables.is_empty() {
            self.next = self.state.next_deadline(&program);
        }
    }

    fn arrival(&self, nanos: u64) -> u64 {
        nanos.max(self.state.nanos + u64::from(self.is_deadline))
    }

    fn deadline_before(&mut self, end: u128) -> bool {
        let Some(time) = self.next.filter(|&next| next < end) else { return false };
        let program = Arc::clone(&self.program);
        self.begin(time, program.nanos(time), true);
        self.evaluate(&program, &program.at_deadlines);
        self.state.pass_deadlines(&program);
        self.next = self.state.next_deadline(&program);
        true
    }

    fn begin(&mut self, exact_time: u128, nanos: u64, is_deadline: bool) {
        self.state.move_on(&self.program);
        self.findings.clear();
        self.faults.clear();
        self.calmed.clear();
        (self.state.exact_time, self.state.nanos) = (exact_time, nanos);
        (self.is_deadline, self.is_late) = (is_deadline, false);
    }

    fn give(&mut self, program: &Program, id: StreamId, instance: Option<InstanceId>, word: Word) {
        let state = &mut self.state;
        if state.fresh_in[id.0].is_empty() {
            state.fresh.push(id);
        }
        state.fresh_in[id.0].extend(instance);
        let now = state.exact_time;
        for &Feed { window, is_local, period, tail, .. } in &program.feeds[id.0] {
            let (nanos, deadlines) = match instance.filter(|_| is_local).map(|own| &state[own]) {
                // As in a compiled instance, only its spawn has the time 0.
                Some(own) => (
                    (state.nanos - program.nanos(own.origin)).max((now != own.origin).into()),
                    &own.deadlines,
                ),
                None => (state.nanos, &state.deadlines),
            };
            let is_in_tail = period.zip(tail).is_some_and(|(period, tail)| deadlines[period] < now + tail);
            state.store_mut(instance).windows[window].add(word, nanos, is_in_tail);
        }
        state.store_mut(instance).tracks[program.homes[id.0].1].present = Some(word);
    }

    /// Ends a period of a window wherever that is due.
    fn close_window(&mut self, &Feed { table, window, is_local, period, .. }: &Feed) {
        let (state, Some(period)) = (&mut self.state, period) else { return };
        let instances: Vec<InstanceId> = match table {
            Some(table) if is_local => state.due(table, period).collect(),
            _ if state.deadlines[period] != state.exact_time => return,
            Some(table) => state.tables[table.0].by_age.iter().copied().collect(),
            None => return state.store.windows[window].close(),
        };
        instances.into_iter().for_each(|id| state[id].store.windows[window].close());
    }

    fn evaluate(&mut self, program: &Program, tasks: &[Task]) {
        for task in tasks {
            task.closes.iter().for_each(|feed| self.close_window(feed));
            let earlier_faults = self.faults.len();
            let is_alarming = match program.homes[task.id.0].0 {
                None => self.evaluate_in(program, task, None),
                Some(table) => self.evaluate_table(program, task, table),
            };
            if let Some(first) = self.faults.get(earlier_faults)
                && (task.head == task.id || self.findings.iter().all(|kind| kind.stream() != Some(task.head)))
            {
                self.findings.push(Kind::Fault(task.head, first.cause()));
            }
            self.findings.extend(is_alarming.then_some(Kind::Alarm(task.id)));
            if let Some(table) = task.spawns.filter(|_| self.value(task.id).is_some()) {
                let part = |&id: &StreamId| self.value(id).unwrap_or(Value::zero(program.types[id.0]));
                let key = program.tables[table.0].key.iter().map(part).collect();
                if !self.state.spawn(program, table, key) {
                    self.findings.push(Kind::Fault(task.id, Cause::FullTable));
                }
            }
        }
        for &(table, id) in &self.state.closed {
            self.calmed.extend(self.firing[table.0].take(&id));
        }
        self.state.remove_closed();
    }

    /// Whether it raises an alarm.
    #[inline(always)]
    fn evaluate_in(&mut self, program: &Program, task: &Task, own: Option<(TableId, InstanceId)>) -> bool {
        let view = &mut View::new(program, &self.state, own, &mut self.faults);
        let word = (task.clock.value(view) != 0).then(|| task.term.value(view));
        self.visits = self.visits.wrapping_add(view.visits);
        let Some(word) = word else { return false };
        self.give(program, task.id, own.map(|(_, id)| id), word);
        let Some(alarming) = task.alarming else { return false };
        self.evaluations[task.id.0] += u64::from(own.is_none());
        word == alarming
    }

    fn evaluate_table(&mut self, program: &Program, task: &Task, table: TableId) -> bool {
        let (Some(visit), mut in_vain) = (&task.visit, Vec::new()) else { return false };
        for id in visit.instances(&mut View::new(program, &self.state, None, &mut in_vain)) {
            self.evaluate_in(program, task, Some((table, id)));
        }
        let given = &self.state.fresh_in[task.id.0];
        if task.is_close {
            self.state.closed.extend(given.iter().map(|&id| (table, id)));
        }
        if task.alarming.is_none() {
            return false;
        }
        self.evaluations[task.id.0] += u64::from(visit.is_paced(task, program, &self.state));
        let firing = &mut self.firing[table.0];
        if !firing.is_empty() {
            let concerned =
                visit.concerned(task, &mut View::new(program, &self.state, None, &mut in_vain), firing);
            let quiet = concerned.iter().filter(|id| given.binary_search(id).is_err());
            self.calmed.extend(quiet.filter_map(|id| firing.take(id)));
        }
        firing.extend(given);
        !given.is_empty()
    }

    /// The time of the latest instant, rounded down. All below is about that instant too.
    pub fn time(&self) -> u64 {
        self.state.nanos
    }

    pub fn is_deadline(&self) -> bool {
        self.is_deadline
    }

    /// Whether it is an event with the fault `time`.
    pub fn is_late(&self) -> bool {
        self.is_late
    }

    /// The alarms and the faults of streams, in the order of evaluation. Each stands once for all its instances.
    /// A full table is a fault of its hidden `spawn`.
    pub fn findings(&self) -> &[Kind] {
        &self.findings
    }

    /// Every operation that faulted.
    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The streams that have a value, in any instance.
    pub fn fresh(&self) -> &[StreamId] {
        &self.state.fresh
    }

    /// Of a stream with instances, that of the oldest which has one.
    pub fn value(&self, id: StreamId) -> Option<Value> {
        match self.program.homes[id.0].0 {
            None => self.value_in(id, None),
            Some(_) => self.value_in(id, Some(*self.instances(id).first()?)),
        }
    }

    /// The instances in which a stream has a value, the oldest first. For a trigger, those with an alarm.
    pub fn instances(&self, id: StreamId) -> &[InstanceId] {
        &self.state.fresh_in[id.0]
    }

    /// `instance` must be one of the stream's table, or `None` outside any.
    pub fn value_in(&self, id: StreamId, instance: Option<InstanceId>) -> Option<Value> {
        let store = instance.map_or(&self.state.store, |instance| &self.state[instance].store);
        let word = store.tracks[self.program.homes[id.0].1].present?;
        Some(Value::of_word(self.program.types[id.0], word))
    }

    /// The number of a table's instances.
    pub fn population(&self, table: TableId) -> usize {
        self.state.tables[table.0].by_age.len()
    }

    /// How often an instance has been evaluated or aggregated since the start: the cost of the tables.
    pub fn visits(&self) -> usize {
        self.visits
    }

    /// At how many instants a trigger was evaluated. One with instances counts where its pacing holds and it has any.
    pub fn evaluations(&self, trigger: StreamId) -> u64 {
        self.evaluations[trigger.0]
    }

    pub fn key(&self, instance: InstanceId) -> &Arc<[Value]> {
        &self.state[instance].key
    }

    /// The instances whose run of alarms is over: the instant was about them and raised none, or they have closed.
    pub fn calmed(&self) -> &[InstanceId] {
        &self.calmed
    }
}
