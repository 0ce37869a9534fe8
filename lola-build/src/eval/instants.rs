//! Numbers the instants of a timed machine, so that they can be watched as positions are.

use super::detailed::Ranges;
use super::{Event, History, Kind, Progress, Raised, Source, TimedMachine};
use crate::ir::{StreamId, Value, Word};
use crate::plan::{Analysis, VerdictStorage};

const NEVER: u64 = u64::MAX;

pub struct Instants {
    machine: TimedMachine,
    length: u64,
    deadlines: u64,
    events: Vec<Event>,
    /// Only if the spec has instances or formatted messages.
    ranges: Option<Ranges>,
    /// The latest instant at which each stream had a value or a fault, and that of the latest event.
    evaluated: Vec<u64>,
    latest_event: u64,
    kept: Vec<StreamId>,
    histories: Vec<History<Option<Value>>>,
}

impl Instants {
    /// The values of `kept` stay readable for `margin` more instants. `None` for a spec that is not timed.
    pub fn new(analysis: &Analysis, kept: &[StreamId], margin: u64) -> Option<Self> {
        let streams = analysis.spec.streams.len();
        Some(Self {
            machine: TimedMachine::new(analysis)?,
            length: 0,
            deadlines: 0,
            events: Vec::new(),
            ranges: (analysis.plan.verdict_storage == VerdictStorage::InMonitor)
                .then(|| Ranges::new(&analysis.spec)),
            evaluated: vec![NEVER; streams],
            latest_event: NEVER,
            kept: kept.to_vec(),
            histories: vec![History::new(margin + 1); streams],
        })
    }

    pub fn machine(&self) -> &TimedMachine {
        &self.machine
    }

    /// How many of the instants are deadlines.
    pub fn deadlines(&self) -> u64 {
        self.deadlines
    }

    /// As [`TimedMachine::advance_once`].
    pub fn advance_once(&mut self, nanos: u64) -> bool {
        self.machine.advance_once(nanos).then(|| self.record(false)).is_some()
    }

    /// As [`TimedMachine::catch_up_once`].
    pub fn catch_up_once(&mut self, nanos: u64) -> bool {
        self.machine.catch_up_once(nanos).then(|| self.record(false)).is_some()
    }

    /// As [`TimedMachine::event`]. One from before the time 0 is late whatever came before it.
    pub fn event(&mut self, nanos: u64, is_before_start: bool, inputs: &[Option<Word>]) {
        self.machine.event(nanos, inputs);
        self.record(is_before_start || self.machine.is_late());
    }

    fn previous(&self, kind: Kind) -> u64 {
        kind.stream().map_or(self.latest_event, |stream| self.evaluated[stream.0])
    }

    fn record(&mut self, is_late: bool) {
        let position = self.length;
        self.events.clear();
        for kind in self.machine.findings().iter().copied().chain(is_late.then_some(Kind::Late)) {
            self.events.push(Event { position, previous: self.previous(kind), kind });
        }
        if let Some(ranges) = &mut self.ranges {
            self.events.retain(|event| !ranges.follows(event.kind));
            ranges.record(&self.machine, position);
        }
        let found = self.events.iter().filter_map(|event| event.kind.stream());
        self.machine.fresh().iter().copied().chain(found).for_each(|id| self.evaluated[id.0] = position);
        if self.machine.is_deadline() {
            self.deadlines += 1;
        } else {
            self.latest_event = position;
        }
        for &id in &self.kept {
            *self.histories[id.0].next(position) = self.machine.value(id);
        }
        self.length += 1;
    }
}

impl Progress for Instants {
    fn events(&self) -> &[Event] {
        &self.events
    }

    fn raised(&self) -> &[Raised] {
        self.ranges.as_ref().map_or(&[], |ranges| &ranges.raised)
    }

    fn ended(&self) -> &[Source] {
        self.ranges.as_ref().map_or(&[], |ranges| &ranges.ended)
    }

    fn instances(&self, id: StreamId) -> impl Iterator<Item = (&[Value], Value)> {
        let (machine, instances) = (&self.machine, self.machine.instances(id).iter());
        instances.filter_map(move |&each| Some((&machine.key(each)[..], machine.value_in(id, Some(each))?)))
    }

    fn could_find(&self, kind: Kind) -> bool {
        self.previous(kind).wrapping_add(1) == self.length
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
