//! Tests against one bound become one test of an extreme, and still mean the same.

use crate::SHIPPED;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::{Spec, Trace, Value, emit};

const SPEC: &str = include_str!("../../specs/common_bounds.lola");

#[test]
fn only_alike_tests_of_integers_are_joined() {
    let (code, spec) = (emit(SPEC, SHIPPED).unwrap(), Spec::parse(SPEC));
    let is_apart = |name: &&str| {
        let function = &code[code.find(&format!("fn eval_{name}(")).unwrap()..];
        let body = &function[..function.find("\n    }").unwrap()];
        !body.contains("::max(") && !body.contains("::min(")
    };
    let apart: Vec<&str> = spec.outputs().map(|output| output.name.as_str()).filter(is_apart).collect();
    assert_eq!(apart, ["other_test", "other_side", "implied", "floats"]);
}

#[test]
fn every_order_of_three_values_gives_what_the_reference_does() {
    let (values, floats) = ([-128, -1, 0, 126, 127], [0.0, f32::NAN, 0.5, 1.0]);
    let row = |at: usize| {
        let [a, b, c] = [1, 5, 25].map(|unit| Value::Int(values[at / unit % 5]));
        let u = if at.is_multiple_of(7) { 1 } else { u64::MAX - at as u64 };
        vec![a, b, c, Value::Int(u.into()), Value::Float32(floats[at % 4])]
    };
    let trace: Trace = (0..125).map(row).collect();
    let specs = [Spec::parse(SPEC)];
    let verdicts = Monitors::build("generated-bounds", &specs, Build::default()).check(
        0,
        &trace,
        &[vec![Feed::Step(125)]],
    );
    // `b + 1` overflows for 127, and is evaluated in the 10 of those 25 rows that have `a < c`.
    assert_eq!(verdicts.iter().map(|verdict| verdict.faults.len()).sum::<usize>(), 10);
}
