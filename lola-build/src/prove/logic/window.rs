//! Windows as uninterpreted functions.
//!
//! A sequence of samples is a term: nothing, or a sequence and one more. A pane is a function of a sequence,
//! and a reading one of a pane. So code is right only if its container got just the samples that the spec
//! puts in just those panes, and no question grows with a window's length.

use super::term::{MOST_OPERANDS, Sort, Term, TermKind, Uninterpreted};
use super::terms::Terms;
use crate::ir::{Reading, Type};
use crate::prove::rust::Pane;

/// One value that a window was given, as in lola-core's `Samples`.
#[derive(Clone, Copy)]
pub struct Sample {
    pub value: Term,
    pub nanos: Term,
    pub pane: Term,
    pub is_in_tail: Term,
}

impl Terms {
    /// `samples`, with `sample` after them if `condition` holds.
    pub fn append_if(&mut self, condition: Term, samples: Term, ty: Type, sample: Sample) -> Term {
        let operands = [samples, sample.value, sample.nanos, sample.pane, sample.is_in_tail];
        let longer = self.intern(TermKind::Call(Uninterpreted::Append(ty), operands), Sort::Integer);
        self.ite(condition, longer, samples)
    }

    /// The aggregate of the `panes` panes that end with number `end`, as `Samples::over` gives it.
    pub fn over(&mut self, pane: Pane, samples: Term, end: Term, panes: u64, has_tail: bool) -> Term {
        let operands = [samples, end, end, end, end];
        self.intern(TermKind::Call(Uninterpreted::Over(pane, panes, has_tail), operands), Sort::Integer)
    }

    pub fn read(&mut self, pane: Pane, summary: Term, reading: Reading) -> Term {
        let kind = TermKind::Call(Uninterpreted::Read(pane, reading), [summary; MOST_OPERANDS]);
        self.intern(kind, Sort::Of(pane.type_of(reading)))
    }
}
