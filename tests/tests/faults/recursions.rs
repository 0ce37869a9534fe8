//! Sliding sums, filters and counters, which rules of their own bound. Each rule is also met with near misses.

use crate::random::{confront, confront_timed, setting};
use crate::{Checked, options};
use lola_build::Mission;
use lola_build::internal::faults::{Answer, Options};
use lola_tests::random::{self, Rng};
use lola_tests::timed::Call;
use lola_tests::{Spec, Value};
use std::time::Duration;

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_sliding_sum_is_proved_however_it_is_written() {
    let checked = Checked::new(
        "input x: UInt8, on: Bool
        output a := cast<UInt16>(x)
        output plain: UInt16 := plain[-1, 0] + a - a[-256, 0]
        output turned: UInt16 := a + (turned[-1, 0] - a[-257, 0])
        output filled: UInt16 := filled[-1, 1600] - a[-16, 100] + a
        output old := cast<Int32>(x[-1000, 0]) * cast<Int32>(x[-1000, 0])
        output change := cast<Int32>(x) * cast<Int32>(x) - old
        output squares: Int32 := squares[-1, 0] + change
        output votes: UInt8 := votes[-1, 0] + int(on && x > 3) - int(on[-200, false] && x[-200, 0] > 3)
        output two: Int16 := two[-1, 0] + int(on[-1, false]) - int(on[-9, false]) - cast<Int16>(x) + cast<Int16>(x[-99, 0])
        output mean := cast<UInt8>(plain / 256)
        output too_long: UInt16 := too_long[-1, 0] + a - a[-257, 0]
        output unfilled: UInt16 := unfilled[-1, 0] + a - a[-16, 100]
        output cleared: UInt16 := if on then 0 else cleared[-1, 0] + a - a[-16, 0]",
    );
    checked.expect_unproved(&["too_long", "unfilled", "cleared"]);
    assert!(checked.verdict("too_long").starts_with("258 "), "{}", checked.report());
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_timed_sliding_sum_needs_the_instants_of_its_terms() {
    let checked = Checked::new(
        "input x: UInt8, on: Bool
        output a := cast<UInt16>(x)
        output each: UInt16 := each[-1, 0] + a - a[-8, 0]
        output kept eval when x > 3 with a
        output filtered: UInt16 eval when x > 3 with filtered[-1, 0] + kept - kept[-8, 0]
        output some: UInt16 @(x && on) := some[-1, 0] + a - a[-2, 0]",
    );
    checked.expect_unproved(&["some"]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_filter_stays_within_its_gain_however_it_is_written() {
    let spec = Spec::parse(
        "input x: Float32, gain: Float64, n: UInt8
        assume x >= 0.0 && x <= 255.0 && gain >= 0.0 && gain <= 0.9
        output mixed: Float32 := 0.999 * mixed[-1, 0.0] + 0.001 * x * 0.99
        output pulled: Float64 := pulled[-1, 0.0] + gain * (cast<Float64>(x) - pulled[-1, 0.0])
        output error := stepped[-1, x] - x
        output stepped: Float32 := stepped[-1, x] - error / 8.0
        output leaky: Float32 := leaky[-1, 0.0] - 0.125 * leaky[-1, 0.0] + x
        output shifted: UInt16 := shifted[-1, 0] - (shifted[-1, 0] >> 8) + cast<UInt16>(n)
        output slewed: Int16 := slewed[-1, 0] + max(-3, min(cast<Int16>(n) - slewed[-1, 0], 3))
        output resonant: Float32 := 0.02 * x + 1.561 * resonant[-1, 0.0] - 0.6414 * resonant[-2, 0.0]
        output fixed: Int32 := (329 * cast<Int32>(n) + 25576 * fixed[-1, 0] - 10508 * fixed[-2, 0]) >> 14
        output floats := cast<UInt8>(mixed) ^ cast(sqrt(pulled) * 16.0) ^ cast(stepped) ^ cast(leaky / 8.5)
        output integers := cast<UInt8>(slewed) ^ cast(shifted / 256)
        output small := cast<Int8>(resonant) ^ cast<Int8>(fixed)
        output over := cast<UInt8>(mixed * 1.02)
        output growing: Int32 := cast<Int32>(n) + 2 * growing[-1, 0] - growing[-2, 0]",
    );
    let checked = Checked::with(&spec, &options("z3", 1));
    checked.expect_unproved(&["over", "growing"]);
    checked.witness("over");
}

/// A recursion over Int8 whose numbers are chosen to lie around the limits of the rules.
fn near_miss(rng: &mut Rng) -> String {
    let mut number = |numbers: &[i32]| numbers[rng.usize(..numbers.len())];
    let (n, start, filler) =
        (number(&[2, 3, 7, 8, 9]), number(&[0, 0, 0, 5, -100]), number(&[0, 0, 0, 1, -3]));
    let (bound, by, other) = (number(&[3, 14, 15, 16, 40]), number(&[1, 2, 4, 5]), number(&[0, 0, 0, 1]));
    let (last, before) = (format!("y[-1, {start}]"), format!("y[-2, {filler}]"));
    let definitions = [
        format!("{last} + x - x[-{n}, {filler}]"),
        format!("{last} - (x[-{n}, {filler}] - x[-1, {other}]) + x[-1, 0] - x[-{by}, 0]"),
        format!("{last} - max(x, {other}) + max(x[-{n}, {filler}], 0)"),
        format!("if on then {last} + x - x[-{n}, 0] else {last}"),
        format!("if on then {last} + {by} else x"),
        format!("max({last} - x, {before} + {by}) - {other}"),
        format!("min({last}, {bound}) + (if on then x else {last} / {by})"),
        format!("{last} + (x * {by} - {last}) / {n}"),
        format!("{last} - {last} / {n} + x"),
        format!("({last} + x) / {by} - {before} / {n} + x"),
        format!("cast(cast<Float32>(x) + 0.{by} * cast<Float32>({last}) - 0.{n} * cast<Float32>({before}))"),
        format!("x.aggregate(over_discrete: {n}, using: sum) + {filler}"),
    ];
    let low = if rng.bool() { 0 } else { -bound };
    let definition = &definitions[rng.usize(..definitions.len())];
    format!(
        "input x: Int8, on: Bool\nassume x >= {low} && x <= {bound}\noutput y: Int8 := {definition}\noutput z := y * 2\n"
    )
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_near_miss_is_called_impossible() {
    let (mut proofs, mut trials) = (0, 0);
    for seed in random::seeds(0..setting("LOLA_FAULT_SPECS", random::sweep(12, 40))) {
        let rng = &mut Rng::with_seed(seed);
        let text = near_miss(rng);
        let spec = if seed % 3 == 0 { Spec::parse_timed(&text) } else { Spec::parse(&text) };
        let mission = if rng.bool() { Mission::from(rng.u64(2..40)) } else { Mission::default() };
        // Out of time it proves less, so any machine passes.
        let time_limit = (proofs > 0).then_some(Duration::from_secs(setting("LOLA_FAULT_SECONDS", 1)));
        let checked = Checked::with(&spec, &Options { mission, time_limit, ..options("z3", 2) });
        proofs += checked.answers("y").iter().filter(|answer| matches!(answer, Answer::Impossible)).count();
        let bounds: Vec<i128> =
            text.lines().nth(1).unwrap().split(' ').filter_map(|word| word.parse().ok()).collect();
        for _ in 0..30 {
            let (mut row, stretch) = (Vec::new(), rng.u32(1..40));
            let rows = (0..mission.steps.unwrap_or(150)).map(|step| {
                if step == 0 || rng.u32(..stretch) == 0 {
                    row = vec![Value::Int(bounds[rng.usize(..2)]), Value::Bool(rng.u8(..4) > 0)];
                }
                row.clone()
            });
            let rows: Vec<Vec<Value>> = rows.collect();
            let event = |row: &Vec<Value>| {
                Call::Accept(
                    0,
                    row.iter().map(|&value| Some(value).filter(|_| rng.u32(..=stretch) > 0)).collect(),
                )
            };
            trials += match spec.is_timed {
                true => confront_timed(&checked, &spec, &Vec::from_iter(rows.iter().map(event))),
                false => confront(&checked, &spec, &rows),
            };
        }
    }
    println!("{proofs} proofs, {trials} trials");
    assert!(proofs > 0 && trials > 0);
}
