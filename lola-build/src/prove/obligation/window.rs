//! Finds the samples and the panes of a spec's windows.
//!
//! The plan only says where to look. Each window's own stream, aggregation and length are then required there.

use super::context::{Obligations, TOO_WEAK};
use crate::ir::Period;
use crate::prove::execute::{Executor, Symbol};
use crate::prove::logic::Term;
use crate::prove::rust::{Fallible, Pane, reject};

/// A window's samples before a call, and after it.
pub struct SampleLogs {
    pub pane: Pane,
    pub earlier: Term,
    pub later: Term,
}

impl Obligations<'_> {
    /// The type of the panes of the spec's window with this number.
    pub(super) fn pane(&self, number: usize) -> Pane {
        let window = &self.analysis.spec.windows[number];
        Pane { aggregation: window.aggregation, ty: self.analysis.spec[window.stream].ty }
    }

    /// The period of the panes of a window that is read every `read_at`, and its index among `periods`.
    /// The panes may be those of a faster reader, whose deadlines include this one's.
    pub(super) fn pane_period(
        &self,
        number: usize,
        read_at: Period,
        periods: &[Period],
    ) -> Fallible<(usize, Period)> {
        let plan = &self.analysis.plan;
        let own = plan.folds[plan.fold_of[number]].shape.period().filter(|own| read_at.is_multiple_of(*own));
        match periods.iter().position(|period| Some(*period) == own) {
            Some(index) => Ok((index, periods[index])),
            None => reject(self.line, "a window whose panes do not end at its reader's deadlines"),
        }
    }

    /// The samples of the spec's window with this number, in an earlier and a later ghost memory.
    pub(super) fn logs(
        &self,
        executor: &Executor,
        ghosts: [&Symbol; 2],
        number: usize,
    ) -> Fallible<SampleLogs> {
        let spec = &self.analysis.spec;
        let field = self.name_map.samples(self.analysis.plan.fold_of[number]);
        let window = &spec.windows[number];
        let name = &spec[window.stream].name;
        let pane = self.pane(number);
        let [earlier, later] = ghosts.map(|ghost| match executor.field(ghost, field, self.line)? {
            Symbol::Samples(samples, ty) if ty == Some(pane) => Ok(samples),
            _ => reject(self.line, format!("the type of the samples for {}", window.describe(name))),
        });
        Ok(SampleLogs { pane, earlier: earlier?, later: later? })
    }

    pub(super) fn has_no_samples(&self, executor: &mut Executor, ghost: &Symbol) -> Fallible<()> {
        for number in 0..self.analysis.spec.windows.len() {
            let samples = self.logs(executor, [ghost; 2], number)?.later;
            executor.prove_equal(samples, Term::NO_SAMPLES, TOO_WEAK, self.line);
        }
        Ok(())
    }

    /// The monitor's `windows`, which its invariant takes if the spec has any.
    pub(super) fn containers(&self, executor: &Executor, state: &Symbol) -> Fallible<Option<Symbol>> {
        (!self.analysis.spec.windows.is_empty())
            .then(|| executor.field(state, "windows", self.line))
            .transpose()
    }
}
