//! Structs, arrays and enums in the generated API, as a user's program meets them.

use crate::{GHOST, SHIPPED};
use lola_build::internal::emit::{Options, Printer, emit_with};
use lola_build::internal::threads::with_deep_stack;
use lola_tests::harness::{Build, program_of, programs};
use lola_tests::{Scratch, analyse_as, emit, succeed, workspace_dir};
use std::process::Command;

/// Each monitor's file, its spec in `tests/specs/api`, and whether it is made timed.
const MONITORS: [(&str, &str, bool); 7] = [
    ("steps", "steps", false),
    ("events", "events", true),
    ("alarms", "alarms", true),
    ("long", "long", false),
    ("timed_long", "long", true),
    ("names", "names", false),
    ("timed_names", "names", true),
];

fn with_monitors(name: &str, options: Options, printer: Printer) -> Scratch {
    let scratch = Scratch::new(name);
    for (file, spec, is_timed) in MONITORS {
        let text = std::fs::read_to_string(workspace_dir().join(format!("tests/specs/api/{spec}.lola")));
        let analysis = analyse_as(&text.unwrap(), is_timed).unwrap();
        let code = with_deep_stack(|| emit_with(&analysis, options, printer)).unwrap();
        scratch.write(&format!("{file}.rs"), code);
    }
    scratch.write("user.rs", include_str!("user.rs.in"));
    scratch
}

/// Runs the program, which checks itself and prints the size of the monitor `alarms`.
fn run_program(name: &str, options: Options, printer: Printer) -> String {
    let source = with_monitors(name, options, printer).dir.join("user.rs");
    programs(name, std::slice::from_ref(&source), Build { ghost: options.ghost, ..Build::default() });
    String::from_utf8(succeed(&mut Command::new(program_of(&source))).stdout).unwrap()
}

#[test]
fn a_program_uses_the_types() {
    let size = run_program("types-shipped", SHIPPED, Printer::Pretty);
    let alarms = analyse_as(include_str!("../../../specs/api/alarms.lola"), true).unwrap();
    assert_eq!(size, alarms.plan.monitor_bytes(&alarms.spec).to_string());
}

#[test]
fn so_it_does_in_the_ghost_profile_as_a_large_spec_has_it_printed() {
    run_program("types-ghost", GHOST, Printer::Plain);
}

#[test]
#[ignore = "needs clippy; tests/all runs it"]
fn they_have_defmt_and_pass_clippy_in_edition_2021() {
    let scratch = with_monitors("types-defmt", SHIPPED, Printer::Pretty);
    scratch.manifest(
        "[package]\nname = \"types-defmt\"\nedition = \"2021\"\n[lib]\npath = \"lib.rs\"\n\
         [dependencies]\nlola-core = { path = \"{root}/lola-core\", features = [\"defmt\"] }",
    );
    let modules = MONITORS.map(|(file, ..)| format!("pub mod {file} {{ include!(\"{file}.rs\"); }}\n"));
    scratch
        .write("lib.rs", format!("#![no_std]\n#![deny(warnings, clippy::pedantic)]\n{}", modules.concat()));
    succeed(scratch.cargo().args(["clippy", "--no-deps"]));
}

#[test]
fn a_type_that_the_api_does_not_need_is_left_out() {
    let code = emit(include_str!("../../../specs/api/steps.lola"), SHIPPED).unwrap();
    assert!(code.contains("pub struct Point") && !code.contains("Unused"));
}

#[test]
fn code_grows_in_step_with_an_array() {
    let tokens = |length: usize, pacing: &str| {
        let spec = format!("input a: [Int16; {length}] output b {pacing} := a * 2");
        emit(&spec, GHOST)
            .unwrap()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|word| !word.is_empty())
            .count()
    };
    for pacing in ["", "@a"] {
        let [short, long] = [20, 80].map(|length| tokens(length, pacing));
        assert!(long < 4 * short, "{short} and {long} words");
    }
}
