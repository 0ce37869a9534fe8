//! The spec's state between two instants, and what is always true of it.

use super::context::Refinement;
use crate::ir::{Extent, Interval, StreamId, TableId, Type, Value, Window, WindowClock};
use crate::prove::deadlines::PaneLayout;
use crate::prove::execute::{Symbol, SymbolicTable};
use crate::prove::logic::{Sort, Term, Terms, Timestamp};
use crate::prove::obligation::time::Time;
use crate::prove::rust::Fallible;
use std::collections::BTreeMap;
use std::rc::Rc;

/// All the values that a stream has had.
#[derive(Clone, Copy)]
pub struct PastValues {
    pub count: Term,
    /// The values by age, from 1. Past the count they are zero.
    pub values: Term,
}

/// All that a window has been given, and the number of its panes that are complete.
#[derive(Clone, Copy)]
pub struct WindowLog {
    pub samples: Term,
    pub closed: Term,
}

impl WindowLog {
    pub const EMPTY: Self = Self { samples: Term::NO_SAMPLES, closed: Term::ZERO };

    pub fn choice(terms: &mut Terms, condition: Term, then: Self, otherwise: Self) -> Self {
        Self {
            samples: terms.ite(condition, then.samples, otherwise.samples),
            closed: terms.ite(condition, then.closed, otherwise.closed),
        }
    }
}

/// The spec's state for one key. If that has no instance, its streams and windows are empty, and the rest means
/// nothing.
#[derive(Clone)]
pub struct InstanceState {
    pub exists: Term,
    /// Its place in the order of spawns, which is greater for a younger instance.
    pub rank: Term,
    pub origin: Timestamp,
    /// The exact time of each local period's next deadline.
    pub deadlines: Vec<Term>,
    pub pasts: BTreeMap<StreamId, PastValues>,
    /// The log of each window, by the window's number.
    pub logs: BTreeMap<usize, WindowLog>,
}

/// An arbitrary state, as the numbers of uninterpreted functions of a key.
pub struct Unknowns {
    /// For each table: whether the instance exists, its rank, its origin, and then its deadlines.
    pub tables: Vec<Vec<usize>>,
    /// For each stream: its count and its values.
    pub streams: Vec<[usize; 2]>,
    /// For each fold: its samples and its complete panes. Windows that share a fold have one log, so each must
    /// lead to what the fold has.
    folds: Vec<[usize; 2]>,
}

/// Any state between two instants, and a monitor that holds it.
pub struct StartState {
    pub time: Time,
    pub unknowns: Unknowns,
    pub tables: Vec<Rc<SymbolicTable>>,
    pub tunables: Vec<Term>,
    pub monitor: Symbol,
}

impl Unknowns {
    pub fn new(terms: &mut Terms, refinement: &Refinement) -> Self {
        let mut pairs =
            |count: usize| Vec::from_iter((0..count).map(|_| [terms.function(), terms.function()]));
        let streams = pairs(refinement.spec.streams.len());
        let folds = pairs(refinement.obligations.analysis.plan.folds.len());
        let tables = refinement
            .deadlines
            .local
            .iter()
            .map(|periods| (0..4 + periods.len()).map(|_| terms.function()).collect());
        Self { tables: tables.collect(), streams, folds }
    }
}

impl Refinement<'_> {
    pub(super) fn members(&self, in_table: Option<TableId>) -> impl Iterator<Item = StreamId> {
        self.spec.iter().filter(move |(_, stream)| stream.table == in_table).map(|(id, _)| id)
    }

    pub(super) fn windows(&self, in_table: Option<TableId>) -> impl Iterator<Item = (usize, &Window)> {
        self.spec
            .windows
            .iter()
            .enumerate()
            .filter(move |(_, window)| self.spec[window.stream].table == in_table)
    }

    pub(super) fn newborn(&self, terms: &mut Terms, in_table: Option<TableId>) -> InstanceState {
        let pasts = self.members(in_table).map(|id| {
            let zero = terms.value(Value::zero(self.spec[id].ty));
            (id, PastValues { count: Term::ZERO, values: terms.filled(self.spec[id].ty, zero) })
        });
        InstanceState {
            exists: Term::TRUE,
            rank: Term::ZERO,
            origin: Timestamp::START,
            deadlines: vec![Term::ZERO; in_table.map_or(0, |table| self.deadlines.local[table.0].len())],
            pasts: pasts.collect(),
            logs: self.windows(in_table).map(|(number, _)| (number, WindowLog::EMPTY)).collect(),
        }
    }

    /// What the arbitrary state `unknowns` has for the packed `key`.
    pub(super) fn state_in(
        &self,
        terms: &mut Terms,
        unknowns: &Unknowns,
        in_table: Option<TableId>,
        key: Term,
    ) -> InstanceState {
        let mut state = self.newborn(terms, in_table);
        if let Some(table) = in_table {
            let mut functions = unknowns.tables[table.0].iter().copied();
            let mut next =
                |sort| functions.next().map_or(Term::ZERO, |own| terms.at_key(own, sort, key, key));
            state.exists = next(Sort::Of(Type::Bool));
            state.rank = next(Sort::Integer);
            state.origin = Timestamp::of(self.deadlines.parts, &mut next);
            state.deadlines.fill_with(|| next(Sort::Integer));
        }
        let exists = state.exists;
        let number = |terms: &mut Terms, function| {
            let number = terms.at_key(function, Sort::Integer, key, key);
            terms.ite(exists, number, Term::ZERO)
        };
        for (id, past) in &mut state.pasts {
            let [count, values] = unknowns.streams[id.0];
            past.count = number(terms, count);
            past.values = terms.at_key(values, Sort::Array(self.spec[*id].ty), key, past.count);
        }
        for (window, log) in &mut state.logs {
            let [samples, closed] = unknowns.folds[self.obligations.analysis.plan.fold_of[*window]];
            *log = WindowLog { samples: number(terms, samples), closed: number(terms, closed) };
        }
        state
    }

    /// The range that the compiler has inferred for a stream, if that says more than its type.
    pub(super) fn range(&self, id: StreamId) -> Option<Interval> {
        let whole = Interval::of(self.spec[id].ty.as_int()?);
        self.ranges.of(id).filter(|range| !range.covers(whole))
    }

    /// For each stream whose past is read, the fact that its count is not negative.
    pub(super) fn natural_counts(&self, terms: &mut Terms, state: &InstanceState) -> Vec<(StreamId, Term)> {
        let plan = &self.obligations.analysis.plan;
        let kept = state.pasts.iter().filter(|(id, _)| plan[**id].history.depth() > 0);
        kept.map(|(&id, past)| (id, terms.at_most(Term::ZERO, past.count))).collect()
    }

    /// If the window with this `number` is over time: how it divides into panes, and when the open one ends. `state` is
    /// that of its instance at `time`.
    pub(super) fn open_pane(
        &self,
        number: usize,
        state: &InstanceState,
        time: &Time,
    ) -> Fallible<Option<(PaneLayout, Term)>> {
        let window = &self.spec.windows[number];
        let Extent::Time { nanos, period: read_at } = window.extent else { return Ok(None) };
        let (periods, next) =
            match self.spec[window.stream].table.filter(|_| window.clock != WindowClock::Global) {
                Some(table) => (&self.deadlines.local[table.0], &state.deadlines),
                None => (&self.deadlines.periods, &time.next),
            };
        let (index, period) = self.obligations.pane_period(number, read_at, periods)?;
        Ok(Some((self.deadlines.pane_layout(period, nanos), next[index])))
    }

    /// The invariant of an instance that exists, at `time`.
    pub(super) fn invariant(
        &self,
        terms: &mut Terms,
        in_table: Option<TableId>,
        state: &InstanceState,
        time: &Time,
    ) -> Vec<Term> {
        let parts = self.deadlines.parts;
        let mut invariant =
            Vec::from_iter(self.natural_counts(terms, state).into_iter().map(|(_, fact)| fact));
        for (&id, past) in &state.pasts {
            let history = self.obligations.analysis.plan[id].history;
            let Some((range, ages)) = self.range(id).zip(history.fields()) else { continue };
            for age in ages {
                let age = terms.int(age);
                let value = terms.element(past.values, age);
                invariant.push(terms.between(range.least, value, range.greatest));
            }
        }
        let periods = in_table.map_or(&[][..], |table| &self.deadlines.local[table.0][..]);
        if !periods.is_empty() {
            let [origin, last] = [state.origin, time.last].map(|stamp| stamp.exact(terms, parts));
            invariant.extend([state.origin.is_proper(terms, parts), terms.at_most(origin, last)]);
            for (&deadline, &period) in state.deadlines.iter().zip(periods) {
                invariant.push(time.is_just_before(
                    terms,
                    parts,
                    deadline,
                    self.deadlines.length(period),
                    origin,
                ));
            }
        }
        // No period has ended at the time at which a clock starts.
        for (number, window) in
            self.windows(in_table).filter(|(_, window)| matches!(window.extent, Extent::Time { .. }))
        {
            let is_at_start = match window.clock {
                WindowClock::Global => terms.equal(time.last.nanos, Term::ZERO),
                WindowClock::Local { .. } => time.last.is(terms, state.origin),
            };
            let has_none = terms.equal(state.logs[&number].closed, Term::ZERO);
            invariant.push(terms.implies(is_at_start, has_none));
        }
        invariant
    }
}
