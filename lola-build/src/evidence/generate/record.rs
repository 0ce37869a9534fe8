//! Makes a test of a scenario, with what the whole spec does in it as its expectations.

use super::hunt::Hunt;
use super::inputs::Inputs;
use super::scenario::{self, Call, Event, Scenario};
use crate::check::could_fail;
use crate::diagnostic::Error;
use crate::eval::{Finding, Machine, Run, TimedMachine};
use crate::faults::range;
use crate::ir::{
    Assignment, Events, Expectation, Expected, Setting, Spec, StreamId, Test, Tree, Type, Value,
};
use crate::plan::Analysis;
use std::collections::{BTreeMap, BTreeSet, HashSet};

const TO_BE_REVIEWED: &str = "Generated, and to be reviewed: it records what the spec does.";
/// Of a longer series of alarms or faults, only the first two and the last two have their exact times.
const MOST_EXACT_TIMES: usize = 8;
/// So many of the numbers that a trigger is computed from are expected at the end of its tests.
const MOST_VALUES: usize = 3;
/// So many parameters are tried at both ends of their ranges. An array can have thousands.
const MOST_RANGES: usize = 32;

pub struct Recorder<'r> {
    analysis: &'r Analysis,
    inputs: &'r Inputs,
    timed_start: Option<TimedMachine>,
    /// The names that tests have so far.
    names: HashSet<String>,
}

/// What the spec did.
#[derive(Default)]
struct Recording {
    alarms: BTreeMap<StreamId, BTreeSet<u64>>,
    faults: BTreeMap<StreamId, BTreeSet<u64>>,
    latest: BTreeMap<StreamId, Value>,
}

impl<'r> Recorder<'r> {
    pub fn new(analysis: &'r Analysis, inputs: &'r Inputs) -> Self {
        let names = analysis.tests.iter().map(|test| test.name.clone()).collect();
        Self { analysis, inputs, timed_start: TimedMachine::new(analysis), names }
    }

    /// The tests that `hunts` have found, and those of the parameters' ranges. Each comes with the trigger that it is for.
    pub fn tests_of(&mut self, hunts: &[&Hunt]) -> Result<Vec<(StreamId, Test)>, Error> {
        let mut tests = Vec::new();
        for hunt in hunts {
            for (goal, scenario) in hunt.needed() {
                tests.push(self.test(hunt, &goal.wording, scenario)?);
            }
        }
        for (id, tunable) in
            self.analysis.spec.tunables().filter(|(_, tunable)| tunable.range.is_some()).take(MOST_RANGES)
        {
            let allowed = range::allowed(tunable);
            for (end, word) in [(allowed.least, "least"), (allowed.greatest, "greatest")] {
                let setting =
                    scenario::Setting { time: 0, tunable: id, value: range::value(tunable.ty(), end) };
                if let Some((hunt, scenario)) =
                    hunts.iter().find_map(|hunt| Some((hunt, hunt.with_setting(setting)?)))
                {
                    tests.push(self.test(
                        hunt,
                        &format!("`{}` has its {word} value", tunable.name),
                        &scenario,
                    )?);
                }
            }
        }
        // A twin may fire without an input that the trigger needs, and such a test would be refused.
        tests.retain(|(_, test)| could_fail(&self.analysis.spec, test));
        Ok(tests)
    }

    fn test(&mut self, hunt: &Hunt, wording: &str, scenario: &Scenario) -> Result<(StreamId, Test), Error> {
        let spec = &self.analysis.spec;
        let trigger = hunt.subject.stream;
        let mut recording = self.record(scenario, &numbers_behind(spec, hunt))?;
        let own_alarms = recording.alarms.remove(&trigger).unwrap_or_default();
        let mut expectations = series(Expected::Alarm { trigger, key: None }, &own_alarms);
        for (&stream, times) in &recording.faults {
            expectations.extend(series(Expected::Fault(Some(stream)), times));
        }
        for (&stream, &value) in &recording.latest {
            let value = spec.whole(stream).fields.map(|_, _| value);
            let stream = spec.head(stream);
            expectations.push(between(
                Expected::Value { stream, key: None, path: Vec::new(), value },
                scenario.end,
                scenario.end,
            ));
        }
        let mut test = Test {
            name: self.unused_name(&format!("{}: {}", spec.name_in_faults(trigger), wording)),
            description: Some(TO_BE_REVIEWED.into()),
            settings: scenario.lasting_settings().filter_map(|each| setting(spec, each)).collect(),
            events: self.events(scenario),
            expectations,
            only: (!recording.alarms.is_empty()).then(|| vec![trigger]),
            ..Test::default()
        };
        test.until = Some(scenario.end).filter(|&end| end > test.end());
        Ok((trigger, test))
    }

    fn unused_name(&mut self, name: &str) -> String {
        let mut unused = name.to_owned();
        for number in 2.. {
            if self.names.insert(unused.clone()) {
                break;
            }
            unused = format!("{name} ({number})");
        }
        unused
    }

    fn record(&self, scenario: &Scenario, outputs: &[StreamId]) -> Result<Recording, Error> {
        let spec = &self.analysis.spec;
        let mut recording = Recording::default();
        if let Some(mut machine) = self.timed_start.clone() {
            let mut look = |machine: &TimedMachine| {
                machine.findings().iter().for_each(|&finding| recording.note(spec, finding, machine.time()));
                recording.latest.extend(outputs.iter().filter_map(|&id| Some((id, machine.value(id)?))));
            };
            scenario.play(self.inputs, |call| {
                while machine.catch_up_once(call.time()) {
                    look(&machine);
                }
                match call {
                    Call::Set(setting) => machine.set_tunable(setting.tunable, setting.value.word()),
                    Call::Row(time, cells) => {
                        machine.event(time, cells);
                        look(&machine);
                    }
                }
            });
            while machine.advance_once(scenario.end) {
                look(&machine);
            }
            return Ok(recording);
        }
        let mut machine = Machine::new(self.analysis, outputs, 1)?;
        let mut tunables = Vec::from_iter(spec.tunables.iter().map(|tunable| tunable.default.word()));
        let mut look = |machine: &Machine| {
            machine.occurrences().iter().for_each(|each| recording.note(spec, each.finding, each.position))
        };
        scenario.play(self.inputs, |call| match call {
            Call::Set(setting) => tunables[setting.tunable.0] = setting.value.word(),
            Call::Row(_, cells) => {
                machine.step(&Vec::from_iter(cells.iter().flatten().chain(&tunables).copied()));
                look(&machine);
            }
        });
        while machine.finishing_step() {
            look(&machine);
        }
        recording
            .latest
            .extend(outputs.iter().filter_map(|&id| Some((id, machine.value(id, scenario.end)?))));
        Ok(recording)
    }

    /// A line for each event, or one `every` for three or more that are alike and evenly spaced.
    fn events(&self, scenario: &Scenario) -> Vec<Events> {
        let mut lines = Vec::new();
        let mut rest = &scenario.events[..];
        while let [first, later @ ..] = rest {
            let period = later.first().map_or(0, |second| second.time - first.time);
            let goes_on = |pair: &&[Event]| {
                period > 0 && pair[1].cells == first.cells && pair[1].time - pair[0].time == period
            };
            let repeats =
                Some(rest.windows(2).take_while(goes_on).count()).filter(|&count| count > 1).unwrap_or(0);
            let line = Events::at(first.time, self.assignments(first));
            lines.push(if repeats > 0 { Events { last: rest[repeats].time, period, ..line } } else { line });
            rest = &later[repeats..];
        }
        lines
    }

    /// An input whose fields all have values gets them in one piece.
    fn assignments(&self, event: &Event) -> Vec<Assignment> {
        let mut all = Vec::new();
        for (whole, columns) in &self.inputs.wholes {
            let first = whole.fields.first_leaf();
            let cell = |id: StreamId| event.cells[columns.start + id.0 - first.0];
            let is_complete = event.cells[columns.clone()].iter().all(Option::is_some);
            let given =
                whole.fields.paths().into_iter().filter(|&(id, _)| cell(id).is_some()).map(|(_, path)| path);
            for path in if is_complete { vec![Vec::new()] } else { given.collect() } {
                let value = whole.fields.part_at(&path).map(|id, _| cell(id).unwrap_or(Value::Bool(false)));
                all.push(Assignment { input: whole.head, path, value });
            }
        }
        all
    }
}

impl Recording {
    fn note(&mut self, spec: &Spec, finding: Finding, time: u64) {
        match finding {
            Finding::Alarm(id) => _ = self.alarms.entry(id).or_default().insert(time),
            Finding::Fault(id, _) => _ = self.faults.entry(spec.shown_as(id)).or_default().insert(time),
            // The events of a scenario are in order.
            Finding::Late => {}
        }
    }
}

/// The last few outputs that the trigger of `hunt` depends on, and that are one number or enum.
fn numbers_behind(spec: &Spec, hunt: &Hunt) -> Vec<StreamId> {
    let original = hunt.original;
    let cone = original.cone([hunt.subject.declaration]);
    let names = HashSet::<&str>::from_iter(
        cone.iter().filter_map(|&id| Some(original.desugared[id].name.as_ref()?.text.as_str())),
    );
    let outputs = spec.whole_outputs().into_iter().filter(|whole| names.contains(whole.name.as_str()));
    let numbers = outputs.filter_map(|whole| whole.fields.leaf());
    numbers
        .filter(|&id| spec[id].ty != Type::Bool && spec[id].table.is_none())
        .rev()
        .take(MOST_VALUES)
        .collect()
}

fn setting(spec: &Spec, setting: &scenario::Setting) -> Option<Setting> {
    spec.whole_tunables.iter().enumerate().find_map(|(parameter, whole)| {
        let (_, path) = whole.fields.paths().into_iter().find(|&(id, _)| id == setting.tunable)?;
        let value: Tree<Value> = whole.fields.part_at(&path).map(|_, _| setting.value);
        Some(Setting { parameter, path, value, from: setting.time })
    })
}

fn series(expected: Expected, times: &BTreeSet<u64>) -> Vec<Expectation> {
    let times = Vec::from_iter(times.iter().copied());
    let spans = match times[..] {
        [first, second, from, .., to, second_last, last] if times.len() > MOST_EXACT_TIMES => {
            vec![(first, first), (second, second), (from, to), (second_last, second_last), (last, last)]
        }
        _ => times.iter().map(|&time| (time, time)).collect(),
    };
    spans.into_iter().map(|(from, to)| between(expected.clone(), from, to)).collect()
}

fn between(expected: Expected, from: u64, to: u64) -> Expectation {
    Expectation { expected, from, to, span: Default::default() }
}
