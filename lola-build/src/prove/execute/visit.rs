//! A loop over instances, by running its body once for a key of which nothing is known.
//!
//! The body may change the visited instance, raise flags, and add one item to a list or a pane. What it
//! can see of the rounds before it is unknown, so what it does is a function of the key alone.

use super::leaf::Leaf;
use super::table::{Cursor, Role, Table, any_key};
use super::{Executor, Symbol};
use crate::prove::logic::{Fold, Join, Sort, Substitution, Term};
use crate::prove::rust::{Block, Expr, Read, Statement, unclear};
use std::rc::Rc;

/// One loop.
struct Walk<'a> {
    number: usize,
    /// The variable with the place.
    slot: usize,
    statements: &'a [Statement],
    next: &'a Expr,
    table: Rc<Table>,
    key: Vec<Term>,
    is_visited: Term,
    line: usize,
}

/// All that a round can change.
#[derive(Clone)]
struct Variables {
    /// The mutable variables, without the place and the table.
    others: Symbol,
    /// The table, if it is one of `self.tables`.
    table: Option<Table>,
}

/// Which of the leaves differ.
fn changes(before: &[Term], after: &[Term]) -> Vec<bool> {
    before.iter().zip(after).map(|(before, after)| before != after).collect()
}

impl Variables {
    fn focus(&self) -> Vec<Term> {
        self.table.iter().flat_map(|table| &table.focus).flat_map(|(_, row)| row.leaves()).collect()
    }
}

impl<'a> Executor<'a> {
    /// `while place.exists() { ..; place = next; }`.
    pub(super) fn visit(&mut self, place: &str, body: &'a Block, line: usize) -> Read<()> {
        let slot = self.frame.locals.iter().rposition(|local| local.name == place);
        let slot = slot.filter(|&slot| self.may_change(slot));
        let first = slot.map(|slot| self.frame.locals[slot].value.clone());
        let (Some(slot), Some(Symbol::Place(first)), [statements @ .., Statement::Assign(last, next)], None) =
            (slot, first, body.statements.as_slice(), &body.result)
        else {
            return unclear(line, "a loop over instances that does not end by moving on");
        };
        if !last.is_variable(place) || first.role != Role::First {
            return unclear(line, "a loop over instances that does not start and move on as its table says");
        }
        self.prove(first.is_known, "a loop may start at a place that is no longer good", line);
        if let Some(table) = first.table {
            let key = any_key(&mut self.terms, &table.frame.types);
            let is_visited =
                self.terms.substitute(first.members, &mut Substitution::new(&table.frame.key, &key));
            let number = self.terms.function();
            let packed = self.terms.packed(&key);
            self.visiting.push(packed);
            let done = self.walk(&Walk { number, slot, statements, next, table, key, is_visited, line });
            self.visiting.pop();
            done?;
        }
        self.frame.locals[slot].value = Symbol::Place(Cursor::nowhere(Term::FALSE));
        Ok(())
    }

    fn walk(&mut self, walk: &Walk<'a>) -> Read<()> {
        let owned = self.owned_table(walk)?;
        let (mut start, claims) = (self.variables(walk, owned), self.claims.clone());
        if let Some(table) = &mut start.table {
            table.focus = Some((walk.key.clone(), self.row_at(table, &walk.key, walk.line)?));
        }
        let all_rounds = |executor: &mut Self, start: &Variables| match walk.key.is_empty() {
            true => executor.round(walk, owned, start),
            false => executor.rounds(walk, owned, start),
        };
        let mut end = all_rounds(self, &start)?;
        let closes = end.table.as_ref().is_some_and(|table| table.epoch != walk.table.epoch);
        if let (Some(table), true) = (&mut start.table, closes) {
            // A round may then follow one that has closed an instance, so no earlier place is good in it.
            (table.epoch, self.claims) = (walk.number, claims);
            end = all_rounds(self, &start)?;
        }
        if let Some(table) = end.table.take() {
            let (Some((_, row)), Some(before)) = (&table.focus, start.table) else {
                return unclear(walk.line, "a table from outside the loop over it");
            };
            let row = row.substituted(&mut self.terms, &walk.key, &table.frame.key);
            let rest = Table { row, focus: None, epoch: walk.table.epoch, ..before };
            end.table = Some(match closes {
                false => rest,
                true if self.visiting.len() > 1 => return unclear(walk.line, "a `close` in two loops"),
                true => {
                    let len = self.terms.variable("len", Sort::Integer, None);
                    self.rearranged(Table { len, ..rest })
                }
            });
        }
        self.set_variables(walk, owned, &end);
        Ok(())
    }

    /// The variables after all rounds of a loop over a table with parameters.
    fn rounds(&mut self, walk: &Walk<'a>, owned: Option<[usize; 3]>, start: &Variables) -> Read<Variables> {
        // A trial shows what the body changes. The real round is refused if it changes more.
        let claims = std::mem::take(&mut self.claims);
        let trial = self.round(walk, owned, start);
        self.claims = claims;
        let trial = trial?;
        let changed = changes(&start.others.leaves(), &trial.others.leaves());
        let changed_in_row = changes(&start.focus(), &trial.focus());

        let (round, mut any) = (self.terms.packed(&self.visiting), start.clone());
        let mut marks = changed.iter();
        any.others = start.others.map(&mut |term, leaf| match marks.next() {
            Some(true) => self.anything(leaf.sort(), round),
            _ => term,
        });
        if let Some(table) = &mut any.table {
            let (other, mut marks) = (self.terms.packed(&table.frame.key), changed_in_row.iter());
            let other = self.terms.followed_by(round, other);
            table.row = table.row.map(&mut |term, sort| match marks.next() {
                Some(true) => self.anything(sort, other),
                _ => term,
            });
        }
        let mut end = self.round(walk, owned, &any)?;

        let (earlier, later) = (any.others.leaves(), end.others.leaves());
        let is_foreseen = |seen: &[bool], actual: Vec<bool>| seen.iter().zip(actual).all(|(&a, b)| a || !b);
        let shape = |variables: &Variables| variables.others.map(&mut |_, _| Term::ZERO);
        let mut is_understood = shape(start) == shape(&end)
            && is_foreseen(&changed, changes(&earlier, &later))
            && is_foreseen(&changed_in_row, changes(&any.focus(), &end.focus()));
        let mut each = changed.iter().zip(earlier).zip(later);
        end.others = start.others.map(&mut |first, leaf| match each.next() {
            Some(((true, earlier), later)) => {
                let gathered = self.gathered(walk, leaf, [first, earlier, later]);
                is_understood &= gathered.is_some();
                gathered.unwrap_or(first)
            }
            _ => first,
        });
        if is_understood {
            Ok(end)
        } else {
            unclear(walk.line, "a loop over instances that changes this much")
        }
    }

    /// A value of which nothing is known, and which may differ for each packed `key`.
    pub fn anything(&mut self, sort: Sort, key: Term) -> Term {
        let [values, lengths] = [self.terms.function(), self.terms.function()];
        let len = self.terms.at_key(lengths, Sort::Integer, key, key);
        self.terms.at_key(values, sort, key, len)
    }

    /// What becomes of `first` if each round turns `earlier` into `later`.
    fn gathered(&mut self, walk: &Walk, leaf: Leaf, [first, earlier, later]: [Term; 3]) -> Option<Term> {
        let Leaf::Gathers(join) = leaf else { return None };
        let (condition, item) = if join == Join::Any {
            let stays = self.terms.substitute(later, &mut Substitution::new(&[earlier], &[Term::TRUE]));
            self.prove(stays, "a loop over instances may lower a flag", walk.line);
            (self.terms.substitute(later, &mut Substitution::new(&[earlier], &[Term::FALSE])), Term::ZERO)
        } else {
            let is_empty = self.terms.equal(first, join.empty());
            self.prove(is_empty, "a list or a pane may not be empty before its loop", walk.line);
            self.terms.growth(earlier, later)?
        };
        let Table { frame, row, .. } = &*walk.table;
        let rank = self.terms.substitute(row.rank, &mut Substitution::new(&frame.key, &walk.key));
        let (key, reader) = (walk.key.as_slice().into(), self.frame.stream);
        let fold = Fold { join, table: frame.id, key, condition, rank, item, reader, is_demanded: false };
        let fold = self.terms.fold(fold);
        Some(match join {
            Join::Any => self.terms.or(first, fold),
            _ if first == join.empty() => fold,
            // It is known to be empty only where the loop is reached.
            _ => self.terms.ite(self.path(), fold, first),
        })
    }

    /// Runs the body from `start`, where the key is visited. For any other key nothing changes.
    fn round(&mut self, walk: &Walk<'a>, owned: Option<[usize; 3]>, start: &Variables) -> Read<Variables> {
        self.set_variables(walk, owned, start);
        let visited = Symbol::Place(Cursor {
            table: Some(start.table.clone().map_or_else(|| walk.table.clone(), Rc::new)),
            role: Role::Visited(walk.number),
            key: Some(walk.key.clone()),
            ..Cursor::nowhere(Term::FALSE)
        });
        self.frame.locals[walk.slot].value = visited.clone();
        let outer = self.frame.locals.len();
        let next = self.given(walk.is_visited, |executor| {
            walk.statements.iter().try_for_each(|statement| executor.statement(statement))?;
            executor.purely(|executor| executor.evaluate(walk.next))
        })?;
        let place = &self.frame.locals[walk.slot];
        let is_hidden = self.frame.locals[outer..].iter().any(|local| local.name == place.name);
        let moves_on = matches!(next, Symbol::Place(next) if next.role == Role::Next(walk.number));
        if is_hidden || place.value != visited || !moves_on {
            return unclear(walk.line, "a loop over instances that may not come to each of them once");
        }
        self.frame.locals.truncate(outer);
        Ok(self.variables(walk, owned))
    }

    /// The slot of `self`, and the places of `tables` in it and of the loop's table in that, if the body can change it.
    fn owned_table(&self, walk: &Walk) -> Read<Option<[usize; 3]>> {
        let found = self.frame.locals.iter().enumerate().filter(|(slot, _)| self.may_change(*slot));
        let mut tables = found.flat_map(|(slot, local)| {
            fields(&local.value).iter().enumerate().flat_map(move |(outer, tables)| {
                fields(tables).iter().enumerate().filter_map(move |(inner, table)| match table {
                    Symbol::Table(table) if table.frame.id == walk.table.frame.id => {
                        Some(([slot, outer, inner], table))
                    }
                    _ => None,
                })
            })
        });
        match (tables.next(), tables.next()) {
            (None, _) => Ok(None),
            (Some((path, table)), None) if table.epoch == walk.table.epoch && table.focus.is_none() => {
                Ok(Some(path))
            }
            _ => unclear(walk.line, "a loop over instances that have changed since its place was found"),
        }
    }

    fn variables(&self, walk: &Walk, owned: Option<[usize; 3]>) -> Variables {
        let each = self.frame.locals.iter().enumerate().map(|(slot, local)| {
            if self.may_change(slot) && slot != walk.slot { local.value.clone() } else { Symbol::Unit }
        });
        let mut others = Symbol::Struct("".into(), Rc::new(each.collect()));
        let table =
            owned.and_then(|path| others.within(&path)).map(|table| std::mem::replace(table, Symbol::Unit));
        let table = if let Some(Symbol::Table(table)) = table { Some((*table).clone()) } else { None };
        Variables { others, table }
    }

    fn set_variables(&mut self, walk: &Walk, owned: Option<[usize; 3]>, variables: &Variables) {
        let mut all = variables.others.clone();
        if let (Some(place), Some(table)) = (owned.and_then(|path| all.within(&path)), &variables.table) {
            *place = Symbol::Table(Rc::new(table.clone()));
        }
        for (slot, value) in fields(&all).iter().enumerate() {
            if self.may_change(slot) && slot != walk.slot {
                self.frame.locals[slot].value = value.clone();
            }
        }
    }
}

fn fields(value: &Symbol) -> &[Symbol] {
    if let Symbol::Struct(_, fields) = value { fields } else { &[] }
}
