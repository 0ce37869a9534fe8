//! The goals about the typed spec hold of all that the compiler builds: its reads, its delays and its patterns.

use crate::{analyse, on_all_cores, patient};
use lola_build::Error;
use lola_build::internal::plan::Analysis;
use lola_build::internal::prove::{self, TypedProof};
use lola_build::internal::threads;
use lola_tests::random::{self, sweep};

pub fn prove_typed(analysis: &Analysis) -> Result<TypedProof, Error> {
    threads::with_deep_stack(|| prove::prove_typed_spec(analysis, &patient()))
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs() {
    let specs =
        Vec::from_iter(random::GENERATORS.iter().flat_map(|grow| random::seeds(0..sweep(1, 200)).map(grow)));
    let failures = on_all_cores(&specs, |spec| {
        let proved = spec.analyse().and_then(|analysis| prove_typed(&analysis));
        proved.err().map(|error| format!("{}\n{error}", spec.text))
    });
    let failures = Vec::from_iter(failures.into_iter().flatten());
    assert!(failures.is_empty(), "{} of {} are not proved:\n{}", failures.len(), specs.len(), failures[0]);
}

/// `f` has a value wherever it is read, but only because two copies of something that keeps state agree.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn copies_of_a_filter_or_of_a_lifecycle_are_known_to_agree() {
    let right = [
        "output f eval @x && p when once(p) with x  output g eval @x && p when once(p) with rise(f > 0)",
        r#"function total(a) := total[-1, 0] + a
           output f eval @x when total(x) > 3 with x  trigger eval @x when total(x) > 3 with "{}".format(f)"#,
        "output f eval @x with x close when p  output g eval @x with once(f > 0) close when p",
        "output f(i) spawn with x eval @1s with i  output g(i) spawn with x eval @2s with once(f(i) > 0)",
        "signal s := x  output g eval @1s when s.aggregate(over_discrete: 2, using: sum) > 0 with once(true)",
    ];
    for declarations in right {
        assert!(trusted_by_pacing(declarations).is_empty(), "{declarations}");
    }
}

/// The condition of a percentile reads a hidden stream of each instance that it tests.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_aggregation_tests_only_instances_that_exist() {
    let declarations = "output f(i) spawn with x eval when x == i with x
        output g @x := f.aggregate(over_instances: all, using: median).defaults(to: 0)";
    assert!(trusted_by_pacing(declarations).is_empty());
}

/// The default has a value only where it is known, and the signal is known without it once the window is full.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_signal_reads_no_default_of_a_full_window() {
    let declarations =
        "signal s := p.aggregate(over_exactly_discrete: 3, using: exists, or: held(x > 0, 1s))";
    assert!(trusted_by_pacing(declarations).is_empty());
}

/// That `g` is closed whenever `f` is takes an induction, which the prover does not make.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_read_that_is_left_to_the_check_of_pacing_is_reported() {
    for clauses in ["eval @x with once(f > 0)", "eval @x when x > 0 with f eval @x with int(once(x > 3))"] {
        let declarations =
            format!("output f eval @x with x close when p && x > 0  output g {clauses} close when p");
        assert_eq!(trusted_by_pacing(&declarations), ["`g`"]);
    }
}

/// The two windows cover the same values, but the prover does not relate their results.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_filter_with_a_window_at_another_period_is_reported() {
    let filter = "x.aggregate(over: 4s, using: count) > 1";
    let declarations =
        format!("output f eval @1s when {filter} with 1  output g eval @2s when {filter} with once(f > 0)");
    assert_eq!(trusted_by_pacing(&declarations), ["`g`"]);
}

fn trusted_by_pacing(declarations: &str) -> Vec<String> {
    let analysis = analyse(&format!("input p: Bool, x: Int8\n{declarations}"));
    prove_typed(&analysis).unwrap().by_pacing.into_iter().collect()
}

/// The bounds and the lengths are only numbers in the questions, so the greatest cost no more than small ones.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_greatest_bounds_are_proved() {
    let untimed = "input p, q: Bool
        output a := since[999999, 1000000](p, q)
        output b := until[500000, 1000000](p, q)
        output c := held(p, 4000000000)";
    let timed = "input p, q: Bool
        output a := since[0s, 18446744073709551615ns](p, q)
        require b upon p within 18446744073709551615ns: silent(q, 18446744073709551615ns)";
    for text in [untimed, timed] {
        assert!(prove_typed(&analyse(text)).unwrap().goals > 0);
    }
}
