//! What the spec requires of a monitor's tunables.
//!
//! The monitor that an entry point starts from has any values in its field `tuning`, as no premise can speak of that.
//! So the proof holds whatever `set_parameters` has written there, and it writes nothing else.

use super::context::Obligations;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::Term;
use crate::prove::rust::Fallible;

impl Obligations<'_> {
    /// The value that `monitor` holds for each tunable.
    pub fn tunables(&self, executor: &mut Executor, monitor: &Symbol) -> Fallible<Vec<Term>> {
        let each = self.analysis.spec.tunables().map(|(id, tunable)| {
            let tuning = executor.field(monitor, "tuning", self.line)?;
            let value = executor.field(&tuning, self.name_map.tunable(id), self.line)?;
            executor.scalar(&value, tunable.ty(), self.line)
        });
        each.collect()
    }

    pub fn has_default_tunables(&self, executor: &mut Executor, monitor: &Symbol) -> Fallible<()> {
        for (held, tunable) in self.tunables(executor, monitor)?.into_iter().zip(&self.analysis.spec.tunables)
        {
            let default = executor.terms.value(tunable.default);
            executor.prove_equal(held, default, "a parameter may not start with its default", self.line);
        }
        Ok(())
    }

    /// Requires that `monitor` still holds the values `before`.
    pub fn keeps_tunables(&self, executor: &mut Executor, before: &[Term], monitor: &Symbol) -> Fallible<()> {
        for (held, &earlier) in self.tunables(executor, monitor)?.into_iter().zip(before) {
            executor.prove_equal(held, earlier, "a parameter may change without being set", self.line);
        }
        Ok(())
    }
}
