//! The spec's state of one instance, and how a monitor holds it. The monitor's own streams are one more.

use super::timeline::Time;
use super::{Kept, WRONG_STATE};
use crate::ir::{Extent, Interval, StreamId, TableId, Type, Value, Window, WindowClock};
use crate::plan::History;
use crate::prove::execute::table::{Row, Table};
use crate::prove::execute::{Executor, Scalar, Symbol};
use crate::prove::logic::{Sort, Stamp, Term, Terms};
use crate::prove::rust::{Read, unclear};
use std::collections::BTreeMap;

/// All the values that a stream has had.
#[derive(Clone, Copy)]
pub struct Past {
    pub count: Term,
    /// By age, from 1. Past the count they are zero.
    pub values: Term,
}

/// All that a window has been given, and the number of its panes that are complete.
#[derive(Clone, Copy)]
pub struct Log {
    pub samples: Term,
    pub closed: Term,
}

impl Log {
    pub const EMPTY: Self = Self { samples: Term::NO_SAMPLES, closed: Term::ZERO };

    pub fn choice(terms: &mut Terms, condition: Term, then: Self, otherwise: Self) -> Self {
        Self {
            samples: terms.ite(condition, then.samples, otherwise.samples),
            closed: terms.ite(condition, then.closed, otherwise.closed),
        }
    }
}

/// Without an instance, its streams and windows are empty, and the rest means nothing.
#[derive(Clone)]
pub struct Life {
    pub exists: Term,
    /// It is greater for a younger instance.
    pub rank: Term,
    pub origin: Stamp,
    /// The exact time of each local period's next deadline.
    pub deadlines: Vec<Term>,
    pub pasts: BTreeMap<StreamId, Past>,
    /// By the window's number.
    pub logs: BTreeMap<usize, Log>,
}

/// The functions of a key that make up any state.
pub struct Unknowns {
    /// For each table: whether the instance exists, its rank, its origin, and then its deadlines.
    tables: Vec<Vec<usize>>,
    streams: Vec<[usize; 2]>,
    /// Windows that share a container have one log. Each must then lead to what that container has.
    folds: Vec<[usize; 2]>,
}

impl Unknowns {
    pub fn new(terms: &mut Terms, kept: &Kept) -> Self {
        let mut pairs =
            |count: usize| Vec::from_iter((0..count).map(|_| [terms.function(), terms.function()]));
        let (streams, folds) = (pairs(kept.spec.streams.len()), pairs(kept.demand.analysis.plan.folds.len()));
        let tables =
            kept.local.iter().map(|periods| (0..4 + periods.len()).map(|_| terms.function()).collect());
        Self { tables: tables.collect(), streams, folds }
    }
}

/// A field of a field of a monitor or an instance, with what it holds of a stream.
struct Holding {
    stream: StreamId,
    path: [String; 2],
    value: Symbol,
}

impl Kept<'_> {
    pub(super) fn members(&self, home: Option<TableId>) -> impl Iterator<Item = StreamId> {
        self.spec.iter().filter(move |(_, stream)| stream.table == home).map(|(id, _)| id)
    }

    pub(super) fn windows(&self, home: Option<TableId>) -> impl Iterator<Item = (usize, &Window)> {
        self.spec.windows.iter().enumerate().filter(move |(_, window)| self.spec[window.stream].table == home)
    }

    pub(super) fn newborn(&self, terms: &mut Terms, home: Option<TableId>) -> Life {
        let pasts = self.members(home).map(|id| {
            let zero = terms.value(Value::zero(self.spec[id].ty));
            (id, Past { count: Term::ZERO, values: terms.filled(self.spec[id].ty, zero) })
        });
        Life {
            exists: Term::TRUE,
            rank: Term::ZERO,
            origin: Stamp::START,
            deadlines: vec![Term::ZERO; home.map_or(0, |table| self.local[table.0].len())],
            pasts: pasts.collect(),
            logs: self.windows(home).map(|(number, _)| (number, Log::EMPTY)).collect(),
        }
    }

    /// What any state has for the packed `key`.
    pub(super) fn life(
        &self,
        terms: &mut Terms,
        unknowns: &Unknowns,
        home: Option<TableId>,
        key: Term,
    ) -> Life {
        let mut life = self.newborn(terms, home);
        if let Some(table) = home {
            let mut functions = unknowns.tables[table.0].iter().copied();
            let mut next =
                |sort| functions.next().map_or(Term::ZERO, |own| terms.at_key(own, sort, key, key));
            (life.exists, life.rank) = (next(Sort::Of(Type::Bool)), next(Sort::Integer));
            life.origin = Stamp::of(self.deadlines.parts, &mut next);
            life.deadlines.fill_with(|| next(Sort::Integer));
        }
        let exists = life.exists;
        let number = |terms: &mut Terms, function| {
            let number = terms.at_key(function, Sort::Integer, key, key);
            terms.ite(exists, number, Term::ZERO)
        };
        for (id, past) in &mut life.pasts {
            let [count, values] = unknowns.streams[id.0];
            past.count = number(terms, count);
            past.values = terms.at_key(values, Sort::Array(self.spec[*id].ty), key, past.count);
        }
        for (window, log) in &mut life.logs {
            let [samples, closed] = unknowns.folds[self.demand.analysis.plan.fold_of[*window]];
            *log = Log { samples: number(terms, samples), closed: number(terms, closed) };
        }
        life
    }

    /// The range that the compiler has inferred for a stream, if that says more than its type.
    pub(super) fn range(&self, id: StreamId) -> Option<Interval> {
        let whole = Interval::of(self.spec[id].ty.as_int()?);
        self.ranges.of(id).filter(|range| !range.covers(whole))
    }

    /// What is true of an instance that exists, at `time`.
    pub(super) fn facts(
        &self,
        terms: &mut Terms,
        home: Option<TableId>,
        life: &Life,
        time: &Time,
    ) -> Vec<Term> {
        let (parts, mut facts) = (self.deadlines.parts, Vec::new());
        for (&id, past) in &life.pasts {
            let history = self.demand.analysis.plan[id].history;
            facts.extend((history.depth() > 0).then(|| terms.at_most(Term::ZERO, past.count)));
            let Some((range, ages)) = self.range(id).zip(history.fields()) else { continue };
            for age in ages {
                let age = terms.int(age);
                let value = terms.element(past.values, age);
                facts.push(terms.between(range.least, value, range.greatest));
            }
        }
        let periods = home.map_or(&[][..], |table| &self.local[table.0][..]);
        for (&deadline, &period) in life.deadlines.iter().zip(periods) {
            facts.push(time.is_just_before(terms, parts, deadline, self.deadlines.length(period)));
        }
        if !periods.is_empty() {
            let [origin, last] = [life.origin, time.last].map(|stamp| stamp.exact(terms, parts));
            facts.extend([life.origin.is_proper(terms, parts), terms.at_most(origin, last)]);
            let is_just_born = terms.equal(origin, last);
            for &deadline in &life.deadlines {
                let is_later = terms.less(last, deadline);
                facts.push(terms.implies(is_just_born, is_later));
            }
        }
        // No period has ended at the time at which a clock starts.
        for (number, window) in
            self.windows(home).filter(|(_, window)| matches!(window.extent, Extent::Time { .. }))
        {
            let is_at_start = match window.clock {
                WindowClock::Global => terms.equal(time.last.nanos, Term::ZERO),
                WindowClock::Local { .. } => time.last.is(terms, life.origin),
            };
            let has_none = terms.equal(life.logs[&number].closed, Term::ZERO);
            facts.push(terms.implies(is_at_start, has_none));
        }
        if home.is_none() {
            for (&next, &period) in time.next.iter().zip(&self.deadlines.periods) {
                let period = terms.wide(self.deadlines.length(period));
                facts.push(terms.at_most(period, next));
            }
        }
        facts
    }

    fn holdings(&self, terms: &mut Terms, home: Option<TableId>, life: &Life) -> Vec<Holding> {
        let (plan, mut all) = (&self.demand.analysis.plan, Vec::new());
        let mut hold = |stream, outer: &str, inner: &dyn ToString, value| {
            all.push(Holding { stream, path: [outer.to_owned(), inner.to_string()], value });
        };
        for (&id, &Past { count, values }) in &life.pasts {
            let ty = self.spec[id].ty;
            match plan[id].history {
                History::Ring(..) => {
                    hold(id, "memory", &self.names.ring(id), Symbol::Ring(Scalar { term: values, ty }, None));
                }
                History::Fields(depth) => (1..=depth).for_each(|age| {
                    let index = terms.int(age);
                    hold(
                        id,
                        "memory",
                        &self.names.older(id, age),
                        Symbol::of(terms.element(values, index), ty),
                    );
                }),
            }
            if let Some(tally) = plan[id].tally {
                let most = terms.int(plan[id].history.depth());
                let is_fewer = terms.less(count, most);
                let counted = Symbol::of(terms.ite(is_fewer, count, most), Type::Int(tally));
                hold(id, "memory", &self.names.tally(id), counted);
            }
            if home.is_some() {
                hold(id, "at", &self.names.has(id), Symbol::bool(Term::FALSE));
            }
        }
        for (&number, log) in &life.logs {
            let (stream, container) =
                (self.spec.windows[number].stream, self.names.fold(plan.fold_of[number]));
            hold(stream, "windows", &container, Symbol::Window(log.samples, log.closed, None));
        }
        all
    }

    /// Makes `holder`, which is a monitor or an instance, hold `life`.
    pub(super) fn put(
        &self,
        executor: &mut Executor,
        holder: &mut Symbol,
        home: Option<TableId>,
        life: &Life,
    ) -> Read<()> {
        let holdings = self.holdings(&mut executor.terms, home, life);
        holdings.into_iter().try_for_each(|Holding { path: [outer, inner], value, .. }| {
            self.set(executor, holder, &[&outer, &inner], value)
        })
    }

    /// Demands that it does.
    pub(super) fn has(
        &self,
        executor: &mut Executor,
        holder: &Symbol,
        home: Option<TableId>,
        life: &Life,
    ) -> Read<()> {
        for Holding { stream, path: [outer, inner], value } in self.holdings(&mut executor.terms, home, life)
        {
            let kept = self.get(executor, holder, &[&outer, &inner])?;
            let terms = &mut executor.terms;
            let is_same = match (kept, value) {
                (Symbol::Scalar(kept), Symbol::Scalar(own)) if kept.ty == own.ty => {
                    terms.equal(kept.term, own.term)
                }
                (Symbol::Ring(kept, Some(depth)), Symbol::Ring(own, _)) if kept.ty == own.ty => {
                    let age = terms.variable("age", Sort::Integer, None);
                    let [kept, own] = [kept, own].map(|ring| terms.element(ring.term, age));
                    let (is_kept, is_same) = (terms.between(1, age, depth.into()), terms.equal(kept, own));
                    terms.implies(is_kept, is_same)
                }
                (Symbol::Window(given, count, _), Symbol::Window(samples, closed, _)) => {
                    let both = [terms.equal(given, samples), terms.equal(count, closed)];
                    terms.all(both)
                }
                _ => return unclear(self.line, format!("the type of `{outer}.{inner}`")),
            };
            let holds = terms.implies(life.exists, is_same);
            executor.about(stream, |executor| executor.prove(holds, WRONG_STATE, self.line));
        }
        Ok(())
    }

    /// Demands that a table has the instance just if the spec does, and with its age and its clocks.
    pub(super) fn has_row(&self, executor: &mut Executor, table: TableId, row: &Row, life: &Life) {
        let terms = &mut executor.terms;
        let (is_there, is_as_old) = (terms.equal(row.exists, life.exists), terms.equal(row.rank, life.rank));
        let mut clocks =
            Vec::from_iter(row.deadlines.iter().zip(&life.deadlines).map(|(&a, &b)| terms.equal(a, b)));
        clocks.extend((!row.deadlines.is_empty()).then(|| row.origin.is(terms, life.origin)));
        let clocks = terms.all(clocks);
        let [is_as_old, clocks] = [is_as_old, clocks].map(|holds| terms.implies(life.exists, holds));
        executor.about(self.spec[table].owner, |executor| {
            executor.prove(is_there, "a table may not have just the instances that are alive", self.line);
            executor.prove(
                is_as_old,
                "a table may not have its instances in the order of their age",
                self.line,
            );
            executor.prove(clocks, "an instance's clock may not count from its spawn", self.line);
        });
    }

    /// The table that holds any state, and is otherwise like `empty`.
    pub(super) fn any_table(
        &self,
        executor: &mut Executor,
        unknowns: &Unknowns,
        id: TableId,
        empty: &Table,
        time: &Time,
    ) -> Read<Table> {
        let (frame, key) = (&empty.frame, executor.terms.packed(&empty.frame.key));
        let life = self.life(&mut executor.terms, unknowns, Some(id), key);
        let mut instance = frame.newborn.map(&mut |_, leaf| executor.anything(leaf.sort(), key));
        self.put(executor, &mut instance, Some(id), &life)?;
        let instance = executor.merged(life.exists, instance, frame.newborn.clone(), self.line)?;

        let terms = &mut executor.terms;
        let facts = self.facts(terms, Some(id), &life, time);
        let [len, next_rank] = ["len", "next_rank"].map(|name| terms.variable(name, Sort::Integer, None));
        let Life { exists, rank, origin, deadlines, .. } = life;
        let row = Row { exists, rank, origin, deadlines, instance };
        let table = executor.rearranged(Table { row, len, next_rank, ..empty.clone() });

        let terms = &mut executor.terms;
        let earliest = table.earliest.exact(terms, frame.parts);
        let bounds = Vec::from_iter(table.row.deadlines.iter().map(|&own| terms.at_most(earliest, own)));
        let facts = terms.all(facts.into_iter().chain(bounds));
        let facts = terms.implies(exists, facts);
        terms.assume_of_every_key(unknowns.tables[id.0][0], key, facts);
        if !frame.periods.is_empty() {
            // That is true of the end of time and of each deadline, and so of the least.
            let is_to_come = time.is_before(terms, frame.parts, earliest);
            executor.assume(is_to_come);
        }
        Ok(table)
    }
}
