//! What the operators and deep Bool histories keep.

use lola_tests::Spec;
use lola_tests::harness::{Build, Monitors};

const STEP_COUNTER: usize = 8;

#[test]
fn an_operator_keeps_counters_and_a_bit_for_each_step_of_an_operand_at_most() {
    // Each with the bytes that it may keep beside the step counter.
    let cases = [
        ("historically[0, 100000](p)", 8),
        ("once[0, 1000000](p && !q)", 8),
        ("since[0, 100000](p, q)", 8),
        ("since(p, q)", 8),
        ("p[-1000, false]", 1000 / 8 + 16),
        ("(p && q)[-1000, true]", 1000 / 8 + 16),
        ("once[8000, 100000](p)", 8000 / 8 + 24),
        ("since[8000, 100000](p, q)", 8000 / 8 + 24),
        ("eventually[0, 100000](p)", 8),
        ("always[4000, 8000](p)", 8),
        ("until[0, 8000](p, q)", 8000 / 8 + 16),
        ("until[4000, 8000](p, q)", 4000 / 8 + 28),
    ];
    let specs = cases.map(|(expr, _)| Spec::parse(&format!("input p, q: Bool trigger {expr}")));
    let monitors = Monitors::build("temporal-memory", &specs, Build::default());
    for (index, (expr, most)) in cases.into_iter().enumerate() {
        let (size, analysis) = (monitors.size(index), specs[index].analyse().unwrap());
        assert!(size <= STEP_COUNTER + most, "{expr} takes {size} bytes");
        assert_eq!(size as u64, analysis.plan.monitor_bytes(&analysis.spec), "the plan of {expr}");
    }
}
