//! Names and messages that mean something to Rust, to Markdown or to the generated code.

use crate::{GHOST, PARALLEL, SHIPPED, assert_right_in_both_profiles, assert_timed_are_right};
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
    words_of(&(emit(text, GHOST).unwrap() + &emit(text, PARALLEL).unwrap()))
}

fn words_of(code: &str) -> Vec<String> {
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

/// A timed spec with every kind of history, clock and fold.
const TIMED: &str = "input x: Int8, f: Float32
    output y eval @x when x > 0 with y[-9, 1] + x[-2, 3] eval @f with x.hold(or: 1)
    output z @3Hz := y.aggregate(over: 500ms, using: sum) + x.aggregate(over: 1s, using: avg, or: 0) + z[-1, 1]
    output w := f.aggregate(over_discrete: 3, using: median) + cast(f.aggregate(over_exactly_discrete: 2, using: count, or: 0))
    output area @2Hz := f.aggregate(over: 2s, using: integral)
    output spread := f.aggregate(over_discrete: 4, using: sd)
    trigger @1Hz now() > 2s && z > 0\n";

const TIMED_WORDS: &str = "time at window has_x window_0 x_len Instant eval when with mirrors spawn close filter now \
    delta hold get Global Local a::b a_b a::b_ self::x x::len window::0 trigger::0 has::x";

/// The last ones lack inputs, triggers, outputs, periods or everything.
pub fn timed_specs() -> Vec<Spec> {
    let known = names();
    let mut fresh = words_of(&emit(TIMED, SHIPPED).unwrap());
    fresh.retain(|name| !known.contains(name) || name.starts_with(char::is_uppercase) || name.len() < 8);
    fresh.retain(|name| !TIMED_WORDS.split(' ').chain(["z", "w", "area", "spread"]).any(|word| word == name));
    fresh.retain(|name| !["x", "f", "y"].contains(&name.as_str()));
    assert!(fresh.len() > 100, "{fresh:?}");
    let words: Vec<String> = TIMED_WORDS.split(' ').map(String::from).collect();
    let reversed: Vec<String> = words.iter().rev().cloned().collect();
    let named = fresh.chunks(60).chain([&words[..], &reversed]).map(|names| {
        let mut text = TIMED.to_owned();
        for (at, name) in names.iter().enumerate() {
            let before = &names[at.saturating_sub(1)];
            text += &match at % 5 {
                0 => format!("input {name}: Int16\n"),
                1 => format!("output {name} eval @{before} when {before} > 0 with {before}[-6, 1] + 1\n"),
                2 => format!("output {name} @3Hz := {before}.aggregate(over: 500ms, using: sum)\n"),
                3 => format!(
                    "output {name} := {before}.aggregate(over_discrete: 2, using: max) + {name}[-1, 1]\n"
                ),
                _ => format!("output {name} @true := {before}.hold(or: 1)\ntrigger {name} < 0 \"{name}\"\n"),
            };
        }
        text
    });
    let sparse = [
        "output tick @1Hz := now()",
        "output tick @true := 1",
        "trigger @3Hz true",
        "input x: Int8",
        "input x: Int8 trigger @x x > 0",
        "input x: Int8 output n @1Hz := x.aggregate(over: 1ms, using: count)",
        "",
    ];
    named.chain(sparse.map(String::from)).map(|text| Spec::parse_timed(&text)).collect()
}

#[test]
fn no_name_changes_what_a_timed_monitor_does() {
    assert_timed_are_right("hostile-timed", &timed_specs());
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn no_name_or_message_changes_what_a_monitor_does() {
    assert_right_in_both_profiles("hostile", &specs());
}

/// A spec with every kind of table, visit, scope and list.
const INSTANCES: &str = "input x: Int8, f: Float32
    output y(k) spawn with x % 3 eval when x % 3 == k with y(k)[-9, 1] + x close when y(k) > 99
    output z(k, l) spawn with (x % 3, f > 0.0) eval @3Hz with x.aggregate(over: 500ms, using: sum) + y(k + 1).hold(or: 1)
    output w spawn when f > 1.0 eval @Global(1Hz) with y.aggregate(over_instances: all(where: k => k * 100 > 0), using: max, or: 0)
    trigger(k) spawn with x % 3 eval @1Hz when y(k).aggregate(over_exactly: 1s, using: count, or: 1) < 1 with \"{} {}\".format(k, now())\n";

/// The words that only instances bring into the code name streams with and without parameters, and parameters.
pub fn instance_specs() -> Vec<Spec> {
    let known = words_of(&emit(TIMED, SHIPPED).unwrap());
    let mut fresh = words_of(&emit(INSTANCES, SHIPPED).unwrap());
    let common =
        "self Self type at now memory windows time value fault clock Monitor Option None Trigger x_len";
    fresh.retain(|name| !known.contains(name) || common.split(' ').any(|word| word == name));
    assert!(
        ["place", "tables", "Instance_y", "y_spawn"].iter().all(|name| fresh.contains(&name.to_string()))
    );
    // With a key after it, `now` would read as the function.
    fresh.retain(|name| !["k", "l", "now"].contains(&name.as_str()));
    let named = [0, 1].map(|turn| {
        let mut text = INSTANCES.to_owned();
        for (at, name) in fresh.iter().enumerate() {
            text += &match (at + turn) % 2 {
                0 => format!("output {name}(k) spawn with x eval @x with {name}(k)[-1, k] + 1\n"),
                _ => format!("output {name} := x\n"),
            };
        }
        text + "trigger(self, place) spawn with (x, x) eval @x with \"Alarm {} {\".format(self / place)"
    });
    let sparse = ["trigger spawn @true eval @1Hz with \"\"", "trigger @1Hz true \"{}\".format(1)"];
    named.into_iter().chain(sparse.map(String::from)).map(|text| Spec::parse(&text)).collect()
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn no_name_changes_what_instances_do() {
    assert_timed_are_right("hostile-instances", &instance_specs());
}
