//! Changes each operator and bound of a spec in turn, and sees whether its generated tests notice.

use crate::generate::generated;
use crate::read;
use lola_build::internal::evidence::test::{self, NoLogs};
use lola_build::internal::ir::{Spec, Test};
use lola_build::internal::threads::with_deep_stack;
use lola_tests::{analyse, random};
use regex_lite::Regex;
use std::ops::Range;

/// How many tests before the one that failed last are tried first.
const NEAR: usize = 8;
const COMPARISONS: [&str; 6] = ["<", "<=", ">", ">=", "==", "!="];

/// What may stand in the place of `token`.
fn replacements(token: &str) -> Vec<String> {
    let others: &[&str] = match token {
        _ if COMPARISONS.contains(&token) => &COMPARISONS,
        "&&" | "||" => &["&&", "||"],
        "+" | "-" => &["+", "-"],
        "*" | "/" => &["*", "/", "+"],
        "&" => &["|"],
        "!" | "abs" | "rise" | "sqrt" => &[""],
        ".." | "..=" => &["..", "..="],
        "min" | "max" => &["min", "max"],
        "any" | "all" => &["any", "all"],
        "avg" => &["sum", "max"],
        "once" | "historically" => &["once", "historically"],
        "eventually" | "always" => &["eventually", "always"],
        "within" | "for" => &["within", "for"],
        "while" | "upon" => &["while", "upon"],
        _ => return neighbours(token).unwrap_or_default(),
    };
    others.iter().filter(|other| **other != token).map(|other| other.to_string()).collect()
}

/// The numbers just below and above `token`: by 1, by 0.01 or by 1 ns.
fn neighbours(token: &str) -> Option<Vec<String>> {
    let token = token.replace('_', "");
    let units = [("ms", 1_000_000), ("s", 1_000_000_000)];
    let nanos =
        units.iter().find_map(|(unit, length)| Some(token.strip_suffix(unit)?.parse::<i64>().ok()? * length));
    let integer =
        token.strip_prefix("0x").map_or(token.parse().ok(), |digits| i64::from_str_radix(digits, 16).ok());
    let beside = |step: i64| match (nanos, integer, token.strip_suffix("Hz")) {
        (Some(nanos), ..) => Some(format!("{}ns", nanos + step)),
        (_, Some(integer), _) => Some((integer + step).to_string()),
        (.., Some(rate)) => Some(format!("{}Hz", rate.parse::<i64>().ok()? + step)),
        _ => Some(format!("{:.2}", token.parse::<f64>().ok()? + 0.01 * step as f64)),
    };
    [-1, 1].into_iter().map(beside).collect()
}

/// Each change of `text`, as a place and what goes there.
fn changes(text: &str) -> Vec<(Range<usize>, String)> {
    let tokens =
        Regex::new(r#"//.*|"[^"]*"|:=|=>|->|\.\.=?|[<>=!]=|&&|\|\||\.\d|\d\w*(\.\d+)?|\w+|\S"#).unwrap();
    let of_token = |token: regex_lite::Match| {
        let range = token.range();
        replacements(token.as_str()).into_iter().map(move |other| (range.clone(), other))
    };
    tokens.find_iter(text).flat_map(of_token).collect()
}

/// Whether `test` sets a parameter outside its range, which is an error in the text of `spec`.
fn is_refused(spec: &Spec, test: &Test) -> bool {
    test.settings.iter().any(|setting| {
        let tunable =
            &spec[spec.whole_tunables[setting.parameter].fields.part_at(&setting.path).first_leaf()];
        tunable.range.is_some_and(|range| !range.holds(setting.value.first_leaf()))
    })
}

/// Every change that compiles counts, even one that leaves the meaning as it is.
fn nine_in_ten_fail_a_test(name: &str) {
    let text = read(&format!("tests/specs/coverage/{name}.lola"));
    let tested = analyse(&format!("{text}{}", generated(&text).text)).unwrap();
    let mut tests = tested.tests.clone();
    let count = tests.len();
    let mut mutants = 0;
    let mut survivors = Vec::new();
    for (range, other) in changes(&text) {
        let changed = format!("{}{other}{}", &text[..range.start], &text[range.end..]);
        let Ok(mutant) = analyse(&changed) else { continue };
        mutants += 1;
        let line = text[..range.start].matches('\n').count();
        let change = format!("`{}` to `{other}`: {}", &text[range], changed.lines().nth(line).unwrap());
        assert_ne!(mutant.fingerprint(), tested.fingerprint(), "{change}");
        let fails = |each| {
            is_refused(&mutant.spec, each)
                || !test::run(&mutant, each, &mut NoLogs, &mut ()).unwrap().has_passed()
        };
        match with_deep_stack(|| Ok(tests.iter().position(fails))).unwrap() {
            // The tests of the next change are most likely near those of this one.
            Some(index) => tests.rotate_left((index + count - NEAR.min(count)) % count),
            None => survivors.push(change),
        }
    }
    let report = format!(
        "{name}: {} tests; {} of {mutants} mutants fail one. These do not:\n{}",
        tests.len(),
        mutants - survivors.len(),
        survivors.join("\n")
    );
    println!("{report}");
    assert!(mutants >= 10 && survivors.len() * 10 <= mutants, "{report}");
}

#[test]
#[ignore = "needs z3"]
fn nine_in_ten_changes_of_a_spec_fail_a_generated_test() {
    for name in random::sweep(&["bus"][..], &["bus", "press", "delivery"]) {
        nine_in_ten_fail_a_test(name);
    }
}
