//! The one instance of each table that a window follows.
//!
//! The solver chooses its key, so what is proved holds of every instance. Parameters with the same number and
//! type have one value in all tables, so that a stream finds its own key in another.

use super::script::Term;
use super::timeline::NANOS;
use super::window::{Sample, Window};
use crate::ir::{BinaryOp, Instant, Period, StreamId, TableId, Type, Value};
use std::collections::HashMap;

#[derive(Default)]
pub struct Lives {
    key: HashMap<(usize, Type), Term>,
    known: HashMap<(TableId, Aspect, i64), Term>,
    /// These hold on a trace that spawns no other key. No proof rests on them.
    pub lonely: Vec<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Aspect {
    Lasts,
    IsOld,
    IsSpawned,
    HasNewKey,
    IsDue(Period),
    PeriodStart(Period),
    Age,
}

impl Window<'_> {
    /// Asserts that the trace spawns no other key, where the solver makes nothing up about other instances.
    /// `false` if that changes nothing.
    pub fn keep_to_one_key(&mut self) -> bool {
        let lonely = std::mem::take(&mut self.lives.lonely);
        lonely.iter().for_each(|&condition| self.script.assert(condition));
        !lonely.is_empty()
    }

    /// Asserts that `table` is given a key at the anchor, and returns that.
    pub fn demand_spawn(&mut self, table: TableId) -> Vec<Term> {
        let spawn = self.sample(self.model.spec[table].spawn, 0);
        self.script.assert(spawn.is_there);
        self.given_key(table, 0)
    }

    pub fn rule_out(&mut self, key: &[Term], values: impl Iterator<Item = Value>) {
        let is_that = self.script.are_equal(key, &Vec::from_iter(values.map(Term::Known)));
        self.script.assert_if(is_that, Term::FALSE);
    }

    fn once(&mut self, key: (TableId, Aspect, i64), make: impl FnOnce(&mut Self) -> Term) -> Term {
        if let Some(&known) = self.lives.known.get(&key) {
            return known;
        }
        let term = make(self);
        self.lives.known.insert(key, term);
        term
    }

    /// Whether something may happen to `id` between two positions.
    fn in_between(&mut self, id: StreamId) -> Term {
        if self.tracks(id) { Term::FALSE } else { self.script.unknown(Type::Bool).term }
    }

    pub(super) fn own_key(&mut self, table: TableId) -> Vec<Term> {
        let types = self.model.spec[table].parameters.iter().map(|&(_, key)| self.model.spec[key].ty);
        let parts = types.enumerate().map(|(index, ty)| {
            *self.lives.key.entry((index, ty)).or_insert_with(|| self.script.unknown(ty).term)
        });
        parts.collect()
    }

    fn given_key(&mut self, table: TableId, position: i64) -> Vec<Term> {
        self.model.spec[table].parameters.iter().map(|&(_, key)| self.sample(key, position).value).collect()
    }

    /// Notes that, where `is_there`, `key` is one that `table` has been given.
    pub(super) fn was_given(
        &mut self,
        table: TableId,
        key: &[Term],
        is_there: Term,
        (position, takes_present): (i64, bool),
    ) {
        for (&(_, stream), &value) in self.model.spec[table].parameters.iter().zip(key) {
            let is_given = match self.model.is_always_given(table, stream) {
                true => Term::TRUE,
                false => self.script.compare(BinaryOp::Ne, value, Term::zero(value.ty())),
            };
            let sample = Sample { is_there: self.script.and(is_there, is_given), value };
            self.scopes.note(stream, sample, position, takes_present);
        }
    }

    /// Whether the instance exists when `member`, one of its streams, has its turn.
    pub(super) fn has_instance(&mut self, member: StreamId, position: i64) -> Term {
        let spec = self.model.spec;
        let Some(table) = spec[member].table else { return Term::TRUE };
        match spec[member].is_periodic() == spec[spec[table].spawn].is_periodic() {
            true => self.is_alive(table, position),
            false => self.is_old(table, position),
        }
    }

    fn is_alive(&mut self, table: TableId, position: i64) -> Term {
        let (is_old, is_spawned) = (self.is_old(table, position), self.is_spawned(table, position));
        self.script.or(is_old, is_spawned)
    }

    /// Whether there was an instance at the position before, which has not closed since.
    pub(super) fn lasts(&mut self, table: TableId, position: i64) -> Term {
        self.once((table, Aspect::Lasts, position), |window| {
            let (has_earlier, before) = (window.exists(position - 1), position - 1);
            if !window.timeline.moments.contains_key(&before) {
                let lasts = window.script.unknown(Type::Bool).term;
                return window.script.and(has_earlier, lasts);
            }
            let was_alive = window.is_alive(table, before);
            let has_closed = window.model.spec[table].close.map_or(Term::FALSE, |close| {
                let (then, since) = (window.sample(close, before).is_there, window.in_between(close));
                window.script.or(then, since)
            });
            let is_open = window.script.not(has_closed);
            window.script.all([has_earlier, was_alive, is_open])
        })
    }

    /// The same from `earlier` on.
    pub(super) fn lasts_from(&mut self, table: TableId, earlier: i64, position: i64) -> Term {
        let steps: Vec<Term> = (earlier + 1..=position).map(|at| self.lasts(table, at)).collect();
        self.script.all(steps)
    }

    /// Whether the instance was there before this instant.
    pub(super) fn is_old(&mut self, table: TableId, position: i64) -> Term {
        self.once((table, Aspect::IsOld, position), |window| {
            let (lasts, is_newer) =
                (window.lasts(table, position), window.in_between(window.model.spec[table].spawn));
            let (is_old, key) = (window.script.or(lasts, is_newer), window.own_key(table));
            window.was_given(table, &key, is_old, (position, false));
            is_old
        })
    }

    /// Whether it is made at this instant. Also notes whether that fails.
    pub(super) fn is_spawned(&mut self, table: TableId, position: i64) -> Term {
        self.once((table, Aspect::IsSpawned, position), |window| {
            let spawn = window.sample(window.model.spec[table].spawn, position).is_there;
            let (given, own) = (window.given_key(table, position), window.own_key(table));
            let (is_own, is_old) = (window.script.are_equal(&given, &own), window.is_old(table, position));
            let is_missing = window.script.not(is_old);
            let (is_wanted, is_full) =
                (window.script.all([spawn, is_own, is_missing]), window.is_full(table, position));
            if let Some(site) = window.model.site_of_spawn(table) {
                let fault = window.script.and(is_wanted, is_full);
                window.faults.insert((site, position), fault);
            }
            let has_room = window.script.not(is_full);
            let is_lonely = window.script.implies(spawn, is_own);
            window.lives.lonely.extend([is_lonely, has_room]);
            window.script.and(is_wanted, has_room)
        })
    }

    /// Whether other keys take all places. That needs as many spawns before.
    fn is_full(&mut self, table: TableId, position: i64) -> Term {
        let (spawn, capacity) = (self.model.spec[table].spawn, self.model.spec[table].capacity);
        let most_spawns = self.model.rhythms.most_steps(&[spawn].into(), self.ranges.mission());
        let sees_all = self.extent.is_at_the_start() && self.tracks(spawn);
        if most_spawns.is_some_and(|most| most <= capacity) || (sees_all && position < capacity as i64) {
            return Term::FALSE;
        }
        let is_full = self.script.unknown(Type::Bool).term;
        if !sees_all {
            return is_full;
        }
        let news: Vec<Term> = (0..position).map(|earlier| self.has_new_key(table, earlier)).collect();
        let keys = self.script.count(news);
        let are_enough = self.script.compare(BinaryOp::Ge, keys, Term::count(capacity));
        self.script.and(is_full, are_enough)
    }

    /// Whether `table` is given a key for the first time since the start.
    fn has_new_key(&mut self, table: TableId, position: i64) -> Term {
        self.once((table, Aspect::HasNewKey, position), |window| {
            let (spawn, key) = (window.model.spec[table].spawn, window.given_key(table, position));
            (0..position).fold(window.sample(spawn, position).is_there, |is_new, earlier| {
                let (spawns, other) =
                    (window.sample(spawn, earlier).is_there, window.given_key(table, earlier));
                let is_same = window.script.are_equal(&key, &other);
                let is_repeated = window.script.and(spawns, is_same);
                window.script.ite(is_repeated, Term::FALSE, is_new)
            })
        })
    }

    pub(super) fn age(&mut self, table: TableId, position: i64) -> Term {
        self.once((table, Aspect::Age, position), |window| {
            let (age, now) = (window.script.unknown(NANOS).term, window.instant(Instant::Time, position));
            let fits = window.script.compare(BinaryOp::Le, age, now);
            window.script.assert(fits);
            age
        })
    }

    /// Whether this is a deadline of a local period of the table of `reader`.
    /// That is exact only from the start, and where no time is rounded.
    pub(super) fn is_due(&mut self, reader: StreamId, table: TableId, period: Period, position: i64) -> Term {
        self.once((table, Aspect::IsDue(period), position), |window| {
            let is_whole =
                window.model.plan.schedule.as_ref().is_some_and(|schedule| !schedule.has_fractions());
            let sees_all = window.model.rhythms.is_local(reader)
                && window.tracks(reader)
                && window.tracks(window.model.spec[table].spawn);
            if !(window.extent.is_at_the_start() && sees_all && is_whole) {
                return window.script.unknown(Type::Bool).term;
            }
            let (now, start) = (
                window.instant(Instant::Time, position),
                window.period_start(reader, table, period, position),
            );
            let waited = window.script.define(NANOS, format!("(bvsub {now} {start})"));
            let [is_in_time, is_over] = [BinaryOp::Le, BinaryOp::Eq]
                .map(|op| window.script.compare(op, waited, Term::count(period.whole_nanos())));
            let (is_old, is_deadline) = (window.is_old(table, position), window.is_turn_of(reader, position));
            window.assert_at(position, is_old, is_in_time);
            window.script.all([is_old, is_deadline, is_over])
        })
    }

    /// The time of the latest spawn or deadline before `position`.
    fn period_start(&mut self, reader: StreamId, table: TableId, period: Period, position: i64) -> Term {
        self.once((table, Aspect::PeriodStart(period), position), |window| {
            let before = position - 1;
            if before < 0 {
                return Term::count(0);
            }
            let (is_spawned, is_due) =
                (window.is_spawned(table, before), window.is_due(reader, table, period, before));
            let (starts, then) =
                (window.script.or(is_spawned, is_due), window.instant(Instant::Time, before));
            let earlier = window.period_start(reader, table, period, before);
            window.script.ite(starts, then, earlier)
        })
    }
}
