//! Statements about every position of every trace on which the assumptions hold.

use super::model::{SiteId, SpecModel};
use crate::ir::{BinaryOp, Interval, OpId, StreamId};

/// A statement to prove or to refute. In a timed spec, it speaks only of the instants at which its streams have values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Claim {
    /// The operation does not fault.
    Safe(SiteId),
    /// The assertion is never false.
    Asserted(StreamId),
    /// The stream's value lies in this range.
    Within(StreamId, Interval),
    /// The stream's value lies in this range wherever its instance does not close. So does every earlier value that an
    /// instance can read.
    WithinUnlessClosing(StreamId, Interval),
    /// An expression or a link in the stream's definition lies in this range, wherever it is evaluated.
    PartWithin { stream: StreamId, id: OpId, interval: Interval },
    /// The earlier value that an offset reads lies in this range, unless the offset takes its default.
    OffsetWithin { stream: StreamId, id: OpId, interval: Interval },
    /// `left op right[offset]`, wherever the trace has that position.
    Ordered { left: StreamId, op: BinaryOp, right: StreamId, offset: i64 },
    /// The integer stream is at most `now() / unit`, as the time of something past is.
    PastTime { stream: StreamId, unit: u64 },
    /// The stream's value is the number of a variant of the enum that the stream `like` has.
    Variant { stream: StreamId, like: StreamId },
}

impl Claim {
    pub fn always(stream: StreamId, value: bool) -> Self {
        Self::Within(stream, Interval::point(value.into()))
    }

    /// Whether the user gets a witness against it. Only such a claim is limited to the mission.
    pub fn needs_witness(self) -> bool {
        matches!(self, Self::Safe(_) | Self::Asserted(_))
    }

    /// The stream whose values the claim is about. If there are two, it is the one that is computed last.
    pub fn subject(self, model: &SpecModel) -> StreamId {
        match self {
            Self::Safe(site) => model.site(site).stream,
            Self::Asserted(stream)
            | Self::Within(stream, _)
            | Self::WithinUnlessClosing(stream, _)
            | Self::PastTime { stream, .. }
            | Self::Variant { stream, .. } => stream,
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
