//! A size past 64 bits is named as that, and not by the number at which it saturates.

#[test]
fn a_monitor_too_large_to_count_is_refused_without_a_false_figure() {
    let cases = [
        ("output s @1ns := x.aggregate(over: 500a, using: sum)", "would do"),
        ("output s @2ns := x.aggregate(over: 18446744073709551615ns, using: sum)", "over 10^19 panes"),
        (
            "output s(k) spawn with x eval @1ns with k + x.aggregate(over: 500a, using: sum)",
            "over 10^19 bytes",
        ),
    ];
    for (output, detail) in cases {
        let error = lola_tests::analyse(&format!("input x: Int32 {output}")).err().unwrap().to_string();
        assert!(error.contains("needs more state than a 64-bit machine can address"), "{error}");
        assert!(error.contains(detail), "{error}");
        assert!(!error.contains("18446744073709551615 ") && !error.contains("max_state_bytes"), "{error}");
    }
}
