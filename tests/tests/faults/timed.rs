//! Timed specs and windows.

use crate::command::Folder;
use crate::{Checked, SOLVERS, options};
use lola_build::internal::faults::{Consistency, Firing};
use lola_tests::Spec;

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn pacing_and_filters_decide_what_is_evaluated() {
    let spec = Spec::parse(
        "input a, b: UInt16
        assume a < 100 && b < 100
        output together := a + b
        output alone := a + 1
        output nonzero eval when b != 0 with b
        output filtered eval when b != 0 with 1000 / nonzero
        output held @10Hz := 1000 / nonzero.hold(or: 1)
        output too_soon @10Hz := 1000 / nonzero.hold(or: 0)
        output missing @a := 1000 / b.get(or: 1)
        output clauses eval @a when 10 / (a ^ 21845 ^ 77) > 1 with 0 eval @b with b
        output third eval when b != 0 with 1000 / (nonzero[-2, 1] ^ 4660 ^ 99)",
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 4));
        checked.expect(&[("together", "safe"), ("filtered", "safe"), ("held", "safe")]);
        checked.expect(&[
            ("alone", "1"),
            ("too_soon", "1"),
            ("missing", "1"),
            ("clauses", "1"),
            ("third", "3"),
        ]);
        assert_eq!(checked.witness("alone").trace.get(0, 1), None);
        assert_eq!(checked.witness("too_soon").time, Some(100_000_000));
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_noted_time_is_not_ahead_and_deadlines_keep_their_distance() {
    let checked = Checked::new(
        "input x: Bool
        output seen @x := now()
        output seen_ms eval when x with now() / 1ms
        output age @10Hz := now() - seen.hold(or: 0)
        output age_ms @10Hz := now() / 1ms - seen_ms.hold(or: 0)
        output ahead @x := now() / 2 + 1s
        output wrong @10Hz := now() - ahead.hold(or: 0)
        output tick @3Hz := now()
        output tick_rate := 1s / (tick - tick[-1, 0])
        output event_rate := 1s / (seen - seen[-1, 0])",
    );
    checked.expect_unproved(&["wrong", "event_rate"]);
    checked.expect(&[("wrong", "1"), ("event_rate", "safe 1")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_window_over_time_holds_any_number_of_events_unless_an_assumption_counts_them() {
    let text = "input x: Int8
        output wide := cast<Int16>(x)
        output sum @1Hz := wide.aggregate(over: 1s, using: sum)
        output count: UInt8 @1Hz := x.aggregate(over: 500ms, using: count)
        output slow @100Hz := wide.hold(or: 0)
        output fits @1Hz := slow.aggregate(over: 2.56s, using: sum)
        output spills @1Hz := slow.aggregate(over: 2.561s, using: sum)
        output mean @1Hz := cast<Int8>(wide.aggregate(over: 1s, using: avg).defaults(to: 0))\n";
    let checked = Checked::new(text);
    checked.expect(&[("fits", "safe"), ("mean", "safe"), ("count", "256")]);
    let [sum, spills] = ["sum", "spills"].map(|name| &checked.witness(name).trace);
    assert!(sum.steps > 256 && spills.end() == 3_000_000_000, "{}", checked.report());
    checked.expect_words("`assume @1Hz wide.aggregate(over: 1s, using: count) <= LIMIT`");
    Checked::new(&format!("{text}assume @1Hz x.aggregate(over: 1s, using: count) <= 255"))
        .expect_unproved(&["spills"]);
    Checked::new(&format!("{text}assume @2Hz x.aggregate(over: 0.5s, using: count) <= 255"))
        .expect_unproved(&["sum", "spills"]);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn a_discrete_window_is_exact_when_short_and_a_range_when_long() {
    let spec = Spec::parse(
        "input x: UInt8
        output wide := cast<UInt16>(x)
        output fits := wide.aggregate(over_discrete: 257, using: sum)
        output spills := wide.aggregate(over_discrete: 258, using: sum)
        output span := x.aggregate(over_discrete: 900, using: max) - x.aggregate(over_discrete: 900, using: avg).defaults(to: 0)
        output rest := wide.aggregate(over_discrete: 3, using: sum) - wide[-2, 0]
        output too_far := wide.aggregate(over_discrete: 3, using: sum) - wide[-3, 0]
        output rare := 1 / (wide.aggregate(over_discrete: 3, using: sum) ^ 555 ^ 77)",
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 4));
        checked.expect(&[("fits", "safe"), ("spills", "258"), ("span", "safe"), ("rest", "safe safe")]);
        checked.expect(&[("too_far", "safe 4"), ("rare", "safe 3")]);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_trigger_can_be_dead_by_its_pacing_or_its_filter() {
    let checked = Checked::new(
        "input a, b: Int32
        output high eval when a > 10 with a
        output tick @10Hz := true
        output last @a := now()
        trigger @a !a.is_fresh()
        trigger @a !b.is_fresh()
        trigger eval when a > 10 && high < 5 with \"low\"
        trigger @1Hz high.hold(or: 11) <= 10
        trigger @1Hz tick.aggregate(over: 1s, using: count) > 10
        trigger @1Hz now() < 1s
        trigger @(a && b) a.is_fresh()
        trigger @10Hz now() - last.hold(or: 0) > 1min
        trigger @1Hz high.aggregate(over: 1s, using: max).defaults(to: 0) == 21845 + 4660",
    );
    use Firing::{Always, Never, Sometimes};
    let expected = [Never, Sometimes, Never, Never, Never, Never, Always, Sometimes, Sometimes];
    assert_eq!(checked.firings(), expected, "{}", checked.report());
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assumption_must_hold_at_its_instants() {
    let consistency =
        |assumptions: &str| Checked::new(&format!("input x: Int32 {assumptions}")).findings.assumptions;
    for empty in ["assume @x x > 5 assume x < 3", "assume @1Hz x.hold(or: 0) > 5 assume x < 3"] {
        assert!(matches!(consistency(empty), Consistency::Contradict { most_steps: 0, .. }), "{empty}");
    }
    assert!(matches!(consistency("assume @1Hz now() < 3s"), Consistency::Undecided { .. }));
    let rate = "output rate @1Hz := x.aggregate(over: 1s, using: count) assume rate >= 180 && rate <= 220";
    for met in [rate, "assume @x x > x[-1, 0]", "assume @x (x ^ 21845) == 4660"] {
        assert!(matches!(consistency(met), Consistency::Hold { .. }), "{met}");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_saved_timed_witness_replays() {
    let plain = "input a, b: UInt8
output slow @3Hz := 10 / (a.hold(or: 1) ^ 77 ^ 21)
output nothing @true := 10 / int(a.is_fresh() || b.is_fresh())
output ticks: UInt8 @7Hz := ticks[-1, 0] + 1
output burst: UInt8 @1Hz := b.aggregate(over: 1s, using: count)";
    let folder = Folder::with(&[
        ("plain.lola", plain),
        ("named.lola", "input time: UInt8 output inverse @time := 1 / time"),
    ]);
    let ended = folder.run("check --faults --timeout 3600 --depth 2 --witness traces plain.lola named.lola");
    ended.expect(1, "cargo lola run --time event_time --start 0 named.lola FILE");
    let saved = [
        ("plain", "slow-2-24", "--start 0"),
        ("plain", "nothing-3-28", "--start 0"),
        ("plain", "ticks-4-42", "--start 0"),
        ("plain", "burst-5-29", "--start 0"),
        ("named", "inverse-1-45", "--time event_time --start 0"),
    ];
    for (spec, place, flags) in saved {
        let replay = folder.run(&format!("run {spec}.lola traces/{spec}-{place}.csv --format jsonl {flags}"));
        replay.expect(1, &format!(r#""stream":"{}","fault""#, place.split('-').next().unwrap()));
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_assumed_gap_between_events_guards_a_division() {
    let checked = Checked::new(
        "input height: Int16
        assume height <= 9000
        output seen @height := now()
        assume seen - seen[-1, 0] >= 1ms
        output millis := cast<Int64>((seen - seen[-1, 0]) / 1ms)
        output climb := cast<Int64>(height) * 1000 / millis",
    );
    assert_eq!(checked.findings.trouble(), None, "{}", checked.report());
}
