//! How the fields of a `Timeline` represent the spec's time.

use super::context::Refinement;
use crate::prove::execute::{Executor, Symbol, SymbolicTable, U64};
use crate::prove::logic::{Term, Terms, Timestamp};
use crate::prove::obligation::time::Time;
use crate::prove::obligation::timer::WRONG_TIMER;
use crate::prove::rust::Fallible;
use std::rc::Rc;

fn timer_field(number: usize) -> String {
    format!("timer_{number}")
}

/// Whether a deadline at the whole nanosecond `nanos` is still to come. So is the end of time.
fn is_to_come(terms: &mut Terms, time: &Time, nanos: Term) -> Term {
    let earliest = time.earliest(terms);
    terms.at_most(earliest, nanos)
}

impl Refinement<'_> {
    /// The next deadline of any instance, if the spec has local periods.
    pub(super) fn first_local(&self, terms: &mut Terms, tables: &[Rc<SymbolicTable>]) -> Option<Term> {
        let clocked = tables.iter().filter(|table| !table.layout.periods.is_empty());
        let each = Vec::from_iter(clocked.map(|table| table.earliest.exact(terms, self.deadlines.parts)));
        each.into_iter().reduce(|first, next| terms.min(next, first))
    }

    /// The conditions under which `monitor` holds `time`.
    pub(super) fn timeline_conditions(
        &self,
        executor: &mut Executor,
        monitor: &Symbol,
        time: &Time,
        tables: &[Rc<SymbolicTable>],
    ) -> Fallible<Vec<Term>> {
        let parts = self.deadlines.parts;
        let terms = &mut executor.terms;
        let is_whole = terms.equal(time.last.part, Term::ZERO);
        let never = terms.int(u64::MAX);
        let is_before_the_end = terms.less(time.last.nanos, never);
        let mut conditions = vec![
            time.last.is_proper(terms, parts),
            terms.or(time.is_deadline, is_whole),
            terms.implies(time.is_deadline, is_before_the_end),
        ];
        for (&next, &period) in time.next.iter().zip(&self.deadlines.periods) {
            conditions.push(time.is_just_before(
                terms,
                parts,
                next,
                self.deadlines.length(period),
                Term::ZERO,
            ));
        }
        let first_local = self.first_local(terms, tables);
        let each = time.next.iter().copied().chain(first_local).enumerate();
        // Each deadline, with the suffix of the fields that hold it. The first of several has fields of its own.
        let mut deadlines = Vec::from_iter(each.map(|(number, exact)| (format!("_{number}"), exact)));
        if deadlines.len() > 1 {
            deadlines.extend(time.first_periodic(terms, first_local).map(|first| (String::new(), first)));
        }
        let earliest = self.deadlines.exist().then(|| ("earliest", time.earliest(terms)));

        let field = |executor: &mut Executor, name: &str| {
            let value = self.get(executor, monitor, &["timeline", name])?;
            executor.scalar(&value, U64, self.line)
        };
        for (name, expected) in [("last", time.last.nanos)].into_iter().chain(earliest) {
            let actual = field(executor, name)?;
            conditions.push(executor.terms.equal(actual, expected));
        }
        for (suffix, expected) in deadlines {
            let part = if parts > 1 { field(executor, &format!("part{suffix}"))? } else { Term::ZERO };
            let actual = Timestamp { nanos: field(executor, &format!("next{suffix}"))?, part };
            let terms = &mut executor.terms;
            let exact = actual.exact(terms, parts);
            conditions
                .extend([actual.is_proper(terms, parts), self.deadlines.stands_for(terms, exact, expected)]);
        }
        let of_all = (self.deadlines.timers > 1).then(|| ("bound".to_owned(), 0..self.deadlines.timers));
        let schedule = self.obligations.analysis.plan.schedule.iter();
        let groups = schedule.flat_map(|schedule| schedule.timer_groups()).enumerate();
        for (name, numbers) in
            of_all.into_iter().chain(groups.map(|(group, numbers)| (format!("bound_{group}"), numbers)))
        {
            let bound = field(executor, &name)?;
            // `prove_timers` shows that these are the spec's.
            let timers = numbers.map(|number| field(executor, &timer_field(number)));
            let timers = timers.collect::<Fallible<Vec<Term>>>()?;
            let first = executor.terms.least(timers);
            conditions.extend(first.map(|first| executor.terms.at_most(bound, first)));
        }
        Ok(conditions)
    }

    /// Writes the timers of `time` into `monitor`, and assumes that each is still to come.
    pub(super) fn put_timers(
        &self,
        executor: &mut Executor,
        monitor: &mut Symbol,
        time: &Time,
    ) -> Fallible<()> {
        for (number, &nanos) in time.timers.iter().enumerate() {
            self.set(executor, monitor, &["timeline", &timer_field(number)], Symbol::counter(nanos))?;
            let is_to_come = is_to_come(&mut executor.terms, time, nanos);
            executor.assume(is_to_come);
        }
        if let Some(first) = time.first_timer(&mut executor.terms) {
            // It is one of them.
            let is_to_come = is_to_come(&mut executor.terms, time, first);
            executor.assume(is_to_come);
        }
        Ok(())
    }

    /// Requires that `monitor` holds the timers of `time`, and that each is still to come.
    pub(super) fn prove_timers(
        &self,
        executor: &mut Executor,
        monitor: &Symbol,
        time: &Time,
    ) -> Fallible<()> {
        for (id, timer) in self.spec.timers() {
            let expected = time.timers[id.0];
            let actual = self.get(executor, monitor, &["timeline", &timer_field(id.0)])?;
            let actual = executor.scalar(&actual, U64, self.line)?;
            let is_to_come = is_to_come(&mut executor.terms, time, expected);
            executor.about(timer.setter, |executor| {
                executor.prove_equal(actual, expected, WRONG_TIMER, self.line);
                executor.prove(is_to_come, "a timer may be left behind", self.line);
            });
        }
        Ok(())
    }
}
