//! The prover trusts how the operators are rewritten, so each is checked against its definition.

use lola_build::internal::emit::Options;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng};
use lola_tests::{Scratch, Spec, Value, emit, reference, succeed};

/// The six operators with bounds, each under its own name.
fn operators(lower: usize, upper: usize) -> String {
    let operators =
        ["once(p)", "historically(p)", "since(p, q)", "eventually(p)", "always(p)", "until(p, q)"];
    let outputs = operators.map(|call| {
        let (name, operands) = call.split_once('(').unwrap();
        format!("output {name} := {name}[{lower}, {upper}]({operands}\n")
    });
    format!("input p, q: Bool\n{}", outputs.concat())
}

#[test]
fn every_operator_is_right_on_all_traces_up_to_length_10_for_all_bounds_up_to_4() {
    let scratch = Scratch::new("temporal-exhaustive");
    scratch.manifest(
        r#"[package]
name = "temporal-exhaustive"
edition = "2024"
[dependencies]
lola-core.path = "{root}/lola-core"
[profile.dev.package.temporal-exhaustive]
opt-level = 2
debug = false
incremental = false"#,
    );
    let mut main = include_str!("exhaustive.rs.in").to_owned() + "fn main() { let mut traces = 0;\n";
    for (lower, upper) in (0..=4).flat_map(|upper| (0..=upper).map(move |lower| (lower, upper))) {
        scratch.write(
            &format!("src/{lower}_{upper}.rs"),
            emit(&operators(lower, upper), Options::default()).unwrap(),
        );
        main += &format!(
            "traces += check!(\"{lower}_{upper}.rs\", {lower}..={upper}, once historically since eventually always until);\n"
        );
    }
    let unbounded = "input p, q: Bool output once := once(p) output historically := historically(p) \
                     output since := since(p, q) output rise := rise(p) output fall := fall(p) output iff := p <-> q";
    scratch.write("src/unbounded.rs", emit(unbounded, Options::default()).unwrap());
    main += "traces += check!(\"unbounded.rs\", 0..=LONGEST, once historically since rise fall iff);\n";
    scratch.write("src/main.rs", main + "print!(\"{traces}\"); }\n");
    succeed(scratch.cargo().args(["build", "--quiet"]));
    let traces = String::from_utf8(succeed(&mut scratch.binary("temporal-exhaustive")).stdout).unwrap();
    assert_eq!(traces, (16 * (0..=10).map(|length| 4_u64.pow(length)).sum::<u64>()).to_string());
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn every_operator_is_right_on_long_traces_for_larger_bounds() {
    let widths = [5, 7, 8, 9, 16, 31, 32, 33, 63, 64, 65, 254, 255, 256];
    let bounds = widths.into_iter().enumerate().flat_map(|(at, width)| {
        let lower = widths[at * 5 % 11];
        [(0, width), (lower, lower + width)]
    });
    let bounds: Vec<(usize, usize)> =
        bounds.chain([(9, 9), (40, 40), (1, 100), (100, 101), (256, 258)]).collect();
    let specs: Vec<Spec> =
        bounds.iter().map(|&(lower, upper)| Spec::parse(&operators(lower, upper))).collect();
    let monitors = Monitors::build("temporal-bounds", &specs, Build::default());
    for (index, (spec, &(lower, upper))) in specs.iter().zip(&bounds).enumerate() {
        let rng = &mut Rng::with_seed(index as u64);
        for length in [lower, lower + 1, upper, upper + 1, upper + 2] {
            monitors.check(index, &random::slow_trace(rng, spec, length, upper), &[vec![Feed::Step(length)]]);
        }
        let length = 12 * upper + 200;
        let has_both =
            |values: &Vec<Value>| [true, false].iter().all(|&each| values.contains(&Value::Bool(each)));
        let telling = (0..20)
            .map(|_| random::slow_trace(rng, spec, length, 2 * upper + 2))
            .find(|trace| reference::evaluate(spec, trace).values.iter().all(has_both));
        let trace = telling.expect("a trace on which each operator both holds and fails");
        monitors.check(index, &trace, &[vec![Feed::Step(length)], random::feeds(rng, length)]);
    }
}

/// Too far for the reference, so each changes at one position that is known.
#[test]
fn counters_reach_their_bounds_at_the_edges_of_their_types() {
    let bounds = [254, 255, 256, 65_534, 65_535, 65_536];
    let outputs = bounds.map(|bound| format!("output o{bound} := once[0, {bound}](p)\n"));
    let specs = [Spec::parse(&format!("input p: Bool\n{}", outputs.concat()))];
    let trace = Vec::from_iter((0..65_540).map(|position| vec![Value::Bool(position == 0)]));
    let verdicts = Monitors::build("temporal-counters", &specs, Build::default()).run(
        0,
        &trace,
        &[Feed::Step(trace.len())],
    );
    assert_eq!(verdicts.len(), trace.len());
    for verdict in verdicts {
        let expected = bounds.map(|bound| Some(Value::Bool(verdict.number <= bound)));
        assert!(verdict.outputs == expected && verdict.is_quiet(), "{verdict:?}");
    }
}
