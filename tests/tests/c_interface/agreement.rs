//! Driven from C, under the sanitizers, monitors agree with the reference evaluator as they do from Rust.

use lola_tests::harness::{Feed, Monitors};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Spec, instance_sample_specs, sample_specs, timed_sample_specs};

fn assert_agree(name: &str, specs: &[Spec]) {
    let monitors = Monitors::build_for_c(name, specs);
    let mut alarms = 0;
    for (index, spec) in specs.iter().enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        if spec.is_timed {
            let mut calls = random::calls(rng, spec, 50);
            random::change_parameters_between(rng, spec, &mut calls, random::careless_settings);
            let verdicts = monitors.check_calls(index, &calls).into_iter().flat_map(|reply| reply.verdicts);
            alarms += verdicts.map(|verdict| verdict.alarms.len()).sum::<usize>();
            continue;
        }
        for length in [0, 1, 60] {
            let mut trace = random::trace(rng, spec, length);
            random::change_parameters(rng, spec, &mut trace, random::careless_settings);
            let verdicts =
                monitors.check(index, &trace, &[vec![Feed::Step(length)], random::feeds(rng, length)]);
            alarms += verdicts.iter().map(|verdict| verdict.alarms.len()).sum::<usize>();
        }
    }
    println!("{name}: {} specs, {alarms} alarms", specs.len());
    assert!(alarms > specs.len());
}

#[test]
#[ignore = "needs gcc; tests/all runs it"]
fn the_sample_specs_agree() {
    let all = [sample_specs(), timed_sample_specs(), instance_sample_specs()].concat();
    let chosen = all.into_iter().step_by(if sweep(0, 1) == 1 { 1 } else { 4 });
    assert_agree("c-samples", &Vec::from_iter(chosen.map(|(_, spec)| spec)));
}

#[test]
#[ignore = "needs gcc; tests/all runs it"]
fn random_specs_agree() {
    let kinds = [random::mixed_spec, random::signal_spec, random::instance_tuple_spec];
    let specs = random::seeds(0..sweep(3, 50)).flat_map(|seed| kinds.map(|kind| kind(seed)));
    assert_agree("c-random", &Vec::from_iter(specs));
}
