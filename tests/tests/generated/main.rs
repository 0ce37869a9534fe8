//! The generated file as a piece of Rust: where it builds, how large it is, and what it looks like.

mod bounds;
mod extremes;
mod fingerprint;
mod gates;
mod hostile;
mod lints;
mod loops;
mod parameters;
mod printers;
mod requirements;
mod samples;
mod snapshots;
mod types;

use lola_build::internal::emit::Options;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng};
use lola_tests::{Spec, cargo_lola, emit, sample_specs, succeed, workspace_dir};

const SHIPPED: Options = Options { ghost: false, parallel: false };
const GHOST: Options = Options { ghost: true, parallel: false };
const PARALLEL: Options = Options { ghost: false, parallel: true };

/// Compiles `specs` in both profiles, and compares them with the reference.
fn assert_right_in_both_profiles(name: &str, specs: &[Spec]) {
    for (profile, ghost, long) in [("shipped", false, 400), ("ghost", true, 20)] {
        let monitors =
            Monitors::build(&format!("{name}-{profile}"), specs, Build { ghost, ..Build::default() });
        let rng = &mut Rng::with_seed(0);
        for (index, spec) in specs.iter().enumerate() {
            for trace in [
                random::trace(rng, spec, 1),
                random::trace(rng, spec, 20),
                random::calm_trace(rng, spec, long),
            ] {
                monitors.check(
                    index,
                    &trace,
                    &[vec![Feed::Step(trace.len())], vec![Feed::Scan(trace.len())]],
                );
            }
        }
    }
}

fn assert_timed_are_right(name: &str, specs: &[Spec]) {
    let monitors = Monitors::build(name, specs, Build::default());
    for (index, spec) in specs.iter().enumerate() {
        monitors.check_calls(index, &random::calls(&mut Rng::with_seed(0), spec, 30));
    }
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn the_same_spec_gives_the_same_file() {
    for spec in
        sample_specs().into_iter().map(|(_, spec)| spec).chain((0..random::sweep(2, 6)).map(random::spec))
    {
        for options in [SHIPPED, GHOST, PARALLEL] {
            assert!(
                emit(&spec.text, options).unwrap() == emit(&spec.text, options).unwrap(),
                "{}",
                spec.text
            );
        }
    }
}

#[test]
fn the_same_timed_spec_gives_the_same_file() {
    for spec in
        (0..random::sweep(3, 10)).flat_map(|seed| [random::timed_spec(seed), random::windowed_spec(seed)])
    {
        assert!(spec.emit(SHIPPED).unwrap() == spec.emit(SHIPPED).unwrap(), "{}", spec.text);
    }
}

#[test]
fn a_function_with_many_postconditions_builds_in_the_ghost_profile() {
    let outputs = (0..140).map(|number| format!("output s{number} := s{number}[-1, {number}] ^ x\n"));
    let specs = [Spec::parse(&format!("input x: UInt8\n{}", String::from_iter(outputs)))];
    let monitors = Monitors::build("many-postconditions", &specs, Build { ghost: true, ..Build::default() });
    monitors.check(0, &random::trace(&mut Rng::with_seed(0), &specs[0], 3), &[vec![Feed::Step(3)]]);
}

#[test]
fn the_file_does_not_depend_on_where_the_spec_lies() {
    let specs = workspace_dir().join("tests/specs");
    let from_afar = succeed(cargo_lola().arg("emit").arg(specs.join("imu.lola"))).stdout;
    let from_nearby = succeed(cargo_lola().current_dir(specs).args(["emit", "imu.lola"])).stdout;
    assert!(!from_afar.is_empty() && from_afar == from_nearby);
}

#[test]
fn code_does_not_grow_with_the_offsets() {
    let words = |offset: u32, options| {
        let text = format!(
            "input x: Int16 output y := x[-{offset}, 1] + x[{offset}, 2] + y[-{offset}, x] trigger y[{offset}, 3] > 0"
        );
        emit(&text, options)
            .unwrap()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .count()
    };
    for options in [SHIPPED, GHOST, PARALLEL] {
        let sizes = [10, 1000, 1_000_000].map(|offset| words(offset, options));
        assert!(
            sizes.iter().all(|&size| size <= sizes[0] + sizes[0] / 20),
            "{sizes:?} words with {options:?}"
        );
    }
}
