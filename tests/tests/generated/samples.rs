//! `Sample` and `accept_sample`, in compiled monitors. The checks are in `samples.rs.in`.

use lola_tests::harness::{Build, run_program_on_code};
use lola_tests::{compilable, emit_compilable};

const NAMES: &str = "struct Sample { x: Int8 }
    input has_fix, hasFix, self, _1, type: Bool, own: Sample
    require heard: !silent(own, 1s)
    output sum @(has_fix || hasFix || self || _1 || type) := true";

const LOOPED: &str = "input cells: [Int16; 100], armed: Bool
    output lowest @cells := min(cells)
    trigger @armed armed";

#[test]
fn a_sample_is_small_and_does_what_its_event_does() {
    let types = ["Float64", "UInt64", "Bool", "Int16"].iter().cycle();
    let inputs: String =
        types.take(40).enumerate().map(|(number, ty)| format!("input x{number}: {ty}\n")).collect();
    let wide = inputs + "require heard: !silent(x39, 1s)";
    let modules = [("names", NAMES), ("looped", LOOPED), ("wide", &wide), ("empty", "output tick @1Hz := 1")]
        .map(|(name, spec)| {
            (name.to_owned(), emit_compilable(&compilable(spec, 64).unwrap(), crate::SHIPPED).unwrap())
        });
    assert!(modules[1].1.contains("mod looped"));
    run_program_on_code("samples", &modules, include_str!("samples.rs.in"), Build::default());
}
