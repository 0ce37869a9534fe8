//! "Impossible" holds for all parameters in their ranges, however they change, and a witness replays with its own.

use crate::command::{Ended, Folder};
use std::fs;

/// Checks `spec`, and requires that `run` finds the fault of each saved witness.
fn check(spec: &str, witnesses: usize) -> Ended {
    let folder = Folder::with(&[("spec.lola", spec)]);
    let checked = folder.run("check --faults --timeout 3600 --depth 3 --witness saved spec.lola");
    let options =
        if checked.stdout.contains("--time time --start 0") { " --time time --start 0" } else { "" };
    let files =
        Vec::from_iter(fs::read_dir(folder.path("saved")).unwrap().map(|file| file.unwrap().file_name()));
    assert_eq!(files.len(), witnesses, "{}{}", checked.stderr, checked.stdout);
    for file in files {
        let file = file.to_str().unwrap();
        let stream = file.split('-').nth(1).unwrap();
        let replay = folder.run(&format!("run spec.lola saved/{file} --format jsonl{options}"));
        replay.expect(1, &format!(r#""stream":"{stream}","fault""#));
    }
    checked
}

/// Without time, at events, at deadlines, and in instances.
const KINDS: [&str; 4] = [
    "output NAME := VALUE",
    "output NAME @x := VALUE",
    "output NAME @3Hz := VALUE",
    "output NAME spawn @x eval @1Hz with VALUE",
];

fn spec(kind: &str, parameters: &str, streams: &[(&str, &str)]) -> String {
    let streams =
        streams.iter().map(|(name, value)| kind.replace("NAME", name).replace("VALUE", value) + "\n");
    format!("input x: Int32\n{parameters}\n{}", String::from_iter(streams))
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_range_decides_and_not_the_default() {
    let parameters = "parameter n: Int32 in 1..100 := 12  parameter f: Float32 in -0.0..=255.5 := 1.0";
    let safe = [
        ("inverse", "1000 / n"),
        ("open_end", "1000 / (100 - n)"),
        ("narrow", "cast<UInt8>(f)"),
        ("same_instant", "1 / (n - n + 1)"),
    ];
    let faulty =
        [("first", "1000 / (n - 1)"), ("last", "1000 / (99 - n)"), ("inner", "1000 / (n * 3 - 171)")];
    for kind in KINDS {
        check(&spec(kind, parameters, &safe), 0).expect(0, "proved free of faults");
        let checked = check(&spec(kind, parameters, &faulty), 3);
        for needed in ["n = 1)", "n = 99)", "n = 57)"] {
            checked.expect(1, &format!("(parameters: {needed}"));
        }
        checked.expect(1, "guard it with");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_fault_that_needs_a_change_is_found() {
    // Only the solver finds the pair, and with time it must change the value between two deadlines.
    let value = "1 / ((n * 2)[-1, 0] * 50000 + n - 123400567)";
    for kind in KINDS {
        let checked = check(&spec(kind, "parameter n: Int32 in 0..=2000 := 12", &[("jump", value)]), 1);
        checked.expect(1, "(parameters: n changes)");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_parameter_without_a_range_has_every_value() {
    for pacing in ["", "@1Hz"] {
        let with = |range| format!("parameter f: Float32 {range} := 1.0  trigger {pacing} f > 2.0");
        check(&with(""), 0).expect(0, "a NaN in the parameter `f` can silence this trigger");
        assert!(!check(&with("in 0.0..=3.0"), 0).stderr.contains("NaN"));
        check(&with("in 0.0..=2.0"), 0).expect(1, "this trigger can never fire");
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_enum_has_only_its_variants_and_each_element_its_range() {
    let parameters = "enum Frame { Quad = 4, Hexa = 6 }
        parameter frame: Frame := Frame::Quad
        parameter sizes: [Int32; 3] in 1..=9 := [2; 3]";
    let streams = [
        ("between", "1 / (cast<Int32>(frame) - 5)"),
        ("least", "1 / min(sizes)"),
        ("variant", "1 / (cast<Int32>(frame) - 6)"),
        ("element", "1 / (sizes[1] - 9)"),
    ];
    for kind in [KINDS[0], KINDS[2]] {
        let checked = check(&spec(kind, parameters, &streams), 2);
        checked.expect(1, "fault impossible:   between, least");
        checked.expect(1, "(parameters: frame = Hexa)");
        checked.expect(1, "(parameters: sizes[1] = 9)");
    }
}
