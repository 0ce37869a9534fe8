//! What a `mod columns` computes, without its loops.

use crate::ir::Type;
use crate::prove::rust::Expr;

pub struct Filter {
    pub line: usize,
    pub columns: Vec<Column>,
    /// They cover every field of `Memory`, each once.
    pub histories: Vec<History>,
    /// The `let`s of all passes, in the order in which they run.
    pub definitions: Vec<Definition>,
    pub computed_pasts: Vec<ComputedPast>,
    /// A step is marked if one of these holds.
    pub marks: Vec<Formula>,
}

/// A place in [`Filter::columns`].
pub type ColumnId = usize;

/// A place in [`Filter::definitions`].
pub type DefinitionId = usize;

pub struct Column {
    pub ty: Type,
    /// The number of values from before the block that it has room for.
    pub room: u64,
    /// The number of those that it is given, from the newest on.
    pub past: u64,
    pub contents: Option<Contents>,
}

/// What a column holds for each step of the block.
pub enum Contents {
    Written(DefinitionId),
    /// What that step finds in a ring of `Memory` at an age.
    Foreseen {
        ring: String,
        age: u64,
    },
}

/// The fields of `Memory` that `scan` takes for the latest values of one source, and brings forward as such.
pub struct History {
    pub source: Source,
    pub storage: Storage,
    pub line: usize,
}

#[derive(PartialEq, Eq)]
pub enum Storage {
    /// A field for each age, from 1 on.
    Fields(Vec<String>),
    Ring(String),
}

/// Something that has a value at each step.
#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    Column(ColumnId),
    Definition(DefinitionId),
    /// A field of `Inputs`.
    Input(String),
    /// A field of `Tuning`.
    Tunable(String),
}

/// The value of a source from `age` steps ago.
#[derive(Clone, PartialEq, Eq)]
pub struct Access {
    pub source: Source,
    pub age: u64,
}

/// An expression without effects, whose only free variables stand for accesses.
pub struct Formula {
    pub expr: Expr,
    pub accesses: Vec<(String, Access)>,
    /// Whether its arithmetic is that of `lola_core::block::wrapping`.
    pub wraps: bool,
    pub line: usize,
}

pub struct Definition {
    pub name: String,
    pub formula: Formula,
    /// Whether the formula is a `Checked`, whose fault makes the driver throw the block away.
    pub notes_fault: bool,
    /// The column that gets its values.
    pub column: Option<ColumnId>,
}

/// The values from before the block of a column that no memory keeps. The ages in the formula count from the step
/// that a value belongs to.
pub struct ComputedPast {
    pub column: ColumnId,
    pub formula: Formula,
}
