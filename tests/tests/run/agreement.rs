//! `run` reports what compiled monitors do, and `explain` knows their size.

use crate::{Folder, Outcome, log_of};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::reference::{self, Verdict};
use lola_tests::{Spec, Trace, sample_specs};
use serde_json::Value as Json;
use std::collections::BTreeSet;

/// A position, `alarm` or `fault`, and what it is about.
type Event = (u64, String, String);

fn expected_events(verdicts: &[Verdict]) -> BTreeSet<Event> {
    let alarms = verdicts.iter().flat_map(|verdict| &verdict.alarms);
    let alarms =
        alarms.map(|alarm| (alarm.position, "alarm", format!("{} {}", alarm.trigger, alarm.message)));
    let faults = verdicts.iter().flat_map(|verdict| &verdict.faults);
    let faults = faults.map(|fault| (fault.position, "fault", fault.stream.clone()));
    alarms
        .chain(faults)
        .map(|(position, kind, subject)| (position as u64, kind.to_owned(), subject))
        .collect()
}

fn json_event(line: &str) -> Event {
    let object: Json = serde_json::from_str(line).unwrap();
    let (kind, subject) = match object["stream"].as_str() {
        Some(stream) => ("fault", stream.to_owned()),
        None => ("alarm", format!("{} {}", object["trigger"], object["message"].as_str().unwrap())),
    };
    (object["position"].as_u64().unwrap(), kind.to_owned(), subject)
}

/// The first and last position of a line of text, and `alarm` or `fault`.
fn text_range(line: &str) -> (u64, u64, &str) {
    let words: Vec<&str> = line.split(' ').collect();
    let (first, last) = words[3].split_once('-').unwrap_or((words[3], words[3]));
    (first.parse().unwrap(), last.parse().unwrap(), words[0])
}

/// Several operands of one stream can fault at one position, and the language leaves open how often that is told.
pub fn without_repeats<T: Ord>(spec: &Spec, mut events: Vec<T>) -> Vec<T> {
    if spec.has_parts() {
        events.sort();
        events.dedup();
    }
    events
}

/// Checks all three formats against `verdicts`, and returns the number of events.
fn assert_agrees(spec: &Spec, trace: &Trace, verdicts: &[Verdict]) -> usize {
    assert_agrees_with(&[], spec, trace, verdicts)
}

/// The same with further `options` for `run`.
pub fn assert_agrees_with(options: &[&str], spec: &Spec, trace: &Trace, verdicts: &[Verdict]) -> usize {
    let has_inputs = spec.inputs().next().is_some();
    let log = if has_inputs { spec.csv(trace) } else { log_of("step", trace.len() as u64, |step| step) };
    let context = format!("\n{}\n{options:?}\n{log}", spec.text);
    let folder = Folder::new(&spec.text, &log);
    let expected = expected_events(verdicts);

    let outcome = folder.run(&[options, &["--format", "jsonl"]].concat());
    assert_eq!(outcome.status, Some(i32::from(!expected.is_empty())), "{}{context}", outcome.stderr);
    let mut found: Vec<Event> = outcome.stdout.lines().map(json_event).collect();
    assert!(found.is_sorted_by_key(|event| event.0), "out of order{context}");
    found.sort();
    assert_eq!(without_repeats(spec, found), Vec::from_iter(expected.clone()), "{context}");

    let outcome = folder.run(options);
    let lines = outcome.stdout.lines().filter(|line| line.starts_with("alarm") || line.starts_with("fault"));
    let ranges: Vec<_> = lines.map(text_range).collect();
    assert!(ranges.is_sorted_by_key(|range| range.0), "out of order{context}");
    let spread =
        ranges.iter().flat_map(|&(first, last, kind)| (first..=last).map(move |position| (position, kind)));
    let mut spread: Vec<_> = spread.collect();
    spread.sort();
    // The text has a requirement's violations in place of its alarms.
    let is_violation = |(_, kind, subject): &Event| {
        kind == "alarm" && spec.requirements().any(|(number, _)| subject.starts_with(&format!("{number} ")))
    };
    let kinds = Vec::from_iter(
        expected.iter().filter(|event| !is_violation(event)).map(|event| (event.0, &*event.1)),
    );
    assert_eq!(without_repeats(spec, spread), without_repeats(spec, kinds), "{context}");

    let mut rows: Vec<String> = (0..trace.len()).map(|position| position.to_string()).collect();
    for output in 0..spec.outputs().count() {
        let values = verdicts.iter().filter_map(|verdict| verdict.outputs[output]);
        rows.iter_mut()
            .zip(values)
            .for_each(|(row, value)| row.extend(value.scalars().iter().map(|cell| format!(",{cell}"))));
    }
    let table = folder.run(&[options, &["--format", "csv"]].concat());
    assert_eq!(table.status, outcome.status, "{}{context}", table.stderr);
    // Each trigger that has a name has a column after the outputs.
    let named = spec.streams.iter().filter(|stream| stream.label.is_some()).count();
    let lines = table.stdout.lines().skip(1).filter_map(|line| line.rsplitn(named + 1, ',').last());
    assert_eq!(Vec::from_iter(lines), rows, "{context}");
    expected.len()
}

#[test]
fn run_and_explain_agree_with_compiled_monitors() {
    // Each ring is padded by itself, and the plain fields together.
    let padded = "input a: Int8, b: Int16, c: Bool, d: Float32
        output x := a[-5, 0] > 0 && b[-7, 0] > 0 && c[-3, false] && d[-1, 0.0] > 0.0 && x[-9, true]";
    let samples = sample_specs().into_iter().map(|(_, spec)| spec);
    let specs: Vec<Spec> = samples
        .chain([Spec::parse(padded)])
        .chain((0..sweep(5, 20)).map(random::spec))
        .chain((0..sweep(6, 25)).map(random::windowed_spec))
        .collect();
    let monitors = Monitors::build("run-agreement", &specs, Build::default());
    let (mut rng, mut events) = (Rng::with_seed(7), 0);
    for (index, spec) in specs.iter().enumerate() {
        for length in [index % 4, 300] {
            let trace = random::trace(&mut rng, spec, length);
            events += assert_agrees(spec, &trace, &monitors.run(index, &trace, &[Feed::Step(length)]));
        }
        if cfg!(target_pointer_width = "64") {
            let explained =
                Outcome::of(&mut Folder::new(&spec.text, "").lola(&["explain", "spec.lola"])).stdout;
            let size = format!("monitor: {} bytes", monitors.size(index));
            assert!(explained.contains(&size), "no {size:?} in\n{explained}\n{}", spec.text);
        }
    }
    assert!(events > 1000, "only {events} events were compared");
}

/// The reference needs no compiling, so it affords many more specs.
#[test]
fn run_agrees_with_the_reference_on_random_specs() {
    let mut events = 0;
    for seed in (20..250).step_by(sweep(5, 1)) {
        let spec = if seed < 220 { random::spec(seed) } else { random::tuple_spec(seed) };
        let mut rng = Rng::with_seed(seed);
        let length = if seed % 4 == 0 { rng.usize(..6) } else { rng.usize(20..80) };
        let trace = random::trace(&mut rng, &spec, length);
        events += assert_agrees(&spec, &trace, &reference::verdicts(&spec, &trace));
    }
    assert!(events > 1000, "only {events} events were compared");
}

#[test]
fn run_agrees_with_the_reference_on_temporal_operators_and_functions() {
    let mut events = 0;
    for seed in random::seeds(0..sweep(40, 200)) {
        let (spec, rng) = (random::temporal_spec(seed), &mut Rng::with_seed(seed));
        let length = if seed % 4 == 0 { rng.usize(..6) } else { rng.usize(20..150) };
        let trace = random::slow_trace(rng, &spec, length, 40);
        events += assert_agrees(&spec, &trace, &reference::verdicts(&spec, &trace));
    }
    assert!(events > 1000, "only {events} events were compared");
}

/// `run` takes up to 256 rows at a time, and skips what no row of a calm block needs.
#[test]
fn run_agrees_with_the_reference_from_block_to_block() {
    let kinds = [random::spec, random::tuple_spec, random::temporal_spec];
    let random = random::seeds(300..sweep(309, 340)).zip(kinds.iter().cycle()).map(|(seed, kind)| kind(seed));
    let (mut rng, mut events) = (Rng::with_seed(3), 0);
    for spec in sample_specs().into_iter().map(|(_, spec)| spec).chain(random) {
        let trace = [random::calm_trace(&mut rng, &spec, 520), random::trace(&mut rng, &spec, 100)].concat();
        events += assert_agrees(&spec, &trace, &reference::verdicts(&spec, &trace));
    }
    assert!(events > 1000, "only {events} events were compared");
}
