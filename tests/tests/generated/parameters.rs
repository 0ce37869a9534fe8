//! Compiled monitors whose parameters change between steps. The checks are in `parameters.rs.in`.

use crate::{GHOST, PARALLEL, SHIPPED};
use lola_tests::harness::{Build, run_program};
use lola_tests::{analyse, emit};

const DELAYED: &str = "input x: Int32
    parameter limit: Int32 in 0..=100 := 12
    parameter gain: Float32 in -1.0..2.5 := 0.5
    parameter pair: (Int8, Bool) := (-3, false)
    output ahead := x[2, limit] + limit
    output scaled := cast<Float32>(x) * gain
    output earlier := (limit + 1)[-1, -limit]
    trigger pair.1 && x > cast(pair.0)";

/// `scan` takes this one in columns, with and without a past of the parameter.
const COLUMNS: &str = "input x: Int16
    parameter low: Int16 := -500
    parameter high: Int16 := 500
    trigger x < low && x[-1, 0] < low && x[-2, 0] < low
    trigger x > high && x[1, 0] > high && x[2, 0] > high";

const TIMED: &str = "input x: Int32
    parameter limit: Int32 in 0..=100 := 12
    parameter patience: UInt64 in 1s..=5s := 2s
    output sampled @1Hz := x.hold(or: -limit) + limit
    output high eval when x > limit with x - limit
    output seen @x := now()
    output is_stale @1Hz := now() - seen.hold(or: 0) > patience";

const INSTANCES: &str = r#"input x: Int32
    parameter key: Int32 := 1
    parameter is_closing: Bool := false
    output total(k: Int32) spawn @x with key eval @x when k == key with total(k)[-1, 0] + x close @x when is_closing
    trigger @x x == 0 "{} at {}".format(total(key).hold(or: -1), key)"#;

const COMPOUND: &str = "enum Frame { Quad = 4, Hexa = 6 }
    struct Band { low, high: Float32, frame: Frame }
    input x: Float32, i: UInt8
    parameter frame: Frame := Frame::Hexa
    parameter band: Band := Band { low: 1.0, high: 2.0, frame: Frame::Quad }
    parameter gains: [Int16; 3] in -5..=5 := [for k in 0..3: k]
    output arms := match frame { Frame::Quad => 4, Frame::Hexa => 6 }
    output gain := gains[i[1, 0]] + sum(gains)
    output is_inside := x in band.low..=band.high && band.frame == frame";

const NAMES: &str = "input parameter_x, tuning: Int8
    parameter x: Int8 := 1
    parameter self: Int8 := 2
    parameter type: Int8 := 3
    parameter x': Int8 := 4
    parameter x_: Float64 := -1.0 / 0.0
    output sum := parameter_x + tuning + x + self + type + x' + int(x_ < 0.0)";

#[test]
fn monitors_follow_their_parameters_in_both_profiles() {
    assert!(emit(COLUMNS, SHIPPED).unwrap().contains("mod columns"));
    let sizes = [DELAYED, TIMED, INSTANCES].map(|text| {
        let analysis = analyse(text).unwrap();
        analysis.plan.monitor_bytes(&analysis.spec)
    });
    let main = format!("{}\nconst SIZES: [usize; 3] = {sizes:?};\n", include_str!("parameters.rs.in"));
    let specs = [
        ("delayed", DELAYED),
        ("columns", COLUMNS),
        ("timed", TIMED),
        ("instances", INSTANCES),
        ("compound", COMPOUND),
        ("names", NAMES),
    ];
    run_program("parameters-shipped", &specs, &main, Build::default());
    run_program("parameters-ghost", &specs, &main, Build { ghost: true, ..Build::default() });
}

#[test]
#[ignore = "slow; tests/all runs it"]
fn threads_read_the_parameters() {
    let trigger =
        |k| format!("trigger sin(x + {k}.5) + cos(x + {k}.5) + atan(x * {k}.5) + exp(-x - {k}.5) > limit\n");
    let spec = "input x: Float64 parameter limit: Float64 := 10.0\n".to_owned()
        + &String::from_iter((0..128).map(trigger));
    let code = emit(&spec, PARALLEL).unwrap();
    assert!(code.contains("parallel::join") && code.contains("either("));
    let main = "fn main() {
        let mut monitor = heavy::Monitor::new();
        let inputs = heavy::Inputs { x: 1.0 };
        for (limit, alarms) in [(10.0, 0), (-10.0, 128), (10.0, 0)] {
            monitor.set_parameters(heavy::Parameters { limit }).unwrap();
            assert_eq!(monitor.step(inputs).alarms().count(), alarms);
            let mut scanned = 0;
            monitor.scan(&[inputs; 600], |verdict| scanned += verdict.alarms().count());
            assert_eq!(scanned, 600 * alarms);
        }
    }";
    run_program(
        "parameters-parallel",
        &[("heavy", &spec)],
        main,
        Build { parallel: true, ..Build::default() },
    );
}

#[test]
fn a_spec_without_parameters_has_no_word_of_them() {
    for text in ["input x: Int8 trigger x > 0", "input x: Int8 trigger @1Hz x.hold(or: 0) > 0"] {
        for options in [SHIPPED, GHOST] {
            let code = emit(text, options).unwrap();
            assert!(!code.contains("Parameters") && !code.contains("uning"), "{code}");
        }
    }
}
