//! Each function of `include "std"` does what plain Rust does, and has no fault where the manual says so.

use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::random::{self, Rng};
use lola_tests::{Spec, Trace, Value};
use std::sync::LazyLock;

const LENGTH: usize = 1000;
const TEXT: &str = "include \"std\"
input p, q: Bool, n: Int8, x: Float32, y: Float64
output run_length_p: UInt8 := run_length(p, 255)
output run_length_n: Int8 := run_length(n, 1)
output run_length_x := run_length(x, 9)
output debounce_1 := debounce(p, 1)
output debounce_3 := debounce(p, 3)
output debounce_12 := debounce(!q, 12)
output stuck_n := stuck(n, 4)
output stuck_x := stuck(x, 2)
output stuck_q := stuck(q, 1)
output hysteresis_n := hysteresis(n, -2, 3)
output hysteresis_x := hysteresis(x, 0.0, 2.5)
output lowpass_x := lowpass(if is_nan(x) then 0.0 else max(-9.0, min(9.0, x)), 0.25)
output lowpass_y := lowpass(y, 0.1)
output rate_n := rate_of_change(n / 2, 3)
output rate_y := rate_of_change(y, 0.01)
output counter_wide: UInt8 := counter(p, false, 255)
output counter_narrow: Int8 := counter(p, n == 0, 3)
output latched := latch(p, q)";

static SPECS: LazyLock<[Spec; 1]> = LazyLock::new(|| [Spec::parse(TEXT)]);
/// Traces, each with the values of every output by position.
static RUNS: LazyLock<[(Trace, Vec<Vec<Value>>); 3]> = LazyLock::new(|| {
    let monitors = Monitors::build("temporal-library", &*SPECS, Build::default());
    [3, 50, 700].map(|stretch| {
        let trace = random::slow_trace(&mut Rng::with_seed(1), &SPECS[0], LENGTH, stretch);
        let verdicts = monitors.run(0, &trace, &[Feed::Step(LENGTH)]);
        assert_eq!(verdicts.iter().find(|verdict| !verdict.is_quiet()), None);
        (trace, verdicts.iter().map(|verdict| verdict.outputs.iter().flatten().copied().collect()).collect())
    })
});

#[derive(Clone, Copy)]
struct Row {
    p: bool,
    q: bool,
    n: i128,
    x: f32,
    y: f64,
}

/// `expected` is given the rows up to and with the present one.
#[track_caller]
fn assert_values(output: &str, expected: impl Fn(&[Row]) -> Value) {
    let index = SPECS[0].outputs().position(|each| each.name == output).unwrap();
    for (trace, outputs) in &*RUNS {
        let rows = trace.iter().map(|row| match row[..] {
            [Value::Bool(p), Value::Bool(q), Value::Int(n), Value::Float32(x), Value::Float64(y)] => {
                Row { p, q, n, x, y }
            }
            _ => unreachable!(),
        });
        let rows: Vec<Row> = rows.collect();
        for (position, values) in outputs.iter().enumerate() {
            assert_eq!(values[index], expected(&rows[..=position]), "`{output}` at {position}");
        }
    }
}

/// A NaN is not the same as itself.
fn run_length<T: PartialEq>(rows: &[Row], most: usize, of: fn(&Row) -> T) -> usize {
    1 + rows.windows(2).rev().take(most - 1).take_while(|pair| of(&pair[0]) == of(&pair[1])).count()
}

fn count(count: usize) -> Value {
    Value::Int(count as i128)
}

/// The latest decision, or false.
fn latest(rows: &[Row], decide: impl Fn(&[Row]) -> Option<bool>) -> Value {
    Value::Bool((1..=rows.len()).rev().find_map(|end| decide(&rows[..end])).unwrap_or(false))
}

fn last(rows: &[Row]) -> Row {
    rows[rows.len() - 1]
}

#[test]
fn run_length_and_stuck() {
    assert_values("run_length_p", |rows| count(run_length(rows, 255, |row| row.p)));
    assert_values("run_length_n", |_| count(1));
    assert_values("run_length_x", |rows| count(run_length(rows, 9, |row| row.x)));
    assert_values("stuck_n", |rows| Value::Bool(run_length(rows, 4, |row| row.n) == 4));
    assert_values("stuck_x", |rows| Value::Bool(run_length(rows, 2, |row| row.x) == 2));
    assert_values("stuck_q", |_| Value::Bool(true));
}

#[test]
fn debounce() {
    let debounced = |steps, signal: fn(&Row) -> bool| {
        move |rows: &[Row]| {
            latest(rows, |rows| (run_length(rows, steps, signal) == steps).then(|| signal(&last(rows))))
        }
    };
    assert_values("debounce_1", |rows| Value::Bool(last(rows).p));
    assert_values("debounce_3", debounced(3, |row| row.p));
    assert_values("debounce_12", debounced(12, |row| !row.q));
}

#[test]
fn hysteresis_and_latch() {
    let switch = |on: bool, off: bool| (on || off).then_some(!off);
    assert_values("hysteresis_n", |rows| latest(rows, |rows| switch(last(rows).n >= 3, last(rows).n <= -2)));
    assert_values("hysteresis_x", |rows| {
        latest(rows, |rows| switch(last(rows).x >= 2.5, last(rows).x <= 0.0))
    });
    assert_values("latched", |rows| latest(rows, |rows| switch(last(rows).p, last(rows).q)));
}

#[test]
fn lowpass() {
    let tame = |row: &Row| if row.x.is_nan() { 0.0 } else { row.x.clamp(-9.0, 9.0) };
    assert_values("lowpass_x", |rows| {
        Value::Float32(rows.iter().fold(tame(&rows[0]), |before, row| 0.25 * tame(row) + 0.75 * before))
    });
    assert_values("lowpass_y", |rows| {
        Value::Float64(rows.iter().fold(rows[0].y, |before, row| 0.1 * row.y + (1.0 - 0.1) * before))
    });
}

#[test]
fn rate_of_change() {
    let before = |rows: &[Row]| rows[rows.len().saturating_sub(2)];
    assert_values("rate_n", |rows| Value::Int((last(rows).n / 2 - before(rows).n / 2) / 3));
    assert_values("rate_y", |rows| Value::Float64((last(rows).y - before(rows).y) / 0.01));
}

#[test]
fn counter() {
    assert_values("counter_wide", |rows| count(rows.iter().filter(|row| row.p).take(255).count()));
    assert_values("counter_narrow", |rows| {
        count(rows.iter().rev().take_while(|row| row.n != 0).filter(|row| row.p).take(3).count())
    });
}

#[test]
fn every_function_is_tested_and_in_the_manual() {
    let read = |path: &str| std::fs::read_to_string(lola_tests::workspace_dir().join(path)).unwrap();
    let (library, manual) = (read("lola-build/src/syntax/std.lola"), read("docs/temporal.md"));
    let of_arrays = read("tests/tests/front_end/types.rs");
    let heads = library.lines().filter_map(|line| line.strip_prefix("function ")?.split_once(" :="));
    let heads: Vec<&str> = heads.map(|(head, _)| head).collect();
    assert!(heads.len() >= 8);
    for head in heads {
        let name = head.split('(').next().unwrap();
        let is_tested = TEXT.contains(&format!(":= {name}(")) || of_arrays.contains(&format!("{name}("));
        assert!(is_tested && manual.contains(&format!("`{head}`")), "{head}");
    }
}
