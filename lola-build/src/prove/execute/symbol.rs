//! Symbolic values: Rust values whose parts are terms.

use crate::ir::{IntType, Type};
use crate::prove::logic::{Term, Timestamp};
use crate::prove::rust::{Container, Fallible, Pane, is_declared, reject};
use std::rc::Rc;

pub const U64: Type = Type::Int(IntType::UInt64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scalar {
    pub term: Term,
    pub ty: Type,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Symbol {
    Unit,
    Scalar(Scalar),
    /// An integer literal whose type its use decides.
    Number(Term),
    /// An `i128`.
    Wide(Term),
    Checked(Scalar, Term),
    /// Whether it is `Some`, and the value then. A plain `None` has no type yet, and so no value.
    Option(Term, Option<Rc<Symbol>>),
    Flags(Rc<Vec<Term>>),
    /// A flag for each slot. `FaultSet::new` has none until it is given a type.
    FaultSet(Rc<Vec<Term>>),
    Tuple(Rc<[Symbol]>),
    /// An array of anything but Bools, which are `Flags`.
    Array(Rc<[Symbol]>),
    Struct(Rc<str>, Rc<Vec<Symbol>>),
    /// A `Ring`: its elements by age, and its depth. `Ring::new` has no depth until it is put in a field.
    Ring(Scalar, Option<u64>),
    /// A `Trace`: its length, and its elements by position if they are scalars.
    Trace(Term, Option<Scalar>),
    /// A pane. It has no type until it is put in a field or a variable, and neither have new samples or a new
    /// window.
    Pane(Term, Option<Pane>),
    Samples(Term, Option<Pane>),
    /// A container of a window: the samples that it was given, and the number of its panes that are complete.
    Window(Term, Term, Option<Container>),
    /// A `List`, as the sequence of its packed items.
    List(Term),
    Moment(Timestamp),
    Place(TableCursor),
    Table(Rc<SymbolicTable>),
    /// The arguments of `Table::new`, until it is put in a field.
    NewTable(Rc<[Symbol]>),
}

impl Symbol {
    pub fn bool(term: Term) -> Self {
        Self::Scalar(Scalar { term, ty: Type::Bool })
    }

    pub fn option(is_some: Term, value: Scalar) -> Self {
        Self::Option(is_some, Some(Rc::new(Self::Scalar(value))))
    }

    pub fn of(term: Term, ty: Type) -> Self {
        Self::Scalar(Scalar { term, ty })
    }

    /// The key of an instance, from the terms and the types of its parameters.
    pub fn key(parts: &[Term], types: &[Type]) -> Self {
        let mut parts = Vec::from_iter(parts.iter().zip(types).map(|(&term, &ty)| Self::of(term, ty)));
        match parts.len() {
            0 => Self::Unit,
            1 => parts.remove(0),
            _ => Self::Tuple(parts.into()),
        }
    }

    /// Whether a stream can have such a value.
    pub fn is_value(&self) -> bool {
        match self {
            Self::Scalar(_) | Self::Tuple(_) | Self::Array(_) | Self::Flags(_) | Self::Unit => true,
            Self::Struct(path, _) => is_declared(path),
            _ => false,
        }
    }

    pub fn array(elements: Vec<Self>) -> Self {
        let flag = |element: &Self| match element {
            Self::Scalar(Scalar { term, ty: Type::Bool }) => Some(*term),
            _ => None,
        };
        let flags: Option<Vec<Term>> = elements.iter().map(flag).collect();
        flags.map_or_else(|| Self::Array(elements.into()), |flags| Self::Flags(Rc::new(flags)))
    }

    pub fn element(&self, index: usize, line: usize) -> Fallible<Self> {
        match self {
            Self::Flags(flags) if index < flags.len() => Ok(Self::bool(flags[index])),
            Self::Array(elements) if index < elements.len() => Ok(elements[index].clone()),
            _ => reject(line, "an index out of range"),
        }
    }

    /// The field that these indices of fields lead to.
    pub fn within(&mut self, path: &[usize]) -> Option<&mut Self> {
        path.iter().try_fold(self, |value, &place| match value {
            Self::Struct(_, fields) => Rc::make_mut(fields).get_mut(place),
            _ => None,
        })
    }

    pub fn counter(term: Term) -> Self {
        Self::Scalar(Scalar { term, ty: U64 })
    }
}

/// A `Table` of lola-core, as one row whose terms are about a formal key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SymbolicTable {
    pub layout: Rc<TableLayout>,
    /// Changes whenever instances may have come or gone, after which no earlier `Place` may be used. No two
    /// tables have the same.
    pub epoch: usize,
    pub row: TableRow,
    /// In a loop that may change the table: the visited key and its row.
    pub focus: Option<(Vec<Term>, TableRow)>,
    pub len: Term,
    pub next_rank: Term,
    /// The least of all deadlines, or `Moment::NEVER`.
    pub earliest: Timestamp,
}

/// What never changes in a table.
#[derive(Debug, PartialEq, Eq)]
pub struct TableLayout {
    pub id: usize,
    /// The formal key: the variables that stand for a key in [`SymbolicTable::row`].
    pub key: Vec<Term>,
    pub types: Vec<Type>,
    pub capacity: u64,
    pub parts: u64,
    /// The local periods, in parts of a nanosecond.
    pub periods: Vec<i128>,
    pub newborn: Symbol,
}

/// What a table has for one key. If the key has no instance, `instance` is the newborn.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableRow {
    pub exists: Term,
    /// Its place in the order of spawns, which is greater for a younger instance.
    pub rank: Term,
    pub origin: Timestamp,
    /// The exact time of each period's next deadline.
    pub deadlines: Vec<Term>,
    pub instance: Symbol,
}

/// A `Place` of lola-core, which points at an instance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TableCursor {
    /// The table as it was when the place was found. `Place::NONE` has none.
    pub table: Option<Rc<SymbolicTable>>,
    pub role: CursorRole,
    /// Whether the loop that starts here comes to the instance with the formal key.
    pub members: Term,
    /// The condition under which the other fields are right.
    pub is_known: Term,
    /// The key, if this is sure to be its place, or to be `Place::NONE` because the key has no instance.
    pub key: Option<Vec<Term>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CursorRole {
    /// The first instance of a visit.
    First,
    /// In the loop with this number, the visited instance and the one after it.
    Visited(usize),
    Next(usize),
}
