//! `Table`, `Place` and `List` of `lola_core::instance`, as docs/verification.md states their contract.

mod method;

use super::symbol::U64;
use super::{Executor, Symbol};
use crate::ir::Type;
use crate::prove::logic::{Sort, Stamp, Substitution, Term, Terms};
use crate::prove::rust::{Constructor, Read, Ty, unclear};
use std::rc::Rc;

/// What never changes in a table.
#[derive(Debug, PartialEq, Eq)]
pub struct Frame {
    pub id: usize,
    /// The variables that stand for a key in [`Table::row`].
    pub key: Vec<Term>,
    pub types: Vec<Type>,
    pub capacity: u64,
    pub parts: u64,
    /// In parts of a nanosecond.
    pub periods: Vec<i128>,
    pub newborn: Symbol,
}

/// What a table has for one key. Without an instance that is the newborn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    pub exists: Term,
    /// It is greater for a younger instance.
    pub rank: Term,
    pub origin: Stamp,
    /// The exact time of each period's next deadline.
    pub deadlines: Vec<Term>,
    pub instance: Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    pub frame: Rc<Frame>,
    /// A `Place` is of use only while this stays. No two tables have the same.
    pub epoch: usize,
    pub row: Row,
    /// In a loop that may change the table: the visited key and its row.
    pub focus: Option<(Vec<Term>, Row)>,
    pub len: Term,
    pub next_rank: Term,
    /// The least of all deadlines, or `Moment::NEVER`.
    pub earliest: Stamp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// The first instance of a visit.
    First,
    /// In the loop with this number, the visited instance and the one after it.
    Visited(usize),
    Next(usize),
}

/// A `Place`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cursor {
    /// As it was when the place was found. `Place::NONE` has none.
    pub table: Option<Rc<Table>>,
    pub role: Role,
    /// Whether its visit comes to the instance for [`Frame::key`].
    pub members: Term,
    /// Unless this holds, nothing is known of it.
    pub is_known: Term,
    /// If it is sure to be the place of this key, or none for lack of an instance.
    pub key: Option<Vec<Term>>,
}

impl Cursor {
    pub fn nowhere(is_known: Term) -> Self {
        Self { table: None, role: Role::First, members: Term::FALSE, is_known, key: None }
    }

    pub(super) fn merged(terms: &mut Terms, condition: Term, then: Self, otherwise: Self) -> Self {
        let epochs = [&then, &otherwise].map(|cursor| cursor.table.as_ref().map(|table| table.epoch));
        let are_alike = epochs[0] == epochs[1] || epochs.contains(&None);
        match condition {
            Term::TRUE => then,
            Term::FALSE => otherwise,
            _ if then.role != Role::First => Self::nowhere(Term::FALSE),
            _ if otherwise.role != Role::First || !are_alike => {
                Self { is_known: terms.and(condition, then.is_known), key: None, ..then }
            }
            _ => Self {
                members: terms.ite(condition, then.members, otherwise.members),
                is_known: terms.ite(condition, then.is_known, otherwise.is_known),
                table: then.table.or(otherwise.table),
                role: Role::First,
                key: None,
            },
        }
    }
}

impl Row {
    pub fn map(&self, change: &mut dyn FnMut(Term, Sort) -> Term) -> Self {
        Self {
            exists: change(self.exists, Sort::Of(Type::Bool)),
            rank: change(self.rank, Sort::Integer),
            origin: Stamp {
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

fn refuse<T>(name: &str, line: usize) -> Read<T> {
    unclear(line, format!("the method `{name}` with these arguments"))
}

impl Executor<'_> {
    pub(super) fn construct_instance(
        &mut self,
        constructor: Constructor,
        arguments: &[Symbol],
        line: usize,
    ) -> Read<Symbol> {
        Ok(match (constructor, arguments) {
            (Constructor::List, [_]) => Symbol::List(Term::ZERO),
            (Constructor::Moment, [nanos, part]) => Symbol::Moment(Stamp {
                nanos: self.scalar(nanos, U64, line)?,
                part: self.scalar(part, U64, line)?,
            }),
            (Constructor::Never, []) => Symbol::Moment(self.never()),
            (Constructor::Nowhere, []) => Symbol::Place(Cursor::nowhere(Term::TRUE)),
            (Constructor::Table, _) => Symbol::NewTable(arguments.into()),
            _ => return unclear(line, "a call with these arguments"),
        })
    }

    fn never(&mut self) -> Stamp {
        Stamp { nanos: self.terms.int(u64::MAX), part: Term::ZERO }
    }

    /// What `Table::new` makes of `arguments`.
    pub(super) fn new_table(
        &mut self,
        arguments: &[Symbol],
        (types, instance, capacity): (&[Type], &str, u64),
        line: usize,
    ) -> Read<Symbol> {
        let [newborn, Symbol::Number(parts), periods @ ..] = arguments else { return refuse("new", line) };
        let newborn = self.fitted(newborn.clone(), &Ty::Struct(instance.into()), line)?;
        let known = |term| self.terms.known_int(term);
        let parts = known(*parts).filter(|parts| (1..=1 << 62).contains(parts));
        let periods = periods.iter().map(|period| {
            let Symbol::Moment(period) = period else { return None };
            let (nanos, part) = (known(period.nanos)?, known(period.part)?);
            ((1..Stamp::HORIZON / 2).contains(&nanos) && part < parts?).then_some(nanos * parts? + part)
        });
        let (Some(parts), Some(periods), true) =
            (parts, periods.collect::<Option<Vec<_>>>(), newborn.is_plain())
        else {
            return unclear(line, "a table with these periods or instances");
        };
        let row = Row {
            exists: Term::FALSE,
            rank: Term::ZERO,
            origin: Stamp::START,
            deadlines: vec![Term::ZERO; periods.len()],
            instance: newborn.clone(),
        };
        let (id, key) = (self.terms.function(), any_key(&mut self.terms, types));
        let frame = Frame { id, key, types: types.to_vec(), capacity, parts: parts as u64, periods, newborn };
        Ok(Symbol::Table(Rc::new(Table {
            frame: Rc::new(frame),
            epoch: id,
            row,
            focus: None,
            len: Term::ZERO,
            next_rank: Term::ZERO,
            earliest: self.never(),
        })))
    }

    /// `table` after its instances or their deadlines have changed in any way.
    pub fn rearranged(&mut self, table: Table) -> Table {
        let Frame { parts, ref periods, .. } = *table.frame;
        if periods.is_empty() {
            return Table { epoch: self.terms.function(), ..table };
        }
        let earliest = Stamp::of(parts, |sort| self.terms.variable("earliest", sort, None));
        let never = self.never();
        let [exact, end] = [earliest, never].map(|stamp| stamp.exact(&mut self.terms, parts));
        for fact in [earliest.is_proper(&mut self.terms, parts), self.terms.at_most(exact, end)] {
            self.assume(fact);
        }
        Table { epoch: self.terms.function(), earliest, ..table }
    }

    pub fn merged_rows(&mut self, condition: Term, then: Row, otherwise: Row, line: usize) -> Read<Row> {
        let terms = &mut self.terms;
        let deadlines = then.deadlines.iter().zip(&otherwise.deadlines);
        Ok(Row {
            deadlines: deadlines.map(|(&a, &b)| terms.ite(condition, a, b)).collect(),
            exists: terms.ite(condition, then.exists, otherwise.exists),
            rank: terms.ite(condition, then.rank, otherwise.rank),
            origin: Stamp::choice(terms, condition, then.origin, otherwise.origin),
            instance: self.merged(condition, then.instance, otherwise.instance, line)?,
        })
    }

    pub(super) fn merged_tables(
        &mut self,
        condition: Term,
        a: &Table,
        b: &Table,
        line: usize,
    ) -> Read<Table> {
        let focus = match (a.focus.clone(), b.focus.clone()) {
            _ if a.frame.id != b.frame.id => return unclear(line, "a table in the place of another"),
            (None, None) => None,
            (Some((key, a)), Some((other, b))) if key == other => {
                Some((key, self.merged_rows(condition, a, b, line)?))
            }
            _ => return unclear(line, "a table from outside the loop over it"),
        };
        Ok(Table {
            frame: a.frame.clone(),
            epoch: if a.epoch == b.epoch { a.epoch } else { self.terms.function() },
            row: self.merged_rows(condition, a.row.clone(), b.row.clone(), line)?,
            focus,
            len: self.terms.ite(condition, a.len, b.len),
            next_rank: self.terms.ite(condition, a.next_rank, b.next_rank),
            earliest: Stamp::choice(&mut self.terms, condition, a.earliest, b.earliest),
        })
    }

    pub fn row_at(&mut self, table: &Table, key: &[Term], line: usize) -> Read<Row> {
        match &table.focus {
            Some((visited, row)) if visited == key => Ok(row.clone()),
            Some((visited, row)) => {
                let other = table.row.substituted(&mut self.terms, &table.frame.key, key);
                let is_visited = same_key(&mut self.terms, visited, key);
                self.merged_rows(is_visited, row.clone(), other, line)
            }
            None => Ok(table.row.substituted(&mut self.terms, &table.frame.key, key)),
        }
    }
}
