//! Proves lola-core's containers from their source, for every capacity. See docs/verification.md.

mod planted;
mod reading;
mod subjects;
mod verifier;

use lola_build::internal::threads;
use std::collections::BTreeSet;
use subjects::Subject;
use verifier::{Failure, Proved, Source, Verifier};

/// The proofs that take half of all the time. They have a test of their own, which only `tests/all --long` runs.
const SLOWEST: [(Subject, &str); 4] = [
    (subjects::WINDOWS, "counted_push"),
    (subjects::WINDOWS, "staggered_close"),
    (subjects::MOMENT, "arithmetic"),
    (subjects::TABLE, "pass"),
];

fn verify(sources: &[Source], proof: &str, name: &str) -> Result<Proved, Failure> {
    threads::with_deep_stack(|| Ok(Verifier::read(sources).and_then(|read| read.verify(proof, name))))
        .unwrap()
}

/// Runs all proofs of `subjects` but the slowest, and gives the functions in `files` that none of them has run.
fn prove_all(subjects: &[Subject], files: &[&str]) -> BTreeSet<String> {
    let prove = || {
        let mut functions = Vec::new();
        let mut executed = BTreeSet::new();
        for subject in subjects {
            let verifier = Verifier::read(&subject.sources()).unwrap();
            functions.extend(verifier.functions());
            let is_slow =
                |proof: &str| SLOWEST.iter().any(|slow| (slow.0.name, slow.1) == (subject.name, proof));
            for proof in verifier.proofs().iter().filter(|proof| !is_slow(proof)) {
                let name = format!("{}-{proof}", subject.name);
                let proved =
                    verifier.verify(proof, &name).unwrap_or_else(|failure| panic!("{name}: {failure:?}"));
                println!("{name}: {} goals", proved.goals);
                executed.extend(proved.executed);
            }
        }
        functions.retain(|(position, _)| files.contains(&position.0) && !executed.contains(position));
        Ok(functions.into_iter().map(|(_, name)| name).collect())
    };
    threads::with_deep_stack(prove).unwrap()
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn rings_keep_their_contracts() {
    use subjects::{ARRAY, BITS, EVENTUALLY, U8, U16, U32, U64, UNTIL};
    let subjects = [ARRAY, U8, U16, U32, U64, BITS, EVENTUALLY, UNTIL];
    let unproved = prove_all(&subjects, &["ring.rs", "slots.rs", "bits.rs", "ahead.rs"]);
    // Only the ghost profile calls these.
    assert_eq!(Vec::from_iter(unproved), ["Eventually::get", "Shadow::get", "Until::get", "bool::decides"]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn windows_keep_their_contracts() {
    let files = ["window/panes.rs", "window/timed.rs", "window/counted.rs"];
    let unproved = prove_all(&[subjects::WINDOWS, subjects::TALLY], &files);
    assert_eq!(Vec::from_iter(unproved), ["Counted::push", "Staggered::close"], "only `SLOWEST` may be left");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn tables_keep_their_contract() {
    let unproved =
        prove_all(&[subjects::MOMENT, subjects::TABLE], &["instance/table.rs", "instance/moment.rs"]);
    assert_eq!(Vec::from_iter(unproved), ["Table::pass"], "only `SLOWEST` may be left");
}

#[test]
#[ignore = "needs z3; tests/all --long runs it"]
fn the_slowest_proofs_hold() {
    for (subject, proof) in SLOWEST {
        let name = format!("{}-{proof}", subject.name);
        let proved =
            verify(&subject.sources(), proof, &name).unwrap_or_else(|failure| panic!("{name}: {failure:?}"));
        println!("{name}: {} goals", proved.goals);
    }
}
