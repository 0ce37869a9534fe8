//! Which tests the command runs, its exit status, and its JUnit XML.

use crate::{Folder, Outcome};
use regex_lite::Regex;

const SPEC: &str = "input x: Int8\ntrigger high: x > 9 \"Too high.\"\n";
const TESTS: &str = "test \"high\" { at 0: x = 10 expect high at 0 }\ntest \"not high\" { at 0: x = 9 }\n";
const WRONG: &str = "test \"wrong\" { at 0: x = 10 }\n";

fn junit(folder: &Folder) -> String {
    Regex::new(r#" time="[0-9.]+""#).unwrap().replace_all(&folder.read("out/junit.xml"), "").into_owned()
}

#[test]
fn filters_pick_tests_by_name() {
    let folder = Folder::new(&format!("{SPEC}{TESTS}{WRONG}"), "");
    for (options, status, summary) in [
        (&[][..], 1, "2 passed, 1 failed"),
        (&["--filter", "high"], 0, "2 passed, 0 failed, 1 filtered out"),
        (&["--filter", "high", "--exact"], 0, "1 passed, 0 failed, 2 filtered out"),
        (&["--filter", "not", "--filter", "wr"], 1, "1 passed, 1 failed, 1 filtered out"),
    ] {
        let outcome = folder.test(&[&["spec.lola"], options].concat());
        assert_eq!(
            (outcome.status, outcome.stdout.lines().last()),
            (Some(status), Some(summary)),
            "{options:?}"
        );
    }
    folder.test(&["spec.lola", "--filter", "hig", "--exact"]).assert_fails_with(&["no test is named `hig`"]);
    folder
        .test(&["spec.lola", "--filter=high", "--filter=low"])
        .assert_fails_with(&["no test has `low` in its name"]);
}

#[test]
fn no_tests_are_no_pass() {
    let folder = Folder::new(SPEC, "");
    folder.test(&["spec.lola", "--junit", "out/junit.xml"]).assert_fails_with(&["there is no test"]);
    assert!(junit(&folder).contains(r#"<testsuites tests="1" failures="0" errors="1">"#));
}

#[test]
fn without_a_spec_it_takes_those_of_the_crate_with_their_options() {
    let folder = Folder::new("", "");
    let timed = "[package.metadata.lola]\ntimed = true\n";
    folder.write(
        "Cargo.toml",
        format!("[package]\nname = \"guard\"\nedition = \"2024\"\n{timed}[workspace]\n"),
    );
    folder.write("src/lib.rs", "");
    folder.write("specs/a.lola", format!("{SPEC}include \"parts/tests.lola\""));
    folder.write("specs/parts/tests.lola", "\ntest \"included\" { at 1s: x = 10 expect high at 1s }");
    folder.write("specs/b.lola", SPEC);
    let outcome = folder.test(&["--junit", "out/junit.xml"]);
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    for part in ["a.lola: 1 test\n  ok      included\n", "b.lola: no tests\n", "\n1 passed, 0 failed\n"] {
        assert!(outcome.stdout.contains(part), "{outcome:#?}");
    }
    assert!(junit(&folder).contains(r#"tests.lola" line="2""#), "{}", junit(&folder));
}

#[test]
fn a_test_that_could_not_fail_is_an_error_of_every_command() {
    let folder = Folder::new(&format!("{SPEC}test \"empty\" {{}}"), "x\n1\n");
    for arguments in [&["test", "spec.lola"][..], &["check", "spec.lola"], &["emit", "spec.lola"]] {
        let outcome = Outcome::of(&mut folder.lola(arguments));
        assert!(
            outcome.status == Some(1) && outcome.stderr.contains("this test has no event"),
            "{outcome:#?}"
        );
    }
}

#[test]
fn the_xml_has_every_result_and_keeps_text_as_text() {
    let hostile = "<a href='x'>&amp; ]]> \\\" \u{1}\u{1b}[31m\u{ffff} \\t\\nü";
    let spec = format!("input x: Int8\ntrigger x > 9 \"{hostile}\"\ntest \"{hostile}\" {{ at 0: x = 10 }}\n");
    let folder = Folder::new(&spec, "");
    folder.write("a&b.lola", format!("{SPEC}{TESTS}test \"lost\" {{ log \"lost.csv\" }}"));
    folder.write("bad.lola", "trigger y");
    let outcome = folder.test(&["spec.lola", "a&b.lola", "bad.lola", "--junit", "out/junit.xml"]);
    assert_eq!(outcome.status, Some(2));
    assert!(
        outcome.stdout.ends_with("2 passed, 1 failed, 1 could not be run, 1 spec not tested\n"),
        "{outcome:#?}"
    );
    assert!(!outcome.stdout.contains(['\u{1}', '\u{1b}']), "{outcome:#?}");
    let without_system_text = Regex::new(r#"lost\.csv: [^<"]*"#).unwrap();
    insta::assert_snapshot!(without_system_text.replace_all(&junit(&folder), "lost.csv"));
}

#[test]
fn a_report_that_cannot_be_written_is_an_error() {
    let folder = Folder::new(&format!("{SPEC}{TESTS}"), "");
    folder
        .test(&["spec.lola", "--junit", "log.csv/junit.xml"])
        .assert_fails_with(&["cannot write log.csv/junit.xml"]);
}

#[test]
fn junit_overwrites_no_spec() {
    let text = format!("{SPEC}{TESTS}");
    let folder = Folder::new(&text, "");
    folder.write("other.lola", &text);
    folder.test(&["--junit", "other.lola", "spec.lola"]).assert_fails_with(&["would overwrite other.lola"]);
    assert_eq!(folder.read("other.lola"), text);
}
