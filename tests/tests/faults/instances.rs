//! Streams with instances.

use crate::command::Folder;
use crate::{Checked, SOLVERS, options};
use lola_build::internal::faults::Firing;
use lola_tests::Spec;

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_table_has_room_for_as_many_keys_as_its_capacity_and_no_more() {
    let checked = Checked::new(
        r#"input sender, kind: UInt16, flag: Bool, unit: Int8
        assume unit >= -2 && unit <= 1
        output timer spawn when flag eval @1s with true close when !flag
        #[capacity="2"] output by_type(f: Bool) spawn with flag eval @flag with f
        #[capacity="1"] output not_by_type(f: Bool) spawn with flag eval @flag with f
        #[capacity="4"] output assumed(u: Int8) spawn with unit eval @unit with u
        #[capacity="3"] output not_assumed(u: Int8) spawn with unit eval @unit with u
        #[capacity="8"] output pairs(a: UInt16, f: Bool) spawn with (sender & 3, flag) eval @flag with f
        #[capacity="7"] output not_pairs(a: UInt16, f: Bool) spawn with (sender & 3, flag) eval @flag with f
        #[capacity="4"] output masked(a: UInt16) spawn with sender & 0x8100 eval @sender with a
        #[capacity="3"] output not_masked(a: UInt16) spawn with sender & 0x8100 eval @sender with a
        #[capacity="2"] output listed(a: UInt16) spawn with sender when (sender ^ 77) == 900 || sender == 5 eval @sender with a
        #[capacity="2"] output rare(a: UInt16) spawn with sender when ((sender ^ 4660) & 0x7FFE) == 0 eval @sender with a
        output closing(a: UInt16) spawn with sender when (kind ^ 99) == 1234 eval @sender with a close @1s"#,
    );
    checked.expect(&[
        ("timer", "safe"),
        ("by_type", "safe"),
        ("not_by_type", "2"),
        ("assumed", "safe"),
        ("not_assumed", "4"),
        ("pairs", "safe"),
        ("not_pairs", "8"),
        ("masked", "safe"),
        ("not_masked", "4"),
        ("listed", "safe"),
        ("rare", "3"),
        ("closing", "17"),
    ]);
    checked.expect_words("`closing` can run out of instances");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_large_table_fills_with_one_key_more() {
    let folder = Folder::with(&[(
        "spec.lola",
        r#"input sender: UInt32, kind: UInt8
        #[capacity="1024"] output heard(id: UInt32)
            spawn with sender when kind == 7 eval when sender == id with true close when kind == 2 && sender == id
        #[capacity="64"] output group(id: UInt32) spawn with sender >> 3 eval @sender with id"#,
    )]);
    let ended = folder.run("check --faults --timeout 3600 spec.lola");
    ended.expect(1, "has 1025 events");
    ended.expect(1, "has 65 events");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_mission_or_the_spec_limits_the_spawns() {
    let text = r#"#[capacity="5"] output each(t: UInt64) spawn @1s with now() eval @Global(1s) with t"#;
    Checked::within("5s", text).expect(&[("each", "safe")]);
    assert_eq!(Checked::within("6s", text).witness("each").time, Some(6_000_000_000));
    // Each instance closes at once, which takes a count of the living to prove.
    let brief =
        Checked::new("input a: UInt8 output brief(k: UInt8) spawn with a eval @a with k close when a == k");
    brief.expect(&[("brief", "open")]);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn operations_are_decided_in_every_instance_and_clause() {
    let spec = Spec::parse(
        r#"input s, x: UInt8
        output by_key(k: UInt8) spawn with (s & 3) + 4 eval @x with 100 / k
        output by_zero(k: UInt8) spawn with s & 3 eval @x with 100 / k
        output capped(k: UInt8): UInt8 spawn with s & 3 eval when (s & 3) == k with min(capped(k).last(or: 0), 99) + 1
        output endless(k: UInt8): UInt8 spawn with s & 3 eval when (s & 3) == k with endless(k).last(or: 0) + 1
        output held(k: UInt8) spawn with s & 3 eval when (s & 3) == k with x
        output guarded(k: UInt8) spawn with s & 3 eval when (s & 3) == k && held(k) != 0 with 100 / held(k)
        output mixed(k: UInt8) spawn with s & 3 eval when (s & 3) == k && held(k) != 0 with 100 / held(k ^ 1).hold(or: 1)
        output same @x := if held(x).hold(or: 0) != 0 then 100 / held(x).hold(or: 0) else 0
        output in_key(k: UInt8) spawn with (s + 1) & 3 eval @s with k
        output in_close(k: UInt8) spawn with s & 3 eval @s with k close when x - k == 1
        trigger(k: UInt8) spawn with s & 3 eval when x > 9 with "{}".format(x - 10 + k)
        trigger(k: UInt8) spawn with s & 3 eval when x > 9 with "{}".format(x - 11)
        trigger(k: UInt8) spawn with s & 3 eval @x when k > 3 with "never""#,
    );
    for solver in SOLVERS {
        let checked = Checked::with(&spec, &options(solver, 4));
        checked.expect_unproved(&["by_zero", "endless", "mixed", "in_key", "in_close", "trigger#1"]);
        checked.expect(&[("mixed", "2 safe")]);
        assert_eq!(checked.firings(), [Firing::Sometimes, Firing::Sometimes, Firing::Never]);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_aggregation_over_instances_is_bounded_by_the_capacity() {
    let checked = Checked::new(
        r#"input s, x: UInt8
        #[capacity="25"] output few(k: UInt8) spawn with s when s < 25 eval when s == k with min(x, 10)
        #[capacity="26"] output many(k: UInt8) spawn with s when s < 26 eval when s == k with min(x, 10)
        output fits @1Hz := few.aggregate(over_instances: all, using: sum)
        output spills @1Hz := many.aggregate(over_instances: all, using: sum)
        output number: UInt8 @s := few.aggregate(over_instances: all, using: count)
        output top @s := few.aggregate(over_instances: fresh, using: max).defaults(to: 0) + 245
        output chosen: UInt8 @s := few.aggregate(over_instances: all(where: k => k + 231 > 240), using: count)
        output tested: UInt8 @s := many.aggregate(over_instances: all(where: k => k + 231 > 240), using: count)"#,
    );
    checked.expect_unproved(&["spills", "tested"]);
    checked.expect_words("a sum beyond 255");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_local_clock_counts_from_the_spawn_and_a_close_forgets() {
    let checked = Checked::new(
        r#"input go, stop: Bool, x: UInt32
        output late spawn when go eval @1s with 1 / (now() ^ 7654321963 ^ 55) close when stop
        output tick spawn when go eval @10ms with 1 close when stop
        output ticks: UInt8 spawn when go eval @1s with tick.aggregate(over: 2s, using: count) close when stop
        output beat @Global(10ms) := true
        output edge: UInt8 spawn @2550ms eval @2550ms with beat.aggregate(over: 2550ms, using: count)
        output had spawn when go eval @x with x | 1 close when stop
        output forgot @x := if ever then 1 / had.hold(or: 0) else 0
        output ever @x := had.is_fresh() || ever.last(or: false)"#,
    );
    checked.expect_unproved(&["late", "edge", "forgot"]);
    checked.expect_words("1 / 0 at 7.654321948 s");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_close_stops_a_counter_only_if_it_sees_each_value() {
    let checked = Checked::new(
        r#"input s: Bool, go: UInt8
        output stopped(k: Bool): UInt8 spawn with s eval when s == k with stopped(k).last(or: 0) + 1 close when stopped(k) == 5
        output timer: UInt8 spawn when s eval @200ms with timer.last(or: 0) + 1 close when timer > 2
        output skipped(k: Bool): UInt8 spawn with s eval when s == k with skipped(k).last(or: 0) + 2 close when skipped(k) == 5
        output unseen(k: Bool): UInt8 spawn with s eval when s == k with unseen(k).last(or: 0) + 1 close when unseen(k) == 5 && go > 0"#,
    );
    checked.expect_unproved(&["skipped", "unseen"]);
    checked.expect_words("stopped in 1..=5, timer in 1..=3");
}
