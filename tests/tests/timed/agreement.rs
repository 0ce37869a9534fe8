//! Really compiled monitors agree with the reference on every value, alarm, fault and deadline.
//! For plain random specs and for instances that is in `run`, which needs the same monitors.

use crate::seeds;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Spec, reference, timed_sample_specs};

/// What the calls made of the specs, so that no test passes by checking nothing.
#[derive(Debug, Default)]
struct Seen {
    verdicts: usize,
    values: usize,
    alarms: usize,
    faults: usize,
    late_events: usize,
}

fn check(name: &str, specs: &[Spec], build: Build) {
    let monitors = Monitors::build(name, specs, build);
    let mut seen = Seen::default();
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        for events in [0, 3, 20, 60, 200] {
            let replies = monitors.check_calls(index, &random::calls(rng, spec, events));
            for verdict in replies.iter().flat_map(|reply| &reply.verdicts) {
                let is_late = verdict.faults.last().is_some_and(|fault| fault == "time");
                seen.verdicts += 1;
                seen.values += verdict.outputs.iter().flatten().count();
                seen.alarms += verdict.alarms.len();
                seen.faults += verdict.faults.len() - usize::from(is_late);
                seen.late_events += usize::from(is_late);
            }
        }
    }
    println!("{name}: {} specs, {seen:?}", specs.len());
    let least = [seen.values, seen.alarms, seen.faults, seen.late_events].into_iter().min();
    assert!(least > Some(2 * specs.len()), "{seen:?}");
}

#[test]
fn random_timed_specs_with_temporal_operators_and_functions_agree() {
    let specs: Vec<Spec> = seeds(0..sweep(15, 75)).map(random::timed_temporal_spec).collect();
    check("timed-temporal", &specs, Build::default());
}

/// The reference panics if a synchronous access finds no value, and it infers pacings in its own way.
#[test]
fn a_spec_with_a_changed_pacing_is_refused_or_right() {
    let (accepted, refused): (Vec<Spec>, Vec<Spec>) =
        seeds(1000..sweep(1060, 1300)).map(random::mispaced_spec).partition(|spec| spec.analyse().is_ok());
    assert!(accepted.len().min(refused.len()) > sweep(10, 50), "{} are refused", refused.len());
    for spec in &accepted {
        reference::timed::replies(spec, &random::calls(&mut Rng::with_seed(0), spec, 20));
    }
    check("timed-mispaced", &accepted[..sweep(8, 25)], Build::default());
}

#[test]
fn sample_specs_agree_when_optimised() {
    let specs: Vec<Spec> = timed_sample_specs().into_iter().map(|(_, spec)| spec).collect();
    assert!(specs.len() >= 11);
    check("timed-samples", &specs, Build { optimised: true, ..Build::default() });
}

#[test]
fn discrete_windows_agree_in_specs_that_are_not_timed() {
    check_steps("timed-discrete", &Vec::from_iter(seeds(0..sweep(12, 50)).map(random::windowed_spec)));
}

#[test]
fn tuples_agree_in_specs_that_are_not_timed() {
    check_steps("timed-tuples", &Vec::from_iter(seeds(0..sweep(8, 25)).map(random::tuple_spec)));
}

#[test]
fn tuples_agree_in_timed_specs() {
    check(
        "timed-paced-tuples",
        &Vec::from_iter(seeds(0..sweep(8, 25)).map(random::timed_tuple_spec)),
        Build::default(),
    );
}

fn check_steps(name: &str, specs: &[Spec]) {
    let monitors = Monitors::build(name, specs, Build::default());
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        let delay = reference::delays(spec).into_iter().max().unwrap_or(0);
        for length in [0, 1, 2, delay, delay + 1, delay + 9, 300] {
            let trace = if length == 300 { random::calm_trace } else { random::trace }(rng, spec, length);
            let ways = [vec![Feed::Step(length)], vec![Feed::Scan(length)], random::feeds(rng, length)];
            monitors.check(index, &trace, &ways);
        }
    }
}
