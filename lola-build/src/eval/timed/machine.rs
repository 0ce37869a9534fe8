//! Takes events and deadlines, and evaluates the streams of each.

use super::agenda::{Agenda, Subscriptions};
use super::program::{FoldInput, InstantTask, InstantTasks, TimedProgram};
use super::state::{InstanceId, TimedState};
use super::view::InstantView;
use super::visit::InstanceSearch;
use crate::eval::finding::Finding;
use crate::ir::{Cause, ClockCause, Fault, StreamId, TableId, TunableId, Value, Word};
use crate::plan::Analysis;
use std::collections::BTreeSet;
use std::sync::Arc;

#[derive(Clone)]
pub struct TimedMachine {
    program: Arc<TimedProgram>,
    state: TimedState,
    /// The exact time of the next deadline.
    next: Option<u128>,
    /// Whether a deadline of any period has come.
    has_passed_a_period: bool,
    is_late: bool,
    findings: Vec<Finding>,
    faults: Vec<Fault>,
    /// By table, the instances whose alarm goes on. Each has raised it at every instant that was about it.
    alarming_instances: Vec<BTreeSet<InstanceId>>,
    ended_alarms: Vec<InstanceId>,
    agenda: Agenda,
    clocks_tested: u64,
    visits: usize,
    /// By stream, how often a trigger was evaluated.
    evaluations: Vec<u64>,
}

impl TimedMachine {
    /// `None` for a spec that is not timed.
    pub fn new(analysis: &Analysis) -> Option<Self> {
        let program = TimedProgram::new(analysis, analysis.plan.schedule.as_ref()?);
        let state = TimedState::new(analysis, &program);
        Some(Self {
            next: state.next_deadline(&program),
            state,
            has_passed_a_period: false,
            is_late: false,
            findings: Vec::new(),
            faults: Vec::new(),
            alarming_instances: vec![BTreeSet::new(); program.tables.len()],
            ended_alarms: Vec::new(),
            agenda: Agenda::default(),
            clocks_tested: 0,
            visits: 0,
            evaluations: vec![0; analysis.spec.streams.len()],
            program: Arc::new(program),
        })
    }

    pub fn tunables(&self) -> &[Word] {
        &self.state.tunables
    }

    /// Gives a tunable its value for the instants to come. The caller has checked its range.
    pub fn set_tunable(&mut self, id: TunableId, value: Word) {
        self.state.tunables[id.0] = value;
    }

    /// The first time at which [`Self::advance_once`] has something to do.
    pub fn next_deadline(&self) -> Option<u64> {
        self.next.map(|next| next.div_ceil(self.program.schedule.parts.into()) as u64)
    }

    /// The first deadline of any period, if that is still to come.
    pub fn awaited_first_period(&self) -> Option<u64> {
        let next = self.state.next_periodic_deadline(&self.program).filter(|_| !self.has_passed_a_period)?;
        Some(next.div_ceil(self.program.schedule.parts.into()) as u64)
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

    /// Takes an event, with an entry for each input in the order of the spec.
    /// [`Self::catch_up_once`] must have nothing left to do.
    pub fn event(&mut self, nanos: u64, inputs: &[Option<Word>]) {
        let program = Arc::clone(&self.program);
        let arrival = self.arrival(nanos);
        let is_late = nanos < self.state.nanos;
        self.begin(program.exact(arrival), arrival, false);
        self.is_late = is_late;
        for (&id, &word) in program.inputs.iter().zip(inputs) {
            word.into_iter().for_each(|word| self.set_value(&program, id, None, word));
        }
        self.evaluate(&program, &program.at_events);
        if program.has_timers {
            self.state.set_timers(&program);
        }
        if program.has_timers || !program.tables.is_empty() {
            self.next = self.state.next_deadline(&program);
        }
    }

    /// The time at which an event is taken: never before the latest instant, and never at a deadline that is past.
    fn arrival(&self, nanos: u64) -> u64 {
        nanos.max(self.state.nanos + u64::from(self.state.is_deadline))
    }

    fn deadline_before(&mut self, end: u128) -> bool {
        let Some(time) = self.next.filter(|&next| next < end) else { return false };
        let program = Arc::clone(&self.program);
        self.begin(time, program.nanos(time), true);
        self.has_passed_a_period =
            self.has_passed_a_period || self.state.next_periodic_deadline(&program) == Some(time);
        self.evaluate(&program, &program.at_deadlines);
        self.state.pass_deadlines(&program);
        if program.has_timers {
            self.state.set_timers(&program);
        }
        self.next = self.state.next_deadline(&program);
        true
    }

    fn begin(&mut self, exact_time: u128, nanos: u64, is_deadline: bool) {
        self.state.move_on(&self.program);
        self.findings.clear();
        self.faults.clear();
        self.ended_alarms.clear();
        self.state.exact_time = exact_time;
        self.state.nanos = nanos;
        self.state.is_deadline = is_deadline;
        self.is_late = false;
    }

    fn set_value(&mut self, program: &TimedProgram, id: StreamId, instance: Option<InstanceId>, word: Word) {
        let state = &mut self.state;
        if state.fresh_in[id.0].is_empty() {
            state.fresh.push(id);
        }
        state.fresh_in[id.0].extend(instance);
        let now = state.exact_time;
        for &FoldInput { window, is_local, period, tail } in &program.fold_inputs[id.0] {
            let (nanos, deadlines) = match instance.filter(|_| is_local).map(|own| &state[own]) {
                // As in a compiled instance, only its spawn has the time 0.
                Some(own) => (
                    (state.nanos - program.nanos(own.origin)).max((now != own.origin).into()),
                    &own.deadlines,
                ),
                None => (state.nanos, &state.deadlines),
            };
            let is_in_tail = period.zip(tail).is_some_and(|(period, tail)| deadlines[period] < now + tail);
            state.store_mut(instance).windows[window.index].add(word, nanos, is_in_tail);
        }
        state.store_mut(instance).streams[program.locations[id.0].index].present = Some(word);
    }

    /// Ends a period of a window wherever that is due.
    fn close_window(&mut self, &FoldInput { window, is_local, period, .. }: &FoldInput) {
        let Some(period) = period else { return };
        let state = &mut self.state;
        let instances: Vec<InstanceId> = match window.table {
            Some(table) if is_local => state.due(table, period).collect(),
            _ if state.deadlines[period] != state.exact_time => return,
            Some(table) => state.tables[table.0].by_age.iter().copied().collect(),
            None => return state.store.windows[window.index].close(),
        };
        instances.into_iter().for_each(|id| state[id].store.windows[window.index].close());
    }

    fn evaluate(&mut self, program: &TimedProgram, tasks: &InstantTasks) {
        match &tasks.subscriptions {
            Some(subscriptions) => self.perform_called_for(program, &tasks.all, subscriptions),
            None => tasks.all.iter().for_each(|task| self.perform(program, task)),
        }
        for &(table, id) in &self.state.closed {
            self.ended_alarms.extend(self.alarming_instances[table.0].take(&id));
        }
        self.state.remove_closed();
    }

    /// Performs the tasks that this instant's values and timers call for.
    fn perform_called_for(
        &mut self,
        program: &TimedProgram,
        tasks: &[InstantTask],
        subscriptions: &Subscriptions,
    ) {
        self.agenda.begin_instant(subscriptions);
        for timer in self.state.timers.ending_by(self.state.nanos) {
            self.agenda.notify(subscriptions, ClockCause::Timer(timer));
        }
        let mut notified = 0;
        loop {
            for &stream in &self.state.fresh[notified..] {
                self.agenda.notify(subscriptions, ClockCause::Value(stream));
            }
            notified = self.state.fresh.len();
            let Some(task) = self.agenda.pop() else { break };
            self.clocks_tested += 1;
            self.perform(program, &tasks[task]);
        }
    }

    #[inline(always)]
    fn perform(&mut self, program: &TimedProgram, task: &InstantTask) {
        let id = task.equation.id;
        task.windows_to_close.iter().for_each(|window| self.close_window(window));
        let earlier_faults = self.faults.len();
        let is_alarming = match program.locations[id.0].table {
            None => self.evaluate_in(program, task, None),
            Some(table) => self.evaluate_table(program, task, table),
        };
        if let Some(first) = self.faults.get(earlier_faults)
            && !task.equation.is_head_reported(self.findings.iter().copied())
        {
            self.findings.push(Finding::Fault(task.equation.head, first.cause(&task.equation.guards)));
        }
        self.findings.extend(is_alarming.then_some(Finding::Alarm(id)));
        if let Some(table) = task.spawns.filter(|_| self.value(id).is_some()) {
            let part = |&id: &StreamId| self.value(id).unwrap_or(Value::zero(program.types[id.0]));
            let key = program.tables[table.0].key.iter().map(part).collect();
            if !self.state.spawn(program, table, key) {
                self.findings.push(Finding::Fault(id, Cause::FullTable));
            }
        }
    }

    /// Evaluates a stream in the instance `own`, or in the monitor, and returns whether it raises an alarm.
    #[inline(always)]
    fn evaluate_in(
        &mut self,
        program: &TimedProgram,
        task: &InstantTask,
        own: Option<(TableId, InstanceId)>,
    ) -> bool {
        let equation = &task.equation;
        let view = &mut InstantView::new(program, &self.state, own, &mut self.faults);
        let word = (task.clock.value(view) != 0).then(|| equation.term.value(view));
        self.visits = self.visits.wrapping_add(view.visits);
        let Some(word) = word else { return false };
        self.set_value(program, equation.id, own.map(|(_, id)| id), word);
        let Some(alarming) = equation.alarming else { return false };
        self.evaluations[equation.id.0] += u64::from(own.is_none());
        word == alarming
    }

    /// Evaluates a stream in the instances of its table, and returns whether any raises an alarm.
    fn evaluate_table(&mut self, program: &TimedProgram, task: &InstantTask, table: TableId) -> bool {
        let to_visit = InstanceSearch { program, state: &self.state, task, table }.to_visit();
        for id in to_visit {
            self.evaluate_in(program, task, Some((table, id)));
        }
        let fresh = &self.state.fresh_in[task.equation.id.0];
        if task.is_close {
            self.state.closed.extend(fresh.iter().map(|&id| (table, id)));
        }
        if task.equation.alarming.is_none() {
            return false;
        }
        // A trigger with instances has a value only where it raises an alarm.
        let search = InstanceSearch { program, state: &self.state, task, table };
        self.evaluations[task.equation.id.0] += u64::from(search.is_paced());
        let alarming = &mut self.alarming_instances[table.0];
        if !alarming.is_empty() {
            let addressed = search.addressed(alarming);
            let quiet = addressed.iter().filter(|id| fresh.binary_search(id).is_err());
            self.ended_alarms.extend(quiet.filter_map(|id| alarming.take(id)));
        }
        alarming.extend(fresh);
        !fresh.is_empty()
    }

    /// The time of the latest instant, rounded down. The methods below are about that instant too.
    pub fn time(&self) -> u64 {
        self.state.nanos
    }

    pub fn is_deadline(&self) -> bool {
        self.state.is_deadline
    }

    /// Whether the instant is an event with the fault `time`.
    pub fn is_late(&self) -> bool {
        self.is_late
    }

    /// The alarms and the faults of streams, in the order of evaluation. Each stands once for all its instances.
    /// A full table is a fault of its hidden `spawn`.
    pub fn findings(&self) -> &[Finding] {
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

    /// The value of a stream. With instances, it is the value in the oldest instance that has one.
    pub fn value(&self, id: StreamId) -> Option<Value> {
        match self.program.locations[id.0].table {
            None => self.value_in(id, None),
            Some(_) => self.value_in(id, Some(*self.instances(id).first()?)),
        }
    }

    /// The instances in which a stream has a value, the oldest first. For a trigger, those with an alarm.
    pub fn instances(&self, id: StreamId) -> &[InstanceId] {
        &self.state.fresh_in[id.0]
    }

    /// The value of a stream in an instance of its table, or with `None` that of a stream without instances.
    pub fn value_in(&self, id: StreamId, instance: Option<InstanceId>) -> Option<Value> {
        let store = instance.map_or(&self.state.store, |instance| &self.state[instance].store);
        let word = store.streams[self.program.locations[id.0].index].present?;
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

    /// In a spec with signals, how many clocks have been tested since the start.
    pub fn clocks_tested(&self) -> u64 {
        self.clocks_tested
    }

    /// At how many instants a trigger was evaluated. With instances, its pacing must hold in one of them.
    pub fn evaluations(&self, trigger: StreamId) -> u64 {
        self.evaluations[trigger.0]
    }

    pub fn key(&self, instance: InstanceId) -> &Arc<[Value]> {
        &self.state[instance].key
    }

    /// The instances whose range of alarms is over: the instant was about them and raised none, or they have closed.
    pub fn ended_alarms(&self) -> &[InstanceId] {
        &self.ended_alarms
    }
}
