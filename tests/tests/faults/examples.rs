//! The specs of the paper, the manual and the firmware.

use crate::{Checked, SOLVERS, options, read};
use lola_build::internal::faults::{DEFAULT_DEPTH, Firing};
use lola_tests::Spec;

fn check(path: &str, solver: &str, depth: usize) -> Checked {
    Checked::with(&Spec::parse(&read(path)), &options(solver, depth))
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_papers_flight_phase_divides_by_zero_and_overflows() {
    let checked = check("tests/specs/flight_phase.lola", "z3", DEFAULT_DEPTH);
    checked.expect(&[
        ("frequency", "2 1"),
        ("velo", "1 1 1"),
        ("count", "open"),
        ("freq_avg", "safe"),
        ("res_max", "safe"),
    ]);
    assert_eq!(checked.firings(), [Firing::Always, Firing::Sometimes, Firing::Sometimes]);
    let (report, manual) =
        (checked.report().replace("spec.lola", "flight_phase.lola"), read("docs/faults.md"));
    for headline in
        ["`frequency` can divide by zero", "`velo` can overflow Int32", "`count` may overflow Int32"]
    {
        let paragraph = report.split("\n\n").find(|paragraph| paragraph.contains(headline)).expect(headline);
        assert!(manual.contains(paragraph), "docs/faults.md does not show\n{paragraph}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_manuals_flight_phase_is_proved_with_its_counters_bounded() {
    let checked = check("docs/examples/flight_phase.lola", "z3", DEFAULT_DEPTH);
    assert_eq!(checked.findings.trouble(), None, "{}", checked.report());
    let summary = checked.findings.summary(&checked.analysis).replace("spec.lola", "flight_phase.lola");
    for bound in ["count in 1..=1000", "freq_sum in 0..=", "unchanged in 0..=100"] {
        assert!(summary.contains(bound), "{summary}");
    }
    assert!(read("docs/faults.md").contains(&summary), "docs/faults.md does not show\n{summary}");
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn the_firmwares_spec_is_proved() {
    for solver in SOLVERS {
        let checked = check("example-firmware/specs/drone.lola", solver, DEFAULT_DEPTH);
        assert_eq!(checked.findings.trouble(), None, "{}", checked.report());
        assert!(checked.report().contains("proved free of faults"));
    }
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn a_counter_that_resets_is_safe_and_one_that_does_not_is_not() {
    for solver in SOLVERS {
        let checked = check("tests/specs/network.lola", solver, 4);
        checked.expect(&[("count", "safe"), ("workload", "safe"), ("opened", "open"), ("trigger#2", "safe")]);
        assert_eq!(checked.firings(), [Firing::Sometimes, Firing::Never, Firing::Sometimes]);
        let report = checked.report();
        assert!(
            report.contains("about 2^31 steps") && report.contains("a wider type such as Int64"),
            "{report}"
        );
    }
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn guarded_divisions_are_safe() {
    for solver in SOLVERS {
        check("tests/specs/division.lola", solver, 4).expect(&[
            ("quotient", "1"),
            ("remainder", "1"),
            ("guarded", "safe"),
            ("short_circuit", "safe"),
            ("implied", "safe"),
            ("lazy_default", "1"),
            ("by_literal_zero", "1"),
        ]);
    }
}
