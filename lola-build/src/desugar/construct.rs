//! The parts of the desugared tree for arrays, structs, enums and blocks. Only `check` can rewrite them, as that takes types.

use crate::diagnostic::Span;
use crate::ir::{EnumType, Grouping, StructType, Tree};
use crate::syntax::{Name, Reduction};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// What is done with the operands of an [`ExprKind::Construct`](super::ExprKind::Construct).
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Construct {
    /// The array of the operands.
    Array,
    /// A long array of this length. Its one operand stands for every element, and so does that of `SweptReduce`.
    Swept(usize),
    SweptReduce(Reduction, usize),
    /// The index of that element, among so many. It has no operands.
    SweptIndex(usize),
    /// The operands are the fields, in the order of the declaration.
    Struct(Arc<StructType>),
    /// The variant with this number. It has no operands.
    Variant(Arc<EnumType>, i128),
    /// The variant whose number the one operand is.
    ToEnum(Arc<EnumType>),
    /// The element of the first operand at the second.
    Index,
    /// The operands are the elements. There is at least one.
    Reduce(Reduction),
    /// The last operand, after the others are evaluated for their faults alone.
    After,
    /// The one operand, which is a copy of a shared value, or of one of its elements so many arrays deep.
    /// All copies have one type.
    Shared {
        value: SharedId,
        depth: usize,
    },
    /// The first operand, which is the subject of a `match` whose patterns cover these numbers.
    /// A second is the test of the last arm, which is checked but never evaluated.
    Covered(Vec<RangeInclusive<i128>>),
    /// Whether the one operand is known, which itself is never unknown. Outside the signals of a timed spec it is true.
    IsKnown,
}

/// An index of [`Desugared::shared`](super::Desugared::shared).
pub type SharedId = usize;

/// The way from a tuple, a struct or an array to one of its parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Position(usize),
    Member(String),
    Element(usize),
    /// An element of an array that sugar takes apart, and that must have just this length. Of a long array it
    /// is the one that stands for all.
    Each {
        index: usize,
        length: usize,
    },
}

impl Step {
    /// The place of the part among those of `whole`, if that has it.
    pub fn position_in<T>(&self, whole: &Tree<T>) -> Option<usize> {
        let Tree::Group(grouping, parts) = whole else { return None };
        let position = match (grouping, self) {
            (Grouping::Tuple, Self::Position(position)) => *position,
            (Grouping::Array, Self::Element(index) | Self::Each { index, .. }) => *index,
            (Grouping::Swept(_), Self::Each { .. }) => 0,
            (Grouping::Struct(declared), Self::Member(name)) => declared.position(name)?,
            _ => return None,
        };
        (position < parts.len()).then_some(position)
    }
}

/// A written type, with its lengths evaluated and its structs and enums found.
#[derive(Clone, Debug)]
pub struct WrittenType {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// Any name that the spec does not declare.
    BuiltIn(Name),
    Tuple(Vec<WrittenType>),
    Array(Box<WrittenType>, usize),
    /// The struct, and the type of each field.
    Struct(Arc<StructType>, Arc<[WrittenType]>),
    Enum(Arc<EnumType>),
    /// A stand-in for a type with an error.
    Broken,
}
