//! Solvers that misbehave. None of them may yield a proof, or cost a fault that was replayed.

use crate::command::{FAULTY, Folder, SAFE};
use std::io::{BufRead, BufReader};
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;

/// A folder with the program `./fake`, which does `on_check` for each `check-sat`.
fn with_solver(on_check: &str) -> Folder {
    let script = format!(
        r#"#!/bin/sh
[ "$1" = --version ] && echo "Z3 version 0" && exit
while read -r line; do
    case "$line" in
        *check-sat*) {on_check} ;;
        *get-value*) echo "((nonsense))" ;;
        *echo*) echo end-of-reply ;;
    esac
done
"#
    );
    let mixed = format!("{FAULTY}output less := if a > 0 then a - 1 else 0\n");
    let folder = Folder::with(&[("script", &script), ("safe.lola", SAFE), ("mixed.lola", &mixed)]);
    // A program that this process had open for writing could be busy, as other tests fork meanwhile.
    lola_tests::succeed(std::process::Command::new("cp").args([folder.path("script"), folder.path("fake")]));
    std::fs::set_permissions(folder.path("fake"), PermissionsExt::from_mode(0o755)).unwrap();
    folder
}

const CHECK: &str = "check --faults --solver ./fake --time-limit 3600";
/// Reads on without a word, until it is stopped.
const HANG: &str = "while read -r line; do :; done";

#[test]
fn unknown_is_undecided() {
    let folder = with_solver("echo unknown");
    folder.run(&format!("{CHECK} --timeout 3600 safe.lola")).expect(3, "the solver answered `unknown`");
    folder
        .run(&format!("{CHECK} --timeout 3600 mixed.lola"))
        .expect(1, "1 reachable, 1 undecided, 0 impossible");
}

#[test]
fn a_question_and_a_run_end_at_their_limits() {
    let folder = with_solver(HANG);
    folder.run(&format!("{CHECK} --timeout 0.02 safe.lola")).expect(3, "the solver ran out of time");
    let brief = "check --faults --solver ./fake --timeout 3600 --time-limit 0.2 safe.lola";
    folder.run(brief).expect(3, "the whole run was out of time");
}

#[test]
fn a_solver_that_dies_or_babbles_fails_the_job_but_keeps_the_findings() {
    let cases = [
        ("echo unsat; exit", "stopped after printing"),
        ("echo '(error)'; echo unsat", "answered"),
        ("echo sat", "make no sense"),
    ];
    for (on_check, words) in cases {
        let ended = with_solver(on_check).run(&format!("{CHECK} --timeout 3600 mixed.lola"));
        ended.expect(2, words);
        ended.expect(2, "1 reachable, 1 undecided, 0 impossible");
    }
}

#[test]
fn a_long_run_shows_progress_without_a_terminal() {
    let folder = with_solver(HANG);
    let mut child =
        folder.command(&format!("{CHECK} --timeout 3600 mixed.lola")).stderr(Stdio::piped()).spawn().unwrap();
    let line = BufReader::new(child.stderr.take().unwrap()).lines().next();
    child.kill().unwrap();
    child.wait().unwrap();
    let line = line.unwrap().unwrap();
    assert!(line.starts_with("mixed.lola: ") && line.contains(" settled after "), "{line}");
}
