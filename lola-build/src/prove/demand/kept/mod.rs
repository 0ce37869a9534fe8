//! What a spec with instances or formatted messages demands of the shipped code, which has no contracts.
//!
//! The spec has a state: the time, and each instance with its clocks, histories and windows. The prover
//! says how a monitor holds that. A new one must hold the first state, and from any state an instant must
//! give the spec's verdict and lead to the spec's next. Each goal is about one key, of which nothing is known.

mod expression;
mod instant;
mod life;
mod timeline;
mod verdict;

use super::instants::timer;
use super::time::Deadlines;
use super::{Demand, Entry};
use crate::emit::names::Names;
use crate::ir::{IntType, Pacing, Period, Spec, TableId, Type};
use crate::lower::Ranges;
use crate::prove::execute::table::{Table, any_key};
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::{Stamp, Term};
use crate::prove::rust::{Read, Ty, unclear};
use life::{Life, Unknowns};
use std::rc::Rc;
use timeline::Time;

const NANOS: Type = Type::Int(IntType::UInt64);
const WRONG_STATE: &str = "the monitor's state may not be the spec's";

struct Kept<'a> {
    demand: &'a Demand<'a>,
    spec: &'a Spec,
    deadlines: Deadlines,
    /// For each table, the periods that count from a spawn, the shortest first.
    local: Vec<Vec<Period>>,
    /// These two and the plan only say where the state is, and what else may be true of it. All that is proved.
    names: Names,
    ranges: &'a Ranges,
    line: usize,
}

/// Any state between two instants, and a monitor that holds it.
struct Before {
    time: Time,
    unknowns: Unknowns,
    tables: Vec<Rc<Table>>,
    monitor: Symbol,
}

impl Demand<'_> {
    pub(super) fn of_kept(&self, executor: &mut Executor, entry: Entry, ranges: &Ranges) -> Read<()> {
        let (spec, deadlines) = (&self.analysis.spec, Deadlines::of(self.analysis));
        let mut local = vec![Vec::new(); spec.tables.len()];
        for stream in &spec.streams {
            if let (Some(table), Some(Pacing::Local(own))) =
                (stream.table, stream.clock.as_ref().map(|clock| &clock.pacing))
            {
                local[table.0].extend(own);
            }
        }
        for periods in &mut local {
            periods.sort_by_key(|&period: &Period| deadlines.length(period));
            periods.dedup();
        }
        let line = executor.program.function(entry.path(), 1)?.line;
        Kept {
            demand: self,
            spec,
            deadlines,
            local,
            names: Names::with(self.analysis, &self.subjects.given_names),
            ranges,
            line,
        }
        .collect(executor, entry)
    }
}

impl Kept<'_> {
    fn collect(&self, executor: &mut Executor, entry: Entry) -> Read<()> {
        let constructor = executor.program.function(Entry::New.path(), 1)?;
        let new = executor.call(constructor, Vec::new(), self.line)?.result;
        if entry == Entry::New {
            let start = Time::start(&mut executor.terms, &self.deadlines);
            return self.holds(executor, &new, &start, |executor, table, _| {
                let life = self.newborn(&mut executor.terms, table);
                Ok(Life { exists: if table.is_some() { Term::FALSE } else { Term::TRUE }, ..life })
            });
        }
        let before = self.before(executor, &new)?;
        let claimed = executor.unknown(&Ty::Scalar(NANOS), "time", self.line)?;
        let nanos = executor.scalar(&claimed, NANOS, self.line)?;
        let terms = &mut executor.terms;
        let (arrival, first) =
            (before.time.arrival(terms, nanos), self.first(terms, &before.time, &before.tables));
        let (exact_arrival, end) = (self.deadlines.exact(terms, arrival), self.deadlines.end(terms));
        let (is_due_before, has_deadline) = (terms.less(first, exact_arrival), terms.less(first, end));
        if entry == Entry::Timer {
            executor.end_premises();
            let timeline = executor.field(&before.monitor, "timeline", self.line)?;
            let answers = [first, is_due_before, has_deadline];
            return timer(executor, &self.deadlines, [&timeline, &claimed], answers, self.line);
        }
        let (exact, is_next) = match entry {
            Entry::Deadline => (first, Term::TRUE),
            _ => (exact_arrival, terms.not(is_due_before)),
        };
        let horizon = terms.wide(Stamp::HORIZON * i128::from(self.deadlines.parts));
        let is_covered = terms.less(exact, horizon);
        executor.assume(is_next);
        executor.assume(is_covered);
        executor.end_premises();
        self.instant(executor, &before, exact, (entry == Entry::Event).then_some(nanos))
    }

    /// The monitor's own streams, and then each table.
    fn homes(&self) -> impl Iterator<Item = Option<TableId>> + use<> {
        [None].into_iter().chain((0..self.spec.tables.len()).map(|table| Some(TableId(table))))
    }

    fn key_types(&self, home: Option<TableId>) -> Vec<Type> {
        let parameters = home.into_iter().flat_map(|table| &self.spec[table].parameters);
        parameters.map(|(_, key)| self.spec[*key].ty).collect()
    }

    /// The value at `path`, which is a field of a field.
    fn get(&self, executor: &Executor, value: &Symbol, path: &[&str]) -> Read<Symbol> {
        path.iter().try_fold(value.clone(), |value, field| executor.field(&value, field, self.line))
    }

    fn set(&self, executor: &mut Executor, value: &mut Symbol, path: &[&str], new: Symbol) -> Read<()> {
        let program = executor.program;
        let (Symbol::Struct(name, fields), [field, rest @ ..]) = (value, path) else {
            return unclear(self.line, "a state of this shape");
        };
        let definition = &program.structs[&**name];
        let Some(&place) = definition.places.get(*field) else {
            return unclear(self.line, format!("a `{name}` without the field `{field}`"));
        };
        let inner = &mut Rc::make_mut(fields)[place];
        if !rest.is_empty() {
            return self.set(executor, inner, rest, new);
        }
        *inner = executor.fitted(new, &definition.fields[place].1, self.line)?;
        Ok(())
    }

    /// The tables of `monitor`. Their keys, capacities and periods must be the spec's.
    fn tables(&self, executor: &Executor, monitor: &Symbol) -> Read<Vec<Rc<Table>>> {
        let each = self.spec.tables().map(|(id, table)| {
            let periods =
                Vec::from_iter(self.local[id.0].iter().map(|&period| self.deadlines.length(period)));
            match self.get(executor, monitor, &["tables", self.names.stem(table.owner)])? {
                Symbol::Table(found)
                    if found.focus.is_none()
                        && (found.frame.capacity, found.frame.parts)
                            == (table.capacity, self.deadlines.parts)
                        && (&found.frame.types, &found.frame.periods)
                            == (&self.key_types(Some(id)), &periods) =>
                {
                    Ok(found)
                }
                _ => {
                    let name = self.spec.name(table.owner);
                    unclear(self.line, format!("a table for `{name}` with this key, capacity or clock"))
                }
            }
        });
        each.collect()
    }

    /// `new` gives only what never changes in a table.
    fn before(&self, executor: &mut Executor, new: &Symbol) -> Read<Before> {
        let (program, line) = (executor.program, self.line);
        let Symbol::Struct(name, first) = new else { return unclear(line, "a `new` that makes no monitor") };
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
        let mut monitor = Symbol::Struct(name.clone(), Rc::new(fields.collect::<Read<_>>()?));
        let time = Time::any(&mut executor.terms, &self.deadlines);
        let unknowns = Unknowns::new(&mut executor.terms, self);

        let own = self.life(&mut executor.terms, &unknowns, None, Term::ZERO);
        self.put(executor, &mut monitor, None, &own)?;
        for fact in self.facts(&mut executor.terms, None, &own, &time) {
            executor.assume(fact);
        }
        for ((id, table), empty) in self.spec.tables().zip(self.tables(executor, new)?) {
            let any = self.any_table(executor, &unknowns, id, &empty, &time)?;
            let path = ["tables", self.names.stem(table.owner)];
            self.set(executor, &mut monitor, &path, Symbol::Table(Rc::new(any)))?;
        }
        let tables = self.tables(executor, &monitor)?;
        for fact in self.is_on_time(executor, &monitor, &time, &tables)? {
            executor.assume(fact);
        }
        Ok(Before { time, unknowns, tables, monitor })
    }

    /// Demands that `monitor` holds the state in which it is `time`, and each key has that `life`.
    fn holds(
        &self,
        executor: &mut Executor,
        monitor: &Symbol,
        time: &Time,
        life: impl Fn(&mut Executor, Option<TableId>, &[Term]) -> Read<Life>,
    ) -> Read<()> {
        let tables = self.tables(executor, monitor)?;
        for holds in self.is_on_time(executor, monitor, time, &tables)? {
            executor.prove(holds, "the timeline may not have the spec's time and deadlines", self.line);
        }
        for home in self.homes() {
            let key = any_key(&mut executor.terms, &self.key_types(home));
            let life = life(executor, home, &key)?;
            let holder = match home {
                None => monitor.clone(),
                Some(table) => {
                    let row = executor.row_at(&tables[table.0], &key, self.line)?;
                    self.has_row(executor, table, &row, &life);
                    row.instance
                }
            };
            self.has(executor, &holder, home, &life)?;
            for fact in self.facts(&mut executor.terms, home, &life, time) {
                let holds = executor.terms.implies(life.exists, fact);
                executor.prove(holds, "a range or a clock of the spec's state may not be kept", self.line);
            }
        }
        Ok(())
    }
}
