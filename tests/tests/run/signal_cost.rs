//! In `run`, an event costs only the signals that read it.

use lola_build::internal::eval::TimedMachine;
use lola_tests::analyse;

/// The clocks that 100 events of `a` test, beside so many requirements on `b`.
fn cost_beside(others: usize) -> u64 {
    let others = (0..others)
        .map(|number| format!("require r{number} upon b > {number} within 1s: !held(b < 0, 2s)\n"));
    let spec = format!("input a, b: Int32 require own: !held(a > 0, 1s)\n{}", String::from_iter(others));
    let mut machine = TimedMachine::new(&analyse(&spec).unwrap()).unwrap();
    machine.event(0, &[Some(0), Some(0)]);
    let at_start = machine.clocks_tested();
    (1..=100).for_each(|nanos| machine.event(nanos, &[Some(nanos % 2), None]));
    machine.clocks_tested() - at_start
}

#[test]
fn requirements_on_other_inputs_cost_nothing() {
    assert!(cost_beside(1) >= 100);
    assert_eq!(cost_beside(50), cost_beside(1));
}
