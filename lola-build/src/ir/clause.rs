//! What the spec writes about when a stream is evaluated. Only `explain` reads this: the clocks decide.

use super::{Pacing, StreamId};
use crate::diagnostic::Span;
use std::collections::BTreeSet;

/// The clauses of one stream of a timed spec. A definition with `:=` is an `eval`.
#[derive(Debug, Default)]
pub struct WrittenClauses {
    pub spawn: Option<WrittenClause>,
    pub eval: Vec<WrittenClause>,
    pub close: Option<WrittenClause>,
}

#[derive(Debug)]
pub struct WrittenClause {
    pub pacing: Pacing,
    pub origin: PacingOrigin,
    /// The text after `when`, or a trigger's condition.
    pub filter: Option<Span>,
}

#[derive(Debug)]
pub enum PacingOrigin {
    /// It stands after an `@`.
    Written,
    /// It follows from the other streams that the clause reads synchronously, which may be none.
    Inferred(BTreeSet<StreamId>),
}
