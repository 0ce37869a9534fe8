//! The transition of the spec's state at one instant.
//!
//! The monitor proposes each stream's value, and each proposal must satisfy that stream's equation. With no cycle
//! there is only one solution. The verdict and the next state follow from it.

use super::context::Refinement;
use super::state::{InstanceState, PastValues, StartState, WindowLog};
use crate::ir::{Extent, Period, StreamId, TableId, TimerId, Type, WindowClock};
use crate::prove::execute::table::same_key;
use crate::prove::execute::{Executor, Symbol, U64};
use crate::prove::logic::{Sample, Substitution, Term, Terms, Timestamp};
use crate::prove::obligation::time::NextInstant;
use crate::prove::obligation::timer::TimerStep;
use crate::prove::rust::{Fallible, reject};

pub struct Transition<'a> {
    pub refinement: &'a Refinement<'a>,
    pub before: &'a StartState,
    pub next: NextInstant,
    /// The time of the instant, as the monitor has it.
    pub now: Timestamp,

    pub proposals: Vec<Proposal>,
    /// For each window, the pane that the monitor has at an instant at which it is not read. The check of pacing
    /// lets nothing depend on it.
    idle_panes: Vec<Term>,
}

/// What the monitor has computed for a stream. For a stream of a table, it is about that table's formal key.
pub struct Proposal {
    is_fresh: Term,
    pub value: Term,
}

/// What a table's `spawn` does at this instant.
pub struct Spawn {
    key: Vec<Term>,
    makes_instance: Term,
    pub finds_table_full: Term,
}

impl Refinement<'_> {
    /// Reads the time and the values of the instant from the variables at the call of `Memory::store`.
    pub fn proposed<'a>(
        &'a self,
        executor: &mut Executor,
        before: &'a StartState,
        mut next: NextInstant,
    ) -> Fallible<Transition<'a>> {
        let variable = |name: &str| executor.at_store.get(name).cloned();
        let (Some(monitor), Some(own_now), Some(own_at)) =
            (variable("self"), variable("now"), variable("at"))
        else {
            return reject(self.line, "an instant that does not end in `Memory::store`");
        };
        let tables = self.tables(executor, &monitor)?;
        let field =
            |executor: &mut Executor, in_table: Option<TableId>, [outer, inner]: [&str; 2]| match in_table {
                Some(table) => self.get(executor, &tables[table.0].row.instance, &[outer, inner]),
                None => self.get(executor, if outer == "at" { &own_at } else { &own_now }, &[inner]),
            };
        let scalar =
            |executor: &mut Executor, in_table, path: [&str; 2], ty| match field(executor, in_table, path)? {
                Symbol::Checked(value, _) => executor.scalar(&Symbol::Scalar(value), ty, self.line),
                value => executor.scalar(&value, ty, self.line),
            };
        let mut proposals = Vec::new();
        let mut idle_panes = Vec::new();
        for (id, stream) in self.spec.iter() {
            let is_fresh =
                scalar(executor, stream.table, ["at", &self.names.has(id).to_string()], Type::Bool)?;
            let value = scalar(executor, stream.table, ["now", self.names.stem(id)], stream.ty)?;
            proposals.push(Proposal { is_fresh, value });
        }
        for (window, &fold) in self.spec.windows.iter().zip(&self.obligations.analysis.plan.fold_of) {
            let in_table = self.spec[window.stream].table;
            idle_panes.push(match field(executor, in_table, ["now", &self.names.fold(fold).to_string()])? {
                Symbol::Pane(pane, _) if in_table.is_some() => pane,
                _ => Term::EMPTY_PANE,
            });
        }
        let part =
            if self.deadlines.parts > 1 { scalar(executor, None, ["at", "part"], U64)? } else { Term::ZERO };
        let now = Timestamp { nanos: scalar(executor, None, ["at", "time"], U64)?, part };
        // The two exact times are proved to be the same. The monitor's own spelling spares the solver that step.
        if self.deadlines.exist() {
            next.exact = now.exact(&mut executor.terms, self.deadlines.parts);
        }
        Ok(Transition { refinement: self, before, next, now, proposals, idle_panes })
    }
}

impl Transition<'_> {
    /// Restates `term`, which is about the formal key of a table, for `key`.
    fn at(&self, terms: &mut Terms, term: Term, in_table: Option<TableId>, key: &[Term]) -> Term {
        let Some(table) = in_table else { return term };
        terms.substitute(term, &mut Substitution::new(&self.before.tables[table.0].layout.key, key))
    }

    /// Whether the stream gets a value at this instant. Here and below, `key` counts only for a stream of a
    /// table.
    pub fn is_fresh(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> Term {
        self.at(terms, self.proposals[id.0].is_fresh, self.refinement.spec[id].table, key)
    }

    /// The stream's value at this instant. The check of pacing sees to it that there is one wherever it counts.
    pub fn value(&self, terms: &mut Terms, id: StreamId, key: &[Term]) -> Term {
        self.at(terms, self.proposals[id.0].value, self.refinement.spec[id].table, key)
    }

    pub fn spawning(&self, terms: &mut Terms, id: TableId) -> Spawn {
        let table = &self.refinement.spec[id];
        let len = self.before.tables[id.0].len;
        let key = Vec::from_iter(table.parameters.iter().map(|(_, part)| self.value(terms, *part, &[])));
        let packed = terms.packed(&key);
        let capacity = terms.int(table.capacity);
        let exists = self.refinement.state_in(terms, &self.before.unknowns, Some(id), packed).exists;
        let is_asked = self.is_fresh(terms, table.spawn, &[]);
        let is_missing = terms.not(exists);
        let has_room = if key.is_empty() { Term::TRUE } else { terms.less(len, capacity) };
        let is_wanted = terms.and(is_asked, is_missing);
        let is_full = terms.not(has_room);
        Spawn {
            key,
            makes_instance: terms.and(is_wanted, has_room),
            finds_table_full: terms.and(is_wanted, is_full),
        }
    }

    /// The state of an instance while the instant is evaluated: after the spawn, and with the values of earlier
    /// instants.
    pub fn state_during(&self, terms: &mut Terms, in_table: Option<TableId>, key: &[Term]) -> InstanceState {
        let packed = if in_table.is_some() { terms.packed(key) } else { Term::ZERO };
        let mut state = self.refinement.state_in(terms, &self.before.unknowns, in_table, packed);
        let Some(table) = in_table else { return state };
        let spawn = self.spawning(terms, table);
        let is_it = same_key(terms, key, &spawn.key);
        let is_born = terms.and(spawn.makes_instance, is_it);
        state.exists = terms.or(state.exists, is_born);
        state.rank = terms.ite(is_born, self.before.tables[table.0].next_rank, state.rank);
        state.origin = Timestamp::choice(terms, is_born, self.now, state.origin);
        for (deadline, &period) in state.deadlines.iter_mut().zip(&self.refinement.deadlines.local[table.0]) {
            let first = self.a_period_later(terms, period);
            *deadline = terms.ite(is_born, first, *deadline);
        }
        state
    }

    fn a_period_later(&self, terms: &mut Terms, period: Period) -> Term {
        terms.later(self.next.exact, self.refinement.deadlines.length(period))
    }

    /// A period's next deadline after this instant.
    pub fn passed(&self, terms: &mut Terms, deadline: Term, period: Period) -> Term {
        let is_due = self.next.is_at(terms, deadline);
        let later = self.a_period_later(terms, period);
        terms.ite(is_due, later, deadline)
    }

    /// Whether this instant is a deadline at the very nanosecond of the timer.
    pub fn runs_out(&self, terms: &mut Terms, id: TimerId) -> Term {
        let due = Timestamp { nanos: self.before.time.timers[id.0], part: Term::ZERO };
        if self.next.is_deadline() { self.now.is(terms, due) } else { Term::FALSE }
    }

    /// When the timer runs out after this instant.
    pub fn timer_after(&self, terms: &mut Terms, id: TimerId) -> Term {
        let setter = self.refinement.spec[id].setter;
        let step = TimerStep {
            before: self.before.time.timers[id.0],
            runs_out: self.runs_out(terms, id),
            is_set: self.is_fresh(terms, setter, &[]),
            duration: self.value(terms, setter, &[]),
        };
        step.after(terms, self.next, self.now.nanos)
    }

    /// Whether this instant is a deadline of `period`, on an instance's clock or else the monitor's.
    pub fn is_due(
        &self,
        terms: &mut Terms,
        period: Period,
        local: Option<(TableId, &InstanceState)>,
    ) -> Option<Term> {
        let (periods, deadlines) = match local {
            Some((table, state)) => (&self.refinement.deadlines.local[table.0], &state.deadlines),
            None => (&self.refinement.deadlines.periods, &self.before.time.next),
        };
        periods.iter().position(|own| *own == period).map(|index| self.next.is_at(terms, deadlines[index]))
    }

    /// The sample that this instant gives the window with this `number`, if its stream has a value.
    ///
    /// A value lies in the pane of the first deadline that is not before it, or at the start of its clock in pane 0.
    /// `panes.rs` shows that a window then holds just the right values.
    pub fn sample(
        &self,
        terms: &mut Terms,
        number: usize,
        state: &InstanceState,
        key: &[Term],
    ) -> Fallible<Sample> {
        let window = &self.refinement.spec.windows[number];
        let value = self.value(terms, window.stream, key);
        let is_local = window.clock != WindowClock::Global;
        let nanos = if is_local { self.now.local_nanos(terms, state.origin) } else { self.now.nanos };
        let open = terms.offset(state.logs[&number].closed, 1);
        let mut sample = Sample { value, nanos, pane: open, is_in_tail: Term::FALSE };
        if let Some((layout, deadline)) = self.refinement.open_pane(number, state, &self.before.time)? {
            let is_at_start = terms.equal(nanos, Term::ZERO);
            sample.pane = terms.ite(is_at_start, Term::ZERO, open);
            if layout.has_tail() {
                let end = terms.later(self.next.exact, layout.tail());
                let is_near = terms.less(deadline, end);
                sample.is_in_tail = terms.or(is_at_start, is_near);
            }
        }
        Ok(sample)
    }

    /// A window's log with this instant in it, and what the window sums up to.
    pub fn window(
        &self,
        terms: &mut Terms,
        number: usize,
        state: &InstanceState,
        key: &[Term],
    ) -> Fallible<(WindowLog, Term)> {
        let Refinement { spec, obligations, .. } = self.refinement;
        let window = &spec.windows[number];
        let WindowLog { samples, closed } = state.logs[&number];
        let in_table = spec[window.stream].table;
        let pane = obligations.pane(number);
        let is_fresh = self.is_fresh(terms, window.stream, key);
        let sample = self.sample(terms, number, state, key)?;
        let open = terms.offset(closed, 1);
        // An instance that a deadline has just made has had no event, and so its window reads as empty.
        let exists = match spec.spawn_after(window) {
            Some(_) => {
                let packed = terms.packed(key);
                self.refinement.state_in(terms, &self.before.unknowns, in_table, packed).exists
            }
            None => state.exists,
        };
        let (is_read, panes, has_tail) =
            match (window.extent, self.refinement.open_pane(number, state, &self.before.time)?) {
                (Extent::Values(count), _) => (is_fresh, count, false),
                (_, Some((layout, deadline))) => {
                    let is_due = self.next.is_at(terms, deadline);
                    (terms.and(exists, is_due), layout.panes(), layout.has_tail())
                }
                (Extent::Time { .. }, None) => return reject(self.refinement.line, "a window without panes"),
            };
        let log = WindowLog {
            samples: terms.append_if(is_fresh, samples, pane.ty, sample),
            closed: terms.ite(is_read, open, closed),
        };
        let idle = self.at(terms, self.idle_panes[number], in_table, key);
        let summary = terms.over(pane, log.samples, open, panes, has_tail);
        let idle = terms.ite(exists, idle, Term::EMPTY_PANE);
        Ok((log, terms.ite(is_read, summary, idle)))
    }

    /// The state of an instance once the instant is over.
    pub fn state_after(
        &self,
        terms: &mut Terms,
        in_table: Option<TableId>,
        key: &[Term],
    ) -> Fallible<InstanceState> {
        let during = self.state_during(terms, in_table, key);
        let mut state = during.clone();
        for (&id, PastValues { count, values }) in &mut state.pasts {
            let is_fresh = self.is_fresh(terms, id, key);
            let value = self.value(terms, id, key);
            let one_more = terms.offset(*count, 1);
            let longer = terms.shift(*values, value);
            *count = terms.ite(is_fresh, one_more, *count);
            *values = terms.ite(is_fresh, longer, *values);
        }
        for (&number, log) in &mut state.logs {
            (*log, _) = self.window(terms, number, &during, key)?;
            if let WindowClock::Local { cleared_by: Some(closing) } =
                self.refinement.spec.windows[number].clock
            {
                let is_cleared = self.is_fresh(terms, closing, key);
                *log = WindowLog::choice(terms, is_cleared, WindowLog::EMPTY, *log);
            }
        }
        if let Some(table) = in_table {
            for (deadline, &period) in
                state.deadlines.iter_mut().zip(&self.refinement.deadlines.local[table.0])
            {
                *deadline = self.passed(terms, *deadline, period);
            }
            let closes = self.refinement.spec[table]
                .close
                .map_or(Term::FALSE, |close| self.is_fresh(terms, close, key));
            let stays = terms.not(closes);
            state.exists = terms.and(state.exists, stays);
        }
        Ok(state)
    }
}
