//! The spec's time, and how a `Timeline` holds it.

use super::{Kept, NANOS};
use crate::ir::Type;
use crate::prove::demand::time::Deadlines;
use crate::prove::execute::table::Table;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Sort, Stamp, Term, Terms};
use crate::prove::rust::Read;
use std::rc::Rc;

/// The last instant, and what follows it on the monitor's own clock.
pub struct Time {
    pub last: Stamp,
    pub is_deadline: Term,
    /// The exact time of the next deadline, for each of [`Deadlines::periods`].
    pub next: Vec<Term>,
}

impl Time {
    pub fn start(terms: &mut Terms, deadlines: &Deadlines) -> Self {
        let next = deadlines.periods.iter().map(|&period| terms.wide(deadlines.length(period))).collect();
        Self { last: Stamp::START, is_deadline: Term::FALSE, next }
    }

    pub fn any(terms: &mut Terms, deadlines: &Deadlines) -> Self {
        Self {
            last: Stamp::of(deadlines.parts, |sort| terms.variable("last", sort, None)),
            is_deadline: match deadlines.exist() {
                true => terms.variable("is_deadline", Sort::Of(Type::Bool), None),
                false => Term::FALSE,
            },
            next: deadlines.periods.iter().map(|_| terms.variable("next", Sort::Integer, None)).collect(),
        }
    }

    /// When an event counts as happening that claims to come at `time`.
    pub fn arrival(&self, terms: &mut Terms, time: Term) -> Term {
        let earliest = self.earliest(terms);
        let is_early = terms.less(time, earliest);
        terms.ite(is_early, earliest, time)
    }

    fn earliest(&self, terms: &mut Terms) -> Term {
        let just_after = terms.offset(self.last.nanos, 1);
        terms.ite(self.is_deadline, just_after, self.last.nanos)
    }

    /// Whether a deadline at `exact` is still to come. One at the time of an event follows that.
    pub fn is_before(&self, terms: &mut Terms, parts: u64, exact: Term) -> Term {
        let last = self.last.exact(terms, parts);
        let (is_later, is_no_earlier) = (terms.less(last, exact), terms.at_most(last, exact));
        terms.ite(self.is_deadline, is_later, is_no_earlier)
    }

    /// The same, and it is at most `period` away.
    pub fn is_just_before(&self, terms: &mut Terms, parts: u64, exact: Term, period: i128) -> Term {
        let (last, period) = (self.last.exact(terms, parts), terms.wide(period));
        let latest = terms.add(last, period);
        let both = [self.is_before(terms, parts, exact), terms.at_most(exact, latest)];
        terms.all(both)
    }
}

fn least(terms: &mut Terms, times: Vec<Term>) -> Option<Term> {
    times.into_iter().reduce(|first, next| {
        let is_earlier = terms.less(next, first);
        terms.ite(is_earlier, next, first)
    })
}

impl Kept<'_> {
    /// The next deadline of any instance, if the spec has local periods.
    fn first_local(&self, terms: &mut Terms, tables: &[Rc<Table>]) -> Option<Term> {
        let clocked = tables.iter().filter(|table| !table.frame.periods.is_empty());
        let each = clocked.map(|table| table.earliest.exact(terms, self.deadlines.parts)).collect();
        least(terms, each)
    }

    /// The next deadline of all, or the end of time.
    pub(super) fn first(&self, terms: &mut Terms, time: &Time, tables: &[Rc<Table>]) -> Term {
        let all = time.next.iter().copied().chain(self.first_local(terms, tables)).collect();
        least(terms, all).unwrap_or_else(|| self.deadlines.end(terms))
    }

    /// The conditions under which `monitor` holds `time`.
    pub(super) fn is_on_time(
        &self,
        executor: &mut Executor,
        monitor: &Symbol,
        time: &Time,
        tables: &[Rc<Table>],
    ) -> Read<Vec<Term>> {
        let (parts, terms) = (self.deadlines.parts, &mut executor.terms);
        let is_whole = terms.equal(time.last.part, Term::ZERO);
        let mut conditions = vec![
            time.last.is_proper(terms, parts),
            terms.or(time.is_deadline, is_whole),
            terms.between(0, time.last.nanos, Stamp::HORIZON - 1),
        ];
        for (&next, &period) in time.next.iter().zip(&self.deadlines.periods) {
            conditions.push(time.is_just_before(terms, parts, next, self.deadlines.length(period)));
        }
        let each = time.next.iter().copied().chain(self.first_local(terms, tables)).enumerate();
        let mut deadlines = Vec::from_iter(each.map(|(number, exact)| (format!("_{number}"), exact)));
        if deadlines.len() > 1 {
            deadlines.push((String::new(), self.first(terms, time, tables)));
        }
        let earliest = (!deadlines.is_empty()).then(|| ("earliest", time.earliest(terms)));

        let field = |executor: &mut Executor, name: &str| {
            let value = self.get(executor, monitor, &["timeline", name])?;
            executor.scalar(&value, NANOS, self.line)
        };
        for (name, expected) in [("last", time.last.nanos)].into_iter().chain(earliest) {
            let kept = field(executor, name)?;
            conditions.push(executor.terms.equal(kept, expected));
        }
        for (suffix, expected) in deadlines {
            let part = if parts > 1 { field(executor, &format!("part{suffix}"))? } else { Term::ZERO };
            let kept = Stamp { nanos: field(executor, &format!("next{suffix}"))?, part };
            let terms = &mut executor.terms;
            let exact = kept.exact(terms, parts);
            conditions.extend([kept.is_proper(terms, parts), terms.equal(exact, expected)]);
        }
        Ok(conditions)
    }
}
