//! Statements about every position of every trace on which the assumptions hold.

use super::model::{SiteId, SpecModel};
use crate::ir::{BinaryOp, Interval, OpId, StreamId};

/// In a timed spec, each speaks only of the instants at which its streams have values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The operation does not fault.
    Safe(SiteId),
    /// The stream's value has its key in this range.
    Within(StreamId, Interval),
    /// The same wherever its instance does not close, and so of every earlier value that an instance has.
    WithinUnlessClosing(StreamId, Interval),
    /// The same of an expression or a link in the stream's definition, wherever it is evaluated.
    PartWithin { stream: StreamId, id: OpId, interval: Interval },
    /// The same of the earlier value that an offset finds, where it finds one.
    OffsetWithin { stream: StreamId, id: OpId, interval: Interval },
    /// `left op right[offset]`, wherever the trace has that position.
    Ordered { left: StreamId, op: BinaryOp, right: StreamId, offset: i64 },
    /// An integer that is at most `now() / unit`, as the time of something past is.
    PastTime { stream: StreamId, unit: u64 },
}

impl Claim {
    pub fn always(stream: StreamId, value: bool) -> Self {
        Self::Within(stream, Interval::point(value.into()))
    }

    /// The stream whose values it is about. Of two, the one that is computed last.
    pub fn subject(self, model: &SpecModel) -> StreamId {
        match self {
            Self::Safe(site) => model.site(site).stream,
            Self::Within(stream, _)
            | Self::WithinUnlessClosing(stream, _)
            | Self::PastTime { stream, .. } => stream,
            Self::PartWithin { stream, .. } | Self::OffsetWithin { stream, .. } => stream,
            Self::Ordered { left, right, .. } => std::cmp::max_by_key(left, right, |&id| model.rank(id, 0)),
        }
    }

    /// The values that it speaks of at `position`.
    pub fn mentions(self, model: &SpecModel, position: i64) -> Vec<(StreamId, i64)> {
        match self {
            Self::Ordered { left, right, offset, .. } => vec![(left, position), (right, position + offset)],
            _ => vec![(self.subject(model), position)],
        }
    }
}
