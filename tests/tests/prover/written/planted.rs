//! A bug in any rewrite fails the proof.
//!
//! Each case of `planted.txt` is a spec in two versions: as it is written, and as a buggy compiler takes it. The typed
//! spec of the second version then goes to the prover with the syntax tree of the first.

use super::{REFUSAL, compare};
use crate::{analyse, on_all_cores, verify};
use lola_build::ErrorKind;
use lola_build::internal::plan::Analysis;
use lola_tests::random::sweep;

struct Case {
    bug: &'static str,
    written: String,
    miscompiled: String,
}

impl Case {
    /// Both versions are padded to the same length, so that a place in one is the same place in the other.
    fn read(case: &'static str) -> Self {
        let (bug, text) = case.split_once('\n').unwrap();
        let (before, rest) = text.split_once('«').unwrap();
        let (versions, after) = rest.split_once('»').unwrap();
        let (written, miscompiled) = versions.split_once('¦').unwrap();
        let width = written.len().max(miscompiled.len());
        let padded = |version: &str| format!("{before}{version:width$}{after}");
        Self { bug, written: padded(written), miscompiled: padded(miscompiled) }
    }

    fn with_the_bug(&self) -> Analysis {
        let mut analysis = analyse(&self.miscompiled);
        analysis.tree = analyse(&self.written).tree;
        analysis
    }
}

fn cases() -> Vec<Case> {
    include_str!("planted.txt").split("=== ").skip(1).map(Case::read).collect()
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn each_bug_is_refused_and_the_spec_without_it_is_proved() {
    let failures = on_all_cores(&cases(), |case| {
        let right = compare(&analyse(&case.written));
        let wrong = compare(&case.with_the_bug());
        let is_proved = right.as_ref().is_ok_and(|rewrites| rewrites.trusted.is_empty());
        let is_refused = wrong.as_ref().is_err_and(|refusal| refusal.to_string().contains(REFUSAL));
        (!is_proved || !is_refused)
            .then(|| format!("{}\nwithout it: {right:?}\nwith it: {wrong:?}", case.bug))
    });
    let failures = Vec::from_iter(failures.into_iter().flatten());
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

/// The monitor computes the wrong typed spec faithfully, so no other part of `verify` objects.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_whole_proof_fails() {
    let some = Vec::from_iter(cases().into_iter().step_by(sweep(20, 1)));
    on_all_cores(&some, |case| {
        let Err(refusal) = verify(&case.with_the_bug(), None) else { panic!("this is proved: {}", case.bug) };
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{}: {refusal}", case.bug);
        assert!(refusal.to_string().contains(REFUSAL), "{}: {refusal}", case.bug);
    });
}
