//! Windows as uninterpreted functions.
//!
//! A sequence of samples is a term: nothing, or a sequence and one more. A pane is a function of a sequence,
//! and a reading one of a pane. So code is right only if its container got just the samples that the spec
//! puts in just those panes, and no question grows with a window's length.

use super::term::{Kind, Sort, Term, Terms};
use crate::ir::{Reading, Type};
use crate::prove::rust::Pane;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Function {
    Append(Type),
    /// With the number of whole panes, and whether a tail comes before them.
    Over(Pane, u64, bool),
    Read(Pane, Reading),
    /// The function with this number, of a packed key. A cell takes an index too.
    OfKey(usize),
    Cell(usize),
    /// A sequence and one more value, which without a type is an integer.
    Then(Option<Type>),
}

pub const MOST_OPERANDS: usize = 5;

impl Function {
    pub(super) fn arity(self) -> usize {
        match self {
            Self::Append(_) => MOST_OPERANDS,
            Self::Over(..) | Self::Cell(_) | Self::Then(_) => 2,
            Self::Read(..) | Self::OfKey(_) => 1,
        }
    }
}

/// As in lola-core's `Samples`.
#[derive(Clone, Copy)]
pub struct Sample {
    pub value: Term,
    pub nanos: Term,
    pub pane: Term,
    pub is_in_tail: Term,
}

impl Term {
    /// The sequence without samples. Any constant would do, since only equality matters.
    pub const NO_SAMPLES: Self = Self::ZERO;
    pub const EMPTY_PANE: Self = Self::ZERO;
}

impl Terms {
    /// `samples`, with `sample` after them if `condition` holds.
    pub fn append_if(&mut self, condition: Term, samples: Term, ty: Type, sample: Sample) -> Term {
        let operands = [samples, sample.value, sample.nanos, sample.pane, sample.is_in_tail];
        let longer = self.intern(Kind::Window(Function::Append(ty), operands), Sort::Integer);
        self.ite(condition, longer, samples)
    }

    /// `Samples::over`.
    pub fn over(&mut self, pane: Pane, samples: Term, end: Term, panes: u64, has_tail: bool) -> Term {
        let operands = [samples, end, end, end, end];
        self.intern(Kind::Window(Function::Over(pane, panes, has_tail), operands), Sort::Integer)
    }

    pub fn read(&mut self, pane: Pane, summary: Term, reading: Reading) -> Term {
        let kind = Kind::Window(Function::Read(pane, reading), [summary; MOST_OPERANDS]);
        self.intern(kind, Sort::Of(pane.type_of(reading)))
    }
}
