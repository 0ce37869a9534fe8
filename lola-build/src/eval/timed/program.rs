//! What does not change during a run. Times are exact here: they count the schedule's parts of a nanosecond.

use super::visit::Visit;
use crate::ir::{InstantKind, Pacing, Role, Spec, StreamId, TableId, Term, Type, WindowClock, Word};
use crate::plan::{self, Analysis, Fold, Schedule, Shape};

pub struct Program {
    pub inputs: Vec<StreamId>,
    /// In the order of the compiled monitor. An instance's panes depend on whether it was spawned before they moved.
    pub at_events: Vec<Task>,
    pub at_deadlines: Vec<Task>,
    /// These three by stream.
    pub types: Vec<Type>,
    pub homes: Vec<Home>,
    pub feeds: Vec<Vec<Feed>>,
    /// For each of the spec's windows, its number among those of the monitor or of an instance.
    pub windows: Vec<(StreamId, usize)>,
    pub tables: Vec<Table>,
    pub schedule: Schedule,
    pub periods: Vec<u128>,
}

/// A stream's table, and its number among the streams of an instance or of the monitor.
pub type Home = (Option<TableId>, usize);

pub struct Task {
    pub id: StreamId,
    /// Whose fault it is: a tuple has one for all its fields.
    pub head: StreamId,
    pub pacing: Pacing,
    pub clock: Term,
    pub term: Term,
    /// For a trigger or an assumption, the value that raises its alarm.
    pub alarming: Option<Word>,
    /// The windows over time that it is the first to read.
    pub closes: Vec<Feed>,
    /// Only for a stream of a table.
    pub visit: Option<Visit>,
    pub spawns: Option<TableId>,
    pub is_close: bool,
}

/// A window, as the stream that it is over sees it.
#[derive(Clone, Copy)]
pub struct Feed {
    pub table: Option<TableId>,
    pub window: usize,
    pub is_local: bool,
    /// Over time, the number of its period among the global or the table's own.
    pub period: Option<usize>,
    pub tail: Option<u128>,
}

pub struct Table {
    pub key: Vec<StreamId>,
    pub capacity: usize,
    pub periods: Vec<u128>,
    /// The windows that start anew after an instant at which a stream has a value.
    pub clears: Vec<(StreamId, usize)>,
}

/// Each item's place among those of its own table.
fn numbered(spec: &Spec, tables: impl Iterator<Item = Option<TableId>>) -> Vec<Home> {
    let mut counts = vec![0; spec.tables.len() + 1];
    let homes = tables.map(|table| {
        let count = &mut counts[table.map_or(spec.tables.len(), |table| table.0)];
        *count += 1;
        (table, *count - 1)
    });
    homes.collect()
}

impl Program {
    pub fn new(Analysis { spec, plan, .. }: &Analysis, schedule: &Schedule) -> Self {
        let fold_homes = numbered(spec, plan.folds.iter().map(|fold| spec[fold.stream].table));
        let feed = |number: usize| {
            let (Fold { shape, clock, .. }, (table, window)) = (plan.folds[number], fold_homes[number]);
            let local = table.filter(|_| clock != WindowClock::Global);
            let period = shape.period().map(|period| {
                local.map_or_else(|| schedule.number(period), |table| schedule.local_number(table, period))
            });
            let tail = if let Shape::Staggered(.., tail) = shape {
                Some(tail.in_parts(schedule.parts))
            } else {
                None
            };
            Feed { table, window, is_local: local.is_some(), period, tail }
        };
        let task = |id: StreamId| {
            let (stream, clock) = (&spec[id], spec[id].clock.as_ref()?);
            let closes = plan.folds_read_first_by(id).map(|(number, _)| feed(number));
            Some(Task {
                id,
                head: spec.head(id),
                pacing: clock.pacing.clone(),
                clock: Term::new(&clock.condition),
                term: Term::new(stream.expr.as_ref()?),
                alarming: match &stream.role {
                    Role::Trigger(trigger) => Some(Word::from(!trigger.is_assumption)),
                    Role::Input | Role::Output | Role::Hidden { .. } => None,
                },
                closes: closes.filter(|feed| feed.period.is_some()).collect(),
                visit: stream.table.map(|table| Visit::new(spec, table, &clock.condition)),
                spawns: spec.tables().find(|(_, table)| table.spawn == id).map(|(table, _)| table),
                is_close: stream.table.is_some_and(|table| spec[table].close == Some(id)),
            })
        };
        let tasks = |kind| {
            plan::pacing_groups(spec, plan, kind)
                .into_iter()
                .flat_map(|group| group.streams)
                .filter_map(task)
                .collect()
        };
        let mut feeds = vec![Vec::new(); spec.streams.len()];
        plan.folds.iter().enumerate().for_each(|(number, fold)| feeds[fold.stream.0].push(feed(number)));
        let tables = spec.tables().map(|(id, table)| {
            let clears =
                plan.folds.iter().zip(&fold_homes).filter_map(|(fold, &(table, window))| match fold.clock {
                    WindowClock::Local { cleared_by } if table == Some(id) => Some((cleared_by?, window)),
                    WindowClock::Local { .. } | WindowClock::Global => None,
                });
            Table {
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
            homes: numbered(spec, spec.streams.iter().map(|stream| stream.table)),
            feeds,
            windows: plan.fold_of.iter().map(|&fold| (plan.folds[fold].stream, fold_homes[fold].1)).collect(),
            tables: tables.collect(),
            schedule: schedule.clone(),
            periods: schedule.periods.iter().map(|period| period.in_parts(schedule.parts)).collect(),
        }
    }

    pub fn exact(&self, nanos: u64) -> u128 {
        u128::from(nanos) * u128::from(self.schedule.parts)
    }

    /// Rounded down.
    pub fn nanos(&self, exact: u128) -> u64 {
        (exact / u128::from(self.schedule.parts)) as u64
    }
}
