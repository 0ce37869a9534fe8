//! Short traces, worked out by hand, for the corners of signals and timers.

use crate::run;
use serde_json::Value;

const PRELUDE: &str = "#![allow=\"unused\"]\ninput a, b: Int8, p, q: Bool\n";

/// A log from events such as `0: 10:a=1,p=1`, each with its time in milliseconds.
fn log(events: &str) -> String {
    let rows = events.split(' ').map(|event| {
        let (millis, values) = event.split_once(':').unwrap();
        let cell = |input| values.split(',').find_map(|value| value.strip_prefix(input)).unwrap_or("");
        format!("{},{}\n", millis.parse::<f64>().unwrap() / 1e3, ["a=", "b=", "p=", "q="].map(cell).join(","))
    });
    format!("time,a,b,p,q\n{}", rows.collect::<String>())
}

fn printed(declarations: &str, events: &str, format: &str) -> String {
    let outcome = run(&format!("{PRELUDE}{declarations}"), log(events), &["--timed", "--format", format]);
    assert!(matches!(outcome.status, Some(0 | 1)), "{declarations}: {outcome:#?}");
    outcome.stdout
}

/// Each value of the last output, as `10:true`.
fn values(declarations: &str, events: &str) -> String {
    let table = printed(declarations, events, "csv");
    let values = table.lines().skip(1).filter_map(|row| {
        let millis = (row.split_once(',')?.0.parse::<f64>().unwrap() * 1e3).round();
        row.rsplit(',').next().filter(|value| !value.is_empty()).map(|value| format!("{millis}:{value}"))
    });
    Vec::from_iter(values).join(" ")
}

/// The alarms and the faults.
fn findings(declarations: &str, events: &str) -> Vec<Value> {
    printed(declarations, events, "jsonl").lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The milliseconds at which anything faults.
fn faults(expression: &str, events: &str) -> Vec<u64> {
    let faults = findings(&format!("signal s := {expression}"), events);
    let mut times = Vec::from_iter(faults.iter().map(|fault| fault["at"].as_u64().unwrap() / 1_000_000));
    times.dedup();
    times
}

#[track_caller]
fn assert_values(events: &str, cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        assert_eq!(values(&format!("signal s := {expression}"), events), *expected, "{expression}");
    }
}

#[test]
fn only_connectives_and_choices_can_do_without_an_operand() {
    assert_values(
        "0: 10:a=1 20:b=2",
        &[
            ("7", "0:7"),
            ("b > 0 || a > 0", "10:true 20:true"),
            ("b > 0 && a > 0", "20:true"),
            ("(b > 0) & (a < 0)", "10:false 20:false"),
            ("b > 9 -> a > 0", "10:true 20:true"),
            ("(b > 0 || a > 0) == (a > 0)", "10:true 20:true"),
            ("any([b > 0, a > 0])", "10:true 20:true"),
            ("all(c in [b, a]: c < 0)", "10:false 20:false"),
            ("count([b > 0, a > 0])", "20:2"),
            ("if a > 0 then a else b", "10:1 20:1"),
            ("if b > 0 then 1 else 1", "20:1"),
            ("match a { 1 => 5, _ => b }", "10:5 20:5"),
            ("match b { _ => a }", "20:1"),
            ("a in [1, b]", "20:true"),
            ("a in [1, b + 1]", "20:true"),
            ("(a, b).0", "20:1"),
            ("(a, b) == (0, 0)", "20:false"),
            ("{ let c = b + 1; a > 0 || c > 0 }", "10:true 20:true"),
            ("b.hold(or: a)", "10:1 20:2"),
            ("a.get(or: b)", "10:1 20:2"),
            ("b.is_fresh()", "0:false 20:true"),
            ("b.aggregate(over_discrete: 2, using: count)", "0:0 20:1"),
            ("b.aggregate(over_discrete: 2, using: max)", "20:2"),
            ("b.aggregate(over_discrete: 2, using: median).defaults(to: a)", "10:1 20:2"),
        ],
    );
}

#[test]
fn a_known_operation_faults_inside_an_unknown_one() {
    let cases: [(&str, &[u64]); 9] = [
        ("1 / a", &[10]),
        ("1 / a + b", &[10, 20]),
        ("b / a", &[20]),
        ("b > 0 || 1 / a > 0", &[10]),
        ("a == 0 || 1 / a > b", &[]),
        ("if b > 0 then 1 / a else 0", &[20]),
        ("{ let c = 1 / a; b }", &[10, 20]),
        ("[b, b][a + 5]", &[20]),
        ("clamp(b, 1, a)", &[20]),
    ];
    for (expression, expected) in cases {
        assert_eq!(faults(expression, "0: 10:a=0 20:b=2"), expected, "{expression}");
    }
}

#[test]
fn a_long_sum_waits_for_its_last_term() {
    let terms: String = (0..20).map(|term| format!("output t{term} := a ")).collect();
    let sum: String = (0..20).map(|term| format!("cast<Float32>(t{term}) + ")).collect();
    assert_eq!(values(&format!("{terms} signal s := {sum} 1.0"), "0: 10:a=1"), "10:21.0");
    assert_eq!(values(&format!("{terms} signal s := {sum} cast(b)"), "0:a=1 10:b=2"), "10:22.0");
}

#[test]
fn a_signal_that_turns_unknown_again() {
    let events = "0:p=0,a=1 10:p=1 20:p=0 30:p=1,b=1";
    let flaky = "signal flaky := if p then b else a\n";
    let cases = [
        ("signal s := flaky", "0:1 20:1 30:1"),
        ("signal s := flaky.hold(or: 0)", "0:1 10:1 20:1 30:1"),
        ("signal s := flaky.is_fresh()", "0:true 10:false 20:true 30:true"),
        ("signal s := s[-1, 0] + flaky", "0:1 20:2 30:3"),
        ("function total(x) := total[-1, 0] + x signal s := total(flaky)", "0:1 20:2 30:3"),
        ("signal s := since[1, 1](true, flaky > 0 && !p)", "0:false 10:true 20:false 30:true"),
        ("signal s := since[1, 1](flaky > 0, p)", "0:false 20:false 30:false"),
        ("signal s := held(flaky > 0, 7ms)", "0:false 7:true 20:false 27:true 30:true"),
        ("signal s := silent(flaky, 15ms)", "0:false 10:false 15:true 20:false 30:false"),
        ("output s @p := flaky.get(or: 9)", "0:1 10:9 20:1 30:1"),
        ("output s @15ms := flaky.aggregate(over: 15ms, using: count)", "15:0 30:2"),
    ];
    for (declaration, expected) in cases {
        assert_eq!(values(&format!("{flaky}{declaration}"), events), expected, "{declaration}");
    }
}

#[test]
fn a_timer_with_a_parameter() {
    let cases = [
        ("15ms", "silent(a, wait)", "0:false 15:true 20:false 35:true"),
        ("0ms", "silent(a, wait)", "0:false 0:true 20:false 20:true"),
        ("15ms", "held(p, wait)", "10:false 25:true"),
        ("0ms", "held(p, wait)", "10:true"),
    ];
    for (default, expression, expected) in cases {
        let declarations = format!("parameter wait: UInt64 := {default} signal s := {expression}");
        assert_eq!(values(&declarations, "0: 10:p=1 20:a=1 40:"), expected, "{declarations}");
    }
}

#[test]
fn an_unknown_argument_does_not_keep_an_alarm_back() {
    let trigger = "signal high := a > 0 trigger high \"{} {}\".format(a, cast<Float32>(b))";
    let messages = findings(trigger, "0:a=1 10:b=2").into_iter().map(|alarm| alarm["message"].clone());
    assert_eq!(Vec::from_iter(messages), ["1 NaN", "1 2"]);
}

#[test]
fn an_instance_has_a_window_on_a_signal() {
    let declarations = "signal late := silent(a, 4ms)
        output each(key) spawn with b eval @10ms with late.aggregate(over: 10ms, using: count)
        output s @12ms := each(1).hold(or: 0)";
    assert_eq!(values(declarations, "0: 1:b=1 5:a=1 25:"), "12:3 24:0");
}
