//! What a timed machine does, which does not change during a run.
//!
//! Times are *exact* here: they count the parts into which the schedule divides a nanosecond.

use super::agenda::Subscriptions;
use super::clock::{Guard, clauses};
use crate::eval::equation::{FaultHeads, StreamEquation};
use crate::ir::{InstantKind, Pacing, Spec, StreamId, TableId, Term, TimerId, Type, WindowClock};
use crate::plan::{self, Analysis, Fold, Schedule, Shape};

pub struct TimedProgram {
    pub inputs: Vec<StreamId>,
    pub at_events: InstantTasks,
    pub at_deadlines: InstantTasks,
    /// These four are by stream.
    pub types: Vec<Type>,
    pub locations: Vec<StorageIndex>,
    pub fold_inputs: Vec<Vec<FoldInput>>,
    pub timers_set_by: Vec<Vec<TimerId>>,
    pub has_timers: bool,
    /// For each of the spec's windows, the stream that it is over, and the index of its fold.
    pub windows: Vec<(StreamId, usize)>,
    pub tables: Vec<TableProgram>,
    pub schedule: Schedule,
    /// The exact length of each global period.
    pub periods: Vec<u128>,
}

/// What one kind of instant does.
pub struct InstantTasks {
    /// They are in the compiled monitor's order. That matters, since a spawn may come before or after panes move.
    pub all: Vec<InstantTask>,
    /// Only a spec with signals has so many idle tasks that it pays to pick the others.
    pub subscriptions: Option<Subscriptions>,
}

/// Where a stream or a fold is stored: in each instance of a table, or else in the monitor itself.
#[derive(Clone, Copy)]
pub struct StorageIndex {
    pub table: Option<TableId>,
    /// Its index among the streams or the folds that are stored there.
    pub index: usize,
}

/// What an instant does for one stream.
pub struct InstantTask {
    pub equation: StreamEquation,
    pub pacing: Pacing,
    pub clock: Term,
    /// For a stream with instances, the clauses of its clock.
    pub clauses: Vec<Vec<Guard>>,
    /// The windows over time that the stream is the first to read.
    pub windows_to_close: Vec<FoldInput>,
    /// The table whose `spawn` the stream is.
    pub spawns: Option<TableId>,
    /// Whether the stream is the `close` of its table.
    pub is_close: bool,
}

/// How a stream's values get into a fold over it.
#[derive(Clone, Copy)]
pub struct FoldInput {
    pub window: StorageIndex,
    /// Whether the fold goes by the clock of its instance.
    pub is_local: bool,
    /// For a window over time, the number of its period among the global or the local ones.
    pub period: Option<usize>,
    /// For a window that starts inside a period, the exact length of the part of that period which it covers.
    pub tail: Option<u128>,
}

pub struct TableProgram {
    /// The hidden streams that give a new instance's parameters.
    pub key: Vec<StreamId>,
    pub capacity: usize,
    pub periods: Vec<u128>,
    /// Streams, each with the index of a window that starts anew after an instant at which it has a value.
    pub clears: Vec<(StreamId, usize)>,
}

/// The index of each item among those that have the same table.
fn locations(spec: &Spec, tables: impl Iterator<Item = Option<TableId>>) -> Vec<StorageIndex> {
    let mut counts = vec![0; spec.tables.len() + 1];
    let locate = |table: Option<TableId>| {
        let count = &mut counts[table.map_or(spec.tables.len(), |table| table.0)];
        *count += 1;
        StorageIndex { table, index: *count - 1 }
    };
    tables.map(locate).collect()
}

impl FoldInput {
    fn new(fold: &Fold, window: StorageIndex, schedule: &Schedule) -> Self {
        let local = window.table.filter(|_| fold.clock != WindowClock::Global);
        let period = fold.shape.period().map(|period| match local {
            Some(table) => schedule.local_number(table, period),
            None => schedule.number(period),
        });
        let tail = match fold.shape {
            Shape::Staggered(.., tail) => Some(tail.in_parts(schedule.parts)),
            _ => None,
        };
        Self { window, is_local: local.is_some(), period, tail }
    }
}

impl TimedProgram {
    pub fn new(Analysis { spec, plan, .. }: &Analysis, schedule: &Schedule) -> Self {
        let fold_locations = locations(spec, plan.folds.iter().map(|fold| spec[fold.stream].table));
        let heads = FaultHeads::new(spec, plan);
        let task = |id: StreamId| {
            let table = spec[id].table;
            let clock = spec[id].clock.as_ref()?;
            let folds = plan.folds_read_first_by(id);
            let windows = folds.map(|(number, fold)| FoldInput::new(fold, fold_locations[number], schedule));
            Some(InstantTask {
                equation: StreamEquation::new(spec, &heads, id)?,
                pacing: clock.pacing.clone(),
                clock: Term::new(&clock.condition),
                clauses: table.map_or(Vec::new(), |table| clauses(spec, table, &clock.condition)),
                windows_to_close: windows.filter(|window| window.period.is_some()).collect(),
                spawns: spec.tables().find(|(_, table)| table.spawn == id).map(|(table, _)| table),
                is_close: table.is_some_and(|table| spec[table].close == Some(id)),
            })
        };
        let tasks = |kind| {
            let streams = plan::pacing_groups(spec, plan, kind).into_iter().flat_map(|group| group.streams);
            let all = Vec::from_iter(streams.filter_map(task));
            let subscriptions = (!spec.signals.is_empty()).then(|| Subscriptions::new(spec, &all));
            InstantTasks { all, subscriptions }
        };
        let mut fold_inputs = vec![Vec::new(); spec.streams.len()];
        for (fold, &location) in plan.folds.iter().zip(&fold_locations) {
            fold_inputs[fold.stream.0].push(FoldInput::new(fold, location, schedule));
        }
        let tables = spec.tables().map(|(id, table)| {
            let clears = plan.folds.iter().zip(&fold_locations).filter_map(|(fold, at)| match fold.clock {
                WindowClock::Local { cleared_by } if at.table == Some(id) => Some((cleared_by?, at.index)),
                WindowClock::Local { .. } | WindowClock::Global => None,
            });
            TableProgram {
                key: table.parameters.iter().map(|(_, part)| *part).collect(),
                capacity: table.capacity as usize,
                periods: schedule.local[id.0].iter().map(|period| period.in_parts(schedule.parts)).collect(),
                clears: clears.collect(),
            }
        });
        Self {
            inputs: spec.inputs().map(|(id, _)| id).collect(),
            at_events: tasks(InstantKind::Event),
            at_deadlines: tasks(InstantKind::Deadline),
            types: spec.streams.iter().map(|stream| stream.ty).collect(),
            locations: locations(spec, spec.streams.iter().map(|stream| stream.table)),
            fold_inputs,
            timers_set_by: spec.timers_by_setter(),
            has_timers: !spec.timers.is_empty(),
            windows: plan
                .fold_of
                .iter()
                .map(|&fold| (plan.folds[fold].stream, fold_locations[fold].index))
                .collect(),
            tables: tables.collect(),
            schedule: schedule.clone(),
            periods: schedule.periods.iter().map(|period| period.in_parts(schedule.parts)).collect(),
        }
    }

    pub fn exact(&self, nanos: u64) -> u128 {
        u128::from(nanos) * u128::from(self.schedule.parts)
    }

    /// An exact time in nanoseconds, rounded down.
    pub fn nanos(&self, exact: u128) -> u64 {
        (exact / u128::from(self.schedule.parts)) as u64
    }
}
