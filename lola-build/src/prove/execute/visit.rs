//! A loop over instances, by running its body once for a key of which nothing is known.
//!
//! The body may change the visited instance, raise flags, and add one item to a list or a pane. What it
//! can see of the rounds before it is unknown, so what it does is a function of the key alone.

use super::leaf::LeafKind;
use super::symbol::{CursorRole, SymbolicTable, TableCursor};
use super::table::any_key;
use super::{Executor, Symbol};
use crate::prove::logic::{InstanceFold, Join, Sort, Substitution, Term};
use crate::prove::rust::{Block, Expr, Fallible, Statement, reject};
use std::rc::Rc;

/// A loop over the instances of a table.
struct InstanceLoop<'a> {
    number: usize,
    /// The slot of the variable that holds the visited place.
    slot: usize,
    statements: &'a [Statement],
    next: &'a Expr,
    table: Rc<SymbolicTable>,
    key: Vec<Term>,
    is_visited: Term,
    line: usize,
}

/// Where a table lies: the slot of `self`, the index of `tables` in it, and the index of the table in that.
type TablePath = [usize; 3];

/// All that a round can change.
#[derive(Clone)]
struct LoopState {
    /// The mutable variables, without the place and the table.
    others: Symbol,
    /// The table, if it is one of `self.tables`.
    table: Option<SymbolicTable>,
}

/// Which of the leaves differ.
fn changes(before: &[Term], after: &[Term]) -> Vec<bool> {
    before.iter().zip(after).map(|(before, after)| before != after).collect()
}

impl LoopState {
    fn focus(&self) -> Vec<Term> {
        self.table.iter().flat_map(|table| &table.focus).flat_map(|(_, row)| row.leaves()).collect()
    }
}

impl<'a> Executor<'a> {
    /// `while place.exists() { ..; place = next; }`.
    pub(super) fn visit(&mut self, place: &str, body: &'a Block, line: usize) -> Fallible<()> {
        let slot = self.frame.locals.iter().rposition(|local| local.name == place);
        let slot = slot.filter(|&slot| self.may_change(slot));
        let first = slot.map(|slot| self.frame.locals[slot].value.clone());
        let (Some(slot), Some(Symbol::Place(first)), [statements @ .., Statement::Assign(last, next)], None) =
            (slot, first, body.statements.as_slice(), &body.result)
        else {
            return reject(line, "a loop over instances that does not end by moving on");
        };
        if !last.is_variable(place) || first.role != CursorRole::First {
            return reject(line, "a loop over instances that does not start and move on as its table says");
        }
        self.prove(first.is_known, "a loop may start at a place that is no longer good", line);
        if let Some(table) = first.table {
            let key = any_key(&mut self.terms, &table.layout.types);
            let is_visited =
                self.terms.substitute(first.members, &mut Substitution::new(&table.layout.key, &key));
            let number = self.terms.function();
            let packed = self.terms.packed(&key);
            self.visiting.push(packed);
            let done =
                self.run_loop(&InstanceLoop { number, slot, statements, next, table, key, is_visited, line });
            self.visiting.pop();
            done?;
        }
        self.frame.locals[slot].value = Symbol::Place(TableCursor::nowhere(Term::FALSE));
        Ok(())
    }

    fn run_loop(&mut self, visit: &InstanceLoop<'a>) -> Fallible<()> {
        let owned = self.owned_table(visit)?;
        let mut start = self.variables(visit, owned);
        let checkpoint = self.claims.checkpoint();
        if let Some(table) = &mut start.table {
            table.focus = Some((visit.key.clone(), self.row_at(table, &visit.key, visit.line)?));
        }
        let all_rounds = |executor: &mut Self, start: &LoopState| match visit.key.is_empty() {
            true => executor.round(visit, owned, start),
            false => executor.rounds(visit, owned, start),
        };
        let mut end = all_rounds(self, &start)?;
        let closes = end.table.as_ref().is_some_and(|table| table.epoch != visit.table.epoch);
        if let (Some(table), true) = (&mut start.table, closes) {
            // A round may then follow one that has closed an instance, so no earlier place is good in it.
            table.epoch = visit.number;
            self.claims.roll_back(checkpoint);
            end = all_rounds(self, &start)?;
        }
        if let Some(table) = end.table.take() {
            let (Some((_, row)), Some(before)) = (&table.focus, start.table) else {
                return reject(visit.line, "a table from outside the loop over it");
            };
            let row = row.substituted(&mut self.terms, &visit.key, &table.layout.key);
            let rest = SymbolicTable { row, focus: None, epoch: visit.table.epoch, ..before };
            end.table = Some(match closes {
                false => rest,
                true if self.visiting.len() > 1 => return reject(visit.line, "a `close` in two loops"),
                true => {
                    let len = self.terms.variable("len", Sort::Integer, None);
                    self.rearranged(SymbolicTable { len, ..rest })
                }
            });
        }
        self.set_variables(visit, owned, &end);
        Ok(())
    }

    /// The variables after all rounds of a loop over a table with parameters.
    fn rounds(
        &mut self,
        visit: &InstanceLoop<'a>,
        owned: Option<TablePath>,
        start: &LoopState,
    ) -> Fallible<LoopState> {
        // A trial run shows what the body changes, and its claims are dropped. The real run is refused if it
        // changes more.
        let claims = std::mem::take(&mut self.claims);
        let trial = self.round(visit, owned, start);
        self.claims = claims;
        let trial = trial?;
        let changed = changes(&start.others.leaves(), &trial.others.leaves());
        let changed_in_row = changes(&start.focus(), &trial.focus());

        let round = self.terms.packed(&self.visiting);
        let mut any = start.clone();
        let mut marks = changed.iter();
        any.others = start.others.map(&mut |term, leaf| match marks.next() {
            Some(true) => self.anything(leaf.sort(), round),
            _ => term,
        });
        if let Some(table) = &mut any.table {
            let other = self.terms.packed(&table.layout.key);
            let mut marks = changed_in_row.iter();
            let other = self.terms.followed_by(round, other);
            table.row = table.row.map(&mut |term, sort| match marks.next() {
                Some(true) => self.anything(sort, other),
                _ => term,
            });
        }
        let mut end = self.round(visit, owned, &any)?;

        let earlier = any.others.leaves();
        let later = end.others.leaves();
        let is_foreseen = |seen: &[bool], actual: Vec<bool>| seen.iter().zip(actual).all(|(&a, b)| a || !b);
        let shape = |variables: &LoopState| variables.others.map(&mut |_, _| Term::ZERO);
        let mut is_understood = shape(start) == shape(&end)
            && is_foreseen(&changed, changes(&earlier, &later))
            && is_foreseen(&changed_in_row, changes(&any.focus(), &end.focus()));
        let mut each = changed.iter().zip(earlier).zip(later);
        end.others = start.others.map(&mut |first, leaf| match each.next() {
            Some(((true, earlier), later)) => {
                let gathered = self.gathered(visit, leaf, first, earlier, later);
                is_understood &= gathered.is_some();
                gathered.unwrap_or(first)
            }
            _ => first,
        });
        if is_understood {
            Ok(end)
        } else {
            reject(visit.line, "a loop over instances that changes this much")
        }
    }

    /// A value of which nothing is known, and which may differ for each packed `key`.
    pub fn anything(&mut self, sort: Sort, key: Term) -> Term {
        let [values, lengths] = [self.terms.function(), self.terms.function()];
        let len = self.terms.at_key(lengths, Sort::Integer, key, key);
        self.terms.at_key(values, sort, key, len)
    }

    /// What becomes of `first` if each round turns `earlier` into `later`.
    fn gathered(
        &mut self,
        visit: &InstanceLoop,
        leaf: LeafKind,
        first: Term,
        earlier: Term,
        later: Term,
    ) -> Option<Term> {
        let LeafKind::Gathers(join) = leaf else { return None };
        let (condition, item) = if join == Join::Any {
            let stays = self.terms.substitute(later, &mut Substitution::new(&[earlier], &[Term::TRUE]));
            self.prove(stays, "a loop over instances may lower a flag", visit.line);
            (self.terms.substitute(later, &mut Substitution::new(&[earlier], &[Term::FALSE])), Term::ZERO)
        } else {
            let is_empty = self.terms.equal(first, join.empty());
            self.prove(is_empty, "a list or a pane may not be empty before its loop", visit.line);
            self.terms.growth(earlier, later)?
        };
        let SymbolicTable { layout, row, .. } = &*visit.table;
        let rank = self.terms.substitute(row.rank, &mut Substitution::new(&layout.key, &visit.key));
        let key = visit.key.as_slice().into();
        let reader = self.frame.stream;
        let fold =
            InstanceFold { join, table: layout.id, key, condition, rank, item, reader, is_of_spec: false };
        let fold = self.terms.fold(fold);
        Some(match join {
            Join::Any => self.terms.or(first, fold),
            _ if first == join.empty() => fold,
            // `first` is known to be empty only where the loop is reached.
            _ => self.terms.ite(self.path(), fold, first),
        })
    }

    /// Runs the body from `start`, where the key is visited. For any other key nothing changes.
    fn round(
        &mut self,
        visit: &InstanceLoop<'a>,
        owned: Option<TablePath>,
        start: &LoopState,
    ) -> Fallible<LoopState> {
        self.set_variables(visit, owned, start);
        let visited = Symbol::Place(TableCursor {
            table: Some(start.table.clone().map_or_else(|| visit.table.clone(), Rc::new)),
            role: CursorRole::Visited(visit.number),
            key: Some(visit.key.clone()),
            ..TableCursor::nowhere(Term::FALSE)
        });
        self.frame.locals[visit.slot].value = visited.clone();
        let outer = self.frame.locals.len();
        let next = self.given(visit.is_visited, |executor| {
            visit.statements.iter().try_for_each(|statement| executor.statement(statement))?;
            executor.purely(|executor| executor.evaluate(visit.next))
        })?;
        let place = &self.frame.locals[visit.slot];
        let is_hidden = self.frame.locals[outer..].iter().any(|local| local.name == place.name);
        let moves_on = matches!(next, Symbol::Place(next) if next.role == CursorRole::Next(visit.number));
        if is_hidden || place.value != visited || !moves_on {
            return reject(visit.line, "a loop over instances that may not come to each of them once");
        }
        self.frame.locals.truncate(outer);
        Ok(self.variables(visit, owned))
    }

    /// Where the loop's table lies, if the body can change it.
    fn owned_table(&self, visit: &InstanceLoop) -> Fallible<Option<TablePath>> {
        let found = self.frame.locals.iter().enumerate().filter(|(slot, _)| self.may_change(*slot));
        let mut tables = found.flat_map(|(slot, local)| {
            fields(&local.value).iter().enumerate().flat_map(move |(outer, tables)| {
                fields(tables).iter().enumerate().filter_map(move |(inner, table)| match table {
                    Symbol::Table(table) if table.layout.id == visit.table.layout.id => {
                        Some(([slot, outer, inner], table))
                    }
                    _ => None,
                })
            })
        });
        match (tables.next(), tables.next()) {
            (None, _) => Ok(None),
            (Some((path, table)), None) if table.epoch == visit.table.epoch && table.focus.is_none() => {
                Ok(Some(path))
            }
            _ => reject(visit.line, "a loop over instances that have changed since its place was found"),
        }
    }

    fn variables(&self, visit: &InstanceLoop, owned: Option<TablePath>) -> LoopState {
        let each = self.frame.locals.iter().enumerate().map(|(slot, local)| {
            if self.may_change(slot) && slot != visit.slot { local.value.clone() } else { Symbol::Unit }
        });
        let mut others = Symbol::Struct("".into(), Rc::new(each.collect()));
        let table =
            owned.and_then(|path| others.within(&path)).map(|table| std::mem::replace(table, Symbol::Unit));
        let table = if let Some(Symbol::Table(table)) = table { Some((*table).clone()) } else { None };
        LoopState { others, table }
    }

    fn set_variables(&mut self, visit: &InstanceLoop, owned: Option<TablePath>, variables: &LoopState) {
        let mut all = variables.others.clone();
        if let (Some(place), Some(table)) = (owned.and_then(|path| all.within(&path)), &variables.table) {
            *place = Symbol::Table(Rc::new(table.clone()));
        }
        for (slot, value) in fields(&all).iter().enumerate() {
            if self.may_change(slot) && slot != visit.slot {
                self.frame.locals[slot].value = value.clone();
            }
        }
    }
}

fn fields(value: &Symbol) -> &[Symbol] {
    if let Symbol::Struct(_, fields) = value { fields } else { &[] }
}
