//! The alarms and faults that an evaluation finds.

use crate::ir::{Cause, StreamId};

/// An alarm or a fault. The findings of one position are printed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Finding {
    Alarm(StreamId),
    Fault(StreamId, Cause),
    /// An event came with a time before the latest instant: the fault `time` of a timed spec.
    Late,
}

impl Finding {
    pub fn stream(self) -> Option<StreamId> {
        match self {
            Self::Alarm(stream) | Self::Fault(stream, _) => Some(stream),
            Self::Late => None,
        }
    }
}

/// A finding at a position.
#[derive(Clone, Copy)]
pub struct Occurrence {
    pub position: u64,
    /// The latest earlier position that could have had this finding. If it did, the two are in one range.
    pub previous: u64,
    pub finding: Finding,
}
