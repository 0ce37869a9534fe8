//! `NAME_tests.rs` gives the verdicts and the messages of the evaluator, in a strict crate without `std`.

use super::SPECS;
use lola_build::Config;
use lola_build::internal::evidence::test::{self, NoLogs};
use lola_build::internal::threads::with_deep_stack;
use lola_tests::Scratch;
use lola_tests::harness::{Build, test_program};
use regex_lite::Regex;
use std::process::Command;

const ROOT: &str = "//! Tests.
#![no_std]
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, missing_debug_implementations, rust_2018_idioms, unreachable_pub, unused_results)]
";

pub struct Subject {
    pub name: String,
    pub text: String,
    pub is_timed: bool,
}

/// How many tests passed and failed, and all that the test program printed.
pub struct Agreement {
    pub passed: usize,
    pub failed: usize,
    pub printed: String,
}

/// Runs the tests of all `subjects` in both ways. Only the evaluator knows the cause of a fault.
pub fn assert_agreement(scratch_name: &str, subjects: &[Subject], build: Build) -> Agreement {
    let scratch = Scratch::new(scratch_name);
    let cause = Regex::new("(did not expect a fault in `[^`]*`[^:\n]*): .*").unwrap();
    let mut root = ROOT.to_owned();
    let mut passed = 0;
    let mut failures = Vec::new();
    for Subject { name, text, is_timed } in subjects {
        let path = scratch.dir.join(format!("{name}.lola"));
        scratch.write(&format!("{name}.lola"), text);
        let config = Config::new().out_dir(&scratch.dir).timed(*is_timed).ghost(build.ghost);
        config.compile(&path).unwrap();
        root += &format!("include!(\"{name}_tests.rs\");\n");
        let evaluate = || {
            let analysis = config.analyse(&path)?;
            let without_logs = analysis.tests.iter().filter(|each| each.log.is_none());
            without_logs
                .map(|each| Ok((each.name.clone(), test::run(&analysis, each, &mut NoLogs, &mut ())?)))
                .collect()
        };
        let outcomes: Vec<(String, test::Outcome)> = with_deep_stack(evaluate).unwrap();
        for (title, outcome) in outcomes {
            let message = outcome.to_string().replace(&path.display().to_string(), &format!("{name}.lola"));
            let message = cause.replace_all(&message, "$1");
            passed += usize::from(outcome.has_passed());
            failures
                .extend((!outcome.has_passed()).then(|| format!("the test {title:?} fails:\n{message}\n")));
        }
    }
    scratch.write("root.rs", root);
    let program = test_program(scratch_name, &scratch.dir.join("root.rs"), build);
    let output = Command::new(program).env("RUST_BACKTRACE", "0").output().unwrap();
    let printed = String::from_utf8(output.stdout).unwrap();
    for failure in &failures {
        let is_whole = |(_, rest): (&str, &str)| rest.starts_with(['\n']) || rest.starts_with("note: ");
        if !printed.split_once(failure).is_some_and(is_whole) {
            let title = failure.lines().next().unwrap();
            let compiled = printed.split_once(title).and_then(|(_, rest)| rest.split("\n\n").next());
            panic!(
                "in {}, the evaluator says\n{failure}but the monitor{}",
                scratch.dir.display(),
                compiled.unwrap_or(" passes")
            );
        }
    }
    let failed = failures.len();
    assert!(
        printed.contains(&format!(" {passed} passed; {failed} failed;")),
        "{passed} and {failed} in\n{printed}"
    );
    Agreement { passed, failed, printed }
}

/// Its names are Rust's keywords, or those that the file of tests has for itself.
const HOSTILE: &str = r#"enum Script { Kind, self }
struct String { fn: Script, Self: () }
input self, held, monitor: Int8, type: String, é: Float32
output given := (type.fn, é)
trigger Subject: self > 0 "*/ {name} \" \n #"
test "lola" { at 0: self = 1, type = String { fn: Script::self, Self: () } expect Subject at 0 }
test "Lola!" { at 0: é = -0.0 expect given == (Script::Kind, 0.0) at 0 }
test "fn" { at 0: held = -128, monitor = 127, é = -1.0 / 0.0 expect é == -1.0 / 0.0 at 0 }
test "1 {} \" \\ */" { at 0: self = 1 }
test "試験" { log "flight.csv" }
"#;

#[test]
fn the_compiled_monitor_agrees_with_the_evaluator() {
    let specs = SPECS.into_iter().chain([("7 hostile-names", HOSTILE)]);
    let subjects =
        specs.map(|(name, text)| Subject { name: name.into(), text: text.into(), is_timed: false });
    let agreement = assert_agreement("spec-tests", &Vec::from_iter(subjects), Build::default());
    assert_eq!((agreement.passed, agreement.failed), (20, 16));
    let ignored = "ignored, it replays a log, which only `cargo lola test` can read";
    assert!(agreement.printed.contains(ignored), "{}", agreement.printed);
}
