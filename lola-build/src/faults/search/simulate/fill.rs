//! Traces with many instances, for a table that may fill and for aggregations over instances.

use crate::eval::{Finding, TimedMachine};
use crate::faults::claim::Claim;
use crate::faults::guess::hash;
use crate::faults::model::SpecModel;
use crate::faults::search::evidence::GoalState;
use crate::faults::search::moves::{InputChange, Move, TraceEnd, trace_of};
use crate::faults::search::state::FaultSearch;
use crate::faults::{range, replay};
use crate::ir::{Binder, Cause, ExprKind, Interval, StreamId, TableId, Type, Value};
use std::collections::BTreeSet;

/// The expression nodes and the visits of instances after which a goal is given up.
const MOST_WORK: usize = 2_000_000;
/// A way to vary the key is given up after so many events in a row that make no instance.
const MOST_MISSES: usize = 24;
/// Random keys are allowed this many more misses for each instance, since they hit old ones.
const MISSES_PER_INSTANCE: usize = 4;

/// A run that tries events with ever new keys, to fill one table.
struct TableFiller<'a> {
    model: &'a SpecModel<'a>,
    table: TableId,
    machine: TimedMachine,
    trace_end: TraceEnd,
    /// Each event, and whether the table grew with it.
    events: Vec<(Move, bool)>,
    /// Whether the table has overflowed, or the run has become too long.
    is_over: bool,
}

impl FaultSearch<'_> {
    pub fn fill_tables(&mut self) {
        let model = self.model;
        for index in 0..self.evidence.goals.len() {
            let claim = self.evidence.goals[index].claim;
            if model.spec.tables.is_empty() || !self.wants_many_instances(index) {
                continue;
            }
            let subject = claim.subject(model);
            let cone = model.cone([subject]);
            for table in model.spawned_by(subject).into_iter().chain(gathered(model, &cone)) {
                self.begin(format!("many instances for `{}`", model.spec[subject].name));
                self.fill_table_for(index, table, model.clocks.longest_period(&cone));
            }
        }
    }

    /// Whether `goal` is worth a trace with many instances. A table that filled on the way to another goal may do so
    /// with far fewer events.
    fn wants_many_instances(&self, goal: usize) -> bool {
        let goal = &self.evidence.goals[goal];
        match (&goal.state, self.model.spawned_by(goal.claim.subject(self.model))) {
            (GoalState::Refuted(found), Some(table)) => {
                found.trace.steps as u64 > 2 * (self.model.spec[table].capacity + 1)
            }
            _ => goal.is_open(),
        }
    }

    /// Tries traces that fill `table`. Each also goes on for `wait` nanoseconds after its last instance is made.
    fn fill_table_for(&mut self, goal: usize, table: TableId, wait: u64) {
        let model = self.model;
        let mut work = 0;
        for base in self.base_events(self.evidence.goals[goal].claim, table) {
            if !self.wants_many_instances(goal) || self.is_late() || work > MOST_WORK {
                return;
            }
            let Some(mut filler) = TableFiller::new(model, table) else { return };
            self.fill(&mut filler, &base);
            work += filler.machine.visits() + filler.events.len() * model.size;
            let gains = filler.events.iter().filter(|(_, has_grown)| *has_grown).count();
            for keeps_all in [false, true] {
                if gains > 1 && self.wants_many_instances(goal) && (!keeps_all || gains < filler.events.len())
                {
                    let events = filler.events.iter().filter(|(_, has_grown)| keeps_all || *has_grown);
                    let mut trace = trace_of(model, events.map(|(event, _)| event));
                    self.try_trace(trace.clone(), usize::MAX);
                    if wait > 0 && self.wants_many_instances(goal) {
                        let end = trace.end().saturating_add(wait);
                        model.clocks.extend_through(&mut trace, end);
                        self.try_trace(trace, usize::MAX);
                    }
                }
            }
        }
    }

    /// The events whose keys are varied. Where one is known to spawn, the others take from it what the spawn reads.
    fn base_events(&self, claim: Claim, table: TableId) -> Vec<Move> {
        let model = self.model;
        let spawn = self.model.spec[table].spawn;
        let pause = model.clocks.longest_period(&[spawn].into());
        let hasty = |event: &Move| Move { pause, ..event.clone() };
        let moves = self.moves_for(claim).moves;
        let read = model.cone([spawn]);
        let spawns = |event: &Move| {
            TableFiller::new(model, table).is_some_and(|mut filler| filler.take(event.clone()))
        };
        let known = model
            .site_of_spawn(table)
            .and_then(|site| self.moves_for(Claim::Safe(site)).moves.iter().map(hasty).find(spawns));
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
    fn fill(&self, filler: &mut TableFiller, base: &Move) {
        let model = self.model;
        // A key's clock reads the spawn's condition, which must stay as it is.
        let mut read = Vec::new();
        for expr in model.spec[filler.table].parameters.iter().flat_map(|&(_, key)| &model.spec[key].expr) {
            expr.walk(&mut |inner| {
                if let ExprKind::Access(stream, _) = inner.kind {
                    read.push(stream);
                }
            });
        }
        let read = model.cone(read);
        let columns = model.inputs.iter().enumerate().filter(|(_, id)| read.contains(id));
        let columns: Vec<(usize, Type, Interval)> =
            columns.map(|(column, &id)| (column, model.spec[id].ty, self.ranges.or_whole(id))).collect();
        let with = |values: &mut dyn Iterator<Item = (usize, Value)>| {
            let mut event = base.clone();
            values.for_each(|(column, value)| event.changes[column] = InputChange::To(value));
            event
        };
        for &(column, ty, interval) in &columns {
            let plain = range::value(ty, 0.clamp(interval.least, interval.greatest));
            let given = if let InputChange::To(value) = base.changes[column] { value } else { plain };
            for (start, step) in [(plain, 1), (given, 1), (given, -1)] {
                let values = (0..).map(|count| match start {
                    Value::Float32(_) | Value::Float64(_) => {
                        range::nearest(ty, range::approximate(start) + (step * count) as f64)
                    }
                    _ => range::value(ty, range::ordinal(start) + step * count),
                });
                let values = values.take_while(|&value| interval.holds(range::ordinal(value)));
                self.take_while_growing(
                    filler,
                    MOST_MISSES,
                    values.map(|value| with(&mut [(column, value)].into_iter())),
                );
            }
        }
        let drawn = (0_usize..).map(|count| {
            with(&mut columns.iter().map(|&(column, ty, interval)| {
                let offset = i128::from(hash((count, column))) % (interval.greatest - interval.least + 1);
                (column, range::value(ty, interval.least + offset))
            }))
        });
        self.take_while_growing(
            filler,
            MOST_MISSES + MISSES_PER_INSTANCE * filler.machine.population(filler.table),
            drawn,
        );
    }

    fn take_while_growing(
        &self,
        filler: &mut TableFiller,
        most_misses: usize,
        events: impl Iterator<Item = Move>,
    ) {
        let mut misses = 0;
        let mut most = filler.machine.population(filler.table);
        for event in events {
            if filler.is_over || misses >= most_misses || self.is_late() {
                return;
            }
            filler.take(event);
            let population = filler.machine.population(filler.table);
            misses = if population > most { 0 } else { misses + 1 };
            most = most.max(population);
        }
    }
}

impl<'a> TableFiller<'a> {
    fn new(model: &'a SpecModel, table: TableId) -> Option<Self> {
        let machine = model.timed_machine.clone()?;
        let trace_end = TraceEnd::new(model);
        Some(Self { model, table, machine, trace_end, events: Vec::new(), is_over: false })
    }

    /// Takes `event`, and returns whether the table grew with it, or would have had to.
    fn take(&mut self, event: Move) -> bool {
        let before = self.machine.population(self.table);
        let mut is_full = false;
        let overflow = Finding::Fault(self.model.spec[self.table].spawn, Cause::FullTable);
        self.trace_end.take(&event);
        let words: Vec<_> = self.trace_end.row.iter().map(|value| value.map(Value::word)).collect();
        self.is_over = self.model.clocks.deadlines(self.trace_end.time) > MOST_WORK / self.model.size;
        if !self.is_over {
            self.is_over =
                !replay::accept(self.model, &mut self.machine, self.trace_end.time, &words, |machine| {
                    is_full |= machine.findings().contains(&overflow)
                });
        }
        let is_alarm = |id: &StreamId| self.machine.findings().contains(&Finding::Alarm(*id));
        let is_allowed = !self.model.assumptions.iter().any(is_alarm);
        let has_grown = is_allowed && (is_full || self.machine.population(self.table) > before);
        self.events.push((event, has_grown));
        self.is_over |= is_full || self.machine.visits() > replay::MOST_VISITS;
        has_grown
    }
}

/// The tables over whose instances any of `streams` aggregates.
fn gathered(model: &SpecModel, streams: &BTreeSet<StreamId>) -> BTreeSet<TableId> {
    let mut tables = BTreeSet::new();
    for node in streams.iter().flat_map(|&id| model.nodes(id)) {
        if let ExprKind::Scope(scope) = &node.kind
            && let Binder::Gather { stream, .. } = scope.binder
        {
            tables.extend(model.spec[stream].table);
        }
    }
    tables
}
