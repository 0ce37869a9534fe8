//! pymavlink, and cantools with python-can, read from the logs that they write what `cargo lola` does.

use lola_tests::{cargo_lola, succeed, workspace_dir};
use std::process::Command;

#[test]
#[ignore = "needs pymavlink, cantools and python-can; tests/all runs it"]
fn each_formats_own_reader_gives_the_same_numbers() {
    let mut script = Command::new("python3");
    script.arg(workspace_dir().join("tests/tests/run/vehicle_readers.py")).arg(cargo_lola().get_program());
    let report = String::from_utf8(succeed(&mut script).stdout).unwrap();
    println!("{report}");
    assert_eq!(report.matches("fields agree").count(), 6);
}
