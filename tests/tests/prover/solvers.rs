//! A solver that is missing, slow or broken never leads to "proved", or for a rewrite only with a note.

use crate::spec_path;
use lola_build::{Config, ErrorKind};
use lola_tests::{Scratch, cargo_lola};
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

/// The status and the messages of `cargo lola verify` with a stand-in that runs `on_check` for each question.
fn with_solver(name: &str, on_check: &str) -> (Option<i32>, String) {
    let scratch = Scratch::new(&format!("prover-solver-{name}"));
    let script = format!(
        "#!/bin/sh\n[ \"$1\" = --version ] && echo 'Z3 version 0.0' && exit\nwhile read -r line; do case $line in\n\
         '(check-sat)') {on_check} ;;\n'(echo '*) echo end-of-reply ;;\nesac; done\n"
    );
    scratch.write("solver", script);
    let solver = scratch.dir.join("solver");
    fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
    let timeout = if name == "silent" { "0.1" } else { "600" };
    let mut command = cargo_lola();
    let output = command
        .arg("verify")
        .arg(spec_path("constants"))
        .arg("--solver")
        .arg(solver)
        .args(["--timeout", timeout])
        .output()
        .unwrap();
    assert!(output.stdout.is_empty(), "{name}");
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn only_a_clear_answer_counts() {
    let cases = [
        ("unsure", "echo unknown", 3, "the solver gave up"),
        ("silent", "read -r a; read -r b", 3, "ran out of time"),
        ("dying", "echo unsat; exit", 2, "stopped after printing"),
        ("confused", "echo '(error \"no\")'; echo unsat", 2, "answered"),
        ("agreeable", "echo unsat", 1, "contradict each other"),
    ];
    for (name, on_check, status, words) in cases {
        let (found, said) = with_solver(name, on_check);
        assert!(found == Some(status) && said.contains(words), "{name}: {found:?} {said}");
    }
}

#[test]
fn a_missing_solver_says_how_to_get_one() {
    let mut command = cargo_lola();
    let output = command
        .arg("verify")
        .arg(spec_path("constants"))
        .env("PATH", "")
        .env_remove("LOLA_SOLVER")
        .output()
        .unwrap();
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.code() == Some(2) && said.contains("apt install z3"), "{said}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_build_proves_once_and_again_after_a_change() {
    let scratch = Scratch::new("prover-once");
    let (spec, monitor) = (scratch.dir.join("a.lola"), scratch.dir.join("out/a.rs"));
    let config = Config::new().out_dir(scratch.dir.join("out")).verify(true);
    let without_solver = config.clone().solver(scratch.dir.join("absent"));

    scratch.write("a.lola", "input x: Int8 trigger x[-1, 1] > 2");
    assert_eq!(without_solver.compile(&spec).unwrap_err().kind(), ErrorKind::Environment);
    assert!(!monitor.exists(), "an unproved monitor was written");
    config.compile(&spec).unwrap();
    without_solver.compile(&spec).unwrap();

    scratch.write("a.lola", "input x: Int8 trigger x[-1, 1] > 3");
    assert_eq!(without_solver.compile(&spec).unwrap_err().kind(), ErrorKind::Environment);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_undecided_rewrite_is_told_and_leaves_no_record() {
    let scratch = Scratch::new("prover-undecided-rewrite");
    // This is z3, but for the questions about the rewrites. Only those end in the denial of a named term.
    let script = r#"#!/bin/sh
        [ "$1" = --version ] && exec z3 --version
        sed -u '/^(assert (not t[0-9]*))$/{n;s/(check-sat)/(echo "unknown")/;}' | z3 "$@""#;
    scratch.write("solver", script);
    let solver = scratch.dir.join("solver");
    fs::set_permissions(&solver, fs::Permissions::from_mode(0o755)).unwrap();
    scratch.write(
        "a.lola",
        "input a: Int8, go: Bool output f eval when go with a output g eval when go && a > 0 with f",
    );
    let spec = scratch.dir.join("a.lola");

    let output = cargo_lola().arg("verify").arg(&spec).arg("--solver").arg(&solver).output().unwrap();
    let said = String::from_utf8(output.stdout).unwrap();
    assert!(
        said.contains("trusts the rewrite of `g`, because of a goal that the solver did not decide"),
        "{said}"
    );

    let report =
        cargo_lola().args(["report", "--no-faults", "--solver"]).args([&solver, &spec]).output().unwrap();
    let said = String::from_utf8(report.stdout).unwrap();
    assert!(report.status.code() == Some(3) && said.contains("a.lola: undecided"), "{said}");

    let record = scratch.dir.join("out/a.proved");
    let config = Config::new().out_dir(scratch.dir.join("out")).verify(true);
    let config = config.solver_timeout(Duration::from_secs(600));
    config.clone().solver(solver).compile(&spec).unwrap();
    assert!(!record.exists(), "the next build would take the open goal for proved");
    config.compile(&spec).unwrap();
    assert!(record.exists());
}
