//! Numbers the instants of a timed machine, so that they can be watched as positions are.

use super::detailed::{AlarmRanges, AlarmSource, DetailedAlarm};
use super::finding::{Finding, Occurrence};
use super::ring::RingBuffer;
use super::run::{Run, StreamSet};
use super::timed::TimedMachine;
use crate::ir::{StreamId, TunableId, Value, Word};
use crate::plan::{Analysis, VerdictStorage};

const NEVER: u64 = u64::MAX;

pub struct Instants {
    machine: TimedMachine,
    length: u64,
    deadlines: u64,
    occurrences: Vec<Occurrence>,
    /// Only if the spec has instances or formatted messages.
    ranges: Option<AlarmRanges>,
    /// By stream, the latest position at which it had a value or a fault.
    evaluated: Vec<u64>,
    /// The position of the latest event.
    latest_event: u64,
    watched: Vec<StreamId>,
    histories: Vec<RingBuffer<Option<Value>>>,
}

impl Instants {
    /// The values of `watched` stay readable for `margin` more instants. `None` for a spec that is not timed.
    pub fn new(analysis: &Analysis, watched: &[StreamId], margin: u64) -> Option<Self> {
        let streams = analysis.spec.streams.len();
        Some(Self {
            machine: TimedMachine::new(analysis)?,
            length: 0,
            deadlines: 0,
            occurrences: Vec::new(),
            ranges: (analysis.plan.verdict_storage == VerdictStorage::InMonitor)
                .then(|| AlarmRanges::new(&analysis.spec)),
            evaluated: vec![NEVER; streams],
            latest_event: NEVER,
            watched: watched.to_vec(),
            histories: vec![RingBuffer::new(margin + 1); streams],
        })
    }

    pub fn machine(&self) -> &TimedMachine {
        &self.machine
    }

    /// How many of the instants are deadlines.
    pub fn deadlines(&self) -> u64 {
        self.deadlines
    }

    /// Whether an input has had a value.
    pub fn has_come(&self, input: StreamId) -> bool {
        self.evaluated[input.0] != NEVER
    }

    pub fn set_tunable(&mut self, id: TunableId, value: Word) {
        self.machine.set_tunable(id, value);
    }

    /// As [`TimedMachine::advance_once`].
    pub fn advance_once(&mut self, nanos: u64) -> bool {
        self.machine.advance_once(nanos).then(|| self.record(false)).is_some()
    }

    /// As [`TimedMachine::catch_up_once`].
    pub fn catch_up_once(&mut self, nanos: u64) -> bool {
        self.machine.catch_up_once(nanos).then(|| self.record(false)).is_some()
    }

    /// As [`TimedMachine::event`]. An event from before the start of the run is always late.
    pub fn event(&mut self, nanos: u64, is_before_start: bool, inputs: &[Option<Word>]) {
        self.machine.event(nanos, inputs);
        self.record(is_before_start || self.machine.is_late());
    }

    /// The latest recorded position that could have had `finding`.
    fn previous(&self, finding: Finding) -> u64 {
        finding.stream().map_or(self.latest_event, |stream| self.evaluated[stream.0])
    }

    fn record(&mut self, is_late: bool) {
        let position = self.length;
        self.occurrences.clear();
        for finding in self.machine.findings().iter().copied().chain(is_late.then_some(Finding::Late)) {
            self.occurrences.push(Occurrence { position, previous: self.previous(finding), finding });
        }
        if let Some(ranges) = &mut self.ranges {
            self.occurrences.retain(|each| !ranges.is_detailed(each.finding));
            ranges.record(&self.machine, position);
        }
        let found = self.occurrences.iter().filter_map(|each| each.finding.stream());
        self.machine.fresh().iter().copied().chain(found).for_each(|id| self.evaluated[id.0] = position);
        if self.machine.is_deadline() {
            self.deadlines += 1;
        } else {
            self.latest_event = position;
        }
        for &id in &self.watched {
            *self.histories[id.0].next(position) = self.machine.value(id);
        }
        self.length += 1;
    }
}

impl Run for Instants {
    fn occurrences(&self) -> &[Occurrence] {
        &self.occurrences
    }

    fn detailed_alarms(&self) -> &[DetailedAlarm] {
        self.ranges.as_ref().map_or(&[], |ranges| &ranges.alarms)
    }

    fn ended_ranges(&self) -> &[AlarmSource] {
        self.ranges.as_ref().map_or(&[], |ranges| &ranges.ended)
    }

    fn instances(&self, id: StreamId) -> impl Iterator<Item = (&[Value], Value)> {
        let machine = &self.machine;
        machine
            .instances(id)
            .iter()
            .filter_map(move |&each| Some((&machine.key(each)[..], machine.value_in(id, Some(each))?)))
    }

    fn could_find(&self, finding: Finding) -> bool {
        self.previous(finding).wrapping_add(1) == self.length
    }

    fn new_values(&self, streams: &StreamSet, mut visit: impl FnMut(StreamId, u64, Word)) {
        for &id in self.machine.fresh().iter().filter(|id| streams.is_member[id.0]) {
            self.machine.value(id).into_iter().for_each(|value| visit(id, self.length - 1, value.word()));
        }
    }

    fn length(&self) -> u64 {
        self.length
    }

    fn settled(&self) -> u64 {
        self.length
    }

    fn value(&self, id: StreamId, position: u64) -> Option<Value> {
        *self.histories[id.0].get(position)
    }
}
