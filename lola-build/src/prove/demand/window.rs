//! Finds the samples of a spec's windows in ghost memory.
//!
//! The plan only says where to look. Each window's own stream, aggregation and length are then demanded there.

use super::{Demand, TOO_WEAK};
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::Term;
use crate::prove::rust::{Pane, Read, unclear};

/// A window's samples before a call, and after it.
pub struct Logs {
    pub pane: Pane,
    pub earlier: Term,
    pub later: Term,
}

impl Demand<'_> {
    /// For the spec's window with this number.
    pub(super) fn logs(
        &self,
        executor: &Executor,
        ghosts: [&Symbol; 2],
        number: usize,
        line: usize,
    ) -> Read<Logs> {
        let (spec, field) = (&self.analysis.spec, self.subjects.samples(self.analysis.plan.fold_of[number]));
        let window = &spec.windows[number];
        let pane = Pane { aggregation: window.aggregation, ty: spec[window.stream].ty };
        let [earlier, later] = ghosts.map(|ghost| match executor.field(ghost, field, line)? {
            Symbol::Samples(samples, ty) if ty == Some(pane) => Ok(samples),
            _ => unclear(
                line,
                format!("the type of the samples for {}", window.describe(&spec[window.stream].name)),
            ),
        });
        Ok(Logs { pane, earlier: earlier?, later: later? })
    }

    pub(super) fn has_no_samples(&self, executor: &mut Executor, ghost: &Symbol, line: usize) -> Read<()> {
        for number in 0..self.analysis.spec.windows.len() {
            let samples = self.logs(executor, [ghost; 2], number, line)?.later;
            let is_empty = executor.terms.equal(samples, Term::NO_SAMPLES);
            executor.prove(is_empty, TOO_WEAK, line);
        }
        Ok(())
    }

    /// The monitor's `windows`, which its invariant takes if the spec has any.
    pub(super) fn containers(
        &self,
        executor: &Executor,
        state: &Symbol,
        line: usize,
    ) -> Read<Option<Symbol>> {
        (!self.analysis.spec.windows.is_empty()).then(|| executor.field(state, "windows", line)).transpose()
    }
}
