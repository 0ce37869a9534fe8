//! A run as its watchers see it: a row of positions, which for a timed spec are its instants.

use super::{Raised, Source};
use crate::ir::{Cause, StreamId, Value};

/// What can be reported about a position. Those of one position are printed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Alarm(StreamId),
    Fault(StreamId, Cause),
    /// The fault `time` of a timed spec.
    Late,
}

impl Kind {
    pub fn stream(self) -> Option<StreamId> {
        match self {
            Self::Alarm(stream) | Self::Fault(stream, _) => Some(stream),
            Self::Late => None,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Event {
    pub position: u64,
    /// The latest position before it at which this could have been found. If it was, the two are one range.
    pub previous: u64,
    pub kind: Kind,
}

pub trait Progress {
    /// What the latest step found, but for the alarms in [`Self::raised`].
    fn events(&self) -> &[Event];
    /// Its alarms of instances, and those with arguments.
    fn raised(&self) -> &[Raised] {
        &[]
    }
    /// The ranges of such alarms that are over after it.
    fn ended(&self) -> &[Source] {
        &[]
    }
    /// The key and the value of each instance in which a stream got one in the latest step, the oldest first.
    fn instances(&self, _: StreamId) -> impl Iterator<Item = (&[Value], Value)> {
        std::iter::empty()
    }
    /// Whether the latest step looked for this, so that its absence ends a range.
    fn could_find(&self, kind: Kind) -> bool;
    fn length(&self) -> u64;
    /// The number of positions at which every stream is evaluated.
    fn settled(&self) -> u64;
    /// The value of a kept stream, unless it has none there, or none yet.
    fn value(&self, id: StreamId, position: u64) -> Option<Value>;
}
