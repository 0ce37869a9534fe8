//! `cargo lola test --coverage` and `--generate`.

use crate::{PATIENCE, read};
use lola_build::internal::evidence::coverage::{Coverage, Probes};
use lola_build::internal::evidence::generate::{self, Generated, Options};
use lola_build::internal::ir::{Pacing, Type, Value};
use lola_build::internal::threads::with_deep_stack;
use lola_tests::{analyse, cargo_lola, random};
use std::time::Duration;

pub fn generated(text: &str) -> Generated {
    generated_within(text, PATIENCE)
}

fn generated_within(text: &str, time_limit: Duration) -> Generated {
    let analysis = analyse(text).unwrap();
    let options = Options { time_limit: Some(time_limit), ..Options::default() };
    let result = with_deep_stack(|| {
        let probes = Probes::new(&analysis)?;
        generate::generate(&analysis, &probes, &probes.nothing(), &options)
    });
    result.unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// Each part without a test, after `never` or `undecided`.
fn left(text: &str) -> Vec<String> {
    let all = generated(text).left.into_iter();
    all.map(|left| {
        format!("{}: {}", if left.is_impossible { "never" } else { "undecided" }, left.part.wording)
    })
    .collect()
}

/// The exit status, the standard output and the standard error of `cargo lola test` on `spec`.
fn lola_test(spec: &str, options: &[&str]) -> (i32, String, String) {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("spec.lola"), spec).unwrap();
    let output =
        cargo_lola().current_dir(&folder).args(["test", "spec.lola"]).args(options).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (output.status.code().unwrap(), text(output.stdout), text(output.stderr))
}

const COOL: &str =
    "input motor: Float32\nrequire cool: !held(motor > 100.0, 2s)\ntrigger glows: motor > 150.0\n";

#[test]
fn a_test_covers_nothing_that_it_does_not_check() {
    let covered = |body: &str| {
        let (_, stdout, _) = lola_test(&format!("{COOL}test \"t\" {{\n{body}\n}}"), &["--coverage"]);
        stdout.split("coverage: ").nth(1).unwrap().split(' ').next().unwrap().to_owned()
    };
    assert_eq!(covered("at 0s: motor = 120.0\nexpect cool at 2s"), "5");
    assert_eq!(covered("only cool\nat 0s: motor = 120.0\nexpect cool at 2s"), "3");
    assert_eq!(covered("at 0s: motor = 120.0\nexpect cool at 3s"), "0");
}

#[test]
fn the_printed_tests_pass_cover_the_rest_and_are_not_printed_again() {
    let spec =
        format!("{COOL}test \"own\" {{\n at 0s: motor = 0.0\n at 1s: motor = 200.0\n expect glows at 1s\n}}");
    let (status, tests, summary) = lola_test(&spec, &["--generate"]);
    insta::assert_snapshot!(format!("{tests}\n{summary}"));
    assert_eq!(status, 0);

    let (status, stdout, _) = lola_test(&format!("{spec}{tests}"), &["--coverage"]);
    assert!(status == 0 && stdout.contains("coverage: 8 of 8 parts"), "{stdout}");
    let (status, more, summary) = lola_test(&format!("{spec}{tests}"), &["--generate"]);
    assert!(status == 0 && more.is_empty() && summary.contains("no test was generated"), "{more}{summary}");
}

#[test]
fn without_a_solver_nothing_is_called_impossible() {
    let spec = "input x: Int8\ntrigger x > 5 && x > 3";
    let (status, tests, summary) = lola_test(spec, &["--generate", "--solver", "no-such-solver"]);
    assert!(tests.contains("x = 6") && status == 2, "{tests}");
    assert!(summary.contains("undecided") && summary.contains("cannot use the SMT solver"), "{summary}");
    assert!(!summary.contains("never"), "{summary}");
}

#[test]
#[ignore = "needs z3"]
fn what_can_never_be_covered_is_named_with_its_place() {
    let (status, _, summary) = lola_test("input x: Int8\ntrigger x > 5 && x > 3", &["--generate"]);
    let named = "  can never be covered:\n    spec.lola:2:18: trigger#0: `x > 3` decides by being false\n";
    assert!(status == 1 && summary.contains(named), "{summary}");
}

#[test]
#[ignore = "needs z3"]
fn impossible_parts_are_proved_so_through_timers_and_assumptions() {
    let cases: [(&str, &[&str]); 6] = [
        ("require r: !held(x > 5 && x > 3, 2s)", &["`x > 3` decides by being false"]),
        ("require r: !held(x > 5 && x > 3, 200)", &["`x > 3` decides by being false"]),
        ("require r while p upon x > 0 within 1s: q && p", &["`p` decides by being false"]),
        ("require r while x > 0 upon q for 30: p || x < 0", &["`x < 0` decides by being true"]),
        ("assume x < 9\ntrigger p || x > 20", &["`x > 20` decides by being true"]),
        (
            "require r upon p within 1s: x > 5 && x < 3",
            &["is asked and met", "`x > 5` decides by being true", "`x < 3` decides by being true"],
        ),
    ];
    for (spec, never) in cases.into_iter().step_by(random::sweep(4, 1)) {
        let expected = Vec::from_iter(never.iter().map(|wording| format!("never: {wording}")));
        assert_eq!(left(&format!("input x: Int8, p, q: Bool\n{spec}")), expected, "{spec}");
    }
}

#[test]
#[ignore = "needs z3"]
fn the_solver_finds_what_no_sample_hits() {
    for spec in [
        "input x, y: UInt16\ntrigger (x ^ 0x1234) == 777 && wrapping_add(x, y) == 4321",
        "input t: UInt32, p: Bool\nassume t > t[-1, 0]\ntrigger p && p[-2, false] && t - t[-1, 0] == 77",
        "input x: UInt8\nparameter limit: UInt16 in 7..=1000 := 300\nrequire r: !held(cast<UInt16>(x) > limit, 1s)",
    ] {
        assert_eq!(left(spec), [""; 0], "{spec}");
    }
}

#[test]
#[ignore = "needs z3"]
fn of_thirty_requirements_all_is_covered_that_can_be() {
    let text = read("tests/specs/coverage/delivery.lola");
    let Generated { text: tests, left, .. } = generated(&text);
    let left = Vec::from_iter(left.iter().map(|left| (&*left.name, &*left.part.wording, left.is_impossible)));
    assert_eq!(left, [("strobes", "`charge < 10` decides by being true", true)]);
    assert!(!tests.contains("expect trigger#"), "a test breaks an assumption");
}

fn coverage_of_random_traces(text: &str, seed: u64) -> Coverage {
    let analysis = analyse(text).unwrap();
    let spec = &analysis.spec;
    let probes = with_deep_stack(|| Probes::new(&analysis)).unwrap();
    let rng = &mut fastrand::Rng::with_seed(seed);
    let periods =
        spec.iter().flat_map(|(_, stream)| match stream.clock.as_ref().map(|clock| &clock.pacing) {
            Some(Pacing::Periods(periods)) => {
                Vec::from_iter(periods.iter().map(|period| period.whole_nanos()))
            }
            _ => Vec::new(),
        });
    // Every deadline in a gap is taken.
    let longest_gap = periods.min().map_or(u64::MAX, |shortest| shortest.saturating_mul(100));
    let mut coverage = probes.nothing();
    for _ in 0..30 {
        let mut meter = probes.meter();
        let mut time = 0;
        for _ in 0..12 {
            time += [0, 1, 1_000_000, 100_000_000][rng.usize(..4)].min(longest_gap);
            let cells = spec.written_inputs().map(|(id, input)| match (spec.enum_of(id), input.ty) {
                (Some(_), _) => spec.value_at_first(id),
                (None, Type::Bool) => Value::Bool(rng.bool()),
                (None, Type::Int(int)) => Value::Int(int, rng.i128(-3..6).max(int.least())),
                (None, Type::Float32) => Value::Float32(rng.f32() * 8.0 - 4.0),
                (None, Type::Float64) => Value::Float64(rng.f64() * 8.0 - 4.0),
            });
            meter.row(time, &Vec::from_iter(cells.map(|value| Some(value.word()))));
        }
        coverage.merge(&meter.finish(time));
    }
    coverage
}

/// [`generated`] fails unless the printed tests pass. Here other traces then try to cover what was called impossible.
#[test]
#[ignore = "needs z3"]
fn the_tests_of_random_specs_pass() {
    for seed in random::seeds(0..random::sweep(1, 100)) {
        let text = random::full_spec(seed);
        let Generated { coverage, left, .. } = generated_within(&text, Duration::from_secs(2));
        let uncovered = coverage.triggers.iter().flat_map(|trigger| trigger.left());
        assert!(uncovered.eq(left.iter().map(|left| &left.part)), "{text}");
        // A random trace may break an assumption.
        if !text.contains("assume") {
            let seen = coverage_of_random_traces(&text, seed);
            let parts = |coverage: &Coverage| {
                Vec::from_iter(coverage.triggers.iter().flat_map(|each| each.parts.clone()))
            };
            let others = parts(&coverage).into_iter().zip(parts(&seen)).filter(|(own, _)| !own.is_covered);
            for (left, (_, other)) in left.iter().zip(others) {
                assert!(!(left.is_impossible && other.is_covered), "{other:?} was covered in\n{text}");
            }
        }
    }
}

#[test]
#[ignore = "needs z3"]
fn no_generated_test_is_one_that_would_be_refused() {
    for spec in [
        "input x: Int8\nparameter p: Int8 in 0..=100 := 3\noutput d @x := p\ntrigger @1s false\ntrigger d != d[-1, p] && d == 77",
        "input x: Int8\nconstant IS_ON := true\nrequire r: IS_ON && !held(x > 0, 1s)",
    ] {
        assert!(generated(spec).tests > 0, "{spec}");
    }
}
