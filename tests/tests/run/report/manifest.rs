//! A spec that is named gets the options that Cargo.toml has for it, as its monitor does.

use crate::{Folder, Outcome};
use serde_json::json;

const SPEC: &str = "input x: Int8\ntrigger high: x > 5\n";

/// A crate that lists `spec.lola`, and not `other.lola`, with these options.
fn crate_with(spec: &str, options: &str) -> Folder {
    let folder = Folder::new(spec, "x\n1\n");
    let table = format!("[package.metadata.lola]\nspecs = [{{ path = \"spec.lola\", {options} }}]");
    folder.write(
        "Cargo.toml",
        format!("[package]\nname = \"guard\"\nedition = \"2024\"\n{table}\n[workspace]\n"),
    );
    folder.write("src/lib.rs", "");
    folder.write("other.lola", spec);
    folder
}

#[test]
fn the_fingerprint_is_that_of_the_monitor_from_any_folder() {
    let folder = crate_with(SPEC, "timed = true");
    let monitor = Outcome::of(&mut folder.lola(&["emit", "other.lola", "--timed"])).stdout;
    let has_its_fingerprint = |folder: &Folder, spec: &str| {
        let summary = folder.report(&[spec, "--no-proof", "--no-faults"]).stdout;
        let fingerprint = summary.split_whitespace().skip_while(|word| *word != "fingerprint:").nth(1);
        monitor.contains(fingerprint.unwrap())
    };
    assert!(has_its_fingerprint(&folder, "./spec.lola"));
    assert!(has_its_fingerprint(&Folder::new("", ""), folder.0.path().join("spec.lola").to_str().unwrap()));
    assert!(!has_its_fingerprint(&folder, "other.lola"));
}

#[test]
fn test_takes_the_options_too_and_run_says_that_it_does_not() {
    let folder =
        crate_with(&format!("{SPEC}test \"t\" {{ at 1s: x = 9 expect high at 1s }}"), "timed = true");
    let outcome = Outcome::of(&mut folder.lola(&["test", "spec.lola"]));
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");

    folder.write("spec.lola", SPEC);
    let outcome = Outcome::of(&mut folder.lola(&["run", "spec.lola", "log.csv"]));
    assert!(outcome.status == Some(0) && outcome.stderr.contains("give `--timed`"), "{outcome:#?}");
}

#[test]
fn a_table_that_cannot_be_read_is_named() {
    let outcome = crate_with(SPEC, "timed = 1").report(&["spec.lola", "--no-proof", "--no-faults"]);
    assert!(outcome.stderr.contains("no option of Cargo.toml applies") && outcome.stderr.contains("`timed`"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_proof_and_the_search_are_those_of_the_build() {
    let spec = "input x: Bool\noutput count: UInt8 := count[-1, 0] + 1\ntrigger x && count > 0";
    let (_, report) = crate_with(spec, "parallel = true, mission = 100").report_as_json(&[]);
    assert!(report["proof"]["summary"].as_str().unwrap().contains("parallel code"), "{report}");
    assert_eq!(report["faults"]["status"], json!("passed"), "{report}");
}
