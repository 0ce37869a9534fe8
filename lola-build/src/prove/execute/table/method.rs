//! What each method of a table gives, and what it does to the table.

use super::{any_key, same_key};
use crate::ir::Type;
use crate::prove::execute::symbol::{CursorRole, SymbolicTable, TableCursor, TableRow};
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Sort, Term, Timestamp};
use crate::prove::rust::{Fallible, reject, reject_method};
use std::rc::Rc;

impl Executor<'_> {
    /// The key of a place that is still good for `table`.
    fn key_of<'c>(table: &SymbolicTable, cursor: &'c TableCursor, line: usize) -> Fallible<&'c [Term]> {
        match (&cursor.table, &cursor.key) {
            (Some(own), Some(key)) if own.epoch == table.epoch => Ok(key),
            _ => {
                reject(line, "a place that may be of another table, or from before a change of its instances")
            }
        }
    }

    /// The row at `cursor`, to be changed. Only a loop may do that, to the instance that it visits.
    pub fn visited<'t>(
        table: &'t mut SymbolicTable,
        cursor: &TableCursor,
        line: usize,
    ) -> Fallible<&'t mut TableRow> {
        let key = Self::key_of(table, cursor, line)?;
        match (&mut table.focus, cursor.role) {
            (Some((visited, row)), CursorRole::Visited(_)) if visited == key => Ok(row),
            _ => reject(line, "a change of an instance that is not the visited one"),
        }
    }

    pub fn key_parts(&mut self, table: &SymbolicTable, key: &Symbol, line: usize) -> Fallible<Vec<Term>> {
        let parts = match key {
            Symbol::Unit => &[][..],
            Symbol::Tuple(parts) => &parts[..],
            only => std::slice::from_ref(only),
        };
        if parts.len() != table.layout.types.len() {
            return reject(line, "a key of another type than its table has");
        }
        parts.iter().zip(&table.layout.types).map(|(part, &ty)| self.scalar(part, ty, line)).collect()
    }

    /// The exact time of `moment`, whose part must be less than a nanosecond.
    fn exact_moment(&mut self, table: &SymbolicTable, moment: Timestamp, line: usize) -> Term {
        let is_proper = moment.is_proper(&mut self.terms, table.layout.parts);
        self.prove(is_proper, "a table may be given a time that is none", line);
        moment.exact(&mut self.terms, table.layout.parts)
    }

    /// Requires that `now` is before the end of time. A table keeps only the deadlines before that exactly.
    fn before_the_end(&mut self, now: Timestamp, line: usize) {
        let never = self.never();
        let is_before = self.terms.less(now.nanos, never.nanos);
        self.prove(is_before, "a table may be asked for its deadlines at the end of time", line);
    }

    /// The exact time of `now`, which must not have passed a deadline nor lie more than a period before one.
    fn present(&mut self, table: &SymbolicTable, now: Timestamp, line: usize) -> Fallible<Term> {
        if table.layout.periods.is_empty() {
            return Ok(Term::ZERO);
        }
        let now = self.exact_moment(table, now, line);
        let key = any_key(&mut self.terms, &table.layout.types);
        let row = self.row_at(table, &key, line)?;
        for (&deadline, &period) in row.deadlines.iter().zip(&table.layout.periods) {
            let terms = &mut self.terms;
            let latest = terms.later(now, period);
            let both = [terms.at_most(now, deadline), terms.at_most(deadline, latest)];
            let is_near = terms.all(both);
            let is_in_order = terms.implies(row.exists, is_near);
            self.prove(is_in_order, "a table's deadlines may get out of order", line);
        }
        Ok(now)
    }

    pub fn clock(&self, table: &SymbolicTable, clock: Term, line: usize) -> Fallible<usize> {
        let number = self.terms.known_int(clock).and_then(|number| usize::try_from(number).ok());
        number
            .filter(|&number| number < table.layout.periods.len())
            .map_or_else(|| reject(line, "a clock that its table does not have"), Ok)
    }

    /// A method's result, and the table afterwards if it changes.
    pub fn table_method(
        &mut self,
        name: &str,
        table: &Rc<SymbolicTable>,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<(Symbol, Option<Symbol>)> {
        use Symbol::{Moment, Number, Place};
        let layout = &*table.layout;
        let is_at_rest = table.focus.is_none() && self.visiting.is_empty();
        let visit = |members, key| {
            let table = Some(table.clone());
            Place(TableCursor { table, role: CursorRole::First, members, is_known: Term::TRUE, key })
        };
        let changed = |result, table| Ok((result, Some(Symbol::Table(Rc::new(table)))));
        let result = match (name, arguments) {
            ("spawn", &[ref key, Moment(now)]) if is_at_rest => {
                let (has_room, table) = self.spawn(table, key, now, line)?;
                return changed(Symbol::bool(has_room), table);
            }
            ("pass", &[Moment(now)]) if is_at_rest => {
                self.before_the_end(now, line);
                let now = self.present(table, now, line)?;
                let mut table = (**table).clone();
                for (deadline, &period) in table.row.deadlines.iter_mut().zip(&layout.periods) {
                    let is_due = self.terms.equal(*deadline, now);
                    let later = self.terms.later(now, period);
                    *deadline = self.terms.ite(is_due, later, *deadline);
                }
                return changed(Symbol::Unit, self.rearranged(table));
            }
            ("close", [Place(cursor)]) => {
                let mut table = (**table).clone();
                let row = Self::visited(&mut table, cursor, line)?;
                row.exists = Term::FALSE;
                row.instance = layout.newborn.clone();
                return changed(Symbol::Unit, SymbolicTable { epoch: self.terms.function(), ..table });
            }
            ("deadline_or", &[Moment(other)]) if is_at_rest => {
                let stamps = [table.earliest, other, self.never()];
                let [own, others, end] = stamps.map(|stamp| stamp.exact(&mut self.terms, layout.parts));
                for holds in [other.is_proper(&mut self.terms, layout.parts), self.terms.at_most(others, end)]
                {
                    self.prove(holds, "a table may be given a time that is none", line);
                }
                let is_earlier = self.terms.less(own, others);
                Moment(Timestamp::choice(&mut self.terms, is_earlier, table.earliest, other))
            }
            ("all", []) => visit(self.row_at(table, &layout.key, line)?.exists, None),
            ("only", [key]) => {
                let key = self.key_parts(table, key, line)?;
                let row = self.row_at(table, &layout.key, line)?;
                let is_it = same_key(&mut self.terms, &layout.key, &key);
                visit(self.terms.and(row.exists, is_it), Some(key))
            }
            ("due", &[Number(clock), Moment(now)]) => {
                self.before_the_end(now, line);
                let now = self.present(table, now, line)?;
                let row = self.row_at(table, &layout.key, line)?;
                let clock = self.clock(table, clock, line)?;
                let is_due = self.terms.equal(row.deadlines[clock], now);
                visit(self.terms.and(row.exists, is_due), None)
            }
            ("get" | "get_mut", [Place(cursor)]) => {
                self.row_at(table, Self::key_of(table, cursor, line)?, line)?.instance
            }
            (_, [Place(cursor), rest @ ..]) => self.of_visited(name, table, cursor, rest, line)?,
            _ => return reject_method(name, line),
        };
        Ok((result, None))
    }

    /// The methods that need an instance which exists.
    fn of_visited(
        &mut self,
        name: &str,
        table: &SymbolicTable,
        cursor: &TableCursor,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<Symbol> {
        use Symbol::{Moment, Number};
        let CursorRole::Visited(number) = cursor.role else { return reject_method(name, line) };
        let key = Self::key_of(table, cursor, line)?;
        match (name, arguments) {
            ("next", []) => {
                let next =
                    TableCursor { role: CursorRole::Next(number), ..TableCursor::nowhere(Term::FALSE) };
                return Ok(Symbol::Place(next));
            }
            ("key", []) => return Ok(Symbol::key(key, &table.layout.types)),
            _ => {}
        }
        let row = self.row_at(table, key, line)?;
        let has_clocks = !table.layout.periods.is_empty();
        Ok(match (name, arguments) {
            ("is_due", &[Number(clock), Moment(now)]) => {
                let clock = self.clock(table, clock, line)?;
                self.before_the_end(now, line);
                let now = self.exact_moment(table, now, line);
                Symbol::bool(self.terms.equal(row.deadlines[clock], now))
            }
            ("is_due_within", &[Number(clock), Moment(now), Moment(length)]) => {
                let [now, length] = [now, length].map(|moment| self.exact_moment(table, moment, line));
                let clock = self.clock(table, clock, line)?;
                let end = self.terms.add(now, length);
                let is_near = self.terms.less(row.deadlines[clock], end);
                // Of a deadline that never comes the table may say anything.
                let never = self.never().exact(&mut self.terms, table.layout.parts);
                let comes = self.terms.less(row.deadlines[clock], never);
                let round = self.terms.packed(&self.visiting);
                let anything = self.anything(Sort::Of(Type::Bool), round);
                Symbol::bool(self.terms.ite(comes, is_near, anything))
            }
            ("age", &[Moment(now)]) if has_clocks => Symbol::counter(now.since(&mut self.terms, row.origin)),
            ("local_nanos", &[Moment(now)]) if has_clocks => {
                Symbol::counter(now.local_nanos(&mut self.terms, row.origin))
            }
            _ => return reject_method(name, line),
        })
    }

    fn spawn(
        &mut self,
        table: &SymbolicTable,
        key: &Symbol,
        now: Timestamp,
        line: usize,
    ) -> Fallible<(Term, SymbolicTable)> {
        let key = self.key_parts(table, key, line)?;
        let exact = self.present(table, now, line)?;
        let exists = self.row_at(table, &key, line)?.exists;
        let layout = &*table.layout;
        let terms = &mut self.terms;
        let capacity = terms.int(layout.capacity);
        let is_free = if key.is_empty() { Term::TRUE } else { terms.less(table.len, capacity) };
        let has_room = terms.or(exists, is_free);
        let is_missing = terms.not(exists);
        let is_new = terms.and(is_missing, is_free);
        let is_it = same_key(terms, &layout.key, &key);
        let deadlines = layout.periods.iter().map(|&period| terms.later(exact, period));
        let born = TableRow {
            deadlines: deadlines.collect(),
            exists: Term::TRUE,
            rank: table.next_rank,
            origin: now,
            // Without an instance, it is the newborn already.
            instance: table.row.instance.clone(),
        };
        let is_born = terms.and(is_new, is_it);
        let longer = terms.offset(table.len, 1);
        let len = terms.ite(is_new, longer, table.len);
        let next_rank = terms.offset(table.next_rank, 1);
        let row = self.merged_rows(is_born, born, table.row.clone(), line)?;
        Ok((has_room, self.rearranged(SymbolicTable { row, len, next_rank, ..table.clone() })))
    }
}
