//! The contracts of a monitor with instances, which are checked on the states that its code is run on.
//!
//! They are only ever goals, and never facts. So a claim about all keys is a claim about one of which nothing is known.

use super::symbol::{Scalar, SymbolicTable};
use super::table::any_key;
use super::{Executor, Symbol};
use crate::ir::Type;
use crate::prove::logic::{ClaimOrigin, InstanceFold, Join, Sort, Substitution, Term};
use crate::prove::rust::{
    Container, Fallible, Function, PaneEnd, Quantified, reject, reject_method, table_of_variable,
};
use std::rc::Rc;

/// A function of the contracts that has been proved to give `result`, for these first `arguments` and any `key`.
pub struct KnownCall {
    pub arguments: Vec<Symbol>,
    pub key: Vec<Term>,
    pub result: Scalar,
}

impl<'a> Executor<'a> {
    /// Does `work`, which evaluates a contract and may therefore use what only contracts may.
    pub fn in_contract<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_in_contract, true);
        let result = work(self);
        self.is_in_contract = outer;
        result
    }

    /// Requires that a call of `function` with `arguments` was allowed, and has ended as its contract says.
    /// No goal of the code may follow.
    pub fn prove_contract(
        &mut self,
        function: &'a Function,
        arguments: Vec<Symbol>,
        receiver: Option<Symbol>,
        result: Symbol,
    ) -> Fallible<()> {
        self.is_code_done = true;
        self.inside(function, arguments, function.line, |executor| {
            executor.prove_precondition(function)?;
            let at_entry = executor.frame.locals.clone();
            if let Some((local, receiver)) = executor.frame.locals.first_mut().zip(receiver) {
                local.value = receiver;
            }
            executor.prove_postcondition(function, at_entry, result)
        })
    }

    /// What a call is known to give, if its function has been proved for these arguments.
    pub(super) fn known_result(&mut self, function: &Function, arguments: &[Symbol]) -> Option<Symbol> {
        let known = self.known_calls.get(&function.path)?;
        let key = Vec::from_iter(
            arguments.strip_prefix(known.arguments.as_slice())?.iter().flat_map(Symbol::leaves),
        );
        let mut at_key = (key.len() == known.key.len()).then(|| Substitution::new(&known.key, &key))?;
        Some(Symbol::of(self.terms.substitute(known.result.term, &mut at_key), known.result.ty))
    }

    /// `scope` lets a `forall` stand only where it is claimed to hold.
    pub(super) fn quantified(&mut self, quantified: &'a Quantified, line: usize) -> Fallible<Symbol> {
        let Quantified { is_universal, variables, condition } = quantified;
        if !self.is_in_contract {
            return reject(line, "a quantifier outside a contract");
        }
        let outer = self.frame.locals.len();
        let mut key = Vec::new();
        for (name, ty) in variables {
            let value = self.unknown(self.program.bound_type(ty), name, line)?;
            key.extend(value.leaves());
            self.declare(name, value, false);
        }
        let holds = self.condition(condition)?;
        self.frame.locals.truncate(outer);
        if *is_universal {
            return Ok(Symbol::bool(holds));
        }
        // The table only says which of the code's folds this one is worth comparing with.
        let Some(table) =
            variables.first().and_then(|(name, _)| self.table_named(table_of_variable(name)?, &key))
        else {
            return reject(line, "an `exists` that is not over the keys of a table");
        };
        Ok(Symbol::bool(self.terms.fold(InstanceFold {
            join: Join::Any,
            table,
            key: key.into(),
            condition: holds,
            rank: Term::ZERO,
            item: Term::ZERO,
            reader: None,
            is_of_spec: true,
        })))
    }

    /// The number of the table of `self` with this name, if `key` can be one of its keys.
    fn table_named(&mut self, name: &str, key: &[Term]) -> Option<usize> {
        let monitor = self.named("self", 0).ok()?;
        let Symbol::Table(table) = self.field(&self.field(&monitor, "tables", 0).ok()?, name, 0).ok()? else {
            return None;
        };
        let sorts = |key: &[Term]| Vec::from_iter(key.iter().map(|&part| self.terms[part].sort));
        (sorts(key) == sorts(&table.layout.key)).then_some(table.layout.id)
    }

    /// The result of a method that lola-core has only for contracts, or `None` if it is no such method.
    pub(super) fn ghost_method(
        &mut self,
        name: &str,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<Option<Symbol>> {
        use Symbol::{List, Ring, Table, Window};
        Ok(Some(match (name, arguments) {
            ("has" | "of" | "newborn" | "is_full" | "is_older", [Table(table), rest @ ..]) => {
                self.of_instances(name, table, rest, line)?
            }
            ("deadline" | "origin" | "period" | "first_deadline", [Table(table), rest @ ..]) => {
                self.of_clocks(name, table, rest, line)?
            }
            ("has", [List(list), item]) => Symbol::bool(self.terms.place_in_list(*list, &item.leaves()).0),
            ("precedes", [List(list), first, second]) => {
                let [(has_first, first), (has_second, second)] =
                    [first, second].map(|item| self.terms.place_in_list(*list, &item.leaves()));
                let is_earlier = self.terms.less(first, second);
                Symbol::bool(self.terms.all([has_first, has_second, is_earlier]))
            }
            ("is_filled", &[Ring(ring, Some(depth)), ref fill]) => {
                let fill = self.scalar(fill, ring.ty, line)?;
                let filled = self.terms.filled(ring.ty, fill);
                self.agree_at_any_age(ring.term, filled, depth)
            }
            ("follows_if", &[Ring(later, Some(depth)), Ring(earlier, _), ref is_pushed, ref newest])
                if later.ty == earlier.ty =>
            {
                let is_pushed = self.scalar(is_pushed, Type::Bool, line)?;
                let newest = self.scalar(newest, later.ty, line)?;
                let pushed = self.terms.shift(earlier.term, newest);
                let expected = self.terms.ite(is_pushed, pushed, earlier.term);
                self.agree_at_any_age(later.term, expected, depth)
            }
            ("is_new", &[Window(samples, closed, _)]) => {
                self.are_alike([samples, closed], [Term::NO_SAMPLES, Term::ZERO])
            }
            ("summary", &[Window(samples, closed, Some(container)), ref sample @ ..]) => {
                let samples = self.fed([samples, closed], container, sample, line)?;
                let open = self.terms.offset(closed, 1);
                let Container { pane, panes, .. } = container;
                Symbol::Pane(self.terms.over(pane, samples, open, panes, container.has_tail()), Some(pane))
            }
            (
                "follows_if",
                &[
                    Window(samples, closed, _),
                    Window(given, earlier, Some(container)),
                    ref sample @ ..,
                    ref is_closed,
                ],
            ) => {
                let given = self.fed([given, earlier], container, sample, line)?;
                let is_closed = self.scalar(is_closed, Type::Bool, line)?;
                let open = self.terms.offset(earlier, 1);
                let expected = self.terms.ite(is_closed, open, earlier);
                self.are_alike([samples, closed], [given, expected])
            }
            _ => return Ok(None),
        }))
    }

    fn are_alike(&mut self, a: [Term; 2], b: [Term; 2]) -> Symbol {
        let both = [self.terms.equal(a[0], b[0]), self.terms.equal(a[1], b[1])];
        Symbol::bool(self.terms.all(both))
    }

    /// The claim that two rings have the same values.
    fn agree_at_any_age(&mut self, ring: Term, expected: Term, depth: u64) -> Symbol {
        let age = self.terms.variable("age", Sort::Integer, None);
        let is_in_ring = self.terms.between(1, age, depth.into());
        let [actual, expected] = [ring, expected].map(|array| self.terms.element(array, age));
        let is_same = self.terms.equal(actual, expected);
        Symbol::bool(self.terms.implies(is_in_ring, is_same))
    }

    /// The samples of a container after it is given `sample`: whether there is one, its value, its time and its tail.
    fn fed(
        &mut self,
        [samples, closed]: [Term; 2],
        container: Container,
        sample: &[Symbol],
        line: usize,
    ) -> Fallible<Term> {
        let [is_added, sample @ ..] = sample else { return reject_method("follows_if", line) };
        let is_added = self.scalar(is_added, Type::Bool, line)?;
        let name = if container.pane_end == PaneEnd::Values { "push" } else { "add" };
        let taken = sample.iter().take(2 + usize::from(container.has_tail())).cloned();
        let arguments =
            Vec::from_iter([Symbol::Window(samples, closed, Some(container))].into_iter().chain(taken));
        match self.window_method(name, &arguments, line)? {
            (_, Some(Symbol::Window(longer, ..))) => Ok(self.terms.ite(is_added, longer, samples)),
            _ => reject_method(name, line),
        }
    }

    /// Assumes a part of the contract of `Table`, whatever the path. Inside a loop it could be false, as the symbolic table
    /// learns its first deadline only after one. So the contract of a function that the code calls gets no such fact.
    fn assume_of_table(&mut self, fact: Term) {
        if self.is_code_done {
            let origin = ClaimOrigin { failure: "", line: 0, stream: None };
            self.claims.assume(&self.terms, Term::TRUE, fact, origin);
        }
    }

    fn of_instances(
        &mut self,
        name: &str,
        table: &Rc<SymbolicTable>,
        keys: &[Symbol],
        line: usize,
    ) -> Fallible<Symbol> {
        let rows = keys.iter().map(|key| {
            let key = self.key_parts(table, key, line)?;
            self.row_at(table, &key, line)
        });
        Ok(match (name, rows.collect::<Fallible<Vec<_>>>()?.as_slice()) {
            ("has", [row]) => Symbol::bool(row.exists),
            ("of", [row]) => row.instance.clone(),
            ("newborn", []) => table.layout.newborn.clone(),
            ("is_full", []) if !table.layout.types.is_empty() => {
                let capacity = self.terms.int(table.layout.capacity);
                let has_room = self.terms.less(table.len, capacity);
                Symbol::bool(self.terms.not(has_room))
            }
            ("is_older", [older, younger]) => {
                for row in [older, younger] {
                    let is_spawned = self.terms.less(row.rank, table.next_rank);
                    let fact = self.terms.implies(row.exists, is_spawned);
                    self.assume_of_table(fact);
                }
                let is_earlier = self.terms.less(older.rank, younger.rank);
                Symbol::bool(self.terms.all([older.exists, younger.exists, is_earlier]))
            }
            _ => return reject_method(name, line),
        })
    }

    fn of_clocks(
        &mut self,
        name: &str,
        table: &Rc<SymbolicTable>,
        arguments: &[Symbol],
        line: usize,
    ) -> Fallible<Symbol> {
        let parts = table.layout.parts;
        let end = self.terms.wide(i128::from(u64::MAX) * i128::from(parts));
        Ok(match (name, arguments) {
            ("period", &[Symbol::Number(clock)]) => {
                Symbol::Wide(self.terms.wide(table.layout.periods[self.clock(table, clock, line)?]))
            }
            ("origin", [key]) if !table.layout.periods.is_empty() => {
                let key = self.key_parts(table, key, line)?;
                Symbol::Moment(self.row_at(table, &key, line)?.origin)
            }
            ("deadline", &[ref key, Symbol::Number(clock)]) => {
                let key = self.key_parts(table, key, line)?;
                let deadline = self.row_at(table, &key, line)?.deadlines[self.clock(table, clock, line)?];
                let deadline = self.terms.max(deadline, Term::ZERO);
                Symbol::Wide(self.terms.min(deadline, end))
            }
            ("first_deadline", []) => {
                let first = table.earliest.exact(&mut self.terms, parts);
                let key = any_key(&mut self.terms, &table.layout.types);
                let row = self.row_at(table, &key, line)?;
                let mut is_its_deadline = Term::FALSE;
                for &deadline in &row.deadlines {
                    let is_it = self.terms.equal(deadline, first);
                    is_its_deadline = self.terms.or(is_its_deadline, is_it);
                }
                let comes = self.terms.less(first, end);
                let is_reached = self.terms.and(row.exists, is_its_deadline);
                let fact = self.terms.implies(comes, is_reached);
                self.assume_of_table(fact);
                Symbol::Wide(first)
            }
            _ => return reject_method(name, line),
        })
    }
}
