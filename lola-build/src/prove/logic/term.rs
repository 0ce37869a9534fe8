//! What a term can be. `terms` builds them.
//!
//! A machine integer is a mathematical one that lies in its type's range. Floats are an uninterpreted
//! sort with one NaN, so `=` on them means "the same value".

use super::operation::{Constant, ResultPart, TypedOp};
use crate::ir::{Reading, StreamId, Type};
use crate::prove::rust::Pane;
use std::rc::Rc;

/// The number of a term. A term's operands always have smaller numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Term(pub(super) usize);

impl Term {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    pub const ZERO: Self = Self(2);
    /// The sequence without samples. Any constant would do, since only equality matters.
    pub const NO_SAMPLES: Self = Self::ZERO;
    pub const EMPTY_PANE: Self = Self::ZERO;
}

impl From<bool> for Term {
    fn from(truth: bool) -> Self {
        if truth { Self::TRUE } else { Self::FALSE }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    /// A value of a Lola type. Only variables, elements and operations are taken to lie in the type's range.
    Of(Type),
    /// An integer of any size.
    Integer,
    /// Values of a type, by an integer.
    Array(Type),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TermKind {
    Constant(Constant),
    /// A variable, by its number among the variables of its `Terms`.
    Variable(usize),
    Not(Term),
    And(Term, Term),
    Ite(Term, Term, Term),
    Equal(Term, Term),
    AtMost(Term, Term),
    /// A term that is no `Offset` itself, plus a constant.
    Offset(Term, i128),
    Add(Term, Term),
    Subtract(Term, Term),
    Scale(Term, i128),
    /// A quotient that is rounded down. The divisor is positive.
    Divide(Term, i128),
    /// A result of one of Lola's operations. A unary operation has its operand twice.
    Apply(TypedOp, ResultPart, Term, Term),
    /// An uninterpreted function, applied to as many of the operands as it takes.
    Call(Uninterpreted, [Term; MOST_OPERANDS]),
    /// An element of an array that is a variable. `Terms::element` looks through all other arrays.
    Element(Term, Term),
    Filled(Type, Term),
    Store(Term, Term, Term),
    /// The array whose element 1 is the value, and whose element `i + 1` is the given one's `i`.
    Shift(Term, Term),
    ForAll(Quantifier),
    Ahead(Lookahead),
    /// The array that the function with this number has for a packed key. Past a length it is zero.
    Row(usize, Term, Term),
    /// A fold over instances, by its number.
    Fold(usize),
}

impl TermKind {
    /// The operands that a solver sees. A quantifier is opaque to it.
    pub fn operands(self) -> impl Iterator<Item = Term> {
        let ([a, b, c], count) = match self {
            Self::Call(function, operands) => return operands.into_iter().take(function.arity()),
            Self::Constant(_) | Self::Variable(_) | Self::ForAll(_) | Self::Ahead(_) => ([Term::ZERO; 3], 0),
            Self::Row(..) | Self::Fold(_) => ([Term::ZERO; 3], 0),
            Self::Not(a)
            | Self::Offset(a, _)
            | Self::Scale(a, _)
            | Self::Divide(a, _)
            | Self::Filled(_, a) => ([a; 3], 1),
            Self::And(a, b)
            | Self::Equal(a, b)
            | Self::AtMost(a, b)
            | Self::Add(a, b)
            | Self::Subtract(a, b) => ([a, b, b], 2),
            Self::Apply(_, _, a, b) | Self::Element(a, b) | Self::Shift(a, b) => ([a, b, b], 2),
            Self::Ite(a, b, c) | Self::Store(a, b, c) => ([a, b, c], 3),
        };
        [a, b, c, c, c].into_iter().take(count)
    }
}

/// The functions of which a solver knows only that equal operands give equal results.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Uninterpreted {
    Append(Type),
    /// The aggregate of a window, with the number of its whole panes and whether a tail comes before them.
    Over(Pane, u64, bool),
    Read(Pane, Reading),
    /// The function with this number, of a packed key. A cell takes an index too.
    OfKey(usize),
    Cell(usize),
    /// A sequence and one more value, which without a type is an integer.
    Then(Option<Type>),
}

pub const MOST_OPERANDS: usize = 5;

impl Uninterpreted {
    pub(super) fn arity(self) -> usize {
        match self {
            Self::Append(_) => MOST_OPERANDS,
            Self::Over(..) | Self::Cell(_) | Self::Then(_) => 2,
            Self::Read(..) | Self::OfKey(_) => 1,
        }
    }
}

/// The three statements about all elements of an array that lola-core's contracts make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Quantifier {
    /// The arrays agree on `0..len`.
    Agree { later: Term, earlier: Term, len: Term },
    /// On the ages `1..=depth`, `later` is `earlier`, after a push of `newest` if `is_pushed`.
    Follows { later: Term, earlier: Term, is_pushed: Term, newest: Term, depth: u64 },
    /// On the ages `1..=depth`, `ring` holds element `end - age` of a trace, or `fill` if that has none.
    Mirrors { ring: Term, depth: u64, trace: Term, len: Term, end: Term, fill: Term },
}

impl Quantifier {
    /// The array that the statement describes.
    pub(super) fn subject(self) -> Term {
        self.arrays()[0]
    }

    /// Its subject, and the array that it compares that with.
    pub(super) fn arrays(self) -> [Term; 2] {
        match self {
            Self::Agree { later, earlier, .. } | Self::Follows { later, earlier, .. } => [later, earlier],
            Self::Mirrors { ring, trace, .. } => [ring, trace],
        }
    }
}

/// The `bound + 1` values of the type `ty` that a future operator looks at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Lookahead {
    pub array: Term,
    pub ty: Type,
    pub bound: u64,
    /// For a trace, its length and the first position, with zeros past its end. A ring has them by age, the oldest first.
    pub in_trace: Option<[Term; 2]>,
}

/// How a fold joins its items.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Join {
    /// Whether there is any item.
    Any,
    List,
    Pane(Pane),
}

impl Join {
    pub fn empty(self) -> Term {
        if self == Self::Any { Term::FALSE } else { Term::ZERO }
    }
}

/// The items of those instances in which a condition holds, joined oldest first.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct InstanceFold {
    pub join: Join,
    pub table: usize,
    /// The variables that stand for a key in the next three. No loop or fold inside those binds them again.
    pub key: Rc<[Term]>,
    pub condition: Term,
    /// The instance's place in the order of age.
    pub rank: Term,
    pub item: Term,
    /// The stream whose expression has the fold. This and the next field only say which folds are worth
    /// comparing.
    pub reader: Option<StreamId>,
    /// Whether the spec's obligations made the fold, and not the monitor's code.
    pub is_of_spec: bool,
}
