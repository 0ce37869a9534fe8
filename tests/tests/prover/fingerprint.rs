//! The audit checks `SPEC_HASH`, and takes a file that is from before there was one.

use crate::{analyse, edited, ghost_code, verify};

const SPEC: &str = "input x: Int8\ntrigger x > 5";

#[test]
fn a_wrong_spec_hash_is_refused() {
    let analysis = analyse(SPEC);
    let code = ghost_code(&analysis);
    let right = analysis.fingerprint().to_string();
    let other = analyse(&SPEC.replace('5', "6")).fingerprint().to_string();
    let wrong = edited(&code, &right, &other);
    for text in [
        edited(&wrong, env!("CARGO_PKG_VERSION"), "0.1.0"),
        wrong,
        edited(&code, "pub const SPEC_HASH", "#[cfg(any())] pub const SPEC_HASH"),
        edited(&code, "pub const SPEC_HASH", "pub fn more() {} pub const SPEC_HASH"),
        edited(&code, "lola_monitor::fingerprint::*", "lola_monitor::*"),
    ] {
        let refusal = verify(&analysis, Some(&text)).unwrap_err().to_string();
        assert!(refusal.contains(&format!("`SPEC_HASH`, as the spec's fingerprint is {right}")), "{refusal}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_file_without_a_spec_hash_passes_the_whole_audit() {
    let analysis = analyse(SPEC);
    let code = ghost_code(&analysis);
    let (monitor, _) = code.split_once("pub(super) mod fingerprint").unwrap();
    let proof = verify(&analysis, Some(&format!("{monitor}}}"))).unwrap();
    assert!(proof.unchecked.is_none());
}
