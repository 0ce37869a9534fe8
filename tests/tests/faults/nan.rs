//! The triggers that a NaN can silence are listed, and those that it makes fire or cannot reach are not.

use crate::command::Folder;
use crate::{Checked, options, read};
use lola_build::internal::faults::{self, Findings};
use lola_build::internal::plan::Analysis;
use lola_build::internal::threads;

const INPUTS: &str = "include \"std\" input v, w: Float32, armed: Bool, n: Int16, id: UInt8";

fn find(text: &str) -> (Analysis, Findings) {
    let analysis = lola_tests::analyse(text).unwrap_or_else(|error| panic!("{error}"));
    let findings = threads::with_deep_stack(|| faults::find(&analysis, &coarse(), &mut |_| {})).unwrap();
    (analysis, findings)
}

/// The list needs only the proved ranges, and no deep search.
fn coarse() -> faults::Options {
    options("z3", 1)
}

/// Each line of `rules` ends in a trigger or an assumption, and `is_listed` says what to expect of them all.
#[track_caller]
fn expect(is_listed: bool, outputs: &str, rules: &str) {
    let (analysis, findings) = find(&format!("{INPUTS}\n{outputs}\n{rules}"));
    assert_eq!(analysis.spec.triggers().count(), rules.lines().count());
    let wrong = analysis.spec.triggers().zip(rules.lines()).filter(|((id, _), _)| {
        findings.silenced.iter().any(|silencing| silencing.trigger == *id) != is_listed
    });
    let wrong = Vec::from_iter(wrong.map(|(_, rule)| rule.trim()));
    assert!(wrong.is_empty(), "listed should be {is_listed} for\n{}", wrong.join("\n"));
}

const OUTPUTS: &str = "output low := v < 14.0
    output not_high := !(v >= 14.0)
    output bad := is_nan(v)
    output twice := 2.0 * v
    output exact: Float32 := cast(n)
    output lows: UInt8 := if low then min(lows[-1, 0], 9) + 1 else 0
    output doubts: UInt8 := if not_high then min(doubts[-1, 0], 9) + 1 else 0";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn silenced_without_time() {
    let rules = "trigger v < 14.0
        trigger v == 1.0
        trigger !(v != 1.0)
        trigger low && armed
        trigger twice > 30.0
        trigger v[-3, 20.0] < 14.0
        trigger low[2, false]
        trigger !is_nan(v) && low
        trigger bad || w < 1.0
        trigger bad || v[-1, 20.0] < 14.0
        trigger bad && armed || low
        trigger not_high && v > 0.0
        trigger (if bad then 20.0 else v) < 14.0
        trigger !(max(v, w) <= 30.0)
        trigger !(v.aggregate(over_discrete: 3, using: min) >= 14.0)
        trigger v.aggregate(over_discrete: 3, using: sum) < 14.0
        trigger lows > 3
        trigger doubts < 3
        trigger once[0, 5](low)
        trigger until[0, 5](armed, low)
        trigger rise(low)
        trigger rise(not_high) && armed
        trigger fall(v >= 14.0)
        trigger hysteresis(v, 1.0, 2.0)
        trigger cast<Int8>(v) > 3
        trigger sqrt(exact) < 1.0
        trigger clamp(v, 0.0, 5.0) > 1.0
        trigger is_finite(v) && low
        trigger degrees(atan2(v, exact)) > 30.0
        trigger hypot(v, w) > 1.0
        trigger exact / exact[-1, 1.0] > 2.0
        trigger bad || is_nan(w) || v - w > 1.0
        assume !(w > 30.0)";
    expect(true, OUTPUTS, rules);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn not_silenced_without_time() {
    let rules = "trigger !(v >= 14.0)
        trigger v != 1.0
        trigger is_nan(v) || v < 14.0
        trigger v < 14.0 || v != v
        trigger !is_finite(v) || low
        trigger !(clamp(v, 0.0, 5.0) <= 1.0)
        trigger !(hypot(v, exact) <= 1.0)
        trigger atan2(exact, exact) > log2(hypot(exact, 1.0))
        trigger bad || low
        trigger bad || abs(twice) > 30.0
        trigger !bad -> low
        trigger armed && (bad || low)
        trigger armed && bad || armed && low
        trigger if bad then true else low
        trigger (if bad then 0.0 else v) < 14.0
        trigger is_nan(v - w) || v - w > 1.0
        trigger is_nan(v[-1, 0.0]) || v[-1, 0.0] < 14.0
        trigger not_high && !(w <= 3.0)
        trigger not_high[-2, false]
        trigger !(v.aggregate(over_discrete: 3, using: sum) >= 14.0)
        trigger not_high.aggregate(over_discrete: 3, using: forall)
        trigger doubts > 3
        trigger once[0, 5](not_high)
        trigger historically[1, 5](bad || low)
        trigger until[0, 5](armed, not_high)
        trigger rise(not_high)
        trigger latch(not_high, armed)
        trigger n > 3
        trigger exact * 0.5 < 14.0
        trigger 1.0 / exact > 2.0
        trigger sqrt(abs(exact)) > 2.0
        trigger sqrt(exact * exact + 1.0) > 2.0";
    expect(false, OUTPUTS, rules);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assumption_that_a_nan_breaks_covers_the_triggers() {
    expect(false, "", "assume v >= 0.0 && v <= 30.0\n trigger v < 14.0\n trigger lowpass(v, 0.5) < 14.0");
    expect(false, "", "assume !is_nan(v)\n trigger v < 14.0");
    // It says nothing of an event without `w`.
    let (analysis, findings) = find("input v, w: Float32 assume @(v && w) v >= 0.0 trigger @v v < 14.0");
    assert_eq!(
        Vec::from_iter(findings.silenced.iter().map(|each| analysis.spec.name(each.trigger))),
        ["trigger#1"]
    );
}

const TIMED_OUTPUTS: &str = "output dip eval when v < 14.0 with true
    output doubt eval when !(v >= 14.0) with true
    output good eval when v >= 14.0 with now()
    output mean @1Hz := v.aggregate(over: 2s, using: avg, or: 20.0)
    output volts(k: UInt8) spawn with id eval when id == k with v";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn silenced_with_time() {
    let rules = r#"trigger @1Hz v.hold(or: 20.0) < 14.0
        trigger @armed v.get(or: 20.0) < 14.0
        trigger mean < 14.0
        trigger @1Hz !(v.aggregate(over: 1s, using: max, or: 0.0) <= 30.0)
        trigger @1Hz dip.aggregate(over: 1s, using: count) > 3
        trigger @1Hz doubt.aggregate(over: 1s, using: count) == 0
        trigger @1Hz dip.hold(or: false)
        trigger @v dip.is_fresh()
        trigger eval when v < 14.0 with "Low."
        trigger once[0s, 2s](v < 14.0)
        trigger spawn when v < 14.0 eval @2s with "Low for 2 s." close when v >= 14.0
        trigger spawn when armed eval @2s with "No charge." close when !(v < 14.0)
        trigger(k: UInt8) spawn with id eval when id == k && v < 14.0 with "Low."
        trigger @id volts(id).hold(or: 20.0) < 14.0
        trigger @1Hz volts.aggregate(over_instances: all, using: min, or: 20.0) < 14.0
        trigger @1Hz volts.aggregate(over_instances: all, using: median, or: 20.0) < 14.0
        trigger @w volts.aggregate(over_instances: all(where: k => w > 1.0), using: count) > 0"#;
    expect(true, TIMED_OUTPUTS, rules);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn not_silenced_with_time() {
    let rules = r#"trigger @1Hz !(v.hold(or: 20.0) >= 14.0)
        trigger @armed is_nan(v.hold(or: 20.0)) || v.hold(or: 20.0) < 14.0
        trigger is_nan(mean) || mean < 14.0
        trigger rise(is_nan(mean) || mean < 14.0)
        trigger @1Hz v.aggregate(over: 1s, using: count) == 0
        trigger @1Hz doubt.aggregate(over: 1s, using: count) > 3
        trigger @1Hz good.aggregate(over: 1s, using: count) == 0
        trigger @1Hz now() - good.hold(or: 0) > 500ms
        trigger @v doubt.is_fresh()
        trigger once[0s, 2s](!(v >= 14.0))
        trigger spawn when !(v >= 14.0) eval @2s with "Low for 2 s." close when v >= 14.0
        trigger(k: UInt8) spawn with id eval when id == k && !(v >= 14.0) with "Low."
        trigger @id !(volts(id).hold(or: 20.0) >= 14.0)
        trigger n > 3 "{} at {}".format(n, v.hold(or: 0.0))"#;
    expect(false, TIMED_OUTPUTS, rules);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn in_a_huge_spec_all_that_a_nan_reaches_is_listed() {
    let inputs = Vec::from_iter((0..2_000).map(|number| format!("x{number}")));
    let text = format!(
        "input n: Int8, {}: Float32 output sum := {} trigger sum < 1.0 trigger !(sum[-1, 0.0] >= 1.0) trigger n > 0",
        inputs.join(", "),
        inputs.join(" + ")
    );
    let analysis = lola_tests::analyse(&text).unwrap();
    let hasty = faults::Options { time_limit: Some(std::time::Duration::ZERO), ..coarse() };
    let findings = threads::with_deep_stack(|| faults::find(&analysis, &hasty, &mut |_| {})).unwrap();
    let listed = Vec::from_iter(findings.silenced.iter().map(|each| analysis.spec.name(each.trigger)));
    assert_eq!(listed, ["trigger#0", "trigger#1"]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn what_the_note_says_to_write_mends_the_trigger() {
    let cases = [
        ("trigger armed && v < 14.0", "v < 14.0", "(is_nan(v) || v < 14.0)"),
        (
            "trigger rise(3.0 < (v + w) * 2.0)",
            "3.0 < (v + w) * 2.0",
            "(is_nan((v + w) * 2.0) || 3.0 < (v + w) * 2.0)",
        ),
        ("assume !(v > 30.0)", "v > 30.0", "(is_nan(v) || v > 30.0)"),
        ("assume v != 0.0", "v != 0.0", "(!is_nan(v) && v != 0.0)"),
    ];
    for (rule, comparison, advice) in cases {
        let text = format!("input v, w: Float32, armed: Bool {rule}");
        let (analysis, findings) = find(&text);
        Checked { analysis, findings }.expect_words(&format!("write `{advice}`"));
        assert!(find(&text.replace(comparison, advice)).1.silenced.is_empty(), "{rule}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_command_lists_them_as_the_manual_shows_and_keeps_its_status() {
    let spec = "input volts: Float32\ntrigger volts < 14.0 \"Battery low.\"\n";
    let ended = Folder::with(&[("battery.lola", spec)]).run("check --faults --timeout 3600 battery.lola");
    ended.expect(0, "  NaN can silence:    trigger#0\n");
    let printed = format!("{}{}", ended.stderr, ended.stdout);
    assert!(read("docs/faults.md").contains(&printed), "docs/faults.md does not show\n{printed}");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_summary_tells_a_triggers_faults_from_its_firing() {
    let checked = Checked::new("input a: Int8 trigger a / 2 > 3");
    checked.expect_words("  fault impossible:   trigger#0\n  can fire:           trigger#0\n");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_nan_fails_a_requirement_but_breaks_a_timer() {
    for length in ["1s", "10"] {
        let signals = "signal fine := v >= 14.0 && w >= 14.0 signal hot := v > 3.0 || w > 3.0";
        let silenced = format!(
            "require a: !held(v > 3.0, {length})
            require b: !held(hot, {length})
            require c: !(v < 14.0)
            require d while v > 3.0: armed
            require e upon v > 3.0 within {length}: armed
            require f upon armed within {length}: !(v < 14.0)
            require g upon armed until !(v < 3.0): n > 0
            trigger held(v < 14.0, {length})"
        );
        expect(true, signals, &silenced);
        let safe = format!(
            "require a: v >= 14.0
            require b while armed: fine
            require c: !held(is_nan(v) || v > 3.0, {length})
            require e upon armed within {length}: v >= 14.0
            require f upon armed for {length}: v >= 14.0 || w >= 14.0
            require g upon armed within {length}: held(v >= 14.0, {length})
            trigger held(!(v >= 14.0), {length})"
        );
        expect(false, signals, &safe);
    }
}
