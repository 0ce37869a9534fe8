//! The alarms and faults of a plot: marks for all of them, and a list of as many as a page can hold.

use crate::run::requirements::{Change, SpanEdge};
use lola_build::internal::eval::{AlarmDetails, AlarmSource, DetailedAlarm, Finding, Occurrence};
use lola_log::Location;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

const MOST_LISTED: usize = 10_000;
/// Each finding gets this many entries even in a full list, so that a noisy trigger hides no rare one.
const ALWAYS_LISTED: u64 = 10;
/// The number of marks, which the spec's streams share.
const MOST_MARKS: usize = 100_000;

/// The row of the plot that shows where one finding occurred.
#[derive(Default)]
pub struct Lane {
    pub count: u64,
    pub ranges: u64,
    /// First and last positions. Every occurrence lies in a mark, and both ends are occurrences.
    pub marks: Vec<[u64; 2]>,
    /// A mark may span this many positions in a row without an occurrence.
    pub gap: u64,
    /// The index in the list of the latest range, if it is there.
    entry: Option<usize>,
    /// Whether the latest range is a violation that lasts to the end of the run.
    pub lasts_to_end: bool,
}

pub struct ListedRange {
    pub finding: Finding,
    pub details: Option<Arc<AlarmDetails>>,
    pub positions: [u64; 2],
    pub location: Location,
    /// In a timed spec, the time of its last position.
    pub last_nanos: u64,
}

pub struct Marks {
    pub lanes: BTreeMap<Finding, Lane>,
    pub list: Vec<ListedRange>,
    /// As [`Lane::entry`], for alarms with details.
    entries: HashMap<AlarmSource, usize>,
    most_in_lane: usize,
}

impl Marks {
    pub fn new(streams: usize) -> Self {
        let most_in_lane = (MOST_MARKS / streams.max(1)).clamp(4, 4096);
        Self { lanes: BTreeMap::new(), list: Vec::new(), entries: HashMap::new(), most_in_lane }
    }

    /// If the occurrence begins a listed range, returns the number of earlier ranges of its finding.
    pub fn add(
        &mut self,
        &Occurrence { position, previous, finding }: &Occurrence,
        location: &Location,
    ) -> Option<u64> {
        // One lane has all the indices that are outside an array.
        let finding = match finding {
            Finding::Fault(stream, cause) => Finding::Fault(stream, cause.without_value()),
            Finding::Alarm(_) | Finding::Late => finding,
        };
        let lane = self.lanes.get(&finding);
        let goes_on = lane.and_then(|lane| lane.marks.last()).is_some_and(|&[_, last]| last == previous);
        self.record(finding, None, goes_on.then_some(previous), position, location)
    }

    /// The same for an alarm with details.
    pub fn add_detailed(&mut self, alarm: &DetailedAlarm, location: &Location) -> Option<u64> {
        self.record(
            Finding::Alarm(alarm.trigger),
            Some(&alarm.details),
            alarm.previous,
            alarm.position,
            location,
        )
    }

    /// The same for the start of a violation.
    pub fn begin_violation(&mut self, change: &Change) -> Option<u64> {
        self.record(
            Finding::Alarm(change.trigger),
            change.details.as_ref(),
            None,
            change.position,
            &change.location,
        )
    }

    /// Draws out the range that the violation began.
    pub fn end_violation(&mut self, change: &Change) {
        let Some(lane) = self.lanes.get_mut(&Finding::Alarm(change.trigger)) else { return };
        lane.lasts_to_end = change.edge == SpanEdge::LastsToEnd;
        lane.marks.last_mut().into_iter().for_each(|[_, last]| *last = change.position);
        if let Some(entry) = lane.entry {
            self.list[entry].positions[1] = change.position;
            self.list[entry].last_nanos = change.location.nanos;
        }
    }

    /// `previous` is the position before this one in its range.
    fn record(
        &mut self,
        finding: Finding,
        details: Option<&Arc<AlarmDetails>>,
        previous: Option<u64>,
        position: u64,
        location: &Location,
    ) -> Option<u64> {
        let lane = self.lanes.entry(finding).or_default();
        let source = details.map(|details| details.source);
        lane.count += 1;
        lane.mark([previous.unwrap_or(position), position]);
        while lane.marks.len() > self.most_in_lane {
            lane.gap = 2 * lane.gap + 1;
            std::mem::take(&mut lane.marks).into_iter().for_each(|mark| lane.mark(mark));
        }
        if previous.is_some() {
            let entry =
                &mut self.list[source.map_or(lane.entry, |source| self.entries.get(&source).copied())?];
            entry.positions[1] = position;
            entry.last_nanos = location.nanos;
            return None;
        }
        lane.ranges += 1;
        let room = if lane.ranges <= ALWAYS_LISTED { 2 * MOST_LISTED } else { MOST_LISTED };
        lane.entry = Some(self.list.len()).filter(|&listed| listed < room || lane.ranges == 1);
        if let Some(source) = source {
            self.entries.remove(&source);
            self.entries.extend(lane.entry.map(|entry| (source, entry)));
        }
        lane.entry?;
        self.list.push(ListedRange {
            finding,
            details: details.cloned(),
            positions: [position; 2],
            location: location.clone(),
            last_nanos: location.nanos,
        });
        Some(lane.ranges - 1)
    }
}

impl Lane {
    /// Adds a mark, which must not end before any other. It may start before some, since the ranges of instances overlap.
    fn mark(&mut self, [mut first, last]: [u64; 2]) {
        while let Some([start, _]) = self.marks.pop_if(|[_, end]| first <= *end + 1 + self.gap) {
            first = first.min(start);
        }
        self.marks.push([first, last]);
    }
}
