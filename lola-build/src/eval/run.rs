//! What the report and the plot see of an evaluation.

use super::detailed::{AlarmSource, DetailedAlarm};
use super::finding::{Finding, Occurrence};
use crate::ir::{Spec, StreamId, Value, Word};

/// Some streams without instances, in a form that is quick to list and to ask.
pub struct StreamSet {
    pub(super) members: Vec<StreamId>,
    /// By stream.
    pub(super) is_member: Vec<bool>,
}

impl StreamSet {
    pub fn new(spec: &Spec, is_wanted: impl Fn(StreamId) -> bool) -> Self {
        let all = spec.iter().map(|(id, _)| id);
        Self {
            members: all.clone().filter(|&id| is_wanted(id)).collect(),
            is_member: all.map(is_wanted).collect(),
        }
    }
}

/// An evaluation after its latest step. The positions of a timed spec are its instants.
pub trait Run {
    /// What the latest step found, but for the [`Self::detailed_alarms`].
    fn occurrences(&self) -> &[Occurrence];
    /// The latest step's alarms that belong to an instance or have arguments.
    fn detailed_alarms(&self) -> &[DetailedAlarm] {
        &[]
    }
    /// The sources whose range of detailed alarms the latest step has ended.
    fn ended_ranges(&self) -> &[AlarmSource] {
        &[]
    }
    /// The key and the value of each instance in which a stream got one in the latest step, the oldest first.
    fn instances(&self, _: StreamId) -> impl Iterator<Item = (&[Value], Value)> {
        std::iter::empty()
    }
    /// Whether the latest step looked for this finding, so that its absence ends a range.
    fn could_find(&self, _: Finding) -> bool {
        true
    }
    /// Calls `visit` with the position and the value of each of `streams` that got one in the latest step.
    fn new_values(&self, streams: &StreamSet, visit: impl FnMut(StreamId, u64, Word));
    /// The number of positions so far.
    fn length(&self) -> u64;
    /// The number of positions at which every stream is evaluated.
    fn settled(&self) -> u64;
    /// The value of a watched stream, unless it has none at that position, or none yet.
    fn value(&self, id: StreamId, position: u64) -> Option<Value>;
}
