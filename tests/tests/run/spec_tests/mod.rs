//! `test` blocks: `cargo lola test`, and the same tests on the compiled monitor.

mod command;
mod compiled;
mod logs;
mod random;
mod vacuity;

use crate::{Folder, Outcome};
use lola_tests::{cargo_lola, workspace_dir};

/// Specs by their names. Each test whose name starts with "wrong" must fail, and every other must pass.
const SPECS: [(&str, &str); 4] = [
    ("timed", include_str!("timed.lola")),
    ("steps", include_str!("steps.lola")),
    ("instances", include_str!("instances.lola")),
    ("long", include_str!("long.lola")),
];

impl Folder {
    fn test(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.lola(&["test"]).args(arguments))
    }
}

#[test]
fn each_template_and_example_has_tests_that_pass() {
    let templates = ["c", "cortex-m", "embassy", "pc", "rtic"].map(|name| format!("templates/{name}/specs"));
    let folders = templates.iter().map(String::as_str).chain(["example-firmware/specs", "docs/examples"]);
    let files = folders.flat_map(|folder| workspace_dir().join(folder).read_dir().unwrap());
    let paths = files.map(|file| file.unwrap().path());
    let specs = paths.filter(|path| path.extension().is_some_and(|extension| extension == "lola"));
    let outcome = Outcome::of(cargo_lola().arg("test").args(specs));
    assert!(
        outcome.status == Some(0) && !outcome.stdout.contains("no tests"),
        "{}{}",
        outcome.stdout,
        outcome.stderr
    );
}

#[test]
fn a_right_test_passes_and_a_wrong_one_says_why() {
    for (name, text) in SPECS {
        let outcome = Folder::new(text, "").test(&["spec.lola"]);
        assert_eq!((outcome.status, outcome.stderr.as_str()), (Some(1), ""), "{name}");
        let count = |start: &str| outcome.stdout.lines().filter(|line| line.starts_with(start)).count();
        let wrong = text.matches("\ntest \"wrong").count();
        let right = text.matches("\ntest \"").count() - wrong;
        assert_eq!((count("  ok "), count("  FAILED  wrong")), (right, wrong), "{}", outcome.stdout);
        insta::assert_snapshot!(name, outcome.stdout);
    }
}

#[test]
fn the_examples_of_the_manual_do_what_it_says() {
    let manual =
        std::fs::read_to_string(workspace_dir().join("docs/testing.md")).unwrap().replace("\r\n", "\n");
    let blocks = manual.split("```lola\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    for (number, spec) in blocks.enumerate() {
        let folder = Folder::new("", "");
        folder.write("drone.lola", spec);
        let outcome = folder.test(&["drone.lola"]);
        let is_as_said =
            if number == 0 { manual.contains(&outcome.stdout) } else { outcome.status == Some(0) };
        assert!(is_as_said && outcome.stderr.is_empty(), "{}{}", outcome.stdout, outcome.stderr);
    }
}
