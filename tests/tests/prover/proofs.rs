//! Every monitor that the compiler emits is proved.

use crate::{analyse, on_all_cores, patient, sample, verify};
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::solver;
use lola_build::internal::threads;
use lola_tests::{Scratch, random, sample_specs};
use std::fs;

pub fn assert_all_proved(texts: &[String]) {
    assert_all_proved_as(texts, analyse);
}

pub fn assert_all_proved_as(texts: &[String], analyse: fn(&str) -> Analysis) {
    let failures = on_all_cores(texts, |text| {
        verify(&analyse(text), None).err().map(|error| format!("{text}\n{error}"))
    });
    let failures: Vec<String> = failures.into_iter().flatten().collect();
    assert!(failures.is_empty(), "{} of {} are not proved:\n{}", failures.len(), texts.len(), failures[0]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_sample_spec() {
    let texts: Vec<String> = sample_specs().into_iter().map(|(_, spec)| spec.text).collect();
    assert!(texts.len() >= 26);
    assert_all_proved(&texts);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    assert_all_proved(
        &random::seeds(0..random::sweep(25, 100)).map(|seed| random::spec(seed).text).collect::<Vec<_>>(),
    );
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs_with_temporal_operators_and_functions() {
    assert_all_proved(&Vec::from_iter(
        random::seeds(0..random::sweep(8, 30)).map(|seed| random::temporal_spec(seed).text),
    ));
}

/// Where the code differs most from the spec's expression: folded, shared, or without its checks.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn what_the_optimiser_rewrites() {
    let long_sum =
        format!("input a, b: Int16 output s := {}", ["a", "b[-1, 1]", "3", "a[1, 0]"].repeat(60).join(" + "));
    let texts = [
        "",
        "trigger true assume 1 / 0 == 0 output c := 3",
        "input x: Float32 output a := sin(2.0) * x + sin(x[1, 2.0]) + cos(x[1, 0.0]) + 0.0 / 0.0 + cast(3 << 2)",
        "input p: Bool output a := sqrt(cast<Float64>(int(p && false) + (if p then 4 else 4))) output b := 1 / 0 + 5 % 3",
        "input x: Float64 output a := exp(x) + 1.0 output b := exp(x[1, 1.0]) * exp(x) output c := x[-2, exp(x)]",
        "input a, b: Int8 output p := cast<Int32>(a) * cast<Int32>(b) + 1 output q := p / 3 + p % 7 + (p >> 2) + (p & 15)",
        "input x: Int32, p: Bool output n: UInt8 := if n[-1, 0] >= 9 || !p then 0 else n[-1, 0] + 1 output m := n[-2, 9] * 25 + n[1, 3]",
        "input x: Int16, p: Bool output a := x * int(p) output b := if x > 0 && x < 100 then x * 300 else abs(max(x, -5))",
        "input ghost, steps, memory, shared_0: Float32 output step := sin(ghost[-1, 1.0]) + steps[1, memory] + sin(shared_0) output loop := sin(shared_0)",
        &long_sum,
    ];
    assert_all_proved(&texts.map(str::to_owned));
}

#[test]
#[ignore = "needs cvc5; tests/all runs it"]
fn cvc5_proves_and_refutes_too() {
    let options = solver::Options { program: Some("cvc5".into()), ..patient() };
    on_all_cores(&["altimeter", "network", "deep_history"], |name| {
        let proof =
            threads::with_deep_stack(|| prove::verify(&sample(name), None, false, &Backend::Smt, &options))
                .unwrap();
        assert!(proof.prover.starts_with("cvc5") && proof.goals > 100);
    });
    on_all_cores(&["timed/watchdog", "timed/long_window"], |name| {
        threads::with_deep_stack(|| prove::verify(&sample(name), None, false, &Backend::Smt, &options))
            .unwrap()
    });
    let analysis = sample("altimeter");
    let wrong = crate::code(&crate::edited(
        &crate::ghost_code(&analysis),
        "now.altitude) < 200",
        "now.altitude) <= 200",
    ));
    let refusal = threads::with_deep_stack(|| prove::prove_alone(&analysis, &wrong, &Backend::Smt, &options))
        .unwrap_err();
    assert!(refusal.to_string().contains("not proved: `tooLow` in the loop"), "{refusal}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_solver_has_as_much_to_read_for_any_offset() {
    let scratch = Scratch::new("prover-offsets");
    // Both are longer than a block, so `scan` has one form for them.
    let words = [10_000, 1_000_000].map(|far| {
        let analysis =
            analyse(&format!("input x: Int8 output s := x[-{far}, 3] + x[{far}, 4] + s[-{far}, 1]"));
        let options = solver::Options { keep: Some(scratch.dir.clone()), ..patient() };
        threads::with_deep_stack(|| prove::verify(&analysis, None, false, &Backend::Smt, &options)).unwrap();
        fs::read_to_string(scratch.dir.join("spec.smt2")).unwrap().split_whitespace().count()
    });
    assert!(words[0] > 1000 && words[1] < words[0] + words[0] / 50, "{words:?}");
}
