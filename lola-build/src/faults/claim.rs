//! Statements about every position of every trace on which the assumptions hold.

use super::model::{Model, SiteId};
use crate::ir::{BinaryOp, Interval, StreamId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// The operation does not fault.
    Safe(SiteId),
    /// The stream's value has its key in this range.
    Within(StreamId, Interval),
    /// `left op right[offset]`, wherever the trace has that position.
    Ordered { left: StreamId, op: BinaryOp, right: StreamId, offset: i64 },
}

impl Claim {
    pub fn always(stream: StreamId, value: bool) -> Self {
        Self::Within(stream, Interval::point(value.into()))
    }

    /// The stream whose values it is about. Of two, the one that is computed last.
    pub fn subject(self, model: &Model) -> StreamId {
        match self {
            Self::Safe(site) => model.site(site).stream,
            Self::Within(stream, _) => stream,
            Self::Ordered { left, right, .. } => std::cmp::max_by_key(left, right, |&id| model.rank(id, 0)),
        }
    }

    /// The values that it speaks of at `position`.
    pub fn mentions(self, model: &Model, position: i64) -> Vec<(StreamId, i64)> {
        match self {
            Self::Ordered { left, right, offset, .. } => vec![(left, position), (right, position + offset)],
            _ => vec![(self.subject(model), position)],
        }
    }
}
