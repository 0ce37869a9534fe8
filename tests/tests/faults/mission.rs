//! Faults that take long: within a mission, and their earliest step.

use crate::command::Folder;
use crate::{Checked, PATIENCE, options_for};
use lola_build::internal::faults::Answer;
use lola_build::{Config, ErrorKind, Mission};
use lola_tests::Spec;
use std::time::Duration;

const COUNTER: &str = "output laps: Int32 := laps[-1, 0] + 1\n";
const TICKS: &str = "output ticks: UInt32 @1kHz := ticks[-1, 0] + 1\n";

/// The mission within which the last operation of `stream` is proved safe.
#[track_caller]
fn safe_for(checked: &Checked, stream: &str) -> String {
    match checked.answers(stream).pop() {
        Some(Answer::Undecided { earliest: Some(earliest), .. }) => earliest.safe_for.to_string(),
        _ => panic!("{stream} in\n{}", checked.report()),
    }
}

#[test]
fn a_mission_is_read_exactly() {
    let read = |text: &str| text.parse::<Mission>().ok();
    assert_eq!(["1e9", "1_000_000_000", "0.1e10"].map(read), [Some(1_000_000_000.into()); 3]);
    assert_eq!(read("18446744073709551615"), Some(u64::MAX.into()));
    assert_eq!(["1.5h", "90 min", "5400s"].map(read), [Some(Duration::from_secs(5400).into()); 3]);
    for wrong in ["", "0", "0s", "-5", "1.5", "10Hz", "5 steps", "h", "1e20", "0.1ns", "inf", "NaN", "1e"] {
        assert_eq!(read(wrong), None, "{wrong}");
    }
}

#[test]
fn a_wrong_mission_is_refused_with_its_cause() {
    let folder = Folder::with(&[("spec.lola", COUNTER)]);
    folder.run("check spec.lola --mission 5").expect(2, "--faults");
    folder.run("check spec.lola --faults --mission soon").expect(2, "`soon` is no whole number of steps");
    folder.run("check spec.lola --faults --mission 2h").expect(2, "spec.lola is not timed");
    let config = Config::new().out_dir(folder.path("out")).deny_faults(true).mission(0);
    assert!(config.compile(folder.path("spec.lola")).unwrap_err().to_string().contains("is 0 steps"));
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_mission_is_exact_to_the_step() {
    let text = "input on: Bool, x: Int8
        output up: UInt8 := if on then up[-1, 0] + 1 else 0
        output sum: Int16 := cast<Int16>(x) + last
        output last := sum[-1, 0]";
    Checked::within("255", text).expect(&[("up", "safe"), ("sum", "safe")]);
    Checked::within("256", text).expect(&[("up", "256"), ("sum", "safe")]);
    Checked::within("257", text).expect(&[("up", "256"), ("sum", "257")]);
    Checked::within("2147483647", COUNTER)
        .expect_words("proved free of faults within a mission of 2147483647 steps");
    Checked::within("2147483648", COUNTER).expect(&[("laps", "open")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_short_mission_is_searched_whole_and_leaves_the_triggers_alone() {
    let text = "output power: UInt8 := power[-1, 1] * 4 output late := 1 / int(power[2, 0] != 64) trigger power > 100";
    let checked = Checked::within("2", text);
    checked.expect(&[("power", "safe"), ("late", "safe")]);
    assert_eq!(checked.findings.trouble(), None, "{}", checked.report());
    Checked::within("3", text).expect(&[("power", "safe"), ("late", "3")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn without_a_mission_the_earliest_step_is_proved_and_the_counter_is_named() {
    let checked = Checked::new(
        "input rate: Int8, on: Bool
        output laps: UInt32 := laps[-1, 0] + int(on)
        output speed: Int64 := speed[-1, 0] + cast<Int64>(rate)
        output place: Int64 := place[-1, 0] + speed
        output thousands := cast<UInt16>(laps / 1000)
        output heat: Float64 := heat[-1, 0.0] + cast<Float64>(rate)
        output shown := cast<Int32>(heat)",
    );
    assert_eq!(safe_for(&checked, "laps"), "4294967295 steps");
    assert_eq!(safe_for(&checked, "thousands"), "65535999 steps");
    assert_eq!(safe_for(&checked, "place"), "268435456 steps");
    assert!(safe_for(&checked, "shown").starts_with("1677721"), "{}", checked.report());
    checked.expect_words("the earliest step at which it could happen is step 4294967296");
    checked.expect_words("reset `laps`, or stop it as in `min(laps[-1, 0], LIMIT)`");
    checked.expect_words("reset `heat`, or clamp it as in `max(-LIMIT, min(heat[-1, 0.0], LIMIT))`");
    checked.expect_words("`--mission 1e9`");
    assert!(!checked.report().contains("count["), "{}", checked.report());
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_duration_bounds_deadlines_and_the_time_but_not_events() {
    let text = "input x: Bool
        output thirds: UInt8 @3Hz := thirds[-1, 0] + 1
        output millis @x := cast<UInt16>(now() / 1ms)
        output events: UInt32 @x := events[-1, 0] + 1
        output forever: UInt64 @3Hz := forever[-1, 0] + 1";
    Checked::within("65.535999999s", text).expect_unproved(&["events"]);
    Checked::within("85.333333332s", text).expect_unproved(&["millis", "events"]);
    let checked = Checked::within("85.333333333s", text);
    assert_eq!(checked.witness("thirds").time, Some(85_333_333_333));
    assert_eq!(safe_for(&checked, "events"), "4294967295 steps");
    let mut options = options_for("1min");
    options.mission = options.mission.with(1_000_000.into());
    Checked::with(&Spec::parse(text), &options)
        .expect_words("proved free of faults within a mission of 1min and 1000000 steps");
    Checked::new(TICKS)
        .expect_words("the earliest time at which it could happen is 4294967.296 s, after about 49.7 d");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_build_and_a_manifest_take_a_mission() {
    let manifest = |table: &str| {
        format!("[package]\nname = \"a\"\nedition = \"2024\"\n[workspace]\n[package.metadata.lola]\n{table}")
    };
    let listed = manifest(
        r#"mission = 1_000_000
specs = ["laps.lola", { path = "ticks.lola", mission = ["30d", 1e12] }]"#,
    );
    let folder = Folder::with(&[
        ("laps.lola", COUNTER),
        ("ticks.lola", TICKS),
        ("src/lib.rs", ""),
        ("Cargo.toml", &listed),
    ]);
    let ended = folder.run("check --faults --timeout 3600");
    ended.expect(0, "laps.lola: proved free of faults within a mission of 1000000 steps");
    ended.expect(0, "ticks.lola: proved free of faults within a mission of 30d and 1000000000000 steps");
    folder
        .run("check --faults --timeout 3600 --mission 50d")
        .expect(3, "after about 49.7 d; the mission is 50d");
    std::fs::write(folder.path("Cargo.toml"), manifest("mission = true")).unwrap();
    folder.run("check").expect(2, "`mission`: `true` is no whole number of steps");

    let config = Config::new().out_dir(folder.path("out")).deny_faults(true).solver_timeout(PATIENCE);
    let kind = |config: Config, spec| config.compile(folder.path(spec)).err().map(|error| error.kind());
    assert_eq!(kind(config.clone().mission(1_000_000), "laps.lola"), None);
    assert_eq!(kind(config.clone().mission(1 << 40), "laps.lola"), Some(ErrorKind::Undecided));
    assert_eq!(kind(config.mission(Duration::from_secs(3600)), "ticks.lola"), None);
}
