//! Which specs get which warning, and how one is silenced or denied.

use lola_build::internal::diagnostic::Lint;
use lola_build::{Config, ErrorKind};
use lola_tests::{analyse, cargo_lola, workspace_dir};
use std::fs;

const PRELUDE: &str = "#![allow=\"unused\"]\ninclude \"std\"\ninput a, b, c: UInt64, p: Bool\n\
                       output seen @a := now()\n";

fn lints(text: &str) -> Vec<Lint> {
    let analysis = analyse(text).unwrap_or_else(|error| panic!("{error}"));
    analysis.warnings.iter().map(|warning| warning.lint.expect("each warning has a name")).collect()
}

#[track_caller]
fn assert_each_gets(expected: &[Lint], texts: &[&str]) {
    for text in texts {
        assert_eq!(lints(&format!("{PRELUDE}{text}")), expected, "{text}");
    }
}

#[test]
fn an_alarm_that_needs_several_inputs_at_once() {
    let warned = [
        "trigger a > b",
        "assume a > b",
        "trigger eval when a > b with \"m\"",
        "trigger rise(a > b)",
        "output x := a + 1 output y := x + b trigger y > 0",
        "output x @a := 1 output y @b := 2 trigger x > y",
        "output x @(a && b) := 1 trigger x > c",
        "output x := x[-1, 0] + y[-1, 0] + a output y := x + b trigger x > 0",
        "output x := a > b trigger @1Hz x.hold(or: false)",
        "output x := a + b output y @1Hz := x.aggregate(over: 1s, using: sum) trigger y > 0",
        "output x := a + b require small: x < 9",
        "trigger spawn when a > b eval @1s with \"m\"",
        "#[from=\"imu.x\"] input x: Int8 #[from=\"imu[1].x\"] input y: Int8 trigger x > y",
        "#[from=\"x\"] input x: Int8 #[from=\"y\"] input y: Int8 trigger x > y",
    ];
    assert_each_gets(&[Lint::SimultaneousInputs], &warned);
    let sound = [
        "trigger @(a && b) a > b",
        "trigger a > b.hold(or: 0)",
        "require ordered: a > b",
        "signal x := a + b trigger x > c",
        "trigger held(a > b, 1s)",
        "output x := a + b",
        "output x := a + b trigger @(a && b) x > 0",
        "output x @(a && b) := a + b output y := x + a trigger y > b",
        "output x @(a || b) := 1 trigger x > a",
        "input t: (Int8, Int8) trigger t.0 > t.1",
        "input imu::x, imu::y: Int8 trigger imu::x > imu::y",
        "#[from=\"/imu.at.x\"] input x: Int8 #[from=\"imu[0].y\"] input y: Int8 trigger x > y",
    ];
    assert_each_gets(&[], &sound);
    assert_eq!(lints("input a, b: Int8 trigger a > b"), [], "without time, each step has every input");
}

#[test]
fn a_time_that_meets_a_bare_number() {
    let warned = [
        "trigger now() - seen > 500",
        "trigger 500 < now() - seen",
        "trigger now() > seen + 2 * 250",
        "trigger now() - a > 500",
        "trigger @1Hz now() - seen.hold(or: 1) > 1s",
        "trigger min(now(), 500) > 1s",
        "trigger cast<Float64>(now()) > 2.5",
        "trigger now() / 2 > 500",
        "trigger a * 1ms > 500",
        "constant tick := 1s / 1000 trigger tick * a > 500",
        "trigger delta(seen, or: 0) > 500",
        "trigger @1Hz seen.aggregate(over: 1s, using: max, or: 0) > 500",
        "constant half := 250 constant whole := 2 * half trigger now() > whole",
        "constant limit := 1s trigger @a limit > 500",
        "output limit := if a > 0 then 500 else 900 trigger now() > limit",
        "output age := now() - seen output worst := max(worst[-1, 0], age) trigger worst > 500",
        "output x := y[-1, 0] output y := if a > 0 then now() else x trigger x > 500",
        "output t := (seen, a) trigger t.0 > 500",
        "function late(t, limit) := now() - t > limit trigger late(seen, 500)",
        "trigger hysteresis(now() - seen, 100, 500)",
        "trigger held(p, 1s + 500)",
        "trigger silent(a, 300ms / 10ms)",
        "require soon upon p within 2s / 1ms: a > 0",
    ];
    assert_each_gets(&[Lint::TimeWithoutUnit], &warned);
    let sound = [
        "trigger now() - seen > 500ms",
        "trigger now() > 0 && seen != 0",
        "trigger held(p, 300ms / 10ms * 1ms) || held(p, 0) || silent(a, 1s / 3)",
        "trigger now() > 3 * 100ms + 1s / 2",
        "trigger (now() - seen) / 1ms > 500",
        "trigger now() / 1_000_000 > 500",
        "trigger cast<Float64>(now()) / 1e9 > 2.5 || cast<Float64>(now()) * 1e-9 > 2.5",
        "trigger now() - a > 1s",
        "trigger a * (now() - seen) > 500",
        "trigger @1Hz seen.aggregate(over: 1s, using: count) > 5",
        "output t := (seen, a) trigger t.1 > 500",
        "output n := n[-1, 0] + 1 trigger n * 10ms > now()",
        "function above(x, limit) := x > limit trigger above(a, 5) || above(seen, 5s)",
    ];
    assert_each_gets(&[], &sound);
}

#[test]
fn a_duration_where_steps_are_counted() {
    let warned = [
        "trigger debounce(p, 300ms)",
        "trigger stuck(a, 2s)",
        "trigger run_length(a, 2s) > 3",
        "trigger run_length(a, 100) > 2s",
        "trigger counter(p, !p, 5s) > 3",
        "constant patience := 2 * 150ms trigger debounce(p, patience)",
        "function steady(x, time) := debounce(x, time) trigger steady(p, 300ms)",
        "output n := if p then 1 + n[-1, 0] else 0 trigger n > 2s",
        "output n := n[-1, 0] + int(p) trigger n > 2s",
        "trigger @1Hz a.aggregate(over: 1s, using: count) < 500ms",
    ];
    assert_each_gets(&[Lint::DurationAsCount], &warned);
    assert_each_gets(
        &[],
        &["trigger debounce(p, 300ms / 10ms)", "trigger stuck(seen, 3)", "trigger debounce(now() > 1s, 3)"],
    );
}

#[test]
fn historically_over_time() {
    let warned = [
        "trigger historically[0s, 2s](p)",
        "constant long := 2s output x := historically[0, long](p)",
        "function lasts(x, time) := historically[0s, time](x) trigger lasts(p, 2s)",
    ];
    assert_each_gets(&[Lint::FirstSample], &warned);
    assert_each_gets(&[], &["trigger historically[0, 2](p) || historically(p) || once[0s, 2s](p)"]);
}

#[test]
fn a_signal_that_waits_for_time_to_pass() {
    let warned = [
        "require r while now() > 5s: p",
        "require r: now() - seen < 1s",
        "signal age := now() - seen",
        "trigger held(p && now() > 1s, 2s)",
    ];
    assert_each_gets(&[Lint::TimeInSignal], &warned);
    let sound = [
        "signal began := if rise(p) then now() else began[-1, 0]",
        "require r: p \"After {}.\".format(now() - seen)",
        "trigger @10Hz now() - seen.hold(or: 0) > 1s",
        "require r while held(true, 5s): p",
    ];
    assert_each_gets(&[], &sound);
}

#[test]
fn a_requirement_that_is_asked_by_an_event() {
    let warned =
        ["require r upon a.is_fresh() within 1s: p", "require r while p upon p.get(or: false): a > 0"];
    assert_each_gets(&[Lint::UponEvent], &warned);
    assert_each_gets(
        &[],
        &["require r upon a != b within 1s: a == b", "require r upon p within 1s: a.is_fresh()"],
    );
}

#[test]
fn each_warning_has_a_name_that_silences_it_and_no_other() {
    let manual = fs::read_to_string(workspace_dir().join("docs/warnings.md")).unwrap();
    for lint in Lint::ALL {
        // The warning lies in the declaration after the `|`.
        let text = match lint {
            Lint::SimultaneousInputs => "input a, b: Bool trigger @a a | trigger a && b",
            Lint::DurationAsCount => "include \"std\" input a: Bool | trigger debounce(a, 1s)",
            Lint::TimeWithoutUnit => "function late(t) := t > 5 | trigger late(now())",
            Lint::FirstSample => "input a: Bool | trigger historically[0s, 1s](a)",
            Lint::TimeInSignal => "input a: Bool | require r while now() > 5s: a",
            Lint::UponEvent => "input a, b: Bool | require r upon a.is_fresh() within 1s: b",
            Lint::UnevenCapacity => {
                "input a: Int8 output x(k) spawn with a eval @a with k | #[capacity=\"2\"] output y(k) spawn with a eval with x(k)"
            }
            Lint::FloatOutOfRange => "| output x := 1e999",
            Lint::MessageArguments => "| trigger true \"m\".format(1)",
            Lint::SubstitutedType => "| output x: Float16 := 1.0",
            Lint::UnknownEscape => "| trigger true \"\\q\"",
            Lint::UnknownAnnotation => "| #[colour=\"red\"] trigger true",
            Lint::NoEffect => "| #[capacity=\"2\"] trigger true",
            Lint::Unused => "| input a: Bool",
            Lint::EmptySpec => "| import math",
        };
        let name = lint.name();
        let other = if lint == Lint::Unused { "no_effect" } else { "unused" };
        let with = |annotation: &str| lints(text.replace("| ", &format!("\n{annotation}\n")).trim_start());
        assert_eq!(with(""), [lint]);
        assert_eq!(with(&format!("#[allow=\"{other}\"]")), [lint]);
        assert_eq!(with(&format!("#[allow=\"{other}, {name}\"]")), []);
        assert_eq!(with(&format!("#![allow=\"{name}\"]")), []);
        assert!(manual.contains(&format!("`{name}`")), "docs/warnings.md lacks {name}");
    }
}

#[test]
fn allow_covers_one_declaration_and_leaves_the_spec_untimed() {
    let analysis = analyse("input a: Bool #[allow=\"unused\"] input b: Bool input c: Bool").unwrap();
    let warned: Vec<&str> =
        analysis.warnings.iter().map(|each| analysis.source.slice(each.primary.span)).collect();
    assert_eq!(warned, ["a", "c"]);
    assert!(!analysis.spec.is_timed);
}

#[test]
fn denied_warnings_fail_the_build_and_the_check() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("spec.lola");
    let config = Config::new().out_dir(folder.path()).deny_warnings(true);
    let status =
        |options: &[&str]| cargo_lola().arg("check").arg(&spec).args(options).output().unwrap().status.code();

    fs::write(&spec, "trigger now() > 500").unwrap();
    let error = config.compile(&spec).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Finding);
    assert!(
        error.to_string().contains("bare number") && error.to_string().contains("warnings are denied"),
        "{error}"
    );
    assert!(!folder.path().join("spec.rs").exists());
    assert_eq!([status(&[]), status(&["--deny-warnings"])], [Some(0), Some(1)]);

    fs::write(&spec, "#[allow=\"time_without_unit\"] trigger now() > 500").unwrap();
    config.compile(&spec).unwrap();
    assert_eq!(status(&["--deny-warnings"]), Some(0));
}

#[test]
fn the_manual_the_templates_and_the_examples_get_none() {
    let files = |folder: &str, ending: &'static str| {
        let paths = fs::read_dir(workspace_dir().join(folder)).unwrap().map(|entry| entry.unwrap().path());
        let paths = paths.filter(move |path| path.extension().is_some_and(|extension| extension == ending));
        paths.map(|path| fs::read_to_string(path).unwrap())
    };
    let folders =
        ["docs/examples", "example-firmware/specs", "templates/cortex-m/specs", "templates/pc/specs"];
    let mut specs: Vec<String> = folders.iter().flat_map(|folder| files(folder, "lola")).collect();
    for page in files("docs", "md").chain(files(".", "md")) {
        let blocks = page.split("```lola\n").skip(1).filter_map(|rest| rest.split("```").next());
        // A block that only shows how to declare inputs does not use them.
        specs.extend(blocks.map(|block| format!("#![allow=\"unused\"]\n{block}")));
    }
    assert!(specs.len() > 20);
    for spec in specs {
        assert_eq!(lints(&spec), [], "{spec}");
    }
}
