//! Replays each case in tests/logs, and compares the result with the case's `.want` file.
//!
//! A case's spec says in its first lines what the log holds, and why the result is right.

use crate::Outcome;
use lola_tests::cargo_lola;
use regex_lite::RegexBuilder;
use serde_json::Value as Json;
use std::fs;
use std::path::Path;

fn items(list: &Json) -> &[Json] {
    list.as_array().unwrap()
}

fn says(text: &str, pattern: &Json) -> bool {
    RegexBuilder::new(pattern.as_str().unwrap()).case_insensitive(true).build().unwrap().is_match(text)
}

/// The output without the case's name and quoted comments, which could match a pattern by themselves.
fn wording(outcome: &Outcome, name: &str) -> String {
    let lines = outcome.stdout.lines().chain(outcome.stderr.lines());
    let lines: Vec<&str> =
        lines.map(|line| line.split_once("// ").map_or(line, |(before, _)| before)).collect();
    lines.join("\n").replace(name, "CASE")
}

fn is_right(outcome: &Outcome, name: &str, want: &Json) -> bool {
    let text = wording(outcome, name);
    if outcome.status == Some(2) && !want["or_refused"].is_null() && says(&text, &want["or_refused"]) {
        return true;
    }
    let is_alarm = |line: &&str| serde_json::from_str::<Json>(line).unwrap().get("trigger").is_some();
    let alarms = outcome.stdout.lines().filter(is_alarm).count();
    items(&want["status"]).contains(&outcome.status.into())
        && (want["alarms"].is_null() || want["alarms"] == alarms)
        && items(&want["says"]).iter().all(|pattern| says(&text, pattern))
}

#[test]
fn every_case_has_the_result_that_it_wants() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("logs");
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    let paths: Vec<_> = paths.filter(|path| path.extension().is_some_and(|end| end == "want")).collect();
    assert!(paths.len() >= 30, "only {} cases", paths.len());
    let mut wrong = Vec::new();
    for path in paths {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let want: Json = serde_json::from_slice(&fs::read(&path).unwrap()).unwrap();
        let mut command = cargo_lola();
        command.current_dir(&folder).env("NO_COLOR", "1");
        command.args(["run", &format!("{name}.lola"), want["log"].as_str().unwrap(), "--format", "jsonl"]);
        let outcome = Outcome::of(command.args(items(&want["args"]).iter().map(|arg| arg.as_str().unwrap())));
        if !is_right(&outcome, name, &want) {
            wrong.push(format!("{name} wants {want}, but gives {outcome:#?}"));
        }
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}
