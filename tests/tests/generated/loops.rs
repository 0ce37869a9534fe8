//! A monitor whose long arrays are loops has the API, the verdicts and the size that it should.

use lola_build::internal::emit::Options;
use lola_build::internal::plan::{Compilable, Looped};
use lola_build::{Config, ErrorKind};
use lola_tests::harness::{Build, run_program_on_code};
use lola_tests::{cargo_lola, compilable, emit, emit_compilable, succeed, workspace_dir};
use std::fs;
use std::path::PathBuf;

fn path(name: &str) -> PathBuf {
    workspace_dir().join(format!("tests/specs/looped/{name}.lola"))
}

fn with_length(name: &str, length: usize) -> String {
    fs::read_to_string(path(name)).unwrap().replace("70", &length.to_string())
}

fn monitor_bytes(compilable: &Compilable) -> u64 {
    let Compilable::Looped(looped) = compilable else { panic!("the spec has no loops") };
    looped.monitor_bytes()
}

/// Runs each spec with loops beside the same spec without, through one program.
fn assert_loops_change_nothing(name: &str, build: Build) {
    let options = Options { ghost: build.ghost, parallel: build.parallel };
    let mut modules = Vec::new();
    let mut main = include_str!("loops.rs.in").to_owned();
    for spec in ["steps", "events", "messages"] {
        let text = with_length(spec, 5);
        let looped = compilable(&text, 2).unwrap();
        let bytes = monitor_bytes(&looped);
        if !build.ghost && cfg!(target_pointer_width = "64") {
            main += &format!("const _: [(); {bytes}] = [(); {spec}_looped::MONITOR_BYTES];\n");
        }
        modules.push((format!("{spec}_looped"), emit_compilable(&looped, options).unwrap()));
        modules.push((format!("{spec}_unrolled"), emit(&text, options).unwrap()));
    }
    let long = compilable(&with_length("steps", 70), Looped::LONGEST_UNROLLED).unwrap();
    modules.push(("long".to_owned(), emit_compilable(&long, options).unwrap()));
    run_program_on_code(name, &modules, &main, build);
}

#[test]
fn loops_change_neither_the_api_nor_a_verdict() {
    assert_loops_change_nothing("loops-shipped", Build::default());
}

#[test]
fn nor_do_they_in_the_ghost_profile_with_threads() {
    assert_loops_change_nothing("loops-ghost", Build { ghost: true, parallel: true, ..Build::default() });
}

#[test]
fn a_past_operator_in_bits_agrees_with_its_counter() {
    let mut text = "input p, q: [Bool; 3]\n".to_owned();
    // Each width of register is used up to its last bit, and the last bounds are too far for any.
    for (lower, upper) in [(1, 1), (1, 7), (2, 8), (1, 15), (3, 31), (7, 32), (60, 63), (63, 63), (60, 64)] {
        let bounds = format!("[{lower}, {upper}]");
        let operators = format!("once{bounds}(q[i]), historically{bounds}(p[i]), since{bounds}(p[i], q[i])");
        text += &format!("output from_{lower}_to_{upper} := [for i in 0..3: ({operators})]\n");
    }
    let looped = emit_compilable(&compilable(&text, 2).unwrap(), Options::default()).unwrap();
    assert!(looped.contains("uint64::modular_add"), "no operator is kept in bits");
    let unrolled = emit(&text, Options::default()).unwrap();
    let main = r#"
        fn main() {
            let mut looped = looped::Monitor::new();
            let mut unrolled = unrolled::Monitor::new();
            let mut state = 1_u32;
            let mut one_in = |count: u32| {
                state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
                (state >> 8) % count == 0
            };
            for _ in 0..5_000 {
                let p = [3, 20, 100].map(|count| !one_in(count));
                let q = [2, 10, 50].map(&mut one_in);
                let in_bits = looped.step(looped::Inputs { p, q }).outputs;
                let counted = unrolled.step(unrolled::Inputs { p, q }).outputs;
                assert_eq!(format!("{in_bits:?}"), format!("{counted:?}"));
            }
        }"#;
    let modules = [("looped".to_owned(), looped), ("unrolled".to_owned(), unrolled)];
    run_program_on_code("loops-bits", &modules, main, Build::default());
}

#[test]
fn the_code_does_not_grow_with_the_length() {
    let words = |length| {
        let compilable = compilable(&with_length("events", length), Looped::LONGEST_UNROLLED).unwrap();
        emit_compilable(&compilable, Options::default()).unwrap().split_whitespace().count()
    };
    assert_eq!(words(100), words(250));
}

#[test]
fn the_limit_on_the_state_and_explain_count_the_elements() {
    let bytes = monitor_bytes(&compilable(&with_length("events", 70), Looped::LONGEST_UNROLLED).unwrap());
    let explained =
        String::from_utf8(succeed(cargo_lola().arg("explain").arg(path("events"))).stdout).unwrap();
    let expected =
        format!("  long arrays: 2 loops over their elements\n  monitor: {bytes} bytes on a 64-bit target\n");
    assert!(explained.ends_with(&expected), "{explained}");

    let folder = tempfile::tempdir().unwrap();
    let compile = |limit| Config::new().out_dir(folder.path()).max_state_bytes(limit).compile(path("events"));
    compile(bytes).unwrap();
    assert!(fs::read_to_string(folder.path().join("events.rs")).unwrap().contains("mod looped"));
    let refusal = compile(bytes / 2).unwrap_err();
    assert_eq!(refusal.kind(), ErrorKind::Finding);
    assert!(refusal.to_string().contains("past the limit"), "{refusal}");
}

#[test]
fn explain_says_when_long_arrays_are_no_loops() {
    let folder = tempfile::tempdir().unwrap();
    let spec = folder.path().join("sorted.lola");
    fs::write(&spec, "input a: [Int8; 70] trigger any(i in 1..len(a): a[i] < a[i - 1])").unwrap();
    let explained = String::from_utf8(succeed(cargo_lola().arg("explain").arg(spec)).stdout).unwrap();
    assert!(explained.contains("long arrays: no loops"), "{explained}");
}
