//! The built-in functions mean what Rust's do, work as methods, and give way to a spec's own names.

use crate::{assert_refused, compile};
use lola_tests::{Spec, Value, reference};
use std::f32::consts::PI;

/// The value of the last stream of `text`, which has no inputs, and whether it faults.
fn result(text: &str) -> (Value, bool) {
    let outcome = reference::evaluate(&Spec::parse(text), &vec![Vec::new()]);
    (outcome.values.last().unwrap()[0], outcome.faults.last().unwrap()[0])
}

#[test]
fn constants_have_the_values_that_rust_gives() {
    let cases = [
        ("Float32 := PI", Value::Float32(PI)),
        ("Float64 := PI", Value::Float64(std::f64::consts::PI)),
        ("Float32 := radians(33.3)", Value::Float32(33.3_f32.to_radians())),
        ("Float32 := PI.degrees()", Value::Float32(PI.to_degrees())),
        ("Float64 := degrees<Float64>(0.7)", Value::Float64(0.7_f64.to_degrees())),
        ("Float32 := (0.0).atan2(-1.0)", Value::Float32(PI)),
        ("Float64 := acos(-1.0) + asin(0.0) + atan(0.0)", Value::Float64(std::f64::consts::PI)),
        ("Float64 := (3.0).hypot(4.0) + log2(8.0) + (100.0).log10()", Value::Float64(10.0)),
        ("Bool := (1.0 / 0.0).is_finite() || is_finite(0.0 / 0.0) || !is_finite(-1e308)", Value::Bool(false)),
        ("Bool := clamp(0.0 / 0.0, 1.0, 2.0).is_nan()", Value::Bool(true)),
        ("Int8 := (7).clamp(-2, 5) * 10 + clamp(-7, -2, 5)", Value::Int(48)),
        ("UInt8 := (3).wrapping_sub(5)", Value::Int(254)),
        ("Int8 := wrapping_add(127, 1)", Value::Int(-128)),
        ("Int8 := cast<Int16>(-1).count_ones() + count_ones(-1)", Value::Int(16 + 64)),
    ];
    for (definition, expected) in cases {
        assert_eq!(
            result(&format!("constant c: {definition} output o := c")),
            (expected, false),
            "{definition}"
        );
    }
}

#[test]
fn clamp_faults_for_bounds_out_of_order_and_for_each_argument() {
    let with = |expr| result(&format!("output nine := 9 output nan := 0.0 / 0.0 output o := {expr}"));
    assert_eq!(with("clamp(5, 0, nine)"), (Value::Int(5), false));
    assert_eq!(with("clamp(5, nine, nine)"), (Value::Int(9), false));
    assert_eq!(with("clamp(5, nine, 2)"), (Value::Int(2), true));
    assert_eq!(with("clamp(5.0, nan, 2.0)"), (Value::Float64(2.0), true));
    assert_eq!(with("clamp(5.0, 7.0, nan)"), (Value::Float64(7.0), true));
    assert_eq!(with("clamp(-5, 0, nine / 0)"), (Value::Int(0), true));
}

#[test]
fn a_name_of_the_spec_hides_a_built_in_one_without_a_warning() {
    let texts = [
        "function clamp(x) := x + 1 output o := clamp(3)",
        "function hypot(a, b, c) := a + b + c output o := hypot(1, 1, 2)",
        "function log2(x) := x output o := log2(4)",
        "constant PI := 4 output o := PI",
        "output PI := 4 output o := PI",
        "function f(PI) := PI output o := f(4)",
        // A stream without instances cannot be called, so the function of its name still can.
        "output clamp := clamp(7, 0, 4)",
    ];
    for text in texts {
        assert_eq!(result(text), (Value::Int(4), false), "{text}");
        assert!(lola_tests::analyse(text).unwrap().warnings.is_empty(), "{text}");
    }
    compile(
        "input x: Int8 output atan2(id) spawn with x eval @x with id + x trigger @x atan2(x).hold(or: 0) > 1",
    )
    .unwrap();
    assert_refused("function sqrt(x) := x output o := sqrt(4)", "is a built-in function");
}

/// A test here that hangs has failed.
#[test]
fn nested_calls_of_clamp_do_not_blow_up() {
    let nested = |before: &str, after: &str| {
        format!("input x: Float32 output o := {}x{}", before.repeat(60), after.repeat(60))
    };
    compile(nested("clamp(", ", x, 1.0)")).unwrap();
    assert_refused(nested("clamp(x, ", ", 1.0)"), "limit of 500,000");
}
