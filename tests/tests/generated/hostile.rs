//! Names and messages that mean something to Rust, to Markdown or to the generated code.

use crate::{GHOST, PARALLEL, assert_right_in_both_profiles};
use lola_tests::{Spec, analyse, emit};
use std::collections::BTreeSet;

const RUST_WORDS: &str = "abstract as async await become box break const continue crate do dyn enum extern final fn \
    for gen impl in let loop macro macro_rules match mod move mut override priv pub raw ref return safe self Self \
    self_ static struct super trait try type typeof union unsafe unsized use virtual where while yield _ __ _0 r \
    Ok Err Box Vec std core alloc main panic";

const MESSAGES: [&str; 22] = [
    r"```\npanic!()\n```",
    r"a\n\n    panic!()\n\n~~~\npanic!()\n~~~",
    r#"\"); compile_error!(\"code\"); (\""#,
    r##"*/ compile_error!(); /* \"# r#\""##,
    r"\n/// ```\n//! x\n#![deny(unused)]",
    "`` ` [link] [`Link`] <b> http://example.com $x {0} {",
    "comment!(\\\"x\\\");",
    "turned \u{202e} round \u{2066}",
    "\0 \u{7} \u{1b}[31m \u{85} \u{2028} \u{feff} \t",
    r"ends in a backslash \\",
    "",
    " ",
    "高度 🚁",
    "self",
    "Self",
    "ALL",
    "A L L",
    "42",
    "Trigger 0",
    "same",
    "same",
    "Same 20",
];

/// Every word of some generated code, so that this keeps up with the emitter.
fn names() -> Vec<String> {
    let text = "input x: Int8, f: Float32 output y := x[-9, 1] + y[-1, 0] + x[1, 0] trigger y > 0 && sin(f) > 0.5 \
                assume sin(f) < 1.0";
    let code = emit(text, GHOST).unwrap() + &emit(text, PARALLEL).unwrap();
    let lines = code.lines().filter(|line| !line.trim_start().starts_with("//")).chain([RUST_WORDS]);
    let words: BTreeSet<&str> =
        lines.flat_map(|line| line.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    words
        .into_iter()
        .filter(|word| analyse(&format!("input {word}: Bool")).is_ok())
        .map(String::from)
        .collect()
}

pub fn specs() -> Vec<Spec> {
    let names = names();
    assert!(names.len() > 200, "{names:?}");
    let named = names.chunks(40).map(|names| {
        let mut text = String::new();
        for (at, name) in names.iter().enumerate() {
            let (before, offset) = (&names[at.saturating_sub(1)], [0, -1, 1, -6][at % 4]);
            text += &match at % 5 {
                0 => format!("input {name}: Int16\n"),
                _ => format!("output {name} := {before}[{offset}, 1] + 1\n"),
            };
            if name.starts_with(char::is_uppercase) {
                text += &format!("trigger {name} < 0 \"{name}\"\n");
            }
        }
        text
    });
    let triggers =
        MESSAGES.iter().enumerate().map(|(at, message)| format!("trigger x == {at} \"{message}\"\n"));
    let messages =
        format!("input x: Int8\n{}trigger x /* ```\npanic!()\n``` */ < 0", triggers.collect::<String>());
    named.chain([messages, String::new()]).map(|text| Spec::parse(&text)).collect()
}

#[test]
fn no_name_or_message_changes_what_a_monitor_does() {
    assert_right_in_both_profiles("hostile", &specs());
}
