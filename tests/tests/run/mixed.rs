//! Random specs that mix arrays, structs, enums and parameters with the rest of the language agree with the
//! reference, compiled and under `run`. The test program `prover` proves the same specs.

use crate::agreement::assert_agrees_with;
use crate::timed_agreement::{assert_same, replay};
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::timed::{Call, Verdict};
use lola_tests::{Spec, Trace, Value, reference};
use std::ops::Range;
use std::panic::{self, AssertUnwindSafe};

/// What the traces made of the specs, so that no test passes by checking nothing.
#[derive(Debug, Default)]
struct Seen {
    alarms: usize,
    faults: usize,
    /// Values of outputs and of instances that are arrays, structs or enums.
    composites: usize,
    /// Traces on which the reference gives other verdicts without the changes of the parameters.
    tuned: usize,
}

impl Seen {
    fn add(&mut self, alarms: usize, faults: usize, values: impl Iterator<Item = Value>) {
        self.alarms += alarms;
        self.faults += faults;
        self.composites += values
            .filter(|value| matches!(value, Value::Array(_) | Value::Struct(..) | Value::Enum(..)))
            .count();
    }
}

fn check_compiled(monitors: &Monitors, index: usize, spec: &Spec, seen: &mut Seen) {
    if spec.is_timed {
        check_calls(monitors, index, spec, seen)
    } else {
        check_steps(monitors, index, spec, seen)
    }
}

fn check_steps(monitors: &Monitors, index: usize, spec: &Spec, seen: &mut Seen) {
    let rng = &mut Rng::with_seed(index as u64);
    let delay = reference::delays(spec).into_iter().max().unwrap_or(0);
    for length in [0, 1, 2, delay + 1, 60, 200] {
        let untuned = if length == 200 { random::calm_trace } else { random::trace }(rng, spec, length);
        let mut trace = untuned.clone();
        // `scan` has blocks only between two changes, so the longer part of the calm trace has none.
        random::change_parameters(rng, spec, &mut trace[..length.min(60)], random::careless_settings);
        let ways = [vec![Feed::Step(length)], vec![Feed::Scan(length)], random::feeds(rng, length)];
        let verdicts = monitors.check(index, &trace, &ways);
        seen.tuned += usize::from(length == 60 && verdicts != reference::verdicts(spec, &untuned));
        for verdict in verdicts {
            seen.add(verdict.alarms.len(), verdict.faults.len(), verdict.outputs.into_iter().flatten());
        }
    }
}

fn check_calls(monitors: &Monitors, index: usize, spec: &Spec, seen: &mut Seen) {
    let rng = &mut Rng::with_seed(index as u64);
    for events in [3, 50] {
        let untuned = random::calls(rng, spec, events);
        let mut calls = untuned.clone();
        random::change_parameters_between(rng, spec, &mut calls, random::careless_settings);
        let verdicts =
            Vec::from_iter(monitors.check_calls(index, &calls).into_iter().flat_map(|reply| reply.verdicts));
        seen.tuned += usize::from(
            calls.len() > untuned.len()
                && !reference::timed::replies(spec, &untuned).verdicts().eq(&verdicts),
        );
        for verdict in verdicts {
            let of_instances = verdict.instances.into_iter().flatten().map(|(_, value)| value);
            let values = verdict.outputs.into_iter().flatten().chain(of_instances);
            let faults = verdict.faults.iter().filter(|name| *name != "time").count();
            seen.add(verdict.alarms.len(), faults, values);
        }
    }
}

/// Holds `run` against the compiled monitor bit for bit, and that against the reference.
fn check_run(monitors: &Monitors, index: usize, spec: &Spec) {
    let rng = &mut Rng::with_seed(!(index as u64));
    if spec.is_timed {
        let mut calls = random::log(rng, spec, 30);
        random::change_parameters_between(rng, spec, &mut calls, random::settings);
        return check_timed_log(monitors, index, spec, &calls);
    }
    let stepped = |trace: &Trace| {
        let feeds = vec![Feed::Step(trace.len())];
        monitors.check(index, trace, std::slice::from_ref(&feeds));
        monitors.run(index, trace, &feeds)
    };
    let mut trace = random::trace(rng, spec, 60);
    random::change_parameters(rng, spec, &mut trace, random::settings);
    assert_agrees_with(&[], spec, &trace, &stepped(&trace));

    // `run` takes up to 256 rows at a time.
    let log = random::calm_trace(rng, spec, 300);
    let settings = random::settings(rng, spec);
    let mut trace = log.clone();
    trace[0].extend(&settings);
    let options = set_options(spec, &settings);
    assert_agrees_with(&Vec::from_iter(options.iter().map(String::as_str)), spec, &log, &stepped(&trace));
}

fn check_timed_log(monitors: &Monitors, index: usize, spec: &Spec, calls: &[Call]) {
    monitors.check_calls(index, calls);
    let compiled: Vec<Verdict> =
        monitors.drive(index, calls).into_iter().flat_map(|reply| reply.verdicts).collect();
    assert_same(&replay(spec, calls, &compiled), &compiled, spec);
}

/// A `--set` for each Bool, number and enum in `settings`.
fn set_options(spec: &Spec, settings: &[Value]) -> Vec<String> {
    let names = spec.tunables.iter().flat_map(|tunable| tunable.ty.columns(&tunable.name));
    let values = settings.iter().flat_map(|value| value.scalars());
    names.zip(values).map(|(name, value)| format!("--set={name}={value}")).collect()
}

/// It goes on after a spec that disagrees, so that one long sweep finds them all.
fn check(name: &str, seeds: Range<u64>, build: Build) -> Seen {
    let seeds = random::seeds(seeds);
    let specs = Vec::from_iter(seeds.clone().map(random::mixed_spec));
    let monitors = Monitors::build(name, &specs, build);
    let mut seen = Seen::default();
    let mut disagreeing = Vec::new();
    for ((index, spec), seed) in specs.iter().enumerate().zip(seeds) {
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| {
            check_compiled(&monitors, index, spec, &mut seen);
            if !build.ghost {
                check_run(&monitors, index, spec);
            }
        }));
        disagreeing.extend(outcome.err().map(|_| seed));
    }
    assert!(disagreeing.is_empty(), "the specs with the seeds {disagreeing:?} disagree");
    println!("{name}: {} specs, {seen:?}", specs.len());
    assert!(seen.composites > 10 * specs.len() && seen.tuned > specs.len() / 8, "{seen:?}");
    seen
}

#[test]
fn compiled_monitors_and_run_agree_with_the_reference() {
    let seen = check("mixed", 0..sweep(12, 300), Build::default());
    assert!(seen.alarms.min(seen.faults) > sweep(200, 5000), "{seen:?}");
}

#[test]
fn monitors_agree_and_keep_their_contracts_in_the_ghost_profile() {
    check("mixed-ghost", 300..sweep(303, 330), Build { ghost: true, ..Build::default() });
}
