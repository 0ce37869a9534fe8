//! Arrays, structs and enums. Each witness is replayed by `cargo lola run`.

use crate::command::{Ended, Folder};
use std::fs;

const MODE: &str = "enum Mode: UInt8 { Ground = 1, Hold = 4, Return }";

fn check(spec: &str) -> (Folder, Ended) {
    let folder = Folder::with(&[("spec.lola", spec)]);
    let ended = folder.run("check --faults --timeout 3600 --depth 4 --witness traces spec.lola");
    (folder, ended)
}

/// The text of the only witness, and what `run` makes of it.
fn replay(folder: &Folder, options: &str) -> (String, Ended) {
    let files = Vec::from_iter(fs::read_dir(folder.path("traces")).unwrap().map(|file| file.unwrap()));
    let [file] = &files[..] else { panic!("the witnesses are {files:?}") };
    let ended = folder.run(&format!("run spec.lola traces/{}{options}", file.file_name().display()));
    (fs::read_to_string(file.path()).unwrap(), ended)
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_spread_of_an_array_cannot_fault() {
    for length in [12, 96] {
        let (_, ended) =
            check(&format!("input cells: [UInt16; {length}] output spread := max(cells) - min(cells)"));
        ended.expect(0, "proved free of faults (1 operation)");
    }
    let (_, swapped) = check("input cells: [UInt16; 12] output spread := min(cells) - max(cells)");
    swapped.expect(1, "`spread` can overflow UInt16");
    let (_, signed) = check("input cells: [Int16; 12] output spread := max(cells) - min(cells)");
    signed.expect(1, "`spread` can overflow Int16");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_extreme_is_bounded_by_its_own_elements_alone() {
    let (_, ended) = check(
        "input cells: [UInt16; 24], others: [UInt16; 24]
        output above := cells[17] - min(cells)
        output mixed := max(cells) - min(others)
        output clipped := min(max(cells), 4000) - min(cells)",
    );
    ended.expect(1, "fault reachable:    mixed, clipped\n  fault impossible:   above\n");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_sum_is_one_operation_and_its_advice_works() {
    let spec = "input cells: [UInt16; 24] output total := sum(cells)";
    let (folder, ended) = check(spec);
    ended.expect(1, "`total` can overflow UInt16");
    ended.expect(1, "faults of 1 operation: 1 reachable");
    replay(&folder, "").1.expect(1, "overflow in total");
    let assumption = "assume all(element in cells: element <= 1_000)";
    ended.expect(1, assumption);
    check(&format!("{spec} {assumption}")).1.expect(0, "proved free of faults while");
    // 24 of 2,731 are 65,544, and 24 of 2,730 are 65,520.
    check(&format!("{spec} assume all(c in cells: c <= 2731)")).1.expect(1, "`total` can overflow UInt16");
    check(&format!("{spec} assume all(c in cells: c <= 2730)")).1.expect(0, "proved free of faults while");
    ended.expect(1, "sum(x in …: cast<UInt32>(x))");
    check("input cells: [UInt16; 500] output total := sum(x in cells: cast<UInt32>(x))")
        .1
        .expect(0, "(1 operation)");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_index_that_stays_inside_is_proved() {
    let (_, ended) = check(
        "input cells: [UInt16; 12], i: UInt8
        output wrapped := cells[i % 12]
        output weakest := cells[argmin(cells)]
        output guarded := if i < 12 then cells[i] else 0",
    );
    ended.expect(0, "proved free of faults");
    ended.expect(0, "fault impossible:   wrapped, weakest, guarded");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_index_that_leaves_its_array_gets_a_trace() {
    let (folder, ended) = check("input cells: [UInt16; 12], i: UInt8\noutput picked := cells[i % 13]");
    ended.expect(1, "`picked` can have an index outside its array of 12");
    ended.expect(1, "^^^^^^^^^^^^^ the index 12 at position 0, which gives element 11");
    ended.expect(1, "guard it with `if i % 13 < 12 then");
    assert!(!ended.stderr.contains("zero"), "{}", ended.stderr);
    replay(&folder, "")
        .1
        .expect(1, "fault at position 0 (line 2): index 12 outside an array of 12 in picked");

    let (_, signed) = check("input cells: [UInt16; 12], i: Int8 output picked := cells[i % 12]");
    signed.expect(1, "guard it with `if i % 12 >= 0 && i % 12 < 12 then");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_cast_to_a_closed_enum_can_lack_a_variant() {
    let (folder, ended) =
        check(&format!("{MODE} input n: UInt8 assume n in 1..=2 output mode := cast<Mode>(n)"));
    ended.expect(1, "`mode` can cast a number without a variant to Mode");
    ended.expect(1, "the number 2 at position 0, which gives Ground");
    replay(&folder, "").1.expect(1, "number 2 without a variant of Mode in mode");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_enum_only_ever_has_the_number_of_a_variant() {
    // No variant is 0 or 2.
    let quotient = |mode: &str| format!("100 / cast<Int16>({mode}) + 100 / (cast<Int16>({mode}) - 2)");
    for (declarations, mode) in [
        ("input mode: Mode", "mode"),
        ("input modes: [Mode; 3]", "modes[2][-1, Mode::Hold]"),
        ("input x: Bool parameter mode: Mode := Mode::Hold", "if x then mode else Mode::Hold"),
        ("input x: Bool, mode: Mode output kept := if x then mode else kept[-1, Mode::Hold]", "kept"),
        ("input mode: Mode output tick @1Hz := mode.hold(or: Mode::Hold)", "tick"),
        ("parameter mode: Mode := Mode::Hold output tick @1Hz := mode", "tick"),
        (
            "struct State { ok: Bool, mode: Mode } input s: State output tick @1Hz := s.mode.hold(or: Mode::Hold)",
            "tick",
        ),
    ] {
        let spec = format!("{MODE} {declarations} output q := {}", quotient(mode));
        let (_, ended) = check(&spec);
        assert_eq!(ended.status, 0, "{spec}\n{}{}", ended.stderr, ended.stdout);
    }
    let (_, ended) = check(&format!("{MODE} input mode: Mode trigger cast<UInt8>(mode) == 3"));
    ended.expect(1, "this trigger can never fire");
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_witness_names_its_variants() {
    for (pacing, options) in [("", ""), ("@s", " --start 0")] {
        let (folder, ended) = check(&format!(
            "{MODE} struct State {{ ok: Bool, mode: Mode }}
            #[from=\"status\"] input s: State
            input idle: Mode
            output q {pacing} := 100 / (cast<Int16>(s.mode) - 5)"
        ));
        ended.expect(1, "Return");
        let (witness, replayed) = replay(&folder, options);
        assert!(witness.contains(",Return,"), "{witness}");
        replayed.expect(1, "division by zero in q");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_copies_of_an_operation_are_listed_once() {
    let (_, ended) =
        check("input cells: [UInt8; 12] output raised := [for c in cells: c + 1] output total := sum(cells)");
    ended.expect(1, "faults of 2 operations: 2 reachable");
    assert_eq!(ended.stderr.matches("error:").count(), 2, "{}", ended.stderr);

    let (folder, ended) = check("input cells: [UInt8; 12] for i in 0..12 { trigger cells[i] + 1 > 9 }");
    ended.expect(1, "the same goes for 11 more repetitions of the `for`: `trigger#1`,");
    assert_eq!(ended.stderr.matches("error:").count(), 1, "{}", ended.stderr);
    replay(&folder, "").1.expect(1, "overflow in trigger#0");
}
