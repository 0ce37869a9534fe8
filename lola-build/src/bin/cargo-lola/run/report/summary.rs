//! How often each trigger fired and each stream faulted.

use crate::table::{Align, table};
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::eval::{Event, History, Kind, Raised};
use lola_build::internal::ir::{Spec, StreamId};
use lola_build::internal::log::{Place, Seconds};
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

    fn row(self, name: &str, message: &str, is_timed: bool) -> [String; 6] {
        let position = |at: u64| match self.events {
            0 => "-".to_owned(),
            _ if is_timed => format!("{} s", Seconds(at.into())),
            _ => at.to_string(),
        };
        let (events, ranges) = (self.events.to_string(), self.ranges.to_string());
        [
            name.to_owned(),
            events,
            ranges,
            position(self.first),
            position(self.last),
            printable(message).into(),
        ]
    }
}

pub struct Summary {
    /// Both by stream.
    alarms: Vec<Count>,
    faults: Vec<Count>,
    late: Count,
    is_timed: bool,
}

impl Summary {
    pub fn new(spec: &Spec) -> Self {
        let counts = vec![Count::default(); spec.streams.len()];
        Self { alarms: counts.clone(), faults: counts, late: Count::default(), is_timed: spec.is_timed }
    }

    #[inline]
    pub fn add(&mut self, &Event { position, previous, kind }: &Event, places: &History<Place>) {
        let count = match kind {
            Kind::Alarm(stream) => &mut self.alarms[stream.0],
            Kind::Fault(stream, _) => &mut self.faults[stream.0],
            Kind::Late => &mut self.late,
        };
        let goes_on = count.events > 0 && count.last_position == previous;
        count.add(if self.is_timed { places.get(position).nanos } else { position }, goes_on);
        count.last_position = position;
    }

    pub fn add_raised(&mut self, alarm: &Raised, places: &History<Place>) {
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

    pub fn tables(&self, spec: &Spec) -> String {
        let alarms = spec
            .triggers()
            .map(|(id, trigger)| self.alarms[id.0].row(&spec[id].name, &trigger.message, self.is_timed));
        let mut faults: BTreeMap<StreamId, Count> = BTreeMap::new();
        for ((id, _), &count) in spec.iter().zip(&self.faults).filter(|(_, count)| count.events > 0) {
            faults.entry(spec.shown_as(id)).and_modify(|all| all.join(count)).or_insert(count);
        }
        let faults = faults.into_iter().map(|(id, count)| count.row(&spec[id].name, "", self.is_timed));
        let faults = faults.chain((self.late.events > 0).then(|| self.late.row("time", "", true)));
        let section = |[name, events, message]: [&str; 3], rows: Vec<[String; 6]>| {
            let [events, ranges, first, last] =
                [events, "ranges", "first", "last"].map(|title| (title, Align::Right));
            let columns = [(name, Align::Left), events, ranges, first, last, (message, Align::Left)];
            if rows.is_empty() { String::new() } else { table(columns, &rows) }
        };
        section(["trigger", "alarms", "message"], alarms.collect())
            + &section(["stream", "faults", ""], faults.collect())
    }
}
