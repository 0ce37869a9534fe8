//! What `active` and `waiting` need of a monitor with contracts. A direct proof covers every field of memory anyway.

use super::context::Obligations;
use crate::ir::Type;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::Term;
use crate::prove::rust::Fallible;

impl Obligations<'_> {
    /// Requires that memory has the latest value of each stream that those methods show, or `false` before the first.
    pub fn keeps_shown_states(&self, executor: &mut Executor, monitor: &Symbol) -> Fallible<()> {
        let line = self.line;
        for id in self.analysis.spec.shown_states() {
            let (len, elements) = self.history(executor, &executor.field(monitor, "ghost", line)?, id)?;
            let memory = executor.field(monitor, "memory", line)?;
            let held = executor.field(&memory, &self.name_map.latest(id), line)?;
            let held = executor.scalar(&held, Type::Bool, line)?;
            let last = executor.terms.offset(len, -1);
            let latest = executor.terms.element_or(elements, len, last, Term::FALSE);
            let failure = "`active` or `waiting` may not show the state of a requirement";
            executor.about(id, |executor| executor.prove_equal(held, latest, failure, line));
        }
        Ok(())
    }
}
