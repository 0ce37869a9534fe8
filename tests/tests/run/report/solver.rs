//! The proof and the search for faults in a report, with real solvers and with ones that give no answer.

use super::{TESTED, badges, element};
use crate::Folder;
use serde_json::{Value as Json, json};
use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

const SUM: &str = "input a, b: Int8\noutput sum := a + b + a[-1, 0]\ntrigger high: sum > 9";

fn statuses(report: &Json) -> [&str; 3] {
    [&report["proof"]["status"], &report["faults"]["status"], &report["result"]]
        .map(|each| each.as_str().unwrap())
}

#[test]
fn a_solver_without_an_answer_proves_nothing() {
    let folder = Folder::new(SUM, "");
    for (on_check, status, result) in
        [("echo unknown", 3, "undecided"), ("exit", 2, "error"), ("echo sat", 1, "failed")]
    {
        let name = format!("./{result}");
        let script = format!(
            "#!/bin/sh\n[ \"$1\" = --version ] && echo 'Z3 version 0.0' && exit\nwhile read -r line; do case $line in\n\
             '(check-sat)') {on_check} ;;\n'(echo '*) echo end-of-reply ;;\nesac; done\n"
        );
        folder.write(&name, script);
        fs::set_permissions(folder.0.path().join(&name), Permissions::from_mode(0o755)).unwrap();
        let (found, report) = folder.report_as_json(&["--solver", &name, "--no-faults"]);
        assert_eq!((found, statuses(&report)), (status, [result, "not_run", result]));
        let page = folder.page_of(&report);
        assert_eq!(badges(element(&page, "section", "proof")), [result]);
        assert!(!page.contains("badge passed") && !page.contains("is proved"), "{page}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn only_a_report_with_all_its_evidence_has_passed() {
    let folder = Folder::new(&TESTED.replace("trigger low: x < 0", ""), "x\n1\n");
    let (status, report) = folder.report_as_json(&["log.csv"]);
    assert_eq!((status, statuses(&report)), (0, ["passed"; 3]));
    for less in [&[][..], &["log.csv", "--no-proof"], &["log.csv", "--no-faults"]] {
        assert_eq!(folder.report_as_json(less).1["result"], "incomplete");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_proof_says_what_it_trusts() {
    let spec = "input x: Int16\noutput usual := x.aggregate(over_discrete: 9, using: pctl90, or: 0)\ntrigger usual > 9";
    let folder = Folder::new(spec, "");
    let (status, report) = folder.report_as_json(&["--no-faults"]);
    assert_eq!((status, statuses(&report)), (0, ["passed", "not_run", "incomplete"]));
    assert_eq!(report["tools"][1]["name"], "z3");
    let page = folder.page_of(&report);
    let section = element(&page, "section", "proof");
    assert!(section.contains("Not proved for this spec") && section.contains("`usual`"), "{section}");
    assert!(section.contains("rustc"), "{section}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn each_finding_of_the_search_fails_the_report() {
    for (spec, summary) in [
        (SUM, "2 operations: 2 can fault."),
        (
            "input x: UInt8\ntrigger x > 9 && x < 5",
            "The spec has no operation that can fault. Alarms: 1 never raised.",
        ),
        ("input x: UInt8\nassume x > 9\nassume x < 5", "The assumptions contradict each other."),
        (
            "input x: UInt8\nassert x > 9\nassert x <= 255",
            "The spec has no operation that can fault. Assertions: 1 false, 1 proved.",
        ),
    ] {
        let (status, report) = Folder::new(spec, "").report_as_json(&["--no-proof"]);
        assert_eq!((status, statuses(&report)), (1, ["not_run", "failed", "failed"]), "{spec}");
        assert_eq!(report["faults"]["summary"], summary);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_search_that_leaves_an_alarm_open_has_not_passed() {
    // The solver knows only the range of a sine.
    let folder = Folder::new("input x: Float64\ntrigger sin(x) * sin(x) + cos(x) * cos(x) > 1.5", "");
    let (status, report) = folder.report_as_json(&["--no-proof", "--time-limit", "0.5"]);
    assert_eq!((status, statuses(&report)), (0, ["not_run", "incomplete", "incomplete"]));
    assert_eq!(badges(element(&folder.page_of(&report), "tr", "requirement-0"))[0], "undecided");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_mission_is_stated_with_what_it_proves() {
    let folder =
        Folder::new("input x: Float32\noutput steps: UInt16 := steps[-1, 0] + 1\ntrigger x > 1.0", "");
    let (status, report) = folder.report_as_json(&["--no-proof", "--mission", "1000"]);
    assert_eq!((status, &report["faults"]["operations"]["impossible"]), (0, &json!(1)));
    assert!(
        report["faults"]["summary"].as_str().unwrap().contains("within a mission of 1000 steps"),
        "{report}"
    );
    let row = &report["requirements"][0];
    assert_eq!((&row["firing"], &row["can_be_silenced_by_nan"]), (&json!("sometimes"), &json!(true)));
}
