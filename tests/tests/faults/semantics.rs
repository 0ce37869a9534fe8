//! The corners of the language in which a careless proof would be wrong.
//!
//! Terms such as `x ^ 21845` keep a fault from the sample traces, so that the solver must find it.

use crate::{Checked, SOLVERS, options};
use lola_build::internal::faults::{Answer, Firing, Obstacle};
use lola_build::internal::ir::StreamId;
use lola_tests::Spec;

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn only_what_is_evaluated_can_fault() {
    let spec = Spec::parse(
        "input a, b: UInt16
        output branch := if b == 0 then 0 else a / b
        output wrong_branch := if (b ^ 77) == 1234 then a / (b ^ 77 ^ 1234) else 0
        output both := b != 0 && a / b > 1
        output either := b == 0 || a / b > 1
        output chained := a > 0 -> b > 0 -> a / b > 1
        output bits := (b != 0) & (a / b > 1)
        output strict := (b != 0) ^ (a / b > 1)
        output unused := a[0, 1 / b]
        output started := started[-1, false] || true
        output never_missing := if started[-1, false] then a[-1, 1 / b] else 0
        output sometimes_missing := if started[-1, false] then a[-2, 1 / b] else 0",
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 4));
        for safe in ["branch", "both", "either", "chained", "bits", "unused", "never_missing"] {
            checked.expect(&[(safe, "safe")]);
        }
        checked.expect(&[("wrong_branch", "1"), ("strict", "1"), ("sometimes_missing", "2")]);
    }
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn the_ends_of_a_trace_and_short_traces_count() {
    let spec = Spec::parse(
        "input x: Int32
        output on := true
        output key := x ^ 21845
        output last := if on[1, false] || key != 4660 then 0 else 1 / (key ^ 4660)
        output lone := if on[1, false] || on[-1, false] || key != 4661 then 0 else 1 / (key ^ 4661)
        output middle := if on[1, false] && on[-2, false] && key[1, 0] == 4662 then 1 / (key[1, 0] ^ 4662) else 0
        output gapless := if on[3, false] && !on[2, false] || on[-3, false] && !on[-1, false] then x / 0 else 0",
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 4));
        checked.expect(&[("last", "1"), ("lone", "1"), ("middle", "4"), ("gapless", "safe")]);
        assert!(checked.witness("middle").is_shortest);
        assert_eq!(checked.witness("middle").position, 2);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_saturated_value_flows_on_and_its_faults_follow_their_cause() {
    let checked = Checked::new(
        "input x: Int8
        output next := twice + 1
        output twice := x + x",
    );
    checked.expect(&[("next", "1"), ("twice", "1")]);
    let name = |id: StreamId| checked.analysis.spec[id].name.as_str();
    let operations = checked.findings.operations.iter().take(2);
    let listed: Vec<_> = operations
        .map(|each| (name(each.site.stream), Vec::from_iter(each.causes.iter().map(|&id| name(id)))))
        .collect();
    assert_eq!(listed, [("twice", vec![]), ("next", vec!["twice"])]);
    assert!(checked.report().contains("it faults only where `twice` does too"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_fault_of_its_own_is_not_blamed_on_another() {
    let checked = Checked::new("input x, y: Int8 output sum := x + y output next := sum + 1");
    checked.expect(&[("next", "1")]);
    assert!(checked.findings.operations.iter().all(|operation| operation.causes.is_empty()));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn far_offsets_hide_no_fault() {
    let checked = Checked::new(
        "input x: UInt8
        output past := 1 / (x[-1_000_000, 1] ^ 77 ^ 21)
        output future := 1 / x[5_000, 1]
        output safe := 1 / max(x[-1_000_000, 1], 1)",
    );
    assert_eq!(checked.witness("past").trace.steps, 1_000_001);
    checked.expect(&[("future", "5001"), ("safe", "safe")]);
    assert!(checked.report().lines().count() < 50, "{}", checked.report());
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn counters_are_run_to_their_end_bounded_or_left_open() {
    let checked = Checked::new(
        "input on: Bool
        output small: UInt8 := if on then small[-1, 0] + 1 else 0
        output down: Int16 := down[-1, 0] - 8
        output huge: UInt64 := huge[-1, 0] + 1
        output exact: UInt8 := if exact[-1, 0] == 254 then 0 else exact[-1, 0] + 1
        output misses: UInt8 := if misses[-1, 0] == 101 then 0 else misses[-1, 0] + 2
        output wraps: Int32 := (wraps[-1, 0] + 1) % 1000
        output full := lap >= 500
        output lap: Int32 := if full[-1, false] then 0 else lap[-1, 0] + 1
        output square := lap * lap
        output hits: Int32 := if full[-1, false] then 0 else hits[-1, 0] + int(on)",
    );
    checked.expect(&[("small", "256"), ("down", "4097"), ("huge", "open"), ("misses", "128")]);
    checked.expect(&[
        ("exact", "safe"),
        ("wraps", "safe safe"),
        ("lap", "safe"),
        ("square", "safe"),
        ("hits", "safe"),
    ]);
    assert!(checked.report().contains("about 2^64 steps"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn invariants_cannot_vouch_for_each_other_in_a_circle() {
    // Each of the two stays small if the other does, until the clock lets one go after 5,000,000 steps.
    let checked = Checked::new(
        "output clock: Int32 := min(clock[-1, 0], 5_000_000) + 1
        output a: Int8 := if clock > 5_000_000 then 127 else b[-1, 0]
        output b: Int8 := a
        output next := b + 1
        trigger b > 0",
    );
    checked.expect(&[("clock", "safe"), ("next", "open")]);
    assert_eq!(checked.firings(), [Firing::Undecided]);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn floats_are_exact_and_nan_is_a_value() {
    let spec = Spec::parse(
        "input f: Float32
        output leaky: Int8 := if f < -100.0 || f > 100.0 then 0 else cast(f)
        output tight: Int8 := if f > -129.0 && f < 128.0 then cast(f) else 0
        output edge: Int8 := if f >= -129.0 && f < 128.0 then cast(f) else 0
        output clamped: UInt8 := cast(min(max(f, 0.0), 1.0) * 255.0)
        output absorbed: Int8 := if f > 1000.0 && f < 1e9 && f + 1.0 == f then 1 / int(f < 0.0) else 0
        trigger f != f
        trigger f < f",
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 2));
        checked.expect(&[
            ("leaky", "1"),
            ("tight", "safe"),
            ("edge", "1"),
            ("clamped", "safe"),
            ("absorbed", "1"),
        ]);
        assert_eq!(checked.witness("leaky").trace.get(0, 0).unwrap().to_string(), "NaN");
        assert_eq!(checked.firings(), [Firing::Sometimes, Firing::Never]);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_made_up_value_of_libm_is_no_witness() {
    let checked = Checked::new(
        "input f: Float32
        output bounded: Int8 := if abs(f) < 1e6 then cast(sin(f) * 127.0) else 0
        output infinite: Int8 := cast(sin(f))
        output spurious: Int8 := if abs(f) < 9.0 && sin(f) > 0.9 && cos(f) > 0.9 then 1 / int(f > 9.0) else 0",
    );
    checked.expect(&[("bounded", "safe"), ("infinite", "1")]);
    assert!(matches!(
        checked.answers("spurious")[..],
        [Answer::Undecided { obstacle: Some(Obstacle::Inexact), .. }]
    ));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_trigger_is_dead_only_if_it_is_proved_so() {
    let checked = Checked::new(
        "input x: UInt32
        output steps: UInt32 := min(steps[-1, 0], 9_000_000) + 1
        trigger x < 0
        trigger x >= 0
        trigger (x ^ 21845) == 4660
        trigger steps == 8_000_000
        trigger x[1, 0] != x[1, 1]
        trigger steps > 9_000_001",
    );
    use Firing::{Always, Never, Sometimes, Undecided};
    assert_eq!(checked.firings(), [Never, Always, Sometimes, Undecided, Sometimes, Never]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_suggested_assumption_removes_the_fault() {
    let definitions = [
        "a / b",
        "u % v",
        "a << b",
        "a >> u",
        "u - v",
        "a * b",
        "u * v",
        "-a",
        "cast<Int8>(f * 2.0)",
        "cast<UInt8>(a)",
        "cast<UInt8>(f)",
    ];
    for definition in definitions {
        let text = format!("input a, b: Int32, u, v: UInt16, f: Float32\noutput out := {definition}\n");
        let report = Checked::new(&text).report();
        let suggestion = report.split('`').find(|quoted| quoted.starts_with("assume ")).expect(&report);
        let mended = Checked::new(&(text + suggestion));
        assert_eq!(mended.findings.trouble(), None, "{}", mended.report());
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_same_bits_keep_their_own_signedness() {
    let checked = Checked::new(
        "input x: UInt32
        output rare := (x ^ 21845) == 4660
        output signed: Int8 := if rare then -1 else 0
        output unsigned: UInt8 := if rare then 255 else 0
        output one: Int8 := int(rare)
        output unsigned_one: UInt8 := int(rare)
        trigger signed < 0 && unsigned > 0
        trigger ~one < 0 && ~unsigned_one > 0 && rare",
    );
    assert_eq!(checked.firings(), [Firing::Sometimes; 2]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_smoothed_float_stays_within_its_inputs() {
    let checked = Checked::new(
        "input x, y: Float64
        assume abs(x) <= 160.0 && abs(y) <= 160.0
        output smooth: Float64 := 0.9 * smooth[-1, 0.0] + 0.1 * sqrt(x * x + y * y)
        output milli: Int32 := cast(smooth * 1000.0)",
    );
    checked.expect(&[("milli", "safe")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_cast_after_any_function_is_decided() {
    let checked = Checked::new(
        "input f: Float32
        assume f >= 0.25 && f <= 0.75
        output power: UInt8 := cast(f ** (f + 1.0) * 300.0)
        output square: UInt8 := cast((f - 0.5) ** 2.0 * 4000.0)
        output growth: UInt8 := cast(256.0 / exp(f))
        output logarithm: UInt8 := cast(-180.0 * ln(f))
        output sine: UInt8 := cast(60.0 / sin(f))
        output cosine: UInt8 := cast(180.0 / cos(f))
        output tangent: UInt8 := cast(270.0 * tan(f))
        output angles: UInt8 := cast(90.0 * (arcsin(f) + arccos(f) + arctan(f)))
        output rounded: UInt8 := cast(floor(f * 100.0) + ceil(sqrt(f) * 200.0) + f % 0.5)
        output centred := f - 0.5
        output guarded: Int8 := if abs(centred) > 0.01 then cast(1.0 / centred) else 0
        output bearing: Int8 := if centred != 0.0 then cast(80.0 * arctan(f / centred)) else 0
        output root_of_negative: UInt8 := cast((f - 0.5) ** 0.5)
        output steep: UInt8 := cast(280.0 * tan(f))",
    );
    checked.expect_unproved(&["root_of_negative", "steep"]);
    checked.expect(&[("root_of_negative", "1"), ("steep", "1")]);
}
