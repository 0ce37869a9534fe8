//! Assumptions as premises, and as things that can be wrong themselves.

use crate::{Checked, SOLVERS, options};
use lola_build::ErrorKind;
use lola_build::internal::faults::Consistency;
use lola_tests::Spec;

/// The length beyond which `assumptions` contradict, and how many of them that takes.
fn contradiction(solver: &str, assumptions: &str) -> Option<(u128, usize)> {
    let text = format!("input x, y: Int32\noutput count: Int32 := count[-1, 0] + 1\n{assumptions}");
    let checked = Checked::with(&Spec::parse(&text), &options(solver, 1));
    let Consistency::Contradict { most_steps, among } = &checked.findings.assumptions else {
        assert!(matches!(checked.findings.assumptions, Consistency::Hold { .. }), "{}", checked.report());
        return None;
    };
    assert_eq!(checked.findings.trouble(), Some(ErrorKind::Finding));
    assert!(!checked.report().contains("proved free"), "{}", checked.report());
    assert!(*most_steps > 0 || checked.findings.operations.is_empty());
    Some((*most_steps, among.len()))
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn assumptions_that_no_trace_meets_are_a_finding() {
    for solver in SOLVERS {
        assert_eq!(contradiction(solver, "assume x > 5 assume y > 0 assume x < 3"), Some((0, 2)));
        assert_eq!(contradiction(solver, "assume x[-1, 0] > 0"), Some((0, 1)));
        assert_eq!(contradiction(solver, "assume x[1, 0] > 0"), Some((0, 1)));
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn assumptions_that_only_short_traces_meet_are_a_finding() {
    assert_eq!(contradiction("z3", "assume count <= 3"), Some((3, 1)));
    assert_eq!(contradiction("z3", "assume count <= 50 || x > 0 assume x < 0"), Some((50, 2)));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn assumptions_that_end_a_long_trace_limit_the_proof_and_say_so() {
    let limits = [
        ("assume count <= 1_000_000", 1_000_000),
        ("assume x == 1 assume x[-70_000, 0] == 0", 70_000),
        ("assume x == 1 assume x[900, 0] == 0", 900),
        ("assume x > x[-1, -1] && x >= 0 && x < 5_000", 5_000),
    ];
    for (assumptions, expected) in limits {
        let text =
            format!("input x: Int32\noutput count: Int32 := min(count[-1, 0], 2_000_000) + 1\n{assumptions}");
        let checked = Checked::with(&Spec::parse(&text), &options("z3", 1));
        let report = checked.report();
        let is_limit = matches!(checked.findings.assumptions, Consistency::Limit { most_steps, .. } if most_steps == expected);
        assert!(is_limit && report.contains("warning: ") && report.contains("so for at most"), "{report}");
        assert_eq!(checked.findings.trouble(), None, "{report}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn assumptions_that_long_traces_meet_are_none() {
    assert_eq!(contradiction("z3", "assume x > x[-1, 0]"), None);
    assert_eq!(contradiction("z3", "assume x[-1, 0] == 7 || x[1, 0] == 7"), None);
    assert_eq!(contradiction("z3", "assume (x ^ 21845) == 4660 && y != y[-1, 0]"), None);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assumption_binds_only_the_positions_that_it_reads() {
    let checked = Checked::new(
        "input a, b, c, d: UInt8
        output on := true
        assume a != 0
        assume b[-1, 1] != 0
        assume c[1, 1] != 0
        assume d[1, d] != 0 && d[-1, d] != 0
        output everywhere := 1 / a[-3, a[2, a]]
        output last := 1 / b
        output before_last := if on[1, false] then 1 / b else 0
        output first := 1 / c
        output after_first := if on[-1, false] then 1 / c else 0
        output both := 1 / d",
    );
    checked.expect(&[("everywhere", "safe"), ("last", "1"), ("before_last", "safe")]);
    checked.expect(&[("first", "1"), ("after_first", "safe"), ("both", "safe")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_witness_goes_on_until_every_assumption_is_met() {
    let checked = Checked::new(
        "input x: UInt8
        assume x == 0 -> x[2, 0] == 9
        output inverse := 1 / x",
    );
    checked.expect(&[("inverse", "3")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assumption_can_fault_while_it_holds() {
    let checked = Checked::new(
        "input a, b: Int8
        assume a + 1 > 0
        assume 100 / b > 0",
    );
    checked.expect(&[("trigger#0", "1"), ("trigger#1", "safe")]);
    assert!(checked.report().contains("the assumption `trigger#0` can overflow Int8"));
}
