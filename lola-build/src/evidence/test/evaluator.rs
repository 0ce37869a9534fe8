//! The evaluator as the [`Player`] of a test.

use super::portable::script::{Finding, Kind, Subject};
use super::portable::trial::Player;
use super::probe::{Probe, shown};
use super::run::Observer;
use super::script::key_text;
use crate::diagnostic::Error;
use crate::eval::{self, Instants, Machine, Occurrence, Run, StreamSet};
use crate::ir::{Key, Spec, StreamId, Test, Tree, TunableId, Value, Word};
use crate::plan::Analysis;
use std::collections::{BTreeMap, HashMap};

pub struct Evaluator<'a> {
    spec: &'a Spec,
    test: &'a Test,
    probes: &'a BTreeMap<String, Probe>,
    observer: &'a mut dyn Observer,
    engine: Engine,
    /// By written input, its place in `held` and in `row`.
    places: HashMap<StreamId, usize>,
    /// The latest value of each input.
    held: Vec<Word>,
    /// The inputs of the next event.
    row: Vec<Option<Word>>,
    is_before_start: bool,
    tunables: Vec<Word>,
    /// The time of the latest instant. A step after the end of the trace has none.
    now: Option<u64>,
}

enum Engine {
    /// The machine, the streams that are probed, and the position and the value that the latest step gave each.
    Steps(Box<Machine>, StreamSet, HashMap<StreamId, (u64, Word)>),
    Timed(Box<Instants>),
}

impl<'a> Evaluator<'a> {
    /// It can give values for the `wanted` ones of `probes`.
    pub fn new<'w>(
        analysis: &'a Analysis,
        test: &'a Test,
        probes: &'a BTreeMap<String, Probe>,
        wanted: impl Iterator<Item = &'w String>,
        observer: &'a mut dyn Observer,
    ) -> Result<Self, Error> {
        let spec = &analysis.spec;
        let engine = match Instants::new(analysis, &[], 0) {
            Some(instants) => Engine::Timed(Box::new(instants)),
            None => {
                let heads = wanted.filter_map(|name| match probes.get(name)? {
                    Probe::Stream { head, .. } => Some(*head),
                    Probe::Parameter(_) => None,
                });
                let heads = Vec::from_iter(heads);
                let probed = StreamSet::new(spec, |id| heads.contains(&spec.head(id)));
                Engine::Steps(Box::new(Machine::new(analysis, &[], 0)?), probed, HashMap::new())
            }
        };
        let inputs = Vec::from_iter(spec.written_inputs().map(|(id, _)| id));
        Ok(Self {
            spec,
            test,
            probes,
            observer,
            engine,
            places: inputs.iter().copied().zip(0..).collect(),
            held: inputs.iter().map(|&id| spec.value_at_first(id).word()).collect(),
            row: vec![None; inputs.len()],
            is_before_start: false,
            tunables: spec.tunables.iter().map(|tunable| tunable.default.word()).collect(),
            now: None,
        })
    }

    /// Makes a log's row the next event or step.
    pub fn load(&mut self, row: &[Option<Word>], is_before_start: bool) {
        self.row.copy_from_slice(row);
        self.held.iter_mut().zip(row).for_each(|(held, cell)| *held = cell.unwrap_or(*held));
        self.is_before_start = is_before_start;
    }

    pub fn set_tunable(&mut self, time: u64, id: TunableId, value: Word) {
        self.tunables[id.0] = value;
        self.observer.set_tunable(time, id, value);
        if let Engine::Timed(instants) = &mut self.engine {
            instants.set_tunable(id, value);
        }
    }

    fn keep_new_values(&mut self) {
        if let Engine::Steps(machine, probed, latest) = &mut self.engine {
            latest.clear();
            machine.new_values(probed, |id, position, word| _ = latest.insert(id, (position, word)));
        }
    }

    fn finding(&self, finding: eval::Finding, time: u64) -> Finding {
        let spec = self.spec;
        let (kind, detail) = match finding {
            eval::Finding::Alarm(id) => {
                (Kind::Alarm, spec[id].as_trigger().map(|trigger| trigger.message.clone()))
            }
            eval::Finding::Fault(_, cause) => (Kind::Fault, Some(cause.describe(&spec.guards))),
            eval::Finding::Late => {
                (Kind::Fault, Some("an event is earlier than the one before it".to_owned()))
            }
        };
        let name = finding.stream().map_or("time", |id| spec.name_in_faults(id));
        Finding { subject: Subject::new(kind, name, ""), time, detail: detail.unwrap_or_default() }
    }

    /// The time and the value that the latest instant has for one Bool, number or enum.
    fn leaf(&self, id: StreamId, key: Option<&[Value]>) -> Option<(u64, Value)> {
        match (&self.engine, key) {
            (Engine::Steps(.., latest), _) => {
                latest.get(&id).map(|&(position, word)| (position, Value::of_word(self.spec[id].ty, word)))
            }
            (Engine::Timed(instants), None) => self.now.zip(instants.machine().value(id)),
            (Engine::Timed(instants), Some(key)) => {
                self.now.zip(instants.instances(id).find(|(other, _)| *other == key).map(|(_, value)| value))
            }
        }
    }

    fn stream(&self, fields: &Tree<StreamId>, key: Option<&Key>) -> Option<(u64, Tree<Value>)> {
        let key = key.map(|key| Vec::from_iter(key.iter().flat_map(|part| part.unrolled().leaves())));
        let (time, _) = self.leaf(fields.first_leaf(), key.as_deref())?;
        let value =
            |id| self.leaf(id, key.as_deref()).map_or(Value::zero(self.spec[id].ty), |(_, value)| value);
        Some((time, fields.map(|id, _| value(id))))
    }
}

impl Player for Evaluator<'_> {
    fn apply(&mut self, cue: usize) {
        let Self { spec, test, .. } = *self;
        if let Some(setting) = test.settings.get(cue) {
            let tunables = spec.whole_tunables[setting.parameter].fields.part_at(&setting.path).leaves();
            for (id, value) in tunables.into_iter().zip(setting.value.unrolled().leaves()) {
                self.set_tunable(setting.from, id, value.word());
            }
            return;
        }
        for assignment in &test.events[cue - test.settings.len()].assignments {
            let fields = spec.whole(assignment.input).fields;
            let given = fields.part_at(&assignment.path).leaves();
            for (id, value) in given.into_iter().zip(assignment.value.unrolled().leaves()) {
                self.held[self.places[&id]] = value.word();
            }
            for place in fields.leaves().iter().map(|id| self.places[id]) {
                self.row[place] = Some(self.held[place]);
            }
        }
    }

    fn take_event(&mut self, time: u64) {
        match &mut self.engine {
            Engine::Steps(machine, ..) => {
                self.row = self.held.iter().copied().map(Some).collect();
                machine.step(&[&self.held[..], &self.tunables].concat());
                self.now = Some(time);
            }
            Engine::Timed(instants) => {
                instants.event(time, self.is_before_start, &self.row);
                self.now = Some(instants.machine().time());
            }
        }
        self.observer.row(time, &self.row);
        self.row.fill(None);
        self.keep_new_values();
    }

    fn take_deadline(&mut self, time: u64) -> bool {
        let Engine::Timed(instants) = &mut self.engine else { return false };
        let has_taken_one = instants.catch_up_once(time);
        self.now = Some(instants.machine().time());
        has_taken_one
    }

    fn take_finishing_step(&mut self) -> bool {
        let Engine::Steps(machine, ..) = &mut self.engine else { return false };
        let has_taken_one = machine.finishing_step();
        self.now = None;
        self.keep_new_values();
        has_taken_one
    }

    fn findings(&self) -> Vec<Finding> {
        let instants = match &self.engine {
            Engine::Timed(instants) => instants,
            Engine::Steps(machine, ..) => {
                let of_step = |each: &Occurrence| self.finding(each.finding, each.position);
                return machine.occurrences().iter().map(of_step).collect();
            }
        };
        let time = instants.machine().time();
        let plain = instants.occurrences().iter().map(|each| self.finding(each.finding, time));
        let detailed = instants.detailed_alarms().iter().map(|alarm| {
            let mut finding = self.finding(eval::Finding::Alarm(alarm.trigger), time);
            finding.subject.key = key_text(&alarm.details.key);
            finding.detail = alarm.details.text(&finding.detail);
            finding
        });
        plain.chain(detailed).collect()
    }

    fn value(&self, probe: &str) -> Option<(u64, String)> {
        let spec = self.spec;
        let (time, value) = match self.probes.get(probe)? {
            Probe::Stream { head, key, path } => {
                self.stream(spec.whole(*head).fields.part_at(path), key.as_ref())?
            }
            Probe::Parameter(place) => {
                let fields = &spec.whole_tunables[*place].fields;
                (self.now?, fields.map(|id, _| Value::of_word(spec[id].ty(), self.tunables[id.0])))
            }
        };
        Some((time, shown(&value)))
    }
}
