//! What the compiler says that its hidden streams mean, where a rewrite keeps state.
//!
//! These are only claims. Nothing is built from them, and `prove::pattern` shows each of the streams as they are.

use super::operator::spelled;
use super::{Expr, StreamId};
use crate::diagnostic::Span;

/// The claim that the stream `result` is a construct of the language, applied to other streams.
#[derive(Debug)]
pub struct Pattern {
    /// For a requirement, its trigger.
    pub result: StreamId,
    pub kind: PatternKind,
    /// The text of the call, or of the requirement.
    pub span: Span,
}

/// Each operand is a Bool stream. In a signal it has a value where the signal is evaluated and the operand is known.
#[derive(Debug)]
pub enum PatternKind {
    /// The result has a value exactly where all operands have one, and the operator ranges over those instants.
    Temporal { operator: TemporalOperator, reach: Reach, operands: Vec<StreamId> },
    /// The result has a value exactly where the operand has one.
    Held { operand: StreamId, length: TimerLength },
    /// The result has a value at each evaluation of its signal. `watched` may have any type.
    Silent { watched: StreamId, length: TimerLength },
    /// The result has a value at the monitor's first instant, at which every signal is evaluated, and at no other.
    FirstInstant,
    /// `require … while scope upon cause …: required`.
    Requirement {
        scope: Option<StreamId>,
        cause: Option<StreamId>,
        form: RequirementForm,
        required: StreamId,
    },
}

spelled! {
    TemporalOperator: Once "once", Historically "historically", Since "since",
    Eventually "eventually", Always "always", Until "until", Rise "rise", Fall "fall"
}

impl TemporalOperator {
    pub fn looks_ahead(self) -> bool {
        matches!(self, Self::Eventually | Self::Always | Self::Until)
    }
}

/// The bounds of a temporal operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reach {
    Unbounded,
    Steps(u64, u64),
    /// From now to so many nanoseconds ago.
    Nanos(u64),
}

/// How long a timer runs: in nanoseconds, or without time in steps.
#[derive(Debug)]
pub enum TimerLength {
    Fixed(u64),
    /// An integer that depends on parameters. A negative one counts as 0.
    Computed(Expr),
}

/// What follows the `upon` of a requirement.
#[derive(Debug)]
pub enum RequirementForm {
    /// Nothing does, or there is no `upon`.
    AtOnce,
    Within(TimerLength),
    For(TimerLength),
    Until(StreamId),
}
