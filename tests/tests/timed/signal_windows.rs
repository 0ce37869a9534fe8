//! A discrete window that a signal has, or that is on a signal, keeps its result between the values of its stream.

use lola_tests::harness::{Build, run_program};

const SPEC: &str = "
    input a: Int8, p: Bool
    signal total := if p then a.aggregate(over_discrete: 2, using: sum) else 0
    signal lowest := p && p.aggregate(over_discrete: 2, using: min)
    output had_p @1s := lowest.aggregate(over_discrete: 3, using: max, or: false)
    require small: a * 100 < 0";

const MAIN: &str = r#"
use lola_core::Time;

fn main() {
    let mut monitor = windows::Monitor::new();
    let (mut totals, mut had_p, mut faults) = (Vec::new(), Vec::new(), Vec::new());
    let events = [(Some(3), None), (Some(1), None), (None, Some(true)), (None, Some(true))];
    for (number, (a, p)) in (1..).zip(events) {
        monitor.accept(Time::from_millis(700 * number), windows::Event { a, p }, |verdict| {
            totals.extend(verdict.outputs.total);
            had_p.extend(verdict.outputs.had_p);
            faults.extend(verdict.faults().map(|fault| fault.stream));
        });
    }
    monitor.advance(Time::from_secs(3), |verdict| had_p.extend(verdict.outputs.had_p));
    assert_eq!(totals, [4, 4]);
    assert_eq!(had_p, [false, false, true]);
    assert_eq!(faults, ["small"]);
}"#;

#[test]
fn a_discrete_window_is_read_between_the_values_of_its_stream() {
    run_program("signal-windows", &[("windows", SPEC)], MAIN, Build::default());
}
