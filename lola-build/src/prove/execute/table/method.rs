//! What each method of a table gives, and what it does to the table.

use super::{Cursor, Role, Row, Table, any_key, refuse, same_key};
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Stamp, Term};
use crate::prove::rust::{Read, unclear};
use std::rc::Rc;

impl Executor<'_> {
    /// The key of a place that is still good for `table`.
    fn key_of<'c>(table: &Table, cursor: &'c Cursor, line: usize) -> Read<&'c [Term]> {
        match (&cursor.table, &cursor.key) {
            (Some(own), Some(key)) if own.epoch == table.epoch => Ok(key),
            _ => unclear(
                line,
                "a place that may be of another table, or from before a change of its instances",
            ),
        }
    }

    /// The row at `cursor`, to be changed. Only a loop may do that, to the instance that it visits.
    pub fn visited<'t>(table: &'t mut Table, cursor: &Cursor, line: usize) -> Read<&'t mut Row> {
        let key = Self::key_of(table, cursor, line)?;
        match (&mut table.focus, cursor.role) {
            (Some((visited, row)), Role::Visited(_)) if visited == key => Ok(row),
            _ => unclear(line, "a change of an instance that is not the visited one"),
        }
    }

    fn key_parts(&mut self, table: &Table, key: &Symbol, line: usize) -> Read<Vec<Term>> {
        let parts = match key {
            Symbol::Unit => &[][..],
            Symbol::Tuple(parts) => &parts[..],
            only => std::slice::from_ref(only),
        };
        if parts.len() != table.frame.types.len() {
            return unclear(line, "a key of another type than its table has");
        }
        parts.iter().zip(&table.frame.types).map(|(part, &ty)| self.scalar(part, ty, line)).collect()
    }

    /// The exact time of `moment`, which must be one that the model of a table covers.
    fn exact_moment(&mut self, table: &Table, moment: Stamp, line: usize) -> Term {
        let (terms, parts) = (&mut self.terms, table.frame.parts);
        let both = [moment.is_proper(terms, parts), terms.between(0, moment.nanos, Stamp::HORIZON - 1)];
        let is_covered = terms.all(both);
        self.prove(is_covered, "a table may be given a time that is none", line);
        moment.exact(&mut self.terms, parts)
    }

    /// The same for the present, which must not have passed a deadline nor lie more than a period before one.
    fn present(&mut self, table: &Table, now: Stamp, line: usize) -> Read<Term> {
        if table.frame.periods.is_empty() {
            return Ok(Term::ZERO);
        }
        let (now, key) = (self.exact_moment(table, now, line), any_key(&mut self.terms, &table.frame.types));
        let row = self.row_at(table, &key, line)?;
        for (&deadline, &period) in row.deadlines.iter().zip(&table.frame.periods) {
            let terms = &mut self.terms;
            let period = terms.wide(period);
            let latest = terms.add(now, period);
            let both = [terms.at_most(now, deadline), terms.at_most(deadline, latest)];
            let is_near = terms.all(both);
            let is_in_order = terms.implies(row.exists, is_near);
            self.prove(is_in_order, "a table's deadlines may get out of order", line);
        }
        Ok(now)
    }

    fn clock(&self, table: &Table, clock: Term, line: usize) -> Read<usize> {
        let number = self.terms.known_int(clock).and_then(|number| usize::try_from(number).ok());
        number
            .filter(|&number| number < table.frame.periods.len())
            .map_or_else(|| unclear(line, "a clock that its table does not have"), Ok)
    }

    /// A method's result, and the table afterwards if it changes.
    pub fn table_method(
        &mut self,
        name: &str,
        table: &Rc<Table>,
        arguments: &[Symbol],
        line: usize,
    ) -> Read<(Symbol, Option<Symbol>)> {
        use Symbol::{Moment, Number, Place};
        let (frame, is_at_rest) = (&*table.frame, table.focus.is_none() && self.visiting.is_empty());
        let visit = |members, key| {
            Place(Cursor {
                table: Some(table.clone()),
                role: Role::First,
                members,
                is_known: Term::TRUE,
                key,
            })
        };
        let changed = |result, table| Ok((result, Some(Symbol::Table(Rc::new(table)))));
        let result = match (name, arguments) {
            ("spawn", &[ref key, Moment(now)]) if is_at_rest => {
                let (has_room, table) = self.spawn(table, key, now, line)?;
                return changed(Symbol::bool(has_room), table);
            }
            ("pass", &[Moment(now)]) if is_at_rest => {
                let (now, mut table) = (self.present(table, now, line)?, (**table).clone());
                for (deadline, &period) in table.row.deadlines.iter_mut().zip(&frame.periods) {
                    let (is_due, period) = (self.terms.equal(*deadline, now), self.terms.wide(period));
                    let later = self.terms.add(now, period);
                    *deadline = self.terms.ite(is_due, later, *deadline);
                }
                return changed(Symbol::Unit, self.rearranged(table));
            }
            ("close", [Place(cursor)]) => {
                let mut table = (**table).clone();
                let row = Self::visited(&mut table, cursor, line)?;
                (row.exists, row.instance) = (Term::FALSE, frame.newborn.clone());
                return changed(Symbol::Unit, Table { epoch: self.terms.function(), ..table });
            }
            ("deadline_or", &[Moment(other)]) if is_at_rest => {
                let stamps = [table.earliest, other, self.never()];
                let [own, others, end] = stamps.map(|stamp| stamp.exact(&mut self.terms, frame.parts));
                for holds in [other.is_proper(&mut self.terms, frame.parts), self.terms.at_most(others, end)]
                {
                    self.prove(holds, "a table may be given a time that is none", line);
                }
                let is_earlier = self.terms.less(own, others);
                Moment(Stamp::choice(&mut self.terms, is_earlier, table.earliest, other))
            }
            ("all", []) => visit(self.row_at(table, &frame.key, line)?.exists, None),
            ("only", [key]) => {
                let (key, row) = (self.key_parts(table, key, line)?, self.row_at(table, &frame.key, line)?);
                let is_it = same_key(&mut self.terms, &frame.key, &key);
                visit(self.terms.and(row.exists, is_it), Some(key))
            }
            ("due", &[Number(clock), Moment(now)]) => {
                let (now, row) = (self.present(table, now, line)?, self.row_at(table, &frame.key, line)?);
                let clock = self.clock(table, clock, line)?;
                let is_due = self.terms.equal(row.deadlines[clock], now);
                visit(self.terms.and(row.exists, is_due), None)
            }
            ("get" | "get_mut", [Place(cursor)]) => {
                self.row_at(table, Self::key_of(table, cursor, line)?, line)?.instance
            }
            (_, [Place(cursor), rest @ ..]) => self.of_visited(name, table, cursor, rest, line)?,
            _ => return refuse(name, line),
        };
        Ok((result, None))
    }

    /// The methods that need an instance which exists.
    fn of_visited(
        &mut self,
        name: &str,
        table: &Table,
        cursor: &Cursor,
        arguments: &[Symbol],
        line: usize,
    ) -> Read<Symbol> {
        use Symbol::{Moment, Number};
        let Role::Visited(walk) = cursor.role else { return refuse(name, line) };
        let key = Self::key_of(table, cursor, line)?;
        match (name, arguments) {
            ("next", []) => {
                return Ok(Symbol::Place(Cursor { role: Role::Next(walk), ..Cursor::nowhere(Term::FALSE) }));
            }
            ("key", []) => {
                let parts = key.iter().zip(&table.frame.types);
                let mut parts = Vec::from_iter(parts.map(|(&term, &ty)| Symbol::of(term, ty)));
                return Ok(match parts.len() {
                    0 => Symbol::Unit,
                    1 => parts.remove(0),
                    _ => Symbol::Tuple(parts.into()),
                });
            }
            _ => {}
        }
        let (row, has_clocks) = (self.row_at(table, key, line)?, !table.frame.periods.is_empty());
        Ok(match (name, arguments) {
            ("is_due", &[Number(clock), Moment(now)]) => {
                let (clock, now) = (self.clock(table, clock, line)?, self.exact_moment(table, now, line));
                Symbol::bool(self.terms.equal(row.deadlines[clock], now))
            }
            ("is_due_within", &[Number(clock), Moment(now), Moment(length)]) => {
                let [now, length] = [now, length].map(|moment| self.exact_moment(table, moment, line));
                let (clock, end) = (self.clock(table, clock, line)?, self.terms.add(now, length));
                Symbol::bool(self.terms.less(row.deadlines[clock], end))
            }
            ("age", &[Moment(now)]) if has_clocks => Symbol::counter(now.since(&mut self.terms, row.origin)),
            ("local_nanos", &[Moment(now)]) if has_clocks => {
                Symbol::counter(now.local_nanos(&mut self.terms, row.origin))
            }
            _ => return refuse(name, line),
        })
    }

    fn spawn(&mut self, table: &Table, key: &Symbol, now: Stamp, line: usize) -> Read<(Term, Table)> {
        let (key, exact) = (self.key_parts(table, key, line)?, self.present(table, now, line)?);
        let (exists, frame) = (self.row_at(table, &key, line)?.exists, &*table.frame);
        let terms = &mut self.terms;
        let capacity = terms.int(frame.capacity);
        let is_free = if key.is_empty() { Term::TRUE } else { terms.less(table.len, capacity) };
        let (has_room, is_missing) = (terms.or(exists, is_free), terms.not(exists));
        let (is_new, is_it) = (terms.and(is_missing, is_free), same_key(terms, &frame.key, &key));
        let deadlines = frame.periods.iter().map(|&period| {
            let period = terms.wide(period);
            terms.add(exact, period)
        });
        let born = Row {
            deadlines: deadlines.collect(),
            exists: Term::TRUE,
            rank: table.next_rank,
            origin: now,
            // Without an instance, it is the newborn already.
            instance: table.row.instance.clone(),
        };
        let (is_born, longer) = (terms.and(is_new, is_it), terms.offset(table.len, 1));
        let (len, next_rank) = (terms.ite(is_new, longer, table.len), terms.offset(table.next_rank, 1));
        let row = self.merged_rows(is_born, born, table.row.clone(), line)?;
        Ok((has_room, self.rearranged(Table { row, len, next_rank, ..table.clone() })))
    }
}
