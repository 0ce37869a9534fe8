//! `cargo lola emit` and `cargo lola verify`, as an auditor uses them.

use crate::{edited, spec_path};
use lola_tests::{Scratch, cargo_lola, succeed};
use std::process::Command;

fn emitted(flags: &[&str]) -> String {
    String::from_utf8(succeed(cargo_lola().arg("emit").arg(spec_path("altimeter")).args(flags)).stdout)
        .unwrap()
}

#[test]
fn only_the_ghost_profile_has_anything_of_it() {
    let (shipped, ghost) = (emitted(&[]), emitted(&["--ghost"]));
    for word in
        ["prusti", "#[pure]", "#[requires(", "#[ensures(", "body_invariant!", "assert!", "Trace<", "ghost:"]
    {
        assert!(ghost.contains(word) && !shipped.contains(word), "{word}");
    }
    assert!(!ghost.contains("trusted"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_failure_names_the_stream_the_phase_and_both_lines() {
    let scratch = Scratch::new("prover-audit");
    let right = emitted(&["--ghost"]);
    let audit = |text: &str| {
        scratch.write("audit.rs", text);
        let mut command = cargo_lola();
        command.current_dir(&scratch.dir).arg("verify").arg(spec_path("altimeter"));
        command.args(["--code", "audit.rs", "--keep", "kept", "--timeout", "600"]).output().unwrap()
    };
    let accepted = audit(&right);
    assert!(accepted.status.success() && accepted.stdout.starts_with(b"proved "));
    let replayed = succeed(Command::new("z3").arg(scratch.dir.join("kept/altimeter.smt2"))).stdout;
    assert!(String::from_utf8(replayed).unwrap().lines().filter(|answer| *answer == "unsat").count() > 10);

    let refused = audit(&edited(&right, "min(memory.altitude_2,", "min(memory.altitude_1,"));
    let said = String::from_utf8(refused.stderr).unwrap();
    let function = 1 + right.lines().position(|line| line.contains("fn eval_tooHigh")).unwrap();
    assert_eq!((refused.status.code(), refused.stdout.len()), (Some(1), 0));
    for words in ["`tooHigh` in the loop", "altimeter.lola:5:", &format!("audit.rs:{function}:")] {
        assert!(said.contains(words), "{words}: {said}");
    }
    assert!(!said.contains("tooLow"), "{said}");
    assert!(said.trim_end().ends_with("error: audit.rs is refused by the proof"), "{said}");

    let other = audit(&edited(&right, "let step = self.steps;", "let step = self.steps + 0;"));
    let said = String::from_utf8(other.stderr).unwrap();
    assert_eq!((other.status.code(), other.stdout.len()), (Some(1), 0));
    assert!(said.contains("audit.rs passes the proof, but is refused by the comparison"), "{said}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn without_a_spec_it_takes_the_crates_and_goes_on_after_a_bad_one() {
    let scratch = Scratch::new("prover-crate");
    scratch.manifest("[package]\nname = \"user\"\nedition = \"2024\"");
    scratch.write("src/lib.rs", "");
    scratch.write("specs/bad.lola", "trigger nothing");
    scratch.write("specs/good.lola", "input x: Bool trigger x");
    let output = cargo_lola().args(["lola", "verify"]).current_dir(scratch.dir.join("src")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8(output.stdout).unwrap().contains("good.lola"));
    assert!(String::from_utf8(output.stderr).unwrap().contains("bad.lola:1:9"));
}
