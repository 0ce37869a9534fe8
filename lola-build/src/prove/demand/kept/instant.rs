//! One instant, as the spec has it.
//!
//! The monitor proposes each stream's value, and each proposal must satisfy that stream's equation. With no
//! cycle there is only one solution. From that follow the verdict and the next state.

use super::expression::Reader;
use super::life::{Life, Log, Past};
use super::timeline::Time;
use super::{Before, Kept, NANOS};
use crate::ir::{Extent, Period, Role, StreamId, TableId, Type, Value, WindowClock};
use crate::prove::demand::Entry;
use crate::prove::execute::table::{any_key, same_key};
use crate::prove::execute::{Executor, Scalar, Symbol};
use crate::prove::logic::{Sample, Stamp, Substitution, Term, Terms};
use crate::prove::meaning::{Evaluate, Pair};
use crate::prove::rust::{Pane, Read, Ty, unclear};

pub struct Instant<'a> {
    pub kept: &'a Kept<'a>,
    before: &'a Before,
    pub is_deadline: bool,
    pub now: Stamp,
    exact: Term,
    /// Whether each stream has a value and which, for the key of its table's frame.
    proposals: Vec<[Term; 2]>,
    /// What each window reads as where the check of pacing lets nothing depend on it.
    idle_panes: Vec<Term>,
}

impl Kept<'_> {
    /// Takes the instant at `exact`: an event with the time that it has `claimed`, or else a deadline.
    pub(super) fn instant(
        &self,
        executor: &mut Executor,
        before: &Before,
        exact: Term,
        claimed: Option<Term>,
    ) -> Read<()> {
        let (line, entry) = (self.line, if claimed.is_some() { Entry::Event } else { Entry::Deadline });
        let event =
            claimed.map(|_| executor.unknown(&Ty::Struct("Event".into()), "event", line)).transpose()?;
        let arguments = [Some(before.monitor.clone()), claimed.map(Symbol::counter), event.clone()];
        let function = executor.program.function(entry.path(), line)?;
        let returned = executor.call(function, arguments.into_iter().flatten().collect(), line)?;
        let after = returned.receiver.unwrap_or(Symbol::Unit);

        let instant = self.proposed(executor, before, exact, claimed.is_none())?;
        let (terms, parts) = (&mut executor.terms, self.deadlines.parts);
        let proposed = instant.now.exact(terms, parts);
        for holds in [instant.now.is_proper(terms, parts), terms.equal(proposed, exact)] {
            executor.prove(holds, "an instant may not have the spec's time", line);
            executor.assume(holds);
        }
        for &id in self.demand.analysis.plan.layers.iter().flatten() {
            if let Some(range) = self.range(id) {
                let holds = executor.terms.between(range.least, instant.proposals[id.0][1], range.greatest);
                executor.about(id, |executor| executor.prove(holds, "a value may leave its range", line));
                executor.assume(holds);
            }
        }
        for (id, _) in self.spec.iter() {
            executor.about(id, |executor| instant.solves(executor, id, event.as_ref()))?;
        }
        let is_late =
            claimed.map_or(Term::FALSE, |claimed| executor.terms.less(claimed, before.time.last.nanos));
        let verdict = executor.field(&after, "verdict", line)?;
        instant.reports(executor, &verdict, is_late)?;

        let next = before.time.next.iter().zip(&self.deadlines.periods);
        let next = next.map(|(&next, &period)| instant.passed(&mut executor.terms, next, period)).collect();
        let is_deadline = if instant.is_deadline { Term::TRUE } else { Term::FALSE };
        let time = Time { last: instant.now, is_deadline, next };
        self.holds(executor, &after, &time, |executor, home, key| {
            instant.life_after(&mut executor.terms, home, key)
        })
    }

    fn proposed<'a>(
        &'a self,
        executor: &mut Executor,
        before: &'a Before,
        exact: Term,
        is_deadline: bool,
    ) -> Read<Instant<'a>> {
        let variable = |name: &str| executor.at_store.get(name).cloned();
        let (Some(monitor), Some(own_now), Some(own_at)) =
            (variable("self"), variable("now"), variable("at"))
        else {
            return unclear(self.line, "an instant that does not end in `Memory::store`");
        };
        let tables = self.tables(executor, &monitor)?;
        let field = |executor: &mut Executor, home: Option<TableId>, [outer, inner]: [&str; 2]| match home {
            Some(table) => self.get(executor, &tables[table.0].row.instance, &[outer, inner]),
            None => self.get(executor, if outer == "at" { &own_at } else { &own_now }, &[inner]),
        };
        let scalar = |executor: &mut Executor, home, path: [&str; 2], ty| match field(executor, home, path)? {
            Symbol::Checked(value, _) => executor.scalar(&Symbol::Scalar(value), ty, self.line),
            value => executor.scalar(&value, ty, self.line),
        };
        let (mut proposals, mut idle_panes) = (Vec::new(), Vec::new());
        for (id, stream) in self.spec.iter() {
            let is_fresh =
                scalar(executor, stream.table, ["at", &self.names.has(id).to_string()], Type::Bool)?;
            proposals
                .push([is_fresh, scalar(executor, stream.table, ["now", self.names.stem(id)], stream.ty)?]);
        }
        for (window, &fold) in self.spec.windows.iter().zip(&self.demand.analysis.plan.fold_of) {
            let home = self.spec[window.stream].table;
            idle_panes.push(match field(executor, home, ["now", &self.names.fold(fold).to_string()])? {
                Symbol::Pane(pane, _) if home.is_some() => pane,
                _ => Term::EMPTY_PANE,
            });
        }
        let part = if self.deadlines.parts > 1 {
            scalar(executor, None, ["at", "part"], NANOS)?
        } else {
            Term::ZERO
        };
        let now = Stamp { nanos: scalar(executor, None, ["at", "time"], NANOS)?, part };
        // `exact` is proved to be the same. The monitor's own spelling spares the solver that step.
        let exact =
            if self.deadlines.exist() { now.exact(&mut executor.terms, self.deadlines.parts) } else { exact };
        Ok(Instant { kept: self, before, is_deadline, now, exact, proposals, idle_panes })
    }
}

impl Instant<'_> {
    /// `term` is about the key of the frame of `home`.
    fn at(&self, terms: &mut Terms, term: Term, home: Option<TableId>, key: &[Term]) -> Term {
        let Some(table) = home else { return term };
        terms.substitute(term, &mut Substitution::new(&self.before.tables[table.0].frame.key, key))
    }

    pub fn table_id(&self, table: TableId) -> usize {
        self.before.tables[table.0].frame.id
    }

    /// Here and below, `key` counts only for a stream of a table.
    pub fn is_fresh(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> Term {
        self.at(terms, self.proposals[id.0][0], self.kept.spec[id].table, key)
    }

    /// The check of pacing sees to it that the value is there wherever it counts.
    pub fn value(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> Term {
        self.at(terms, self.proposals[id.0][1], self.kept.spec[id].table, key)
    }

    /// Whether the table's `spawn` makes an instance, and whether it finds no room for one.
    pub fn spawning(&self, terms: &mut Terms, id: TableId) -> (Vec<Term>, [Term; 2]) {
        let (table, len) = (&self.kept.spec[id], self.before.tables[id.0].len);
        let key = Vec::from_iter(table.parameters.iter().map(|(_, part)| self.value(terms, *part, &[])));
        let (packed, capacity) = (terms.packed(&key), terms.int(table.capacity));
        let exists = self.kept.life(terms, &self.before.unknowns, Some(id), packed).exists;
        let (is_asked, is_missing) = (self.is_fresh(terms, table.spawn, &[]), terms.not(exists));
        let has_room = if key.is_empty() { Term::TRUE } else { terms.less(len, capacity) };
        let (is_wanted, is_full) = (terms.and(is_asked, is_missing), terms.not(has_room));
        (key, [terms.and(is_wanted, has_room), terms.and(is_wanted, is_full)])
    }

    /// An instance while the instant is evaluated: after the spawn, and with the values of earlier instants.
    pub fn life(&self, terms: &mut Terms, home: Option<TableId>, key: &[Term]) -> Life {
        let packed = if home.is_some() { terms.packed(key) } else { Term::ZERO };
        let mut life = self.kept.life(terms, &self.before.unknowns, home, packed);
        let Some(table) = home else { return life };
        let (spawned, [is_made, _]) = self.spawning(terms, table);
        let is_it = same_key(terms, key, &spawned);
        let is_born = terms.and(is_made, is_it);
        life.exists = terms.or(life.exists, is_born);
        life.rank = terms.ite(is_born, self.before.tables[table.0].next_rank, life.rank);
        life.origin = Stamp::choice(terms, is_born, self.now, life.origin);
        for (deadline, &period) in life.deadlines.iter_mut().zip(&self.kept.local[table.0]) {
            let first = self.a_period_later(terms, period);
            *deadline = terms.ite(is_born, first, *deadline);
        }
        life
    }

    fn a_period_later(&self, terms: &mut Terms, period: Period) -> Term {
        let period = terms.wide(self.kept.deadlines.length(period));
        terms.add(self.exact, period)
    }

    pub fn is_at(&self, terms: &mut Terms, deadline: Term) -> Term {
        if self.is_deadline { terms.equal(deadline, self.exact) } else { Term::FALSE }
    }

    /// A period's next deadline after this instant.
    fn passed(&self, terms: &mut Terms, deadline: Term, period: Period) -> Term {
        let (is_due, later) = (self.is_at(terms, deadline), self.a_period_later(terms, period));
        terms.ite(is_due, later, deadline)
    }

    /// The first deadline of `period` that had not passed before this instant: on an instance's clock, or the monitor's.
    pub fn deadline(&self, period: Period, local: Option<(TableId, &Life)>) -> Option<Term> {
        let (periods, deadlines) = match local {
            Some((table, life)) => (&self.kept.local[table.0], &life.deadlines),
            None => (&self.kept.deadlines.periods, &self.before.time.next),
        };
        periods.iter().position(|own| *own == period).map(|place| deadlines[place])
    }

    /// A window's log with this instant in it, and what the window sums up to.
    ///
    /// A value lies in the pane of the first deadline that is not before it, or at the start of its clock in pane 0.
    /// So the last `D / P` panes, with the last `D % P` of the one before them, hold just the times in `(T - D, T]`.
    pub fn window(
        &self,
        terms: &mut Terms,
        number: usize,
        life: &Life,
        key: &[Term],
    ) -> Read<(Log, Pane, Term)> {
        let Kept { spec, deadlines, line, demand, .. } = self.kept;
        let (window, plan, Log { samples, closed }) =
            (&spec.windows[number], &demand.analysis.plan, life.logs[&number]);
        let (home, pane) =
            (spec[window.stream].table, Pane { aggregation: window.aggregation, ty: spec[window.stream].ty });
        let (is_fresh, value) =
            (self.is_fresh(terms, window.stream, key), self.value(terms, window.stream, key));
        let is_local = window.clock != WindowClock::Global;
        let nanos = if is_local { self.now.local_nanos(terms, life.origin) } else { self.now.nanos };
        let open = terms.offset(closed, 1);
        // An instance that a deadline has just made has had no event, and so its window reads as empty.
        let exists = match spec.spawn_after(window) {
            Some(_) => {
                let packed = terms.packed(key);
                self.kept.life(terms, &self.before.unknowns, home, packed).exists
            }
            None => life.exists,
        };
        let mut sample = Sample { value, nanos, pane: open, is_in_tail: Term::FALSE };
        let (is_read, panes, has_tail) = match window.extent {
            Extent::Values(count) => (is_fresh, count, false),
            Extent::Time { nanos: duration, period: read_at } => {
                // Its panes may be those of a faster reader, whose deadlines include this one's.
                let period = plan.folds[plan.fold_of[number]]
                    .shape
                    .period()
                    .filter(|own| read_at.is_multiple_of(*own));
                let local = home.filter(|_| is_local).map(|table| (table, life));
                let Some((period, deadline)) =
                    period.zip(period.and_then(|period| self.deadline(period, local)))
                else {
                    return unclear(*line, "a window whose panes do not end at its reader's deadlines");
                };
                let (reach, is_at_start) =
                    (deadlines.reach(period, duration), terms.equal(nanos, Term::ZERO));
                sample.pane = terms.ite(is_at_start, Term::ZERO, open);
                if reach.has_tail() {
                    let tail = terms.wide(reach.tail());
                    let end = terms.add(self.exact, tail);
                    let is_near = terms.less(deadline, end);
                    sample.is_in_tail = terms.or(is_at_start, is_near);
                }
                let is_due = self.is_at(terms, deadline);
                (terms.and(exists, is_due), reach.panes(), reach.has_tail())
            }
        };
        let log = Log {
            samples: terms.append_if(is_fresh, samples, pane.ty, sample),
            closed: terms.ite(is_read, open, closed),
        };
        let idle = self.at(terms, self.idle_panes[number], home, key);
        let (summary, idle) =
            (terms.over(pane, log.samples, open, panes, has_tail), terms.ite(exists, idle, Term::EMPTY_PANE));
        Ok((log, pane, terms.ite(is_read, summary, idle)))
    }

    /// Whether a stream that is no input gets a value in an instance, which value, and whether it faults there.
    pub fn meaning(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> (Term, Pair) {
        let stream = &self.kept.spec[id];
        let (Some(clock), Some(expr), true) =
            (&stream.clock, &stream.expr, stream.is_periodic() == self.is_deadline)
        else {
            return (Term::FALSE, (terms.value(Value::zero(stream.ty)), Term::FALSE));
        };
        let exists = self.life(terms, stream.table, key).exists;
        let mut reader = Reader::new(terms, self, id, key);
        let ((is_paced, clock_faults), (value, faults)) = (reader.expr(&clock.condition), reader.expr(expr));
        let is_assumption = matches!(&stream.role, Role::Trigger(trigger) if trigger.is_assumption);
        let (value, faults) =
            (if is_assumption { terms.not(value) } else { value }, terms.and(is_paced, faults));
        let faults = terms.or(clock_faults, faults);
        (terms.and(exists, is_paced), (value, terms.and(exists, faults)))
    }

    /// Demands that the proposal for a stream is what its equation, or the event, says.
    fn solves(&self, executor: &mut Executor, id: StreamId, event: Option<&Symbol>) -> Read<()> {
        let (stream, line) = (&self.kept.spec[id], self.kept.line);
        let key = any_key(&mut executor.terms, &self.kept.key_types(stream.table));
        let terms = &mut executor.terms;
        let (is_fresh, proposed) = (self.is_fresh(terms, id, &key), self.value(terms, id, &key));
        if let (Role::Input, Some(event)) = (&stream.role, event) {
            let received = self.kept.demand.received(executor, event, id, line)?;
            let kept = Symbol::option(is_fresh, Scalar { term: proposed, ty: stream.ty });
            let is_same = executor.same(&kept, &received, line)?;
            executor.prove(is_same, "an input may not have the event's value", line);
        } else {
            let (is_due, (value, _)) = self.meaning(terms, id, &key);
            let (is_paced, is_same) = (terms.equal(is_fresh, is_due), terms.equal(proposed, value));
            let is_right = terms.implies(is_fresh, is_same);
            executor.prove(is_paced, "it may not get a value just where its clock holds", line);
            executor.prove(is_right, "its value may not be the spec's", line);
        }
        if stream.table.is_none() {
            let zero = executor.terms.value(Value::zero(stream.ty));
            let is_zero = executor.terms.equal(proposed, zero);
            let holds = executor.terms.or(is_fresh, is_zero);
            executor.prove(holds, "without a value it may not read as zero", line);
        }
        Ok(())
    }

    fn life_after(&self, terms: &mut Terms, home: Option<TableId>, key: &[Term]) -> Read<Life> {
        let during = self.life(terms, home, key);
        let mut life = during.clone();
        for (&id, Past { count, values }) in &mut life.pasts {
            let (is_fresh, value) = (self.is_fresh(terms, id, key), self.value(terms, id, key));
            let (one_more, longer) = (terms.offset(*count, 1), terms.shift(*values, value));
            (*count, *values) = (terms.ite(is_fresh, one_more, *count), terms.ite(is_fresh, longer, *values));
        }
        for (&number, log) in &mut life.logs {
            (*log, _, _) = self.window(terms, number, &during, key)?;
            if let WindowClock::Local { cleared_by: Some(closing) } = self.kept.spec.windows[number].clock {
                let is_cleared = self.is_fresh(terms, closing, key);
                *log = Log::choice(terms, is_cleared, Log::EMPTY, *log);
            }
        }
        if let Some(table) = home {
            for (deadline, &period) in life.deadlines.iter_mut().zip(&self.kept.local[table.0]) {
                *deadline = self.passed(terms, *deadline, period);
            }
            let closes =
                self.kept.spec[table].close.map_or(Term::FALSE, |close| self.is_fresh(terms, close, key));
            let stays = terms.not(closes);
            life.exists = terms.and(life.exists, stays);
        }
        Ok(life)
    }
}
