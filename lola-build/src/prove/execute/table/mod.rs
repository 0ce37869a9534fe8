//! `Table`, `Place` and `List` of `lola_core::instance`, as docs/verification.md states their contract.

mod method;

use super::symbol::{CursorRole, SymbolicTable, TableCursor, TableLayout, TableRow, U64};
use super::{Executor, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Sort, Substitution, Term, Terms, Timestamp};
use crate::prove::rust::{Constructor, Fallible, Ty, reject, reject_method};
use std::rc::Rc;

impl TableCursor {
    pub fn nowhere(is_known: Term) -> Self {
        Self { table: None, role: CursorRole::First, members: Term::FALSE, is_known, key: None }
    }

    pub(super) fn merged(terms: &mut Terms, condition: Term, then: Self, otherwise: Self) -> Self {
        let epochs = [&then, &otherwise].map(|cursor| cursor.table.as_ref().map(|table| table.epoch));
        let are_alike = epochs[0] == epochs[1] || epochs.contains(&None);
        match condition {
            Term::TRUE => then,
            Term::FALSE => otherwise,
            _ if then.role != CursorRole::First => Self::nowhere(Term::FALSE),
            _ if otherwise.role != CursorRole::First || !are_alike => {
                Self { is_known: terms.and(condition, then.is_known), key: None, ..then }
            }
            _ => Self {
                members: terms.ite(condition, then.members, otherwise.members),
                is_known: terms.ite(condition, then.is_known, otherwise.is_known),
                table: then.table.or(otherwise.table),
                role: CursorRole::First,
                key: None,
            },
        }
    }
}

impl TableRow {
    pub fn map(&self, change: &mut dyn FnMut(Term, Sort) -> Term) -> Self {
        Self {
            exists: change(self.exists, Sort::Of(Type::Bool)),
            rank: change(self.rank, Sort::Integer),
            origin: Timestamp {
                nanos: change(self.origin.nanos, Sort::Of(U64)),
                part: change(self.origin.part, Sort::Of(U64)),
            },
            deadlines: self.deadlines.iter().map(|&deadline| change(deadline, Sort::Integer)).collect(),
            instance: self.instance.map(&mut |term, leaf| change(term, leaf.sort())),
        }
    }

    pub(super) fn leaves(&self) -> Vec<Term> {
        let mut leaves = Vec::new();
        self.map(&mut |term, _| {
            leaves.push(term);
            term
        });
        leaves
    }

    pub(super) fn substituted(&self, terms: &mut Terms, old: &[Term], new: &[Term]) -> Self {
        let mut by = Substitution::new(old, new);
        self.map(&mut |term, _| terms.substitute(term, &mut by))
    }
}

pub fn same_key(terms: &mut Terms, a: &[Term], b: &[Term]) -> Term {
    let each: Vec<Term> = a.iter().zip(b).map(|(&a, &b)| terms.equal(a, b)).collect();
    terms.all(each)
}

/// A key of which nothing is known.
pub fn any_key(terms: &mut Terms, types: &[Type]) -> Vec<Term> {
    types.iter().map(|&ty| terms.variable("key", Sort::Of(ty), None)).collect()
}

impl Executor<'_> {
    pub(super) fn construct_instance(
        &mut self,
        constructor: Constructor,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<Symbol> {
        Ok(match (constructor, arguments) {
            (Constructor::List, [_]) => Symbol::List(Term::ZERO),
            (Constructor::Moment, [nanos, part]) => Symbol::Moment(Timestamp {
                nanos: self.scalar(nanos, U64, line)?,
                part: self.scalar(part, U64, line)?,
            }),
            (Constructor::Never, []) => Symbol::Moment(self.never()),
            (Constructor::Nowhere, []) => Symbol::Place(TableCursor::nowhere(Term::TRUE)),
            (Constructor::Table, _) => Symbol::NewTable(arguments.into()),
            _ => return reject(line, "a call with these arguments"),
        })
    }

    /// Whether `list` has just the item with these `parts` if `condition` holds, and else none.
    pub fn list_is_just(&mut self, list: Term, condition: Term, parts: &[Term]) -> Term {
        let item = self.terms.packed(parts);
        let only = self.terms.followed_by(Term::ZERO, item);
        let expected = self.terms.ite(condition, only, Term::ZERO);
        self.terms.equal(list, expected)
    }

    fn never(&mut self) -> Timestamp {
        Timestamp { nanos: self.terms.int(u64::MAX), part: Term::ZERO }
    }

    /// What `Table::new` makes of `arguments`.
    pub(super) fn new_table(
        &mut self,
        arguments: &[Symbol],
        types: &[Type],
        instance: &str,
        capacity: u64,
        line: usize,
    ) -> Fallible<Symbol> {
        let [newborn, Symbol::Number(parts), periods @ ..] = arguments else {
            return reject_method("new", line);
        };
        let newborn = self.fitted(newborn.clone(), &Ty::Struct(instance.into()), line)?;
        let known = |term| self.terms.known_int(term);
        let parts = known(*parts).filter(|parts| (1..=1 << 62).contains(parts));
        let periods = periods.iter().map(|period| {
            let Symbol::Moment(period) = period else { return None };
            let nanos = known(period.nanos)?;
            let part = known(period.part)?;
            (nanos > 0 && part < parts?).then_some(nanos * parts? + part)
        });
        let (Some(parts), Some(periods), true) =
            (parts, periods.collect::<Option<Vec<_>>>(), newborn.is_plain())
        else {
            return reject(line, "a table with these periods or instances");
        };
        let row = TableRow {
            exists: Term::FALSE,
            rank: Term::ZERO,
            origin: Timestamp::START,
            deadlines: vec![Term::ZERO; periods.len()],
            instance: newborn.clone(),
        };
        let id = self.terms.function();
        let key = any_key(&mut self.terms, types);
        let layout =
            TableLayout { id, key, types: types.to_vec(), capacity, parts: parts as u64, periods, newborn };
        Ok(Symbol::Table(Rc::new(SymbolicTable {
            layout: Rc::new(layout),
            epoch: id,
            row,
            focus: None,
            len: Term::ZERO,
            next_rank: Term::ZERO,
            earliest: self.never(),
        })))
    }

    /// `table` with a new epoch and an unknown earliest deadline, for after its instances or their deadlines have
    /// changed.
    pub fn rearranged(&mut self, table: SymbolicTable) -> SymbolicTable {
        let TableLayout { parts, ref periods, .. } = *table.layout;
        if periods.is_empty() {
            return SymbolicTable { epoch: self.terms.function(), ..table };
        }
        let earliest = Timestamp::of(parts, |sort| self.terms.variable("earliest", sort, None));
        let never = self.never();
        let [exact, end] = [earliest, never].map(|stamp| stamp.exact(&mut self.terms, parts));
        for fact in [earliest.is_proper(&mut self.terms, parts), self.terms.at_most(exact, end)] {
            self.assume(fact);
        }
        SymbolicTable { epoch: self.terms.function(), earliest, ..table }
    }

    pub fn merged_rows(
        &mut self,
        condition: Term,
        then: TableRow,
        otherwise: TableRow,
        line: usize,
    ) -> Fallible<TableRow> {
        let terms = &mut self.terms;
        let deadlines = then.deadlines.iter().zip(&otherwise.deadlines);
        Ok(TableRow {
            deadlines: deadlines.map(|(&a, &b)| terms.ite(condition, a, b)).collect(),
            exists: terms.ite(condition, then.exists, otherwise.exists),
            rank: terms.ite(condition, then.rank, otherwise.rank),
            origin: Timestamp::choice(terms, condition, then.origin, otherwise.origin),
            instance: self.merged(condition, then.instance, otherwise.instance, line)?,
        })
    }

    pub(super) fn merged_tables(
        &mut self,
        condition: Term,
        a: &SymbolicTable,
        b: &SymbolicTable,
        line: usize,
    ) -> Fallible<SymbolicTable> {
        let focus = match (a.focus.clone(), b.focus.clone()) {
            _ if a.layout.id != b.layout.id => return reject(line, "a table in the place of another"),
            (None, None) => None,
            (Some((key, a)), Some((other, b))) if key == other => {
                Some((key, self.merged_rows(condition, a, b, line)?))
            }
            _ => return reject(line, "a table from outside the loop over it"),
        };
        Ok(SymbolicTable {
            layout: a.layout.clone(),
            epoch: if a.epoch == b.epoch { a.epoch } else { self.terms.function() },
            row: self.merged_rows(condition, a.row.clone(), b.row.clone(), line)?,
            focus,
            len: self.terms.ite(condition, a.len, b.len),
            next_rank: self.terms.ite(condition, a.next_rank, b.next_rank),
            earliest: Timestamp::choice(&mut self.terms, condition, a.earliest, b.earliest),
        })
    }

    pub fn row_at(&mut self, table: &SymbolicTable, key: &[Term], line: usize) -> Fallible<TableRow> {
        match &table.focus {
            Some((visited, row)) if visited == key => Ok(row.clone()),
            Some((visited, row)) => {
                let other = table.row.substituted(&mut self.terms, &table.layout.key, key);
                let is_visited = same_key(&mut self.terms, visited, key);
                self.merged_rows(is_visited, row.clone(), other, line)
            }
            None => Ok(table.row.substituted(&mut self.terms, &table.layout.key, key)),
        }
    }
}
