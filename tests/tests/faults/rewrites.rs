//! Temporal operators, functions, messages and tuples, which the compiler rewrites into hidden streams.

use crate::command::Folder;
use crate::{Checked, options};
use lola_tests::Spec;

const LIBRARY: &str = "include \"std\"
    input on, off: Bool, x: Int16, f: Float32, steps: UInt8, interval: Int16
    assume x >= -16384 && x < 16384
    assume abs(f) <= 127.0
    assume steps >= 1
    assume interval >= 1
    output steady := debounce(on, 5) || debounce(off, steps)
    output frozen := stuck(x, 1) || stuck(f, 70_000)
    output run: UInt8 := run_length(x, 255)
    output hot := hysteresis(f, 1.0, 2.0) && latch(on, off)
    output smooth := cast<Int8>(lowpass(f, 0.01))
    output slope := rate_of_change(x, interval)
    output count: Int8 := counter(on, off, 127)
    output limited := counter(on, off, steps)";

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_standard_library_is_free_of_faults_in_its_stated_ranges() {
    for spec in [Spec::parse(LIBRARY), Spec::parse_timed(LIBRARY)] {
        let checked = Checked::with(&spec, &options("z3", 4));
        assert_eq!(checked.findings.trouble(), None, "{}", checked.report());
        assert_eq!(checked.findings.operations.len(), 17, "{}", checked.report());
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_counters_of_temporal_operators_are_proved_and_never_shown() {
    let past = "input p, q: Bool
        output a := once[0, 254](p) || historically[3, 255](q) || since[2, 70_000](p, once[0, 9](q))\n";
    for text in
        [format!("{past}output b := until[1, 40](p, q)"), format!("{past}output b := since[0s, 2s](p, q)")]
    {
        Checked::new(&text).expect_words("free of faults, as it has no operation that can fault");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_hidden_streams_fault_is_its_owners() {
    let checked = Checked::new(
        "input a, b: UInt8
        function total(x) := total[-1, 0] + x
        function twice(x) := max(x, x)
        output scaled := b / 2
        output late := once[0, 3]((a / scaled)[-1, 0] > 1)
        output summed := total(scaled) > 3
        output copied := twice(a + b)",
    );
    checked.expect(&[("late", "1"), ("summed", "3"), ("copied", "1")]);
    checked.expect_words("position  a  b  scaled   late\n");
    checked.expect_words("position    b  scaled  summed\n");
    checked.expect_words("reset the counter in `summed`");
    checked.expect_words("reachable:    late, summed, copied\n");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_messages_argument_is_evaluated_only_with_its_alarm() {
    let checked = Checked::new(
        "input a: UInt8
        trigger eval @a when a > 0 with \"{}\".format(100 / a)
        trigger eval @a when a < 9 with \"{}\".format(100 / a)",
    );
    checked.expect(&[("trigger#0", "safe"), ("trigger#1", "1")]);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_future_operator_is_seen_through() {
    let checked = Checked::new(
        "input x: UInt8, p: Bool
        output guarded := if always[0, 10](x > 0) then 100 / x[10, 1] else 0
        output too_far := if always[0, 10](x > 0) then 100 / x[11, 1] else 0
        output held := if until[0, 500](x > 0, p) && !p then 100 / x else 0
        output late := if eventually[0, 40](x == 7) && !eventually[0, 39](x == 7) then 1 / (x[40, 0] ^ 7) else 0",
    );
    checked.expect(&[("guarded", "safe"), ("too_far", "12"), ("held", "safe")]);
    assert_ne!(checked.verdict("late"), "safe");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_tuple_has_one_name_and_its_witness_has_all_fields() {
    let text = "input fix: (UInt8, (Bool, UInt8))
output both := (fix.0 / 2, 1 / (fix.1.1 ^ 77 ^ 21))
output sums: (UInt8, Bool) := (sums.0[-1, 0] + int(fix.1.0) - int(fix.1.0[-9, false]), true)";
    for timing in ["", " --timed"] {
        let folder = Folder::with(&[("spec.lola", text)]);
        let ended = folder
            .run(&format!("check --faults --timeout 3600 --depth 2 --witness traces spec.lola{timing}"));
        ended.expect(1, "fault reachable:    both (1 of 2)\n  fault impossible:   both (1 of 2), sums\n");
        let replay = folder.run(&format!("run spec.lola traces/spec-both-2-30.csv --format jsonl{timing}"));
        replay.expect(1, r#""stream":"both","fault""#);
    }
}
