//! Streams with instances, and the expressions that reach them.

use super::{Aggregation, Expr, Period, Reading, StreamId, Tree};

/// A table's place in [`Spec::tables`](super::Spec::tables).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TableId(pub usize);

/// The instances of one written stream. Each has that stream, and its hidden parts, to itself.
///
/// An instance that does not exist reads like a new one: none of its streams has had a value.
#[derive(Debug)]
pub struct Table {
    pub owner: StreamId,
    /// The name of each parameter, and the stream outside the table that gives a new instance its value.
    pub parameters: Vec<(String, StreamId)>,
    /// Those streams, grouped as the parameters are written. A parameter that is a tuple has one for each field.
    pub key: Vec<Tree<StreamId>>,
    /// The hidden stream of the `spawn` clause. Where it has a value, the instance for the key is made, before any
    /// instance is evaluated. If there is no room for it, the owner has a fault.
    pub spawn: StreamId,
    /// The hidden stream of the `close` clause. An instance in which it has a value is removed after the instant.
    pub close: Option<StreamId>,
    pub capacity: u64,
}

/// What an expression can know of an instance, besides its streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Local {
    /// A parameter of the instance in which the expression is evaluated.
    Parameter(usize),
    /// Whether the instant is a deadline of this period, counted from the spawn.
    IsDue(Period),
    /// The nanoseconds since the spawn, rounded down.
    Age,
    /// A parameter of the instance that the nearest [`Binder::Gather`] tests.
    Visited(usize),
    /// In the body of a [`Binder::Gather`], its result.
    Gathered(Reading),
}

/// Evaluates `operands` and then `body`, which can read what the binder finds.
///
/// Outside a scope, an access to a stream of a table means the reader's own instance.
#[derive(Debug)]
pub struct Scope {
    pub binder: Binder,
    pub operands: Vec<Expr>,
    pub body: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Binder {
    /// The operands are a key. Accesses to this stream in the body, but not in a scope inside it, mean that instance.
    Lookup(StreamId),
    /// Joins the latest value of this stream in each instance, oldest first, or only the values of this instant.
    /// An operand is a condition: it is evaluated for each instance with such a value, and leaves out those where it is false.
    Gather { stream: StreamId, is_fresh_only: bool, aggregation: Aggregation },
}

impl Binder {
    pub fn stream(self) -> StreamId {
        let (Self::Lookup(stream) | Self::Gather { stream, .. }) = self;
        stream
    }
}
