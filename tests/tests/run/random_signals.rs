//! Random specs that mix signals, timers and requirements with the rest of the language agree with the reference,
//! compiled and under `run`. The test program `prover` proves the same specs.

use crate::agreement::assert_agrees_with;
use crate::run;
use crate::timed_agreement::{assert_same, replay};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Spec, Trace, reference, timed};
use serde_json::Value as Json;
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

/// Gives each spec to `check` with its index and random numbers, and requires that the alarms which that counts are
/// many. It goes on after a spec that disagrees, so that one long sweep finds them all.
fn check_all(seeds: Range<u64>, specs: &[Spec], check: impl Fn(usize, &Spec, &mut Rng) -> usize) {
    let mut alarms = 0;
    let mut disagreeing = Vec::new();
    for ((index, spec), seed) in specs.iter().enumerate().zip(seeds) {
        match panic::catch_unwind(AssertUnwindSafe(|| check(index, spec, &mut Rng::with_seed(seed)))) {
            Ok(count) => alarms += count,
            Err(_) => {
                println!("That was the seed {seed}.");
                disagreeing.push(seed);
            }
        }
    }
    assert!(disagreeing.is_empty(), "the specs with the seeds {disagreeing:?} disagree");
    println!("{} specs, {alarms} alarms", specs.len());
    assert!(alarms > 3 * specs.len(), "{alarms} alarms");
}

/// Inputs keep their values for a few steps, so that timers run out.
pub fn steps(rng: &mut Rng, spec: &Spec, length: usize) -> Trace {
    if rng.bool() { random::slow_trace(rng, spec, length, 6) } else { random::calm_trace(rng, spec, length) }
}

fn check_steps(monitors: &Monitors, index: usize, spec: &Spec, rng: &mut Rng) -> usize {
    let alarms = [0, 1, 5, 60, 300].map(|length| {
        let mut trace = steps(rng, spec, length);
        // `scan` has blocks only between two changes, so the longer part of the last trace has none.
        random::change_parameters(rng, spec, &mut trace[..length.min(60)], random::careless_settings);
        let ways = [vec![Feed::Step(length)], vec![Feed::Scan(length)], random::feeds(rng, length)];
        monitors.check(index, &trace, &ways).iter().map(|verdict| verdict.alarms.len()).sum::<usize>()
    });
    alarms.iter().sum()
}

fn check_calls(monitors: &Monitors, index: usize, spec: &Spec, rng: &mut Rng) -> usize {
    let counts = sweep(&[0, 3, 40][..], &[0, 1, 3, 3, 10, 10, 40, 80]);
    let replies = counts
        .iter()
        .flat_map(|&events| monitors.check_calls(index, &random::signal_calls(rng, spec, events)));
    replies.flat_map(|reply| reply.verdicts).map(|verdict| verdict.alarms.len()).sum()
}

fn check_compiled(name: &str, seeds: Range<u64>, build: Build) {
    let seeds = random::seeds(seeds);
    let specs = Vec::from_iter(seeds.clone().map(random::signal_spec));
    let monitors = Monitors::build(name, &specs, build);
    check_all(seeds, &specs, |index, spec, rng| {
        if spec.is_timed {
            check_calls(&monitors, index, spec, rng)
        } else {
            check_steps(&monitors, index, spec, rng)
        }
    });
}

#[test]
fn compiled_monitors_agree_with_the_reference() {
    check_compiled("random-signals", 0..sweep(4, 300), Build::default());
}

#[test]
fn monitors_agree_and_keep_their_contracts_in_the_ghost_profile() {
    check_compiled("random-signals-ghost", sweep(4..6, 0..300), Build { ghost: true, ..Build::default() });
}

/// A requirement's number, where its violation begins, and where it ends unless it lasts to the end of the log.
type Violation = (u64, u64, Option<u64>);

/// `violated` has each position or time, with the requirements that are violated there. A violation ends at the
/// first that lacks it.
fn violations(violated: impl Iterator<Item = (u64, Vec<usize>)>) -> Vec<Violation> {
    let mut all: Vec<Violation> = Vec::new();
    for (at, mut numbers) in violated {
        for (number, _, end) in all.iter_mut().filter(|(.., end)| end.is_none()) {
            match numbers.iter().position(|&each| each as u64 == *number) {
                Some(index) => _ = numbers.remove(index),
                None => *end = Some(at),
            }
        }
        all.extend(numbers.into_iter().map(|number| (number as u64, at, None)));
    }
    all
}

/// The violations that `run` reports. Without time, it gives the last position of each and not the one after.
fn reported_violations(spec: &Spec, log: &str) -> Vec<Violation> {
    let (options, start): (&[&str], _) =
        if spec.is_timed { (&["--time", "@1", "--start", "0"], "at") } else { (&[], "position") };
    let report = run(&spec.text, log, &[options, &["--format", "jsonl"]].concat()).stdout;
    let objects = report.lines().map(|line| serde_json::from_str::<Json>(line).unwrap());
    let violations = objects.filter_map(|object| {
        let has_ended = !object["lasts_to_end"].as_bool()?;
        let [number, start, end] = ["trigger", start, "end"].map(|key| object[key].as_u64().unwrap());
        Some((number, start, has_ended.then_some(end + u64::from(!spec.is_timed))))
    });
    violations.collect()
}

fn run_on_steps(spec: &Spec, rng: &mut Rng) -> usize {
    // `run` takes up to 256 rows at a time.
    let mut trace = steps(rng, spec, 300);
    random::change_parameters(rng, spec, &mut trace[..40], random::settings);
    let evaluation = reference::evaluate(spec, &trace);
    let violated = (0..trace.len()).map(|position| (position as u64, evaluation.violated(spec, position)));
    let log = spec.csv(&trace);
    assert_eq!(reported_violations(spec, &log), violations(violated), "\n{}\n{log}", spec.text);
    assert_agrees_with(&[], spec, &trace, &evaluation.verdicts(spec))
}

fn run_on_events(spec: &Spec, rng: &mut Rng) -> usize {
    let alarms = [3, 50].map(|events| {
        let calls = random::signal_log(rng, spec, events);
        let reference = reference::timed::replies(spec, &calls);
        let expected = Vec::from_iter(reference.verdicts().cloned());
        let mut found = replay(spec, &calls, &expected);
        reference.regroup(&mut found);
        assert_same(&found, &expected, spec);
        let violated = expected
            .iter()
            .zip(reference.standings)
            .map(|(verdict, standing)| (verdict.time, standing.active));
        let log = timed::csv(spec, &calls);
        assert_eq!(reported_violations(spec, &log), violations(violated), "\n{}\n{log}", spec.text);
        found.iter().map(|verdict| verdict.alarms.len()).sum::<usize>()
    });
    alarms.iter().sum()
}

#[test]
fn run_agrees_with_the_reference() {
    let seeds = random::seeds(0..sweep(8, 300));
    let specs = Vec::from_iter(seeds.clone().map(random::signal_spec));
    check_all(
        seeds,
        &specs,
        |_, spec, rng| if spec.is_timed { run_on_events(spec, rng) } else { run_on_steps(spec, rng) },
    );
}
