//! How a monitor represents the spec's state: which of its fields holds what.

use super::context::Refinement;
use super::state::{InstanceState, PastValues, StartState, Unknowns};
use crate::ir::{StreamId, TableId, Type};
use crate::plan::History;
use crate::prove::execute::table::any_key;
use crate::prove::execute::{Executor, Scalar, Symbol, SymbolicTable, TableRow};
use crate::prove::logic::{Sort, Term, Terms};
use crate::prove::obligation::time::Time;
use crate::prove::rust::{Fallible, reject};
use std::collections::HashSet;
use std::rc::Rc;

const WRONG_STATE: &str = "the monitor's state may not be the spec's";

/// The value that a field of a monitor or an instance must have, and the stream that it belongs to.
struct ExpectedField {
    stream: StreamId,
    /// The field of the monitor or the instance, such as `memory`, and the field of that.
    outer: &'static str,
    inner: String,
    value: Symbol,
    /// The number of the window, if the field is its container.
    window: Option<usize>,
}

impl Refinement<'_> {
    /// An arbitrary state, and a monitor that represents it. `new` is a new monitor, and gives only what never
    /// changes in a table.
    pub fn arbitrary_state(&self, executor: &mut Executor, new: &Symbol) -> Fallible<StartState> {
        let program = executor.program;
        let line = self.line;
        let Symbol::Struct(name, first) = new else { return reject(line, "a `new` that makes no monitor") };
        let fields = program.structs[&**name].fields.iter().zip(first.iter()).map(|((field, ty), first)| {
            // All its fields are replaced below.
            let has_only_tables =
                matches!(first, Symbol::Struct(_, all) if all.len() == self.spec.tables.len());
            if field == "tables" && has_only_tables {
                Ok(first.clone())
            } else {
                executor.unknown(ty, field, line)
            }
        });
        let mut monitor = Symbol::Struct(name.clone(), Rc::new(fields.collect::<Fallible<_>>()?));
        let time = Time::any(&mut executor.terms, self.spec, &self.deadlines);
        let unknowns = Unknowns::new(&mut executor.terms, self);

        let own = self.state_in(&mut executor.terms, &unknowns, None, Term::ZERO);
        self.put(executor, &mut monitor, None, &own)?;
        // There are many of these, so a question gets only those about the counts that it mentions.
        let mut on_demand = HashSet::new();
        for (id, fact) in self.natural_counts(&mut executor.terms, &own) {
            let [count, _] = unknowns.streams[id.0];
            executor.terms.assume_of_every_key(count, Term::ZERO, fact);
            on_demand.insert(fact);
        }
        let invariant = self.invariant(&mut executor.terms, None, &own, &time);
        invariant.into_iter().filter(|fact| !on_demand.contains(fact)).for_each(|fact| executor.assume(fact));
        for ((id, table), empty) in self.spec.tables().zip(self.tables(executor, new)?) {
            let any = self.any_table(executor, &unknowns, id, &empty, &time)?;
            let path = ["tables", self.names.stem(table.owner)];
            self.set(executor, &mut monitor, &path, Symbol::Table(Rc::new(any)))?;
        }
        self.put_timers(executor, &mut monitor, &time)?;
        let tables = self.tables(executor, &monitor)?;
        for fact in self.timeline_conditions(executor, &monitor, &time, &tables)? {
            executor.assume(fact);
        }
        let tunables = self.obligations.tunables(executor, &monitor)?;
        Ok(StartState { time, unknowns, tables, tunables, monitor })
    }

    /// Requires that `monitor` represents `time`, and for each key what `state_of` gives.
    pub fn prove_state(
        &self,
        executor: &mut Executor,
        monitor: &Symbol,
        time: &Time,
        state_of: impl Fn(&mut Executor, Option<TableId>, &[Term]) -> Fallible<InstanceState>,
    ) -> Fallible<()> {
        let tables = self.tables(executor, monitor)?;
        for holds in self.timeline_conditions(executor, monitor, time, &tables)? {
            executor.prove(holds, "the timeline may not have the spec's time and deadlines", self.line);
        }
        self.prove_timers(executor, monitor, time)?;
        for in_table in [None].into_iter().chain(self.spec.tables().map(|(id, _)| Some(id))) {
            let key = any_key(&mut executor.terms, &self.key_types(in_table));
            let state = state_of(executor, in_table, &key)?;
            let holder = match in_table {
                None => monitor.clone(),
                Some(table) => {
                    let row = executor.row_at(&tables[table.0], &key, self.line)?;
                    self.prove_row(executor, table, &row, &state);
                    row.instance
                }
            };
            self.prove_instance(executor, &holder, in_table, &state, time)?;
            for fact in self.invariant(&mut executor.terms, in_table, &state, time) {
                let holds = executor.terms.implies(state.exists, fact);
                executor.prove(holds, "a range or a clock of the spec's state may not be kept", self.line);
            }
        }
        Ok(())
    }

    fn expected_fields(
        &self,
        terms: &mut Terms,
        in_table: Option<TableId>,
        state: &InstanceState,
    ) -> Vec<ExpectedField> {
        let plan = &self.obligations.analysis.plan;
        let mut all = Vec::new();
        let mut hold = |stream, outer, inner: &dyn ToString, value| {
            all.push(ExpectedField { stream, outer, inner: inner.to_string(), value, window: None });
        };
        for (&id, &PastValues { count, values }) in &state.pasts {
            let ty = self.spec[id].ty;
            match plan[id].history {
                History::Ring(..) => {
                    hold(id, "memory", &self.names.ring(id), Symbol::Ring(Scalar { term: values, ty }, None));
                }
                History::Fields(depth) => (1..=depth).for_each(|age| {
                    let index = terms.int(age);
                    let value = Symbol::of(terms.element(values, index), ty);
                    hold(id, "memory", &self.names.older(id, age), value);
                }),
            }
            if let Some(tally) = plan[id].tally {
                let most = terms.int(plan[id].history.depth());

                let counted = Symbol::of(terms.min(count, most), Type::Int(tally));
                hold(id, "memory", &self.names.tally(id), counted);
            }
            if in_table.is_some() {
                hold(id, "at", &self.names.has(id), Symbol::bool(Term::FALSE));
            }
        }
        for (&number, log) in &state.logs {
            let stream = self.spec.windows[number].stream;
            let inner = self.names.fold(plan.fold_of[number]).to_string();
            let value = Symbol::Window(log.samples, log.closed, None);
            all.push(ExpectedField { stream, outer: "windows", inner, value, window: Some(number) });
        }
        all
    }

    /// Writes `state` into `holder`, which is a monitor or an instance.
    fn put(
        &self,
        executor: &mut Executor,
        holder: &mut Symbol,
        in_table: Option<TableId>,
        state: &InstanceState,
    ) -> Fallible<()> {
        for field in self.expected_fields(&mut executor.terms, in_table, state) {
            self.set(executor, holder, &[field.outer, &field.inner], field.value)?;
        }
        Ok(())
    }

    /// Requires that `holder`, which is a monitor or an instance, represents `state`.
    fn prove_instance(
        &self,
        executor: &mut Executor,
        holder: &Symbol,
        in_table: Option<TableId>,
        state: &InstanceState,
        time: &Time,
    ) -> Fallible<()> {
        for ExpectedField { stream, outer, inner, value, window } in
            self.expected_fields(&mut executor.terms, in_table, state)
        {
            let actual = self.get(executor, holder, &[outer, &inner])?;
            let terms = &mut executor.terms;
            let is_same = match (actual, value) {
                (Symbol::Scalar(actual), Symbol::Scalar(own)) if actual.ty == own.ty => {
                    terms.equal(actual.term, own.term)
                }
                (Symbol::Ring(actual, Some(depth)), Symbol::Ring(own, _)) if actual.ty == own.ty => {
                    let age = terms.variable("age", Sort::Integer, None);
                    let [actual, own] = [actual, own].map(|ring| terms.element(ring.term, age));
                    let is_in_ring = terms.between(1, age, depth.into());
                    let is_same = terms.equal(actual, own);
                    terms.implies(is_in_ring, is_same)
                }
                (Symbol::Window(given, count, _), Symbol::Window(samples, closed, _)) => {
                    let mut has_samples = terms.equal(given, samples);
                    // A window whose open pane never ends is never read again, so it may be given anything.
                    if let Some((_, deadline)) =
                        window.map_or(Ok(None), |number| self.open_pane(number, state, time))?
                    {
                        let end = self.deadlines.end(terms);
                        let is_read_again = terms.less(deadline, end);
                        has_samples = terms.implies(is_read_again, has_samples);
                    }
                    let both = [has_samples, terms.equal(count, closed)];
                    terms.all(both)
                }
                _ => return reject(self.line, format!("the type of `{outer}.{inner}`")),
            };
            let holds = terms.implies(state.exists, is_same);
            executor.about(stream, |executor| executor.prove(holds, WRONG_STATE, self.line));
        }
        Ok(())
    }

    /// Requires that a table has the instance just if the spec does, and with its age and its clocks.
    fn prove_row(&self, executor: &mut Executor, table: TableId, row: &TableRow, state: &InstanceState) {
        let terms = &mut executor.terms;
        let is_there = terms.equal(row.exists, state.exists);
        let is_as_old = terms.equal(row.rank, state.rank);
        let mut clocks =
            Vec::from_iter(row.deadlines.iter().zip(&state.deadlines).map(|(&a, &b)| terms.equal(a, b)));
        clocks.extend((!row.deadlines.is_empty()).then(|| row.origin.is(terms, state.origin)));
        let clocks = terms.all(clocks);
        let [is_as_old, clocks] = [is_as_old, clocks].map(|holds| terms.implies(state.exists, holds));
        executor.about(self.spec[table].owner, |executor| {
            executor.prove(is_there, "a table may not have just the instances that are alive", self.line);
            let failure = "a table may not have its instances in the order of their age";
            executor.prove(is_as_old, failure, self.line);
            executor.prove(clocks, "an instance's clock may not count from its spawn", self.line);
        });
    }

    /// A table that represents the arbitrary state `unknowns`, and is otherwise like `empty`.
    fn any_table(
        &self,
        executor: &mut Executor,
        unknowns: &Unknowns,
        id: TableId,
        empty: &SymbolicTable,
        time: &Time,
    ) -> Fallible<SymbolicTable> {
        let layout = &empty.layout;
        let key = executor.terms.packed(&empty.layout.key);
        let state = self.state_in(&mut executor.terms, unknowns, Some(id), key);
        let mut instance = layout.newborn.map(&mut |_, leaf| executor.anything(leaf.sort(), key));
        self.put(executor, &mut instance, Some(id), &state)?;
        let instance = executor.merged(state.exists, instance, layout.newborn.clone(), self.line)?;

        let terms = &mut executor.terms;
        let invariant = self.invariant(terms, Some(id), &state, time);
        let [len, next_rank] = ["len", "next_rank"].map(|name| terms.variable(name, Sort::Integer, None));
        let InstanceState { exists, rank, origin, deadlines, .. } = state;
        let row = TableRow { exists, rank, origin, deadlines, instance };
        let table = executor.rearranged(SymbolicTable { row, len, next_rank, ..empty.clone() });

        let terms = &mut executor.terms;
        let earliest = table.earliest.exact(terms, layout.parts);
        let bounds = Vec::from_iter(table.row.deadlines.iter().map(|&own| terms.at_most(earliest, own)));
        let invariant = terms.all(invariant.into_iter().chain(bounds));
        let invariant = terms.implies(exists, invariant);
        terms.assume_of_every_key(unknowns.tables[id.0][0], key, invariant);
        if !layout.periods.is_empty() {
            // Every deadline is still to come, and so is the end of time. So is the least of them.
            let is_to_come = time.is_before(terms, layout.parts, earliest);
            // No period is shorter than a nanosecond, so none of them lies in the first.
            let is_past_the_start = terms.less(Term::ZERO, table.earliest.nanos);
            executor.assume(is_to_come);
            executor.assume(is_past_the_start);
        }
        Ok(table)
    }
}
