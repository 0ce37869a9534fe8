//! How often each trigger was evaluated and fired, and how often each stream faulted.

use crate::table::{Align, table};
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::eval::{Event, History, Kind, Raised};
use lola_build::internal::ir::{Spec, StreamId};
use lola_log::{Clock, Location};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Default)]
struct Count {
    events: u64,
    ranges: u64,
    /// Positions, or for a timed spec nanoseconds.
    first: u64,
    last: u64,
    last_position: u64,
}

impl Count {
    #[inline]
    fn add(&mut self, at: u64, goes_on: bool) {
        if self.events == 0 {
            self.first = at;
        }
        (self.events, self.ranges, self.last) = (self.events + 1, self.ranges + u64::from(!goes_on), at);
    }

    fn join(&mut self, other: Self) {
        (self.events, self.ranges) = (self.events + other.events, self.ranges + other.ranges);
        (self.first, self.last) = (self.first.min(other.first), self.last.max(other.last));
    }

    /// The cells for the events, the ranges, the first and the last. `clock` is that of a timed spec.
    fn cells(self, clock: Option<Clock>) -> [String; 4] {
        let position = |at: u64| match clock {
            _ if self.events == 0 => "-".to_owned(),
            Some(clock) => clock.time_with_unit(at).to_string(),
            None => at.to_string(),
        };
        [self.events.to_string(), self.ranges.to_string(), position(self.first), position(self.last)]
    }
}

pub struct Summary {
    /// Both by stream.
    alarms: Vec<Count>,
    faults: Vec<Count>,
    late: Count,
    is_timed: bool,
    pub clock: Clock,
}

impl Summary {
    pub fn new(spec: &Spec) -> Self {
        let counts = vec![Count::default(); spec.streams.len()];
        Self {
            alarms: counts.clone(),
            faults: counts,
            late: Count::default(),
            is_timed: spec.is_timed,
            clock: Clock::SINCE_START,
        }
    }

    #[inline]
    pub fn add(&mut self, &Event { position, previous, kind }: &Event, places: &History<Location>) {
        let count = match kind {
            Kind::Alarm(stream) => &mut self.alarms[stream.0],
            Kind::Fault(stream, _) => &mut self.faults[stream.0],
            Kind::Late => &mut self.late,
        };
        let goes_on = count.events > 0 && count.last_position == previous;
        count.add(if self.is_timed { places.get(position).nanos } else { position }, goes_on);
        count.last_position = position;
    }

    pub fn add_raised(&mut self, alarm: &Raised, places: &History<Location>) {
        self.alarms[alarm.trigger.0].add(places.get(alarm.position).nanos, alarm.previous.is_some());
    }

    fn totals(&self) -> [u64; 2] {
        let total = |counts: &[Count]| counts.iter().map(|count| count.events).sum::<u64>();
        [total(&self.alarms), total(&self.faults) + self.late.events]
    }

    pub fn is_quiet(&self) -> bool {
        self.totals() == [0, 0]
    }

    pub fn headline(&self, extent: &str) -> String {
        let [alarms, faults] = self.totals();
        format!("{extent}, {}, {}", counted(alarms, "alarm"), counted(faults, "fault"))
    }

    pub fn tables(&self, spec: &Spec, evaluations: impl Fn(StreamId) -> u64) -> String {
        self.trigger_table(spec, evaluations) + &self.fault_table(spec)
    }

    fn trigger_table(&self, spec: &Spec, evaluations: impl Fn(StreamId) -> u64) -> String {
        let rows = spec.triggers().map(|(id, trigger)| {
            let [alarms, ranges, first, last] = self.alarms[id.0].cells(self.is_timed.then_some(self.clock));
            let message = printable(&trigger.message).into();
            [spec[id].name.clone(), alarms, ranges, first, last, evaluations(id).to_string(), message]
        });
        let titles = ["trigger", "alarms", "ranges", "first", "last", "evaluated", "message"];
        section(titles, &rows.collect::<Vec<_>>())
    }

    fn fault_table(&self, spec: &Spec) -> String {
        let mut faults: BTreeMap<StreamId, Count> = BTreeMap::new();
        for ((id, _), &count) in spec.iter().zip(&self.faults).filter(|(_, count)| count.events > 0) {
            faults.entry(spec.shown_as(id)).and_modify(|all| all.join(count)).or_insert(count);
        }
        let named = faults.into_iter().map(|(id, count)| (spec[id].name.as_str(), count));
        let rows = named.chain((self.late.events > 0).then_some(("time", self.late))).map(|(name, count)| {
            let [faults, ranges, first, last] = count.cells(self.is_timed.then_some(self.clock));
            [name.to_owned(), faults, ranges, first, last]
        });
        section(["stream", "faults", "ranges", "first", "last"], &rows.collect::<Vec<_>>())
    }
}

/// A table with its numbers to the right, or nothing if it has no rows.
fn section<const N: usize>(titles: [&str; N], rows: &[[String; N]]) -> String {
    let is_text = |title| matches!(title, "trigger" | "stream" | "message");
    let columns = titles.map(|title| (title, if is_text(title) { Align::Left } else { Align::Right }));
    if rows.is_empty() { String::new() } else { table(columns, rows) }
}
