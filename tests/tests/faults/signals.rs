//! Signals, timers, requirements and assertions.

use crate::command::{Ended, Folder};
use crate::{PATIENCE, options, read};
use lola_build::internal::faults::{self, Answer, Findings, Firing, Options, Truth};
use lola_build::internal::plan::Analysis;
use lola_build::internal::threads;
use lola_build::{Config, ErrorKind};
use std::fs;

pub fn find(analysis: &Analysis, options: &Options) -> Findings {
    let findings = threads::with_deep_stack(|| faults::find(analysis, options, &mut |_| {})).unwrap();
    assert!(findings.solver_failure.is_none(), "{:?}", findings.solver_failure);
    findings
}

fn analyse(text: &str) -> Analysis {
    lola_tests::analyse(text).unwrap_or_else(|error| panic!("{error}"))
}

/// Requires that each line of `claims`, as an assertion after `streams`, is proved.
#[track_caller]
fn expect_proved(streams: &str, claims: &str) {
    let assertions = String::from_iter(claims.lines().map(|claim| format!("\nassert {claim}")));
    let analysis = analyse(&format!("{streams}{assertions}"));
    let findings = find(analysis.with_assertions(), &options("z3", 2));
    assert_eq!(findings.assertions.len(), claims.lines().count());
    for ((_, truth), claim) in findings.assertions.iter().zip(claims.lines()) {
        assert!(matches!(truth, Truth::Proved), "{claim}: {truth:?}");
    }
}

/// Checks `spec`, and requires so many witnesses, in each of which the command that it prints finds what is wrong.
#[track_caller]
fn check(spec: &str, witnesses: usize) -> Ended {
    let folder = Folder::with(&[("spec.lola", spec)]);
    let checked = folder.run("check --faults --timeout 3600 --depth 4 --witness saved spec.lola");
    let files =
        Vec::from_iter(fs::read_dir(folder.path("saved")).unwrap().map(|file| file.unwrap().file_name()));
    assert_eq!(files.len(), witnesses, "{}{}", checked.stderr, checked.stdout);
    for file in files {
        let file = file.to_str().unwrap();
        let after = checked.stdout.split_once(file).unwrap().1;
        let command = after.split_once("cargo lola ").unwrap().1.lines().next().unwrap();
        let replay = folder.run(&command.replace("FILE", &format!("saved/{file}")));
        replay.expect(1, &file.split('-').nth(1).unwrap().replace("assert", "assert#"));
    }
    checked
}

const THRESHOLDS: &str = "input volts, heat: Float32, p: Bool
    signal low := volts < 14.0 || heat > 50.0
    signal critical := volts < 12.0
    signal load := volts * 2.0 + heat";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn latest_values_and_timers_are_related() {
    let claims = "critical -> low
        load > 10.0 -> volts * 2.0 + heat > 5.0
        held(p, 1s) -> p
        held(p, 2s) -> held(p, 1s)
        held(critical, 2h) -> held(low, 1h)
        silent(p, 2s) -> silent(p, 1s)";
    let streams = format!("{THRESHOLDS} output tick @1Hz := true");
    expect_proved(&streams, claims);
    let tunable = "input p: Bool parameter wait: UInt64 in 2s..=10s := 3s signal slow := held(p, wait)";
    expect_proved(tunable, "slow -> held(p, 2s)\nsilent(p, wait) -> silent(p, 1s)");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn counters_stand_for_timers_without_time() {
    let claims = "critical -> low
        held(p, 1000) -> p
        held(p, 2000) -> held(p, 100)
        held(critical, 2000) -> held(low, 1000)";
    expect_proved(THRESHOLDS, claims);
    let checked = check(
        &format!("{THRESHOLDS} require late upon low within 900: p assert !held(heat == 77.5, 1000)"),
        1,
    );
    checked.expect(1, "false at position 1000");
    checked.expect(1, "can be violated:    late");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_false_assertion_has_a_trace_that_replays() {
    let spec = "input x: UInt16, p: Bool
        parameter wait: UInt64 in 2s..=10s := 3s
        output slow @1min := x.hold(or: 0)
        signal low := x < 14
        assert low -> x < 13
        assert held(p, 1s) -> held(p, 2s)
        assert silent(x, 1500ms) -> silent(x, 2s)
        assert held(p, wait) -> held(p, 3s)
        assert !held((slow ^ 21845) == 4660, 3h)";
    let checked = check(spec, 5);
    for words in ["false at 1 s", "false at 1.5 s", "(parameters: wait = 2000000000)", "false at 10860 s"] {
        checked.expect(1, words);
    }
    checked.expect(1, "spec.lola: 5 assertions: 5 false");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_timer_shares_its_deadline_with_a_period() {
    let spec = "input x: UInt16 output tick @2Hz := true
        assert !(rise(held((x ^ 21845) == 4660, 123ms)) && tick.is_fresh())";
    check(spec, 1).expect(1, "false at 0.5 s");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assertion_that_says_nothing_is_not_proved() {
    let spec = "input x: UInt8 output never eval @x when x > 255 with x signal is_big := never > 5
        assert is_big";
    check(spec, 0).expect(1, "this assertion says nothing");
    check("input x: UInt8 assume @x x < 9 signal small := x < 10 assert small", 0).expect(0, "1 proved");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_timer_of_an_assertion_is_no_instant_of_the_monitor() {
    // Without an event the monitor has no instant, so `start` is the time of the first event.
    let streams = "input x: UInt8
        signal start: UInt64 := start[-1, now()]
        output first @true := first[-1, now()]
        signal inverse := 1 / int(start == first)";
    let alone = check(streams, 0);
    let asserted = check(&format!("{streams} assert silent(x, 1s) -> start != 1s || first == 1s"), 0);
    assert!(asserted.stdout.starts_with(&alone.stdout), "{}{}", alone.stdout, asserted.stdout);
    check(&format!("{streams} assert silent(x, 1s) -> start != 2s"), 1).expect(1, "1 false");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_unknown_does_not_fault() {
    let spec = |assumption: &str| {
        format!("input volts: Int16, p: Bool {assumption} signal share := held(p, 1s) && 100 / volts > 3")
    };
    check(&spec(""), 1).expect(1, "`share` can divide by zero");
    for assumption in ["assume volts > 0", "assume volts != 0"] {
        check(&spec(assumption), 0).expect(0, "proved free of faults");
    }
    let own = check("input x: UInt8 signal y := x trigger silent(x, 1s) assert 10 / y <= 10", 1);
    own.expect(1, "the assertion `assert#0` can divide by zero");
    own.expect(1, "spec.lola: free of faults");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn other_streams_see_a_signal_at_events_and_at_deadlines() {
    let spec = "input p: Bool
        signal quiet := int(silent(p, 1s))
        output seen @1Hz := quiet.aggregate(over: 1s, using: count)
        output at_deadline @1Hz := 10 / int(!quiet.is_fresh() || seen != 1)
        output at_event @p := 10 / int(quiet.is_fresh())
        signal ends: UInt8 := ends[-1, 0] + int(rise(silent(p, 1ms)))";
    let checked = check(spec, 2);
    checked.expect(1, "`at_deadline` can divide by zero");
    checked.expect(1, "`ends` can overflow UInt8");
    checked.expect(1, "fault impossible:   at_event");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_requirement_that_cannot_be_violated_is_named() {
    for length in ["1s", "50"] {
        let spec = format!(
            "input x: UInt8, c, p: Bool
            assume x < 100
            require at_once upon c within {length}: c
            require small while c: x < 200
            require calm: !held(x > 150, {length})
            require stays upon c for {length}: x < 100
            require answers upon c within {length}: p
            trigger dead: x > 100"
        );
        let checked = check(&spec, 0);
        checked.expect(1, "the requirement `at_once` can never be violated while the assumptions hold");
        checked.expect(1, "the trigger `dead` can never fire");
        checked.expect(1, "never violated:     at_once, small, calm, stays\n  can be violated:    answers\n");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_requirements_of_the_examples_can_be_violated() {
    for name in ["patterns", "timers", "two_sensors", "with_periods"] {
        let analysis = analyse(&read(&format!("tests/specs/signals/{name}.lola")));
        let findings = find(&analysis, &options("z3", 4));
        assert!(
            findings.triggers.iter().all(|&(_, firing)| firing == Firing::Sometimes),
            "{name}: {findings:?}"
        );
        let faulty = findings.operations.iter().filter(|each| !matches!(each.answer, Answer::Impossible));
        let faulty = Vec::from_iter(faulty.map(|each| analysis.spec.name(each.site.stream)));
        assert_eq!(faulty, if name == "with_periods" { &["share"][..] } else { &[] });
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn deny_faults_wants_each_assertion_proved() {
    let cases = [
        ("assert low -> x < 20", None),
        ("assert low -> x < 5", Some(ErrorKind::Finding)),
        (
            "output n: UInt32 := if n[-1, 0] < 2_000_000_000 then n[-1, 0] + 1 else 0 assert n < 1_000_000_000",
            Some(ErrorKind::Undecided),
        ),
    ];
    for (claim, expected) in cases {
        let folder = Folder::with(&[("spec.lola", &format!("input x: UInt8 signal low := x < 10 {claim}"))]);
        let config = Config::new().out_dir(folder.path("out")).deny_faults(true).solver_timeout(PATIENCE);
        let error = config.clone().compile(folder.path("spec.lola")).err();
        assert_eq!(error.as_ref().map(|error| error.kind()), expected, "{error:?}");
        assert_eq!(folder.path("out/spec.rs").exists(), expected.is_none());
        let is_true_for_a_while = config.mission(1_000).compile(folder.path("spec.lola")).is_ok();
        assert_eq!(is_true_for_a_while, expected != Some(ErrorKind::Finding));
    }
}
