//! Runs a probe spec on the rows of the original, and notes which of its aims they show.

use super::probe_spec::{Engine, Probe, ProbeSpec};
use crate::eval::{Finding, Machine, Run, TimedMachine};
use crate::ir::{StreamId, TunableId, Value, Word};
use std::collections::BTreeSet;

pub struct ProbeRun<'p> {
    spec: &'p ProbeSpec,
    engine: Engine,
    /// Without time, the present value of each tunable of the probe spec.
    tunables: Vec<Word>,
    tally: Tally<'p>,
}

/// What a run has shown.
#[derive(Clone, Default)]
pub struct Sightings {
    /// By aim, whether it was seen.
    pub aims: Vec<bool>,
    pub has_fault: bool,
    /// How many alarms the assumptions raised.
    pub broken_assumptions: u64,
    /// A checksum of the times of the trigger's alarms.
    pub alarm_times: u64,
    /// The values that the followed streams have had. Of a large one there is only the number of its bits.
    pub states: BTreeSet<(StreamId, u64)>,
}

/// Compares the alarms one time at a time, since a test cannot tell the instants of one time apart.
struct Tally<'p> {
    spec: &'p ProbeSpec,
    sightings: Sightings,
    /// The time or the position that is being counted, and its alarms so far.
    time: u64,
    alarms: Vec<StreamId>,
    evaluations: u64,
}

impl<'p> ProbeRun<'p> {
    pub fn new(spec: &'p ProbeSpec) -> Self {
        let sightings = Sightings { aims: vec![false; spec.probes.len()], ..Sightings::default() };
        Self {
            spec,
            engine: spec.start.clone(),
            tunables: spec.analysis.spec.tunables.iter().map(|tunable| tunable.default.word()).collect(),
            tally: Tally { spec, sightings, time: 0, alarms: Vec::new(), evaluations: 0 },
        }
    }

    pub fn has_shown_all(&self) -> bool {
        !self.tally.sightings.aims.contains(&false)
    }

    /// Gives the original's tunable `id` a value, after the deadlines before `nanos`.
    pub fn set_tunable(&mut self, nanos: u64, id: TunableId, value: Word) {
        let Some(own) = self.spec.tunables.iter().position(|&each| each == id) else { return };
        self.tunables[own] = value;
        if let Engine::Instants(machine) = &mut self.engine {
            self.tally.catch_up(machine, nanos);
            machine.set_tunable(TunableId(own), value);
        }
    }

    /// Takes an event or a step, with a cell for each written input of the original.
    pub fn row(&mut self, nanos: u64, cells: &[Option<Word>]) {
        let own = self.spec.columns.iter().map(|&column| cells[column]);
        match &mut self.engine {
            Engine::Instants(machine) => {
                self.tally.catch_up(machine, nanos);
                machine.event(nanos, &Vec::from_iter(own));
                self.tally.instant(machine);
            }
            Engine::Steps(machine) => {
                let inputs = own.map(Option::unwrap_or_default).chain(self.tunables.iter().copied());
                machine.step(&Vec::from_iter(inputs));
                self.tally.step(machine, machine.settled());
            }
        }
    }

    /// Ends the trace. A timed one ends after the deadlines up to `nanos`.
    pub fn finish(mut self, nanos: u64) -> Sightings {
        match &mut self.engine {
            Engine::Instants(machine) => {
                let end = nanos.max(machine.time());
                while machine.advance_once(end) {
                    self.tally.instant(machine);
                }
                self.tally.compare();
            }
            Engine::Steps(machine) => {
                while machine.finishing_step() {
                    self.tally.step(machine, 0);
                }
                self.tally.step(machine, machine.length());
            }
        }
        self.tally.sightings
    }

    /// What was seen of a trace that has not ended, but goes no further.
    pub fn break_off(self) -> Sightings {
        self.tally.sightings
    }
}

impl Tally<'_> {
    fn catch_up(&mut self, machine: &mut TimedMachine, nanos: u64) {
        while machine.catch_up_once(nanos) {
            self.instant(machine);
        }
    }

    fn instant(&mut self, machine: &TimedMachine) {
        if machine.time() != self.time {
            self.compare();
            self.time = machine.time();
        }
        for &finding in machine.findings() {
            self.note_trouble(finding);
            self.alarms.extend(if let Finding::Alarm(id) = finding { Some(id) } else { None });
        }
        for &id in machine.fresh().iter().filter(|id| self.spec.followed.binary_search(id).is_ok()) {
            self.note_state(id, machine.value(id));
        }
        let trigger = self.spec.trigger;
        let evaluations = machine.evaluations(trigger);
        if evaluations > self.evaluations && !machine.findings().contains(&Finding::Alarm(trigger)) {
            self.note_quiet();
        }
        self.evaluations = evaluations;
    }

    /// Takes the latest step, and the positions before `end` that are not counted yet.
    fn step(&mut self, machine: &Machine, end: u64) {
        machine.occurrences().iter().for_each(|each| self.note_trouble(each.finding));
        while self.time < end {
            for (id, trigger) in self.spec.analysis.spec.triggers() {
                if machine.value(id, self.time) == Some(Value::Bool(!trigger.is_assumption)) {
                    self.alarms.push(id);
                }
            }
            self.spec.followed.iter().for_each(|&id| self.note_state(id, machine.value(id, self.time)));
            if !self.alarms.contains(&self.spec.trigger) {
                self.note_quiet();
            }
            self.compare();
            self.time += 1;
        }
    }

    fn note_trouble(&mut self, finding: Finding) {
        match finding {
            Finding::Alarm(id) => {
                let trigger = self.spec.analysis.spec[id].as_trigger();
                self.sightings.broken_assumptions +=
                    u64::from(trigger.is_some_and(|each| each.is_assumption));
            }
            Finding::Fault(..) | Finding::Late => self.sightings.has_fault = true,
        }
    }

    fn note_state(&mut self, id: StreamId, value: Option<Value>) {
        const EXACT: u64 = 16;
        let coarse = |word: Word| if word < EXACT { word } else { EXACT + u64::from(word.ilog2()) };
        self.sightings.states.extend(value.map(|value| (id, coarse(value.word()))));
    }

    fn note_quiet(&mut self) {
        let aims = self.sightings.aims.iter_mut().zip(&self.spec.probes);
        aims.for_each(|(is_seen, probe)| *is_seen |= matches!(probe, Probe::Quiet));
    }

    /// Ends the time that is being counted.
    fn compare(&mut self) {
        if self.alarms.is_empty() {
            return;
        }
        let has_fired = self.alarms.contains(&self.spec.trigger);
        for (is_seen, probe) in self.sightings.aims.iter_mut().zip(&self.spec.probes) {
            *is_seen |= match *probe {
                Probe::Alarm(stream) => self.alarms.contains(&stream),
                Probe::Difference { twin, .. } => self.alarms.contains(&twin) != has_fired,
                Probe::Quiet => false,
            };
        }
        if has_fired {
            self.sightings.alarm_times =
                self.sightings.alarm_times.rotate_left(7) ^ self.time.wrapping_add(1);
        }
        self.alarms.clear();
    }
}
