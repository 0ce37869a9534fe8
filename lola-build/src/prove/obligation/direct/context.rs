//! What the parts of the direct proof share, and how they find their way in a monitor's fields.

use crate::emit::names::Names;
use crate::ir::{Spec, TableId, Type};
use crate::lower::Ranges;
use crate::prove::deadlines::Deadlines;
use crate::prove::execute::{Executor, Symbol, SymbolicTable};
use crate::prove::obligation::context::Obligations;
use crate::prove::rust::{Fallible, reject};
use std::rc::Rc;

/// The proof that a monitor's state represents the spec's. Throughout, `in_table` is `None` for the monitor's own
/// streams, which count as one instance that always exists.
pub struct Refinement<'a> {
    pub obligations: &'a Obligations<'a>,
    pub spec: &'a Spec,
    pub deadlines: Deadlines,

    /// The names, the ranges and the plan only say where the state is, and what else may be true of it. None of
    /// them is trusted.
    pub names: Names,
    pub ranges: &'a Ranges,
    pub line: usize,
}

impl Refinement<'_> {
    pub fn key_types(&self, in_table: Option<TableId>) -> Vec<Type> {
        let parameters = in_table.into_iter().flat_map(|table| &self.spec[table].parameters);
        parameters.map(|(_, key)| self.spec[*key].ty).collect()
    }

    /// The value at `path`, which is a field of a field.
    pub fn get(&self, executor: &Executor, value: &Symbol, path: &[&str]) -> Fallible<Symbol> {
        path.iter().try_fold(value.clone(), |value, field| executor.field(&value, field, self.line))
    }

    pub fn set(
        &self,
        executor: &mut Executor,
        value: &mut Symbol,
        path: &[&str],
        new: Symbol,
    ) -> Fallible<()> {
        let program = executor.program;
        let (Symbol::Struct(name, fields), [field, rest @ ..]) = (value, path) else {
            return reject(self.line, "a state of this shape");
        };
        let definition = &program.structs[&**name];
        let Some(&place) = definition.places.get(*field) else {
            return reject(self.line, format!("a `{name}` without the field `{field}`"));
        };
        let inner = &mut Rc::make_mut(fields)[place];
        if !rest.is_empty() {
            return self.set(executor, inner, rest, new);
        }
        *inner = executor.fitted(new, &definition.fields[place].1, self.line)?;
        Ok(())
    }

    /// The tables of `monitor`. Their keys, capacities and periods must be the spec's.
    pub fn tables(&self, executor: &Executor, monitor: &Symbol) -> Fallible<Vec<Rc<SymbolicTable>>> {
        let each = self.spec.tables().map(|(id, table)| {
            let periods = Vec::from_iter(
                self.deadlines.local[id.0].iter().map(|&period| self.deadlines.length(period)),
            );
            match self.get(executor, monitor, &["tables", self.names.stem(table.owner)])? {
                Symbol::Table(found)
                    if found.focus.is_none()
                        && found.layout.capacity == table.capacity
                        && found.layout.parts == self.deadlines.parts
                        && found.layout.types == self.key_types(Some(id))
                        && found.layout.periods == periods =>
                {
                    Ok(found)
                }
                _ => {
                    let name = self.spec.name(table.owner);
                    reject(self.line, format!("a table for `{name}` with this key, capacity or clock"))
                }
            }
        });
        each.collect()
    }
}
