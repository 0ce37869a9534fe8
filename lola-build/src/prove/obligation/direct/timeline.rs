//! How the fields of a `Timeline` represent the spec's time.

use super::context::Refinement;
use crate::prove::execute::{Executor, Symbol, SymbolicTable, U64};
use crate::prove::logic::{Term, Terms, Timestamp};
use crate::prove::obligation::time::Time;
use crate::prove::rust::Fallible;
use std::rc::Rc;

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
        let mut conditions = vec![
            time.last.is_proper(terms, parts),
            terms.or(time.is_deadline, is_whole),
            terms.between(0, time.last.nanos, Timestamp::HORIZON - 1),
        ];
        for (&next, &period) in time.next.iter().zip(&self.deadlines.periods) {
            conditions.push(time.is_just_before(terms, parts, next, self.deadlines.length(period)));
        }
        let first_local = self.first_local(terms, tables);
        let each = time.next.iter().copied().chain(first_local).enumerate();
        // Each deadline, with the suffix of the fields that hold it. The first of several has fields of its own.
        let mut deadlines = Vec::from_iter(each.map(|(number, exact)| (format!("_{number}"), exact)));
        if deadlines.len() > 1 {
            deadlines.extend(time.first_deadline(terms, first_local).map(|first| (String::new(), first)));
        }
        let earliest = (!deadlines.is_empty()).then(|| ("earliest", time.earliest(terms)));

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
            conditions.extend([actual.is_proper(terms, parts), terms.equal(exact, expected)]);
        }
        Ok(conditions)
    }
}
