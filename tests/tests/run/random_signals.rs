//! Random specs that mix signals, timers and requirements with the rest of the language agree with the reference,
//! compiled and under `run`. The test program `prover` proves the same specs.

use crate::agreement::assert_agrees_with;
use crate::timed_agreement::{assert_same, replay};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Spec, Trace, reference};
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
    check_compiled("random-signals", 0..sweep(8, 300), Build::default());
}

#[test]
fn monitors_agree_and_keep_their_contracts_in_the_ghost_profile() {
    check_compiled("random-signals-ghost", sweep(8..12, 0..300), Build { ghost: true, ..Build::default() });
}

fn run_on_steps(spec: &Spec, rng: &mut Rng) -> usize {
    // `run` takes up to 256 rows at a time.
    let mut trace = steps(rng, spec, 300);
    random::change_parameters(rng, spec, &mut trace[..40], random::settings);
    assert_agrees_with(&[], spec, &trace, &reference::verdicts(spec, &trace))
}

fn run_on_events(spec: &Spec, rng: &mut Rng) -> usize {
    let alarms = [3, 50].map(|events| {
        let calls = random::signal_log(rng, spec, events);
        let reference = reference::timed::replies(spec, &calls);
        let expected = Vec::from_iter(reference.verdicts().cloned());
        let mut found = replay(spec, &calls, &expected);
        reference.regroup(&mut found);
        assert_same(&found, &expected, spec);
        found.iter().map(|verdict| verdict.alarms.len()).sum::<usize>()
    });
    alarms.iter().sum()
}

#[test]
fn run_agrees_with_the_reference() {
    let seeds = random::seeds(0..sweep(16, 300));
    let specs = Vec::from_iter(seeds.clone().map(random::signal_spec));
    check_all(
        seeds,
        &specs,
        |_, spec, rng| if spec.is_timed { run_on_events(spec, rng) } else { run_on_steps(spec, rng) },
    );
}
