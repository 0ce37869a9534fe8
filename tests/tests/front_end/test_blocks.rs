//! A `test` block changes nothing else of its spec, and reserves no word.

use crate::compile;
use lola_build::internal::diagnostic::render;
use lola_tests::analyse;

const SPEC: &str = "input x: Int8, spare: [Int8; 2]
constant LIMIT := 9
output earlier := x[-1, 0]
trigger high: earlier > 9
";

#[test]
fn a_test_changes_neither_the_monitor_nor_the_warnings() {
    let test =
        "/// It describes the test.\ntest \"\\q\" { at 0: x = LIMIT + 1, spare = [0; 2] expect high at 1 }";
    let rest = "output last := x\n";
    let with = format!("{SPEC}{test}\n{rest}");
    let without = format!("{SPEC}\n\n{rest}");
    assert_eq!(compile(&with).unwrap(), compile(&without).unwrap());
    let [with, without] = [with, without].map(|text| analyse(&text).unwrap());
    assert_eq!(with.warnings.len(), 2);
    assert_eq!(
        render(&with.source, &with.warnings, false),
        render(&without.source, &without.warnings, false)
    );
    assert_eq!(with.tests[0].description.as_deref(), Some("It describes the test."));
}

#[test]
fn test_is_still_a_name() {
    for text in [
        "input test: Bool trigger test \"message\"",
        "input test: Bool for i in 0..2 { trigger test \"message\" }",
        "input test: Bool\ntrigger\ntest\n\"message\"\noutput x :=\ntest",
        "struct test { test: Bool } input a: Bool output b := test { test: a }",
        "input test: Int8 output b := match test { 0 => 1, _ => 2 }",
        "input a: Bool function test(b) := b require test: test(a) \"message\"",
    ] {
        assert!(analyse(text).unwrap_or_else(|error| panic!("{error}")).tests.is_empty());
    }
}

#[test]
fn no_word_of_a_test_is_reserved() {
    for word in [
        "test", "at", "every", "from", "to", "expect", "fault", "only", "until", "set", "log", "signal",
        "for",
    ] {
        let lines = [
            format!("only {word}"),
            format!("at 0: {word} = 1"),
            format!("every 1 from 0 to 2: other = 1, {word} = 2"),
            format!("expect {word} at 1"),
            format!("expect {word} from 1 to 2"),
            format!("expect fault {word} at 1"),
            format!("expect {word} == 1 at 0"),
        ];
        let lines = lines.join(" ");
        for body in [lines.clone(), lines.replace(' ', "\n")] {
            let text = format!(
                "input {word}: Int8, other: Int8\ntrigger {word}: other > 0\ntest \"t\" {{\n{body}\n}}"
            );
            let analysis = analyse(&text).unwrap_or_else(|error| panic!("{error}\n{text}"));
            assert_eq!(
                (analysis.tests[0].events.len(), analysis.tests[0].expectations.len()),
                (2, 4),
                "{text}"
            );
        }
    }
}

#[test]
fn a_test_that_could_fail_needs_no_expect() {
    for text in [
        "input x: Int8 output y := x + 1 test \"no fault\" { at 0: x = 1 }",
        "input x, y: Int8 require alive: !silent(x, 1s) test \"t\" { at 0s: y = 1 until 1s }",
        "input x, y: Int8 require r: x > 0 && held(y > 0, 1s) test \"t\" { at 0s: y = 1 }",
        "input x, y: Int8 signal s := x . hold(or: 0) require r: !held(s > 0, 1s) test \"t\" { at 0s: y = 1 }",
        "input x: Int8 trigger @1s x.hold(or: 0) > 0 test \"t\" { at 1s }",
    ] {
        assert_eq!(analyse(text).unwrap_or_else(|error| panic!("{error}")).tests.len(), 1);
    }
}

#[test]
fn no_cut_of_a_test_makes_the_compiler_panic() {
    let text = format!(
        "{SPEC}test \"t\" {{\n only high\n every 2 from 0 to 4: spare = [1, (2)]\n expect \"trigger#0\" at 1\n expect spare[0] == -1 at 2\n}}"
    );
    assert!(analyse(&text).is_err_and(|error| error.to_string().contains("no trigger has the id")));
    for start in SPEC.len()..text.len() {
        for end in [start + 1, start + 3, text.len()] {
            _ = analyse(&format!("{}{}", &text[..start], text.get(end..).unwrap_or_default()));
        }
    }
}
