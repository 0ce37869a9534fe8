//! Traces with many instances, for a table that may fill and for aggregations over instances.

use super::moves::{Change, Cursor, Move, hash, trace_of};
use crate::eval::{Kind, TimedMachine};
use crate::faults::claim::Claim;
use crate::faults::model::Model;
use crate::faults::search::Search;
use crate::faults::search::evidence::State;
use crate::faults::{range, replay};
use crate::ir::{Binder, Cause, ExprKind, Interval, StreamId, TableId, Type, Value};
use std::collections::BTreeSet;

/// The expression nodes and the visits of instances after which a goal gets no further crowd.
const MOST_WORK: usize = 2_000_000;
/// A way to vary the key is given up after so many events in a row that make no instance.
const MOST_MISSES: usize = 24;
/// Random keys get this many more for each instance, since they hit old ones.
const MISSES_PER_INSTANCE: usize = 4;

/// A run that tries events with other and other keys.
struct Crowd<'a> {
    model: &'a Model<'a>,
    table: TableId,
    machine: TimedMachine,
    cursor: Cursor,
    /// Each event, and whether the table grew with it.
    events: Vec<(Move, bool)>,
    /// The table has been too small, or the run too long.
    is_over: bool,
}

impl Search<'_> {
    pub fn crowd(&mut self) {
        let model = self.model;
        for index in 0..self.evidence.goals.len() {
            let claim = self.evidence.goals[index].claim;
            if model.spec.tables.is_empty() || !self.wants_crowd(index) {
                continue;
            }
            let subject = claim.subject(model);
            let cone = model.cone([subject]);
            for table in model.spawned_by(subject).into_iter().chain(gathered(model, &cone)) {
                self.begin(format!("many instances for `{}`", model.spec[subject].name));
                self.crowd_for(index, table, model.rhythms.longest_period(&cone));
            }
        }
    }

    /// A table that filled on the way to another goal may do so with far fewer events.
    fn wants_crowd(&self, goal: usize) -> bool {
        let goal = &self.evidence.goals[goal];
        match (&goal.state, self.model.spawned_by(goal.claim.subject(self.model))) {
            (State::Refuted(found), Some(table)) => {
                found.trace.steps as u64 > 2 * (self.model.spec[table].capacity + 1)
            }
            _ => goal.is_open(),
        }
    }

    /// Each trace lasts for `wait` after its last instance is made.
    fn crowd_for(&mut self, goal: usize, table: TableId, wait: u64) {
        let (model, mut work) = (self.model, 0);
        for base in self.bases(self.evidence.goals[goal].claim, table) {
            if !self.wants_crowd(goal) || self.is_late() || work > MOST_WORK {
                return;
            }
            let Some(mut crowd) = Crowd::new(model, table) else { return };
            self.fill(&mut crowd, &base);
            work += crowd.machine.visits() + crowd.events.len() * model.size;
            let gains = crowd.events.iter().filter(|(_, has_grown)| *has_grown).count();
            for keeps_all in [false, true] {
                if gains > 1 && self.wants_crowd(goal) && (!keeps_all || gains < crowd.events.len()) {
                    let events = crowd.events.iter().filter(|(_, has_grown)| keeps_all || *has_grown);
                    let mut trace = trace_of(model, events.map(|(event, _)| event));
                    self.try_trace(trace.clone(), usize::MAX);
                    if wait > 0 && self.wants_crowd(goal) {
                        let end = trace.end().saturating_add(wait);
                        model.rhythms.extend(&mut trace, end);
                        self.try_trace(trace, usize::MAX);
                    }
                }
            }
        }
    }

    /// The events whose keys are varied. Where one is known to spawn, the others take from it what the spawn reads.
    fn bases(&self, claim: Claim, table: TableId) -> Vec<Move> {
        let (model, spawn) = (self.model, self.model.spec[table].spawn);
        let pause = model.rhythms.longest_period(&[spawn].into());
        let hasty = |event: &Move| Move { pause, ..event.clone() };
        let (moves, read) = (self.moves_for(claim).1, model.cone([spawn]));
        let spawns =
            |event: &Move| Crowd::new(model, table).is_some_and(|mut crowd| crowd.take(event.clone()));
        let known = model
            .site_of_spawn(table)
            .and_then(|site| self.moves_for(Claim::Safe(site)).1.iter().map(hasty).find(spawns));
        let spawning = moves.iter().map(hasty).map(|mut event| {
            if let Some(known) = known.as_ref().filter(|_| !spawns(&event)) {
                let columns = (0..model.inputs.len()).filter(|&column| read.contains(&model.inputs[column]));
                columns.for_each(|column| event.changes[column] = known.changes[column]);
            }
            event
        });
        spawning.chain(moves.iter().cloned()).collect()
    }

    /// Counts each input of the key up and down, and then draws them all.
    fn fill(&self, crowd: &mut Crowd, base: &Move) {
        let model = self.model;
        // A key's clock reads the spawn's condition, which must stay as it is.
        let mut read = Vec::new();
        for expr in model.spec[crowd.table].parameters.iter().flat_map(|&(_, key)| &model.spec[key].expr) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(stream, _) = inner.kind {
                    read.push(stream);
                }
            });
        }
        let read = model.cone(read);
        let columns = model.inputs.iter().enumerate().filter(|(_, id)| read.contains(id));
        let columns: Vec<(usize, Type, Interval)> = columns
            .map(|(column, &id)| {
                let ty = model.spec[id].ty;
                (column, ty, self.ranges.of(id).unwrap_or(range::whole(ty)))
            })
            .collect();
        let with = |values: &mut dyn Iterator<Item = (usize, Value)>| {
            let mut event = base.clone();
            values.for_each(|(column, value)| event.changes[column] = Change::To(value));
            event
        };
        for &(column, ty, keys) in &columns {
            let plain = range::value(ty, 0.clamp(keys.least, keys.greatest));
            let given = if let Change::To(value) = base.changes[column] { value } else { plain };
            for (start, step) in [(plain, 1), (given, 1), (given, -1)] {
                let values = (0..).map(|count| match start {
                    Value::Float32(_) | Value::Float64(_) => {
                        range::nearest(ty, range::approximate(start) + (step * count) as f64)
                    }
                    _ => range::value(ty, range::key(start) + step * count),
                });
                let values = values.take_while(|&value| keys.holds(range::key(value)));
                self.pursue(crowd, MOST_MISSES, values.map(|value| with(&mut [(column, value)].into_iter())));
            }
        }
        let drawn = (0_usize..).map(|count| {
            with(&mut columns.iter().map(|&(column, ty, keys)| {
                let offset = i128::from(hash((count, column))) % (keys.greatest - keys.least + 1);
                (column, range::value(ty, keys.least + offset))
            }))
        });
        self.pursue(crowd, MOST_MISSES + MISSES_PER_INSTANCE * crowd.machine.population(crowd.table), drawn);
    }

    fn pursue(&self, crowd: &mut Crowd, most_misses: usize, events: impl Iterator<Item = Move>) {
        let (mut misses, mut most) = (0, crowd.machine.population(crowd.table));
        for event in events {
            if crowd.is_over || misses >= most_misses || self.is_late() {
                return;
            }
            crowd.take(event);
            let population = crowd.machine.population(crowd.table);
            (misses, most) = if population > most { (0, population) } else { (misses + 1, most) };
        }
    }
}

impl<'a> Crowd<'a> {
    fn new(model: &'a Model, table: TableId) -> Option<Self> {
        let (machine, cursor) = (model.timed_machine.clone()?, Cursor::new(model));
        Some(Self { model, table, machine, cursor, events: Vec::new(), is_over: false })
    }

    /// Returns whether the table grew with it, or would have had to.
    fn take(&mut self, event: Move) -> bool {
        let (before, mut is_full) = (self.machine.population(self.table), false);
        let overflow = Kind::Fault(self.model.spec[self.table].spawn, Cause::FullTable);
        self.cursor.take(&event);
        let words: Vec<_> = self.cursor.row.iter().map(|value| value.map(Value::word)).collect();
        self.is_over = self.model.rhythms.deadlines(self.cursor.time) > MOST_WORK / self.model.size;
        if !self.is_over {
            replay::accept(&mut self.machine, self.cursor.time, &words, |machine| {
                is_full |= machine.findings().contains(&overflow)
            });
        }
        let is_alarm = |id: &StreamId| self.machine.findings().contains(&Kind::Alarm(*id));
        let is_allowed = !self.model.assumptions.iter().any(is_alarm);
        let has_grown = is_allowed && (is_full || self.machine.population(self.table) > before);
        self.events.push((event, has_grown));
        self.is_over |= is_full || self.machine.visits() > replay::MOST_VISITS;
        has_grown
    }
}

/// The tables over whose instances any of `streams` aggregates.
fn gathered(model: &Model, streams: &BTreeSet<StreamId>) -> BTreeSet<TableId> {
    let mut tables = BTreeSet::new();
    for expr in streams.iter().flat_map(|&id| model.spec[id].expressions()) {
        expr.walk(&mut |inner| {
            if let ExprKind::Scope(scope) = &inner.kind
                && let Binder::Gather { stream, .. } = scope.binder
            {
                tables.extend(model.spec[stream].table);
            }
        });
    }
    tables
}
