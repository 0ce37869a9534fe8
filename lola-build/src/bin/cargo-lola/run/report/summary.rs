//! How often each trigger was evaluated and fired, how each requirement fared, and how often each stream faulted.

use crate::identity::Identity;
use crate::run::outcome::Faulted;
use crate::run::requirements::Progress;
use crate::table::Title::{self, Left, Right};
use crate::table::table;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::eval::{DetailedAlarm, Finding, Occurrence, RingBuffer};
use lola_build::internal::ir::{Spec, StreamId};
use lola_log::{Clock, Location, Seconds};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Default)]
struct Counter {
    occurrences: u64,
    ranges: u64,
    /// These two are positions, or for a timed spec nanoseconds.
    first: u64,
    last: u64,
    last_position: u64,
}

impl Counter {
    #[inline]
    fn add(&mut self, at: u64, goes_on: bool) {
        if self.occurrences == 0 {
            self.first = at;
        }
        self.occurrences += 1;
        self.ranges += u64::from(!goes_on);
        self.last = at;
    }

    fn join(&mut self, other: Self) {
        self.occurrences += other.occurrences;
        self.ranges += other.ranges;
        self.first = self.first.min(other.first);
        self.last = self.last.max(other.last);
    }

    /// The cells for the occurrences, the ranges, the first and the last. `clock` is that of a timed spec.
    fn cells(self, clock: Option<Clock>) -> [String; 4] {
        let position = |at: u64| match clock {
            _ if self.occurrences == 0 => "-".to_owned(),
            Some(clock) => clock.time_with_unit(at).to_string(),
            None => at.to_string(),
        };
        [self.occurrences.to_string(), self.ranges.to_string(), position(self.first), position(self.last)]
    }
}

pub struct Summary {
    /// These two are by stream.
    alarms: Vec<Counter>,
    faults: Vec<Counter>,
    late: Counter,
    is_timed: bool,
    pub clock: Clock,
}

impl Summary {
    pub fn new(spec: &Spec) -> Self {
        let counts = vec![Counter::default(); spec.streams.len()];
        Self {
            alarms: counts.clone(),
            faults: counts,
            late: Counter::default(),
            is_timed: spec.is_timed,
            clock: Clock::SINCE_START,
        }
    }

    #[inline]
    pub fn add(
        &mut self,
        &Occurrence { position, previous, finding }: &Occurrence,
        locations: &RingBuffer<Location>,
    ) {
        let count = match finding {
            Finding::Alarm(stream) => &mut self.alarms[stream.0],
            Finding::Fault(stream, _) => &mut self.faults[stream.0],
            Finding::Late => &mut self.late,
        };
        let goes_on = count.occurrences > 0 && count.last_position == previous;
        count.add(if self.is_timed { locations.get(position).nanos } else { position }, goes_on);
        count.last_position = position;
    }

    pub fn add_detailed(&mut self, alarm: &DetailedAlarm, locations: &RingBuffer<Location>) {
        self.alarms[alarm.trigger.0].add(locations.get(alarm.position).nanos, alarm.previous.is_some());
    }

    /// The numbers of alarms and of faults.
    pub fn totals(&self) -> [u64; 2] {
        let total = |counts: &[Counter]| counts.iter().map(|count| count.occurrences).sum::<u64>();
        [total(&self.alarms), total(&self.faults) + self.late.occurrences]
    }

    /// The number of a trigger's alarms, and the position or the time of the first.
    pub fn alarms_of(&self, trigger: StreamId) -> (u64, Option<u64>) {
        let count = self.alarms[trigger.0];
        (count.occurrences, (count.occurrences > 0).then_some(count.first))
    }

    pub fn faulted_streams(&self) -> impl Iterator<Item = StreamId> {
        (0..self.faults.len()).filter(|&id| self.faults[id].occurrences > 0).map(StreamId)
    }

    pub fn faulted(&self, spec: &Spec) -> Vec<Faulted> {
        let each = |(name, count): (&str, Counter)| Faulted {
            stream: name.to_owned(),
            faults: count.occurrences,
            first: count.first,
        };
        self.faults_by_name(spec).map(each).collect()
    }

    pub fn is_quiet(&self) -> bool {
        self.totals() == [0, 0]
    }

    pub fn headline(&self, extent: &str) -> String {
        let [alarms, faults] = self.totals();
        format!("{extent}, {}, {}", counted(alarms, "alarm"), counted(faults, "fault"))
    }

    pub fn tables(
        &self,
        spec: &Spec,
        requirements: &[Progress],
        evaluations: impl Fn(StreamId) -> u64,
    ) -> String {
        self.requirement_table(spec, requirements)
            + &self.trigger_table(spec, evaluations)
            + &self.fault_table(spec)
    }

    fn requirement_table(&self, spec: &Spec, requirements: &[Progress]) -> String {
        let length = |length: u64| {
            if self.is_timed { format!("{} s", Seconds(length.into())) } else { length.to_string() }
        };
        let rows = requirements.iter().filter_map(|progress| {
            let trigger = spec[progress.trigger].as_trigger()?;
            let identity = Identity::of(trigger);
            let [_, _, first, _] = self.alarms[progress.trigger.0].cells(self.is_timed.then_some(self.clock));
            Some([
                identity.name,
                printable(&identity.id).into(),
                identity.severity.to_owned(),
                length(progress.scopes.length),
                progress.streams.is_asked.map_or("-".to_owned(), |_| progress.times_asked.to_string()),
                progress.violations.count.to_string(),
                length(progress.violations.length),
                first,
                printable(&trigger.title).into(),
            ])
        });
        let titles = [
            Left("requirement"),
            Left("id"),
            Left("severity"),
            Right("in scope"),
            Right("asked"),
            Right("violations"),
            Right("violated"),
            Right("first"),
            Left("message"),
        ];
        section(titles, rows)
    }

    fn trigger_table(&self, spec: &Spec, evaluations: impl Fn(StreamId) -> u64) -> String {
        let triggers = spec.triggers().filter(|(_, trigger)| trigger.requirement.is_none());
        let has_labels = triggers.clone().any(|(id, _)| Identity::if_labelled(spec, id).is_some());
        let rows = triggers.map(|(id, trigger)| {
            let identity = Identity::of(trigger);
            let [alarms, ranges, first, last] = self.alarms[id.0].cells(self.is_timed.then_some(self.clock));
            let message = printable(&trigger.title).into();
            [
                identity.name,
                printable(&identity.id).into(),
                identity.severity.to_owned(),
                alarms,
                ranges,
                first,
                last,
                evaluations(id).to_string(),
                message,
            ]
        });
        let titles = [
            Left("trigger"),
            Left("id").only_if(has_labels),
            Left("severity").only_if(has_labels),
            Right("alarms"),
            Right("ranges"),
            Right("first"),
            Right("last"),
            Right("evaluated"),
            Left("message"),
        ];
        section(titles, rows)
    }

    fn faults_by_name<'a>(&self, spec: &'a Spec) -> impl Iterator<Item = (&'a str, Counter)> {
        let mut faults: BTreeMap<StreamId, Counter> = BTreeMap::new();
        for ((id, _), &count) in spec.iter().zip(&self.faults).filter(|(_, count)| count.occurrences > 0) {
            faults.entry(spec.shown_as(id)).and_modify(|all| all.join(count)).or_insert(count);
        }
        let named = faults.into_iter().map(|(id, count)| (spec.name_in_faults(id), count));
        named.chain((self.late.occurrences > 0).then_some(("time", self.late)))
    }

    fn fault_table(&self, spec: &Spec) -> String {
        let rows = self.faults_by_name(spec).map(|(name, count)| {
            let [faults, ranges, first, last] = count.cells(self.is_timed.then_some(self.clock));
            [name.to_owned(), faults, ranges, first, last]
        });
        section([Left("stream"), Right("faults"), Right("ranges"), Right("first"), Right("last")], rows)
    }
}

/// A table, or nothing if it has no rows.
fn section<const N: usize>(titles: [Title; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let mut rows = rows.peekable();
    if rows.peek().is_none() { String::new() } else { table(titles, rows) }
}
