//! What a run found out.

use super::guess::Earliest;
use super::model::Site;
use super::smt::Obstacle;
use super::trace::Trace;
use crate::diagnostic::{Error, ErrorKind, Span};
use crate::ir::{Interval, StreamId, TunableId};
use crate::plan::Mission;
use std::sync::Arc;

#[derive(Debug)]
pub struct Findings {
    /// The answers about operations speak only of traces within this mission.
    pub mission: Mission,
    pub assumptions: Consistency,
    /// The operations in the order written, except that a stream comes after the causes of its faults. Like the
    /// triggers, they are left out if no trace meets the assumptions.
    pub operations: Vec<OperationFinding>,
    pub triggers: Vec<(StreamId, Firing)>,
    /// If there are any, the findings are only about them and about their own operations.
    pub assertions: Vec<(StreamId, Truth)>,
    /// The triggers and assumptions that a NaN can silence. They do not count as [`Self::trouble`].
    pub silenced: Vec<Silencing>,
    /// Proved ranges of the integer streams that depend on their own past.
    pub counters: Vec<(StreamId, Interval)>,
    /// The solver's first failure. What is proved or replayed stands even so.
    pub solver_failure: Option<Error>,
}

/// Whether the assumptions can hold together.
#[derive(Debug, PartialEq, Eq)]
pub enum Consistency {
    NoAssumptions,
    /// The search was about assertions, each of which must be seen to hold on a trace that meets the assumptions.
    NotChecked,
    /// They held on a replayed trace of this many steps.
    Hold {
        steps: usize,
    },
    /// No trace of more than `most_steps` meets the assumptions `among`. In a timed spec that number is 0, and
    /// means that no trace with an instant of the one in `among` meets all assumptions.
    Contradict {
        most_steps: u128,
        among: Vec<StreamId>,
    },
    /// They hold on long traces, but on none of more than `most_steps` steps: a stated length of a mission.
    Limit {
        most_steps: u128,
        among: Vec<StreamId>,
    },
    /// Neither a contradiction nor a long trace was found.
    Undecided {
        steps: usize,
    },
}

#[derive(Debug)]
pub struct OperationFinding {
    /// The operation. Its stream, like all streams in these findings, is one that the user wrote.
    pub site: Site,
    pub answer: Answer,
    /// If any streams are listed, the operation is proved to fault only on traces on which one of them does.
    pub causes: Vec<StreamId>,
}

#[derive(Debug)]
pub enum Answer {
    Impossible,
    Reachable(Witness),
    Undecided {
        /// The operation faults on no trace of up to this many steps.
        depth: usize,
        obstacle: Option<Obstacle>,
        earliest: Option<Earliest>,
    },
}

/// A trace on which every assumption holds and the operation faults, or the assertion is false.
#[derive(Debug)]
pub struct Witness {
    pub trace: Arc<Trace>,
    /// The position of the operation's first fault. In a timed spec that counts instants, and `time` is given too.
    pub position: usize,
    pub time: Option<u64>,
    /// Whether the solver has ruled out every shorter trace.
    pub is_shortest: bool,
    /// The streams that the operation depends on and that fault on this trace too.
    pub upstream_faults: Vec<StreamId>,
}

/// The answer for an assertion.
#[derive(Debug)]
pub enum Truth {
    /// It is never false, and was seen to be true.
    Proved,
    False(Witness),
    /// It is proved never to have a value, so it says nothing.
    NeverKnown,
    /// It is never false, but no trace was found on which it has a value.
    NeverSeen,
    Undecided {
        /// It is false on no trace of up to this many steps.
        depth: usize,
        obstacle: Option<Obstacle>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Firing {
    Never,
    Always,
    /// It was seen both to fire and to stay quiet.
    Sometimes,
    Undecided,
}

/// One way in which a NaN may keep a trigger or an assumption from raising its alarm.
#[derive(Clone, Copy, Debug)]
pub struct Silencing {
    pub trigger: StreamId,
    pub origin: NanOrigin,
    /// The comparison to mend, if there is one.
    pub test: Option<NanTest>,
}

#[derive(Clone, Copy, Debug)]
pub enum NanOrigin {
    Input(StreamId),
    Tunable(TunableId),
    /// This expression can give NaN for numbers, as `0.0 / 0.0` does.
    Computed(Span),
}

/// A comparison of floats, with the operand that can be NaN and its answer then.
#[derive(Clone, Copy, Debug)]
pub struct NanTest {
    pub comparison: Span,
    pub operand: Span,
    pub answer: bool,
}

impl Findings {
    /// The gravest finding, which decides the exit status. An undecided trigger does not count.
    pub fn trouble(&self) -> Option<ErrorKind> {
        let answers = || self.operations.iter().map(|operation| &operation.answer);
        let truths = || self.assertions.iter().map(|(_, truth)| truth);
        if self.solver_failure.is_some() {
            Some(ErrorKind::Environment)
        } else if matches!(self.assumptions, Consistency::Contradict { .. })
            || answers().any(|answer| matches!(answer, Answer::Reachable(_)))
            || truths().any(|truth| matches!(truth, Truth::False(_) | Truth::NeverKnown))
            || self.triggers.iter().any(|(_, firing)| matches!(firing, Firing::Never | Firing::Always))
        {
            Some(ErrorKind::Finding)
        } else if matches!(self.assumptions, Consistency::Undecided { .. })
            || answers().any(|answer| matches!(answer, Answer::Undecided { .. }))
            || truths().any(|truth| matches!(truth, Truth::Undecided { .. } | Truth::NeverSeen))
        {
            Some(ErrorKind::Undecided)
        } else {
            None
        }
    }
}
