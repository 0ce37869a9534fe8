//! Every kind of error and warning, word for word. The specs are in `cases/`, each under a
//! `=== title`. `cargo insta review`, or `INSTA_UPDATE=always`, accepts a change.

use lola_build::internal::diagnostic;
use lola_tests::analyse;

fn report(text: &str) -> String {
    match analyse(text) {
        Ok(analysis) => diagnostic::render(&analysis.source, &analysis.warnings, false),
        Err(error) => error.to_string(),
    }
}

fn reports(cases: &str) -> String {
    let cases = format!("\n{cases}");
    let reports = cases.split("\n=== ").skip(1).map(|case| {
        let (title, text) = case.split_once('\n').unwrap();
        let report = report(text);
        assert!(!report.is_empty(), "nothing is said about {title}");
        format!("=== {title}\n{report}\n\n")
    });
    reports.collect()
}

#[test]
fn syntax() {
    insta::assert_snapshot!(reports(include_str!("cases/syntax.txt")));
}

#[test]
fn meaning() {
    insta::assert_snapshot!(reports(include_str!("cases/meaning.txt")));
}

#[test]
fn timed() {
    insta::assert_snapshot!(reports(include_str!("cases/timed.txt")));
}

#[test]
fn signals() {
    insta::assert_snapshot!(reports(include_str!("cases/signals.txt")));
}

#[test]
fn instances() {
    insta::assert_snapshot!(reports(include_str!("cases/instances.txt")));
}

#[test]
fn temporal() {
    insta::assert_snapshot!(reports(include_str!("cases/temporal.txt")));
}

#[test]
fn parameters() {
    insta::assert_snapshot!(reports(include_str!("cases/parameters.txt")));
}

#[test]
fn requirements() {
    insta::assert_snapshot!(reports(include_str!("cases/requirements.txt")));
}

#[test]
fn tests() {
    insta::assert_snapshot!(reports(include_str!("cases/tests.txt")));
}

#[test]
fn types() {
    insta::assert_snapshot!(reports(include_str!("cases/types.txt")));
}

#[test]
fn tuples() {
    insta::assert_snapshot!(reports(include_str!("cases/tuples.txt")));
}

#[test]
fn functions() {
    insta::assert_snapshot!(reports(include_str!("cases/functions.txt")));
}

#[test]
fn membership() {
    insta::assert_snapshot!(reports(include_str!("cases/membership.txt")));
}

#[test]
fn rtlola() {
    insta::assert_snapshot!(reports(include_str!("cases/rtlola.txt")));
}

#[test]
fn warnings() {
    insta::assert_snapshot!(reports(include_str!("cases/warnings.txt")));
}

#[test]
fn large_specs() {
    let cycle: String = (0..70).map(|at| format!("output s{at} := s{}\n", (at + 1) % 70)).collect();
    let doubling: String =
        (1..40).map(|at| format!("function f{at}(a) := f{0}(once(a)) ^ f{0}(a)\n", at - 1)).collect();
    let cases = [
        ("calls that double", format!("function f0(a) := a\n{doubling}trigger f39(true)")),
        ("a long cycle", cycle),
        ("a long line", format!("input a: Int8 output b := {0}true + {0}a", "a + ".repeat(200))),
        ("labels far apart", format!("input a: Int8\n{}input a: Int8", "// …\n".repeat(1000))),
        ("deep nesting", format!("trigger {}true", "(".repeat(201))),
        ("too many streams", "trigger true\n".repeat(20_001)),
    ];
    insta::assert_snapshot!(reports(&cases.map(|(title, text)| format!("=== {title}\n{text}\n")).concat()));
}

#[test]
fn debug_prints_the_diagnostics_too() {
    let error = analyse("trigger x").unwrap_err();
    assert!(error.to_string().contains("--> spec.lola:1:9"));
    assert_eq!(format!("{error:?}").trim_start(), error.to_string());
}
