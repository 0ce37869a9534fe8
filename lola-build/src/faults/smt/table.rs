//! The one instance of each table that an unrolling follows: the *tracked* instance.
//!
//! The solver chooses its key, so what is proved holds of every instance. Parameters with the same number and type have
//! one value in all tables, so that a stream finds its own key in another.

use super::script::Term;
use super::state::{InstanceProperty, MaybeValue, NANOS};
use super::unrolling::Unrolling;
use crate::ir::{BinaryOp, Instant, Period, StreamId, TableId, Type, Value};

impl Unrolling<'_> {
    /// Asserts that `table` is given a key at the anchor, and returns that.
    pub fn assert_spawn(&mut self, table: TableId) -> Vec<Term> {
        let spawn = self.value_at(self.model.spec[table].spawn, 0);
        self.script.assert(spawn.is_there);
        self.spawn_key(table, 0)
    }

    /// Asserts that `key` does not have these `values`.
    pub fn rule_out(&mut self, key: &[Term], values: impl Iterator<Item = Value>) {
        let is_that = self.script.are_equal(key, &Vec::from_iter(values.map(Term::Known)));
        self.script.assert_if(is_that, Term::FALSE);
    }

    fn memoized(
        &mut self,
        key: (TableId, InstanceProperty, i64),
        make: impl FnOnce(&mut Self) -> Term,
    ) -> Term {
        if let Some(&known) = self.tracked.known.get(&key) {
            return known;
        }
        let term = make(self);
        self.tracked.known.insert(key, term);
        term
    }

    /// Whether something may happen to `id` between two positions.
    fn may_happen_between(&mut self, id: StreamId) -> Term {
        if self.tracks(id) { Term::FALSE } else { self.script.unknown(Type::Bool) }
    }

    pub(super) fn tracked_key(&mut self, table: TableId) -> Vec<Term> {
        let types = self.model.spec[table].parameters.iter().map(|&(_, key)| self.model.spec[key].ty);
        let parts = types.enumerate().map(|(index, ty)| {
            *self.tracked.key.entry((index, ty)).or_insert_with(|| self.script.unknown(ty))
        });
        parts.collect()
    }

    fn spawn_key(&mut self, table: TableId, position: i64) -> Vec<Term> {
        self.model.spec[table].parameters.iter().map(|&(_, key)| self.value_at(key, position).value).collect()
    }

    /// Notes that, where `is_there`, `key` was once spawned in `table`. What holds of the key's streams then holds of
    /// it.
    pub(super) fn note_spawned_key(
        &mut self,
        table: TableId,
        key: &[Term],
        is_there: Term,
        position: i64,
        takes_present: bool,
    ) {
        for (&(_, stream), &value) in self.model.spec[table].parameters.iter().zip(key) {
            let is_given = match self.model.is_always_given(table, stream) {
                true => Term::TRUE,
                false => self.script.compare(BinaryOp::Ne, value, Term::zero(value.ty())),
            };
            let maybe = MaybeValue { is_there: self.script.and(is_there, is_given), value };
            self.others.note(stream, maybe, position, takes_present);
        }
    }

    /// Whether the instance exists when `member`, one of its streams, has its turn.
    pub(super) fn has_instance(&mut self, member: StreamId, position: i64) -> Term {
        let spec = self.model.spec;
        let Some(table) = spec[member].table else { return Term::TRUE };
        match spec[member].can_meet(&spec[spec[table].spawn]) {
            true => self.is_alive(table, position),
            false => self.existed_before(table, position),
        }
    }

    fn is_alive(&mut self, table: TableId, position: i64) -> Term {
        let existed_before = self.existed_before(table, position);
        let is_spawned = self.is_spawned(table, position);
        self.script.or(existed_before, is_spawned)
    }

    /// Whether there was an instance at the position before, which has not closed since.
    pub(super) fn lasts(&mut self, table: TableId, position: i64) -> Term {
        self.memoized((table, InstanceProperty::Lasts, position), |unrolling| {
            let has_earlier = unrolling.exists(position - 1);
            let before = position - 1;
            if !unrolling.timeline.instants.contains_key(&before) {
                let lasts = unrolling.script.unknown(Type::Bool);
                return unrolling.script.and(has_earlier, lasts);
            }
            let was_alive = unrolling.is_alive(table, before);
            let has_closed = unrolling.model.spec[table].close.map_or(Term::FALSE, |close| {
                let then = unrolling.value_at(close, before).is_there;
                let since = unrolling.may_happen_between(close);
                unrolling.script.or(then, since)
            });
            let is_open = unrolling.script.not(has_closed);
            unrolling.script.all([has_earlier, was_alive, is_open])
        })
    }

    /// Whether the instance has lasted from `earlier` to `position`.
    pub(super) fn lasts_from(&mut self, table: TableId, earlier: i64, position: i64) -> Term {
        let steps: Vec<Term> = (earlier + 1..=position).map(|at| self.lasts(table, at)).collect();
        self.script.all(steps)
    }

    /// Whether the instance was there before this instant.
    pub(super) fn existed_before(&mut self, table: TableId, position: i64) -> Term {
        self.memoized((table, InstanceProperty::ExistedBefore, position), |unrolling| {
            let lasts = unrolling.lasts(table, position);
            let is_newer = unrolling.may_happen_between(unrolling.model.spec[table].spawn);
            let existed_before = unrolling.script.or(lasts, is_newer);
            let key = unrolling.tracked_key(table);
            unrolling.note_spawned_key(table, &key, existed_before, position, false);
            existed_before
        })
    }

    /// Whether the instance is made at this instant. Also notes the fault of a full table.
    pub(super) fn is_spawned(&mut self, table: TableId, position: i64) -> Term {
        self.memoized((table, InstanceProperty::IsSpawned, position), |unrolling| {
            let spawn = unrolling.value_at(unrolling.model.spec[table].spawn, position).is_there;
            let given = unrolling.spawn_key(table, position);
            let own = unrolling.tracked_key(table);
            let is_own = unrolling.script.are_equal(&given, &own);
            let existed_before = unrolling.existed_before(table, position);
            let is_missing = unrolling.script.not(existed_before);
            let is_wanted = unrolling.script.all([spawn, is_own, is_missing]);
            let is_full = unrolling.is_full(table, position);
            if let Some(site) = unrolling.model.site_of_spawn(table) {
                let fault = unrolling.script.and(is_wanted, is_full);
                unrolling.faults.insert((site, position), fault);
            }
            let has_room = unrolling.script.not(is_full);
            let is_single_key = unrolling.script.implies(spawn, is_own);
            unrolling.plain_conditions.extend([is_single_key, has_room]);
            unrolling.script.and(is_wanted, has_room)
        })
    }

    /// Whether other keys take the whole capacity. That needs as many spawns before.
    fn is_full(&mut self, table: TableId, position: i64) -> Term {
        let spawn = self.model.spec[table].spawn;
        let capacity = self.model.spec[table].capacity;
        let most_spawns = self.model.clocks.most_steps(&[spawn].into(), self.ranges.mission());
        let sees_all = self.extent.is_at_the_start() && self.tracks(spawn);
        if most_spawns.is_some_and(|most| most <= capacity) || (sees_all && position < capacity as i64) {
            return Term::FALSE;
        }
        let is_full = self.script.unknown(Type::Bool);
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
        self.memoized((table, InstanceProperty::HasNewKey, position), |unrolling| {
            let spawn = unrolling.model.spec[table].spawn;
            let key = unrolling.spawn_key(table, position);
            (0..position).fold(unrolling.value_at(spawn, position).is_there, |is_new, earlier| {
                let spawns = unrolling.value_at(spawn, earlier).is_there;
                let other = unrolling.spawn_key(table, earlier);
                let is_same = unrolling.script.are_equal(&key, &other);
                let is_repeated = unrolling.script.and(spawns, is_same);
                unrolling.script.ite(is_repeated, Term::FALSE, is_new)
            })
        })
    }

    pub(super) fn age(&mut self, table: TableId, position: i64) -> Term {
        self.memoized((table, InstanceProperty::Age, position), |unrolling| {
            let age = unrolling.script.unknown(NANOS);
            let now = unrolling.instant(Instant::Time, position);
            let fits = unrolling.script.compare(BinaryOp::Le, age, now);
            unrolling.script.assert(fits);
            age
        })
    }

    /// Whether this is a deadline of a local period of the table of `reader`. The answer is exact only if the unrolling
    /// begins at the start of the trace and no time is rounded; else it is an unknown.
    pub(super) fn is_due(&mut self, reader: StreamId, table: TableId, period: Period, position: i64) -> Term {
        self.memoized((table, InstanceProperty::IsDue(period), position), |unrolling| {
            let is_whole =
                unrolling.model.plan.schedule.as_ref().is_some_and(|schedule| !schedule.has_fractions());
            let sees_all = unrolling.model.clocks.is_local(reader)
                && unrolling.tracks(reader)
                && unrolling.tracks(unrolling.model.spec[table].spawn);
            if !(unrolling.extent.is_at_the_start() && sees_all && is_whole) {
                return unrolling.script.unknown(Type::Bool);
            }
            let now = unrolling.instant(Instant::Time, position);
            let start = unrolling.period_start(reader, table, period, position);
            let waited = unrolling.script.define(NANOS, format!("(bvsub {now} {start})"));
            let [is_in_time, is_over] = [BinaryOp::Le, BinaryOp::Eq]
                .map(|op| unrolling.script.compare(op, waited, Term::count(period.whole_nanos())));
            let existed_before = unrolling.existed_before(table, position);
            let is_deadline = unrolling.is_turn_of(reader, position);
            unrolling.assert_at(position, existed_before, is_in_time);
            unrolling.script.all([existed_before, is_deadline, is_over])
        })
    }

    /// The time of the latest spawn or deadline before `position`.
    fn period_start(&mut self, reader: StreamId, table: TableId, period: Period, position: i64) -> Term {
        self.memoized((table, InstanceProperty::PeriodStart(period), position), |unrolling| {
            let before = position - 1;
            if before < 0 {
                return Term::count(0);
            }
            let is_spawned = unrolling.is_spawned(table, before);
            let is_due = unrolling.is_due(reader, table, period, before);
            let starts = unrolling.script.or(is_spawned, is_due);
            let then = unrolling.instant(Instant::Time, before);
            let earlier = unrolling.period_start(reader, table, period, before);
            unrolling.script.ite(starts, then, earlier)
        })
    }
}
