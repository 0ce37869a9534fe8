//! What a timed machine remembers: for itself, and for each instance.

use super::program::{StorageIndex, TimedProgram};
use super::timers::Timers;
use crate::eval::aggregator::Aggregator;
use crate::eval::ring::RingBuffer;
use crate::ir::{Period, StreamId, TableId, TimerId, Value, Word};
use crate::plan::Analysis;
use std::collections::{BTreeSet, HashMap};
use std::ops::{Index, IndexMut};
use std::sync::Arc;

/// The identity of an instance, which no other has in the whole run. An older instance compares as less.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct InstanceId {
    serial: u64,
    slot: usize,
}

#[derive(Clone)]
pub struct StreamValues {
    pub present: Option<Word>,
    /// The values before this instant, and their number.
    history: RingBuffer<Word>,
    count: u64,
}

/// The streams and windows of the monitor, or of one instance.
#[derive(Clone)]
pub struct StreamStore {
    pub streams: Vec<StreamValues>,
    pub windows: Vec<Aggregator>,
}

#[derive(Clone)]
pub struct LiveInstance {
    pub key: Arc<[Value]>,
    pub store: StreamStore,
    /// The exact time of its spawn, and of the next deadline of each of its table's periods.
    pub origin: u128,
    pub deadlines: Vec<u128>,
}

#[derive(Clone)]
pub struct TableState {
    pub by_key: HashMap<Arc<[Value]>, InstanceId>,
    pub by_age: BTreeSet<InstanceId>,
    /// For each local period, the instances in the order of their next deadline.
    by_deadline: Vec<BTreeSet<(u128, InstanceId)>>,
    /// What an instance starts as, and what a missing one reads like.
    pub initial: StreamStore,
}

#[derive(Clone)]
pub struct TimedState {
    pub store: StreamStore,
    pub tables: Vec<TableState>,
    /// The instances of all tables, by their slots.
    instances: Vec<LiveInstance>,
    free_slots: Vec<usize>,
    spawned: u64,
    /// The streams that have a present value, in any instance, and for each stream those instances.
    pub fresh: Vec<StreamId>,
    pub fresh_in: Vec<Vec<InstanceId>>,
    /// The instances that close at this instant. They stay readable until the next.
    pub closed: Vec<(TableId, InstanceId)>,
    /// The exact next deadline of each global period. This instant's are among them while it is evaluated.
    pub deadlines: Vec<u128>,
    pub timers: Timers,
    pub is_deadline: bool,
    pub exact_time: u128,
    pub nanos: u64,
    pub tunables: Vec<Word>,
}

impl StreamValues {
    pub fn at(&self, offset: i64) -> Option<Word> {
        Some(*self.history.get(self.count.checked_add_signed(offset)?))
    }

    fn move_on(&mut self) {
        *self.history.next(self.count) = self.present.take().unwrap_or_default();
        self.count += 1;
    }
}

impl StreamStore {
    fn new(Analysis { spec, plan, .. }: &Analysis, table: Option<TableId>) -> Self {
        let streams = spec.iter().filter(|(_, stream)| stream.table == table);
        let track = |(id, _)| StreamValues {
            present: None,
            history: RingBuffer::new(plan[id].history.depth()),
            count: 0,
        };
        let folds = plan.folds.iter().filter(|fold| spec[fold.stream].table == table);
        Self { streams: streams.map(track).collect(), windows: folds.map(Aggregator::new).collect() }
    }
}

impl TimedState {
    pub fn new(analysis: &Analysis, program: &TimedProgram) -> Self {
        let table = |(id, _): (TableId, _)| TableState {
            by_key: HashMap::new(),
            by_age: BTreeSet::new(),
            by_deadline: vec![BTreeSet::new(); program.tables[id.0].periods.len()],
            initial: StreamStore::new(analysis, Some(id)),
        };
        Self {
            store: StreamStore::new(analysis, None),
            tables: analysis.spec.tables().map(table).collect(),
            instances: Vec::new(),
            free_slots: Vec::new(),
            spawned: 0,
            fresh: Vec::new(),
            fresh_in: vec![Vec::new(); analysis.spec.streams.len()],
            closed: Vec::new(),
            deadlines: program.periods.clone(),
            timers: Timers::new(&analysis.spec),
            is_deadline: false,
            exact_time: 0,
            nanos: 0,
            tunables: analysis.spec.tunables.iter().map(|tunable| tunable.default.word()).collect(),
        }
    }

    /// The store of an instance, or with `None` that of the monitor.
    pub fn store_mut(&mut self, instance: Option<InstanceId>) -> &mut StreamStore {
        instance.map_or(&mut self.store, |id| &mut self.instances[id.slot].store)
    }

    /// Makes the instance for `key`, unless it exists. `false` if there is no room for it.
    pub fn spawn(&mut self, program: &TimedProgram, table: TableId, key: Vec<Value>) -> bool {
        let planned = &program.tables[table.0];
        let table = &mut self.tables[table.0];
        if table.by_key.contains_key(&key[..]) {
            return true;
        } else if table.by_age.len() == planned.capacity {
            return false;
        }
        let id =
            InstanceId { serial: self.spawned, slot: self.free_slots.pop().unwrap_or(self.instances.len()) };
        let deadlines = planned.periods.iter().map(|period| self.exact_time + period).collect();
        let instance = LiveInstance {
            key: key.into(),
            store: table.initial.clone(),
            origin: self.exact_time,
            deadlines,
        };
        table.by_key.insert(instance.key.clone(), id);
        table.by_age.insert(id);
        for (queue, &deadline) in table.by_deadline.iter_mut().zip(&instance.deadlines) {
            queue.insert((deadline, id));
        }
        match self.instances.get_mut(id.slot) {
            Some(closed) => *closed = instance,
            None => self.instances.push(instance),
        }
        self.spawned += 1;
        true
    }

    /// The instance whose parameters have the values `key`.
    pub fn find(
        &self,
        program: &TimedProgram,
        table: TableId,
        key: impl Iterator<Item = Word>,
    ) -> Option<InstanceId> {
        let parts = program.tables[table.0].key.iter().zip(key);
        let key: Vec<Value> = parts.map(|(part, word)| Value::of_word(program.types[part.0], word)).collect();
        self.tables[table.0].by_key.get(&key[..]).copied()
    }

    /// Whether this instant is a deadline of a global period.
    #[inline]
    pub fn is_due(&self, program: &TimedProgram, period: Period) -> bool {
        self.is_deadline && self.deadlines[program.schedule.number(period)] == self.exact_time
    }

    /// Whether this instant is the deadline at which a timer runs out.
    pub fn runs_out(&self, program: &TimedProgram, timer: TimerId) -> bool {
        self.is_deadline && program.exact(self.timers.end(timer)) == self.exact_time
    }

    /// The instances for which this instant is a deadline of the table's period with that number, the oldest first.
    pub fn due(&self, table: TableId, period: usize) -> impl Iterator<Item = InstanceId> {
        let queue = self.tables[table.0].by_deadline[period].iter();
        queue.take_while(|(deadline, _)| *deadline == self.exact_time).map(|(_, id)| *id)
    }

    /// Takes the instances that have closed out of their tables.
    pub fn remove_closed(&mut self) {
        for &(table, id) in &self.closed {
            let table = &mut self.tables[table.0];
            let instance = &self.instances[id.slot];
            table.by_key.remove(&instance.key);
            table.by_age.remove(&id);
            for (queue, &deadline) in table.by_deadline.iter_mut().zip(&instance.deadlines) {
                queue.remove(&(deadline, id));
            }
        }
    }

    /// Moves each deadline that is at this instant on by its period, and stops the timers that have run out.
    pub fn pass_deadlines(&mut self, program: &TimedProgram) {
        self.timers.stop_ending_by(self.nanos);
        let now = self.exact_time;
        let due = self.deadlines.iter_mut().zip(&program.periods).filter(|(deadline, _)| **deadline == now);
        due.for_each(|(deadline, period)| *deadline += period);
        for (table, planned) in self.tables.iter_mut().zip(&program.tables) {
            for (number, (queue, period)) in table.by_deadline.iter_mut().zip(&planned.periods).enumerate() {
                while let Some(&(_, id)) = queue.first().filter(|(deadline, _)| *deadline == now) {
                    queue.pop_first();
                    queue.insert((now + period, id));
                    self.instances[id.slot].deadlines[number] = now + period;
                }
            }
        }
    }

    /// Sets each timer whose setter has a value at this instant.
    pub fn set_timers(&mut self, program: &TimedProgram) {
        for stream in &self.fresh {
            for &timer in &program.timers_set_by[stream.0] {
                let length =
                    self.store.streams[program.locations[stream.0].index].present.unwrap_or_default();
                // No deadline comes twice.
                let length = length.max(self.is_deadline.into());
                self.timers.set(timer, self.nanos.saturating_add(length));
            }
        }
    }

    /// The earliest deadline, unless it is never reached.
    pub fn next_deadline(&self, program: &TimedProgram) -> Option<u128> {
        let timer = self.timers.earliest().map(|nanos| program.exact(nanos));
        self.next_periodic_deadline(program).into_iter().chain(timer).min()
    }

    /// The earliest deadline of a period, unless it is never reached.
    pub fn next_periodic_deadline(&self, program: &TimedProgram) -> Option<u128> {
        let queues = self.tables.iter().flat_map(|table| &table.by_deadline);
        let local = queues.filter_map(|queue| Some(queue.first()?.0));
        self.deadlines.iter().copied().chain(local).min().filter(|&next| next < program.exact(u64::MAX))
    }

    /// Moves the values of the latest instant into the histories, and frees the instances that it closed.
    pub fn move_on(&mut self, program: &TimedProgram) {
        for stream in self.fresh.drain(..) {
            let StorageIndex { table, index } = program.locations[stream.0];
            let Some(table) = table else {
                self.store.streams[index].move_on();
                continue;
            };
            for id in self.fresh_in[stream.0].drain(..) {
                let store = &mut self.instances[id.slot].store;
                store.streams[index].move_on();
                for &(_, window) in program.tables[table.0].clears.iter().filter(|(by, _)| *by == stream) {
                    store.windows[window] = self.tables[table.0].initial.windows[window].clone();
                }
            }
        }
        self.free_slots.extend(self.closed.drain(..).map(|(_, id)| id.slot));
    }
}

impl Index<InstanceId> for TimedState {
    type Output = LiveInstance;

    fn index(&self, id: InstanceId) -> &LiveInstance {
        &self.instances[id.slot]
    }
}

impl IndexMut<InstanceId> for TimedState {
    fn index_mut(&mut self, id: InstanceId) -> &mut LiveInstance {
        &mut self.instances[id.slot]
    }
}
