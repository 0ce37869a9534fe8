//! Right specs that are hard to prove. `tests/examples/proof_times.rs` times random ones.

use crate::proofs::assert_all_proved;
use crate::{analyse, edited, ghost_code, patient, prove_alone};
use lola_build::internal::prove::{self, Backend};
use lola_build::internal::{solver, threads};
use lola_tests::Scratch;
use std::fs;

const READINGS: &str = "input sender, sample: UInt8
    output reading(peer: UInt8) spawn with sender eval when sender == peer with sample";
const MEDIAN: &str = "reading.aggregate(over_instances: all, using: median, or: 2)";

/// The number of keys at which the solver compares two folds, in the whole proof.
fn comparisons(text: &str) -> usize {
    let scratch = Scratch::new("prover-corners");
    let options = solver::Options { keep: Some(scratch.dir.clone()), ..patient() };
    let analysis = analyse(text);
    threads::with_deep_stack(|| prove::verify(&analysis, None, false, &Backend::Smt, &options)).unwrap();
    fs::read_to_string(scratch.dir.join("spec.smt2")).unwrap().matches("(declare-fun |witness").count()
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_grows_in_step_with_the_medians_over_instances() {
    let [two, six] = [2, 6].map(|copies| {
        let sum = vec![MEDIAN; copies].join(" ^ ");
        comparisons(&format!("{READINGS}\noutput typical @sender := {sum}"))
    });
    assert!(two > 0 && six <= 4 * two, "{two} and {six}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_median_over_instances_may_close_them() {
    let text = format!("{READINGS} close @sender when reading(peer).hold(or: 0) > {MEDIAN}");
    let analysis = analyse(&text);
    let code = ghost_code(&analysis);
    prove_alone(&analysis, &code).unwrap();
    // The two middle values come from folds that differ in nothing else.
    let refusal = prove_alone(&analysis, &edited(&code, ") <= 0.0_f64", ") < 0.0_f64")).unwrap_err();
    assert!(refusal.to_string().contains("not proved: `reading`"), "{refusal}");
}

/// The filter of the first clause can fault at a deadline at which the second is not due.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn clauses_may_have_different_local_periods() {
    assert_all_proved(&["input key, x: UInt8
        output share(id: UInt8): UInt8 spawn with key
            eval @Local(1500ms) when 3 / x.hold(or: 1) == id with 1
            eval @Local(1s) with (x.hold(or: 0) + 1)[-1, 0]"
        .to_owned()]);
}
