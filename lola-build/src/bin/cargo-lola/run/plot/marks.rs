//! The alarms and faults of a plot: marks for all of them, and a list of as many as a page can hold.

use lola_build::internal::eval::{Details, Event, Kind, Raised, Source};
use lola_log::Location;
use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

const MOST_LISTED: usize = 10_000;
/// Each kind gets this many entries even in a full list, so that a noisy trigger hides no rare one.
const ALWAYS_LISTED: u64 = 10;
/// Shared among the spec's streams.
const MOST_MARKS: usize = 100_000;

/// The events of one kind.
#[derive(Default)]
pub struct Lane {
    pub events: u64,
    pub ranges: u64,
    /// First and last positions. Every event is in one, and both ends are events.
    pub marks: Vec<[u64; 2]>,
    /// A mark may span this many positions in a row without an event.
    pub gap: u64,
    /// The index in the list of the latest range, if it is there.
    entry: Option<usize>,
}

pub struct Entry {
    pub kind: Kind,
    pub details: Option<Arc<Details>>,
    pub positions: [u64; 2],
    pub place: Location,
    /// In a timed spec, the time of its last position.
    pub last_nanos: u64,
}

pub struct Marks {
    pub lanes: BTreeMap<Kind, Lane>,
    pub list: Vec<Entry>,
    /// As [`Lane::entry`], for alarms with details.
    entries: HashMap<Source, usize>,
    most_in_lane: usize,
}

impl Marks {
    pub fn new(streams: usize) -> Self {
        let most_in_lane = (MOST_MARKS / streams.max(1)).clamp(4, 4096);
        Self { lanes: BTreeMap::new(), list: Vec::new(), entries: HashMap::new(), most_in_lane }
    }

    /// If the event begins a listed range, returns how many of its kind came before.
    pub fn add(&mut self, &Event { position, previous, kind }: &Event, place: &Location) -> Option<u64> {
        let lane = self.lanes.get(&kind);
        let goes_on = lane.and_then(|lane| lane.marks.last()).is_some_and(|&[_, last]| last == previous);
        self.take(kind, None, goes_on.then_some(previous), position, place)
    }

    /// The same for an alarm with details.
    pub fn add_raised(&mut self, alarm: &Raised, place: &Location) -> Option<u64> {
        self.take(Kind::Alarm(alarm.trigger), Some(&alarm.details), alarm.previous, alarm.position, place)
    }

    /// `previous` is the position before this one in its range.
    fn take(
        &mut self,
        kind: Kind,
        details: Option<&Arc<Details>>,
        previous: Option<u64>,
        position: u64,
        place: &Location,
    ) -> Option<u64> {
        let (lane, source) = (self.lanes.entry(kind).or_default(), details.map(|details| details.source));
        lane.events += 1;
        lane.mark([previous.unwrap_or(position), position]);
        while lane.marks.len() > self.most_in_lane {
            lane.gap = 2 * lane.gap + 1;
            std::mem::take(&mut lane.marks).into_iter().for_each(|mark| lane.mark(mark));
        }
        if previous.is_some() {
            let entry =
                &mut self.list[source.map_or(lane.entry, |source| self.entries.get(&source).copied())?];
            (entry.positions[1], entry.last_nanos) = (position, place.nanos);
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
        self.list.push(Entry {
            kind,
            details: details.cloned(),
            positions: [position; 2],
            place: place.clone(),
            last_nanos: place.nanos,
        });
        Some(lane.ranges - 1)
    }
}

impl Lane {
    /// The ranges of instances overlap, so it may start before other marks. None ends after it.
    fn mark(&mut self, [mut first, last]: [u64; 2]) {
        while let Some([start, _]) = self.marks.pop_if(|[_, end]| first <= *end + 1 + self.gap) {
            first = first.min(start);
        }
        self.marks.push([first, last]);
    }
}
