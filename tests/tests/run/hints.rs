//! The rules that errors and warnings recommend, taken from their text, raise the alarms that they promise.

use crate::run;
use lola_tests::{analyse, analyse_as};

const INPUTS: &str = "#![allow=\"unused\"]\ninput p, q, r: Bool\n";

/// The `time` or `position` of each alarm.
fn alarms(spec: &str, log: &str, key: &str) -> Vec<u64> {
    let outcome = run(spec, log, &["--format", "jsonl"]);
    assert!(matches!(outcome.status, Some(0 | 1)), "{outcome:#?}");
    let lines = outcome.stdout.lines().map(|line| serde_json::from_str::<serde_json::Value>(line).unwrap());
    lines.map(|line| line[key].as_u64().unwrap()).collect()
}

/// The milliseconds of the first alarm of `rules`, on rows of `time,p,q,r`.
fn first_alarm(rules: &str, rows: &str) -> Option<u64> {
    let spec = format!("{INPUTS}{rules}");
    assert!(analyse(&spec).unwrap().warnings.is_empty(), "{spec}");
    let log = format!("time,p,q,r\n0,,,\n{}\n9,,,\n", rows.replace(' ', "\n"));
    alarms(&spec, &log, "at").first().map(|nanos| nanos / 1_000_000)
}

fn hint_for(future: &str) -> String {
    let error = analyse_as(&format!("{INPUTS}trigger !(p -> {future})"), true).unwrap_err().to_string();
    error.split_once("help: ").unwrap().1.to_owned()
}

fn rules_for(future: &str) -> String {
    hint_for(future).split_once('\n').unwrap().1.to_owned()
}

#[test]
fn a_reply_within_a_time() {
    let rules = rules_for("eventually[0s, 2s](q)");
    assert_eq!(first_alarm(&rules, "1,0,0,"), None, "nothing was asked");
    assert_eq!(first_alarm(&rules, "1,1,, 3,,1,"), None, "just in time");
    assert_eq!(first_alarm(&rules, "1,1,1,"), None, "answered at once");
    assert_eq!(first_alarm(&rules, "1,1,, 3.005,,1,"), Some(3000), "late");
    assert_eq!(
        first_alarm(&rules, "0.5,,0, 1,1,, 2,0,, 2.5,1,,"),
        Some(3000),
        "asking again gives no more time"
    );
}

#[test]
fn a_condition_for_a_time() {
    let rules = rules_for("always[0s, 2s](q)");
    assert_eq!(first_alarm(&rules, "0.5,,0, 0.9,,1, 1,1,, 3.1,,0,"), None);
    assert_eq!(first_alarm(&rules, "1,1,1, 3,,0,"), Some(3000));
}

#[test]
fn a_condition_until_a_reply() {
    let rules = rules_for("until[0s, 2s](r, q)");
    assert_eq!(first_alarm(&rules, "0.5,,,0 1,1,,1 2,,1,0"), None);
    assert_eq!(first_alarm(&rules, "1,1,,1 1.5,,,0 2,,1,"), Some(1500));
    assert_eq!(first_alarm(&rules, "1,1,,1"), Some(3000));
}

#[test]
fn the_past_form_in_steps_first_fails_on_the_traces_where_the_future_one_does() {
    let mut random = fastrand::Rng::with_seed(1);
    for future in ["eventually[0, 2](q)", "always[0, 2](q)", "until[0, 2](r, q)"] {
        let hint = hint_for(future);
        let past = format!("{INPUTS}{}", hint.rsplit('`').nth(1).unwrap());
        let future = format!("{INPUTS}trigger !(p -> {future})");
        let mut outcomes = [0; 2];
        for _ in 0..20 {
            // The rows at the end ask nothing, so that every request is decided within the trace.
            let rows = (0..5)
                .map(|row| format!("{},{},{}\n", row < 2 && random.bool(), random.bool(), random.bool()));
            let log = format!("p,q,r\n{}", rows.collect::<String>());
            let fails = !alarms(&future, &log, "position").is_empty();
            assert_eq!(!alarms(&past, &log, "position").is_empty(), fails, "{past}\n{log}");
            outcomes[usize::from(fails)] += 1;
        }
        assert!(outcomes[0] > 0 && outcomes[1] > 0, "{future}: {outcomes:?}");
    }
}

#[test]
fn a_condition_that_has_lasted() {
    let analysis = analyse(&format!("{INPUTS}trigger historically[0s, 2s](p)")).unwrap();
    let warning = lola_build::internal::diagnostic::render(&analysis.source, &analysis.warnings, false);
    let rule = format!("trigger {}", warning.split_once("write `").unwrap().1.split('`').next().unwrap());
    assert_eq!(first_alarm(&rule, "1,1,, 1.1,0,,"), None, "one first sample");
    assert_eq!(first_alarm(&rule, "1,0,, 5,1,, 5.1,0,,"), None, "one sample after a pause");
    assert_eq!(first_alarm(&rule, "1,1,, 2,0,, 2.5,1,, 4,0,,"), None, "a break");
    assert_eq!(first_alarm(&rule, "1,1,, 2,1,, 3.1,1,,"), Some(3000));
}
