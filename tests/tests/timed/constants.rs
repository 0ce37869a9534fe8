//! A constant has its value in every copy that the compiler makes of an expression.

use lola_tests::harness::{Build, run_program};

/// `once` gets a copy of the filter, and names fewer declarations than `limit` does.
const SPEC: &str = "
    input x: Int32
    output was_positive eval when x < limit with once(x > 0)
    constant first := 5
    constant second := first
    constant third := second
    constant limit := third";

const MAIN: &str = r#"
use lola_core::Time;

fn main() {
    let mut monitor = filtered::Monitor::new();
    let mut values = Vec::new();
    for (second, x) in (1..).zip([7, -1, 2, -1]) {
        let event = filtered::Event { x: Some(x) };
        monitor.accept(Time::from_secs(second), event, |verdict| values.push(verdict.outputs.was_positive));
    }
    assert_eq!(values, [None, Some(false), Some(true), Some(true)]);
}"#;

#[test]
fn an_operator_follows_a_filter_whose_constant_comes_from_other_constants() {
    run_program("late-constant", &[("filtered", SPEC)], MAIN, Build::default());
}
