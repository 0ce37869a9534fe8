//! A monitor whose long arrays are loops is proved in parts, and no edit of a part or of the glue passes.

use crate::{code, edited, on_all_cores, patient, spec_path};
use lola_build::internal::emit::Options;
use lola_build::internal::plan::{Compilable, Looped};
use lola_build::internal::prove::{self, Backend, Proof, viper};
use lola_build::internal::threads;
use lola_build::{Config, Error, ErrorKind};
use lola_tests::emit_compilable;

fn looped(name: &str) -> Compilable {
    let text = std::fs::read_to_string(spec_path(&format!("looped/{name}"))).unwrap();
    let compilable = lola_tests::compilable(&text, Looped::LONGEST_UNROLLED).unwrap();
    assert!(matches!(compilable, Compilable::Looped(_)), "{name} has no loops");
    compilable
}

fn ghost_code(compilable: &Compilable) -> String {
    emit_compilable(compilable, Options { ghost: true, parallel: false }).unwrap()
}

fn verify(compilable: &Compilable, text: &str, backend: &Backend) -> Result<Proof, Error> {
    threads::with_deep_stack(|| {
        prove::verify_compilable(compilable, Some(&code(text)), false, backend, &patient())
    })
}

/// Each edit must be refused with these words, and before the comparison with the compiler's text.
fn assert_refused(name: &str, edits: &[(&str, &str)], words: &str) {
    let compilable = looped(name);
    let right = ghost_code(&compilable);
    on_all_cores(edits, |(old, new)| {
        let result = verify(&compilable, &edited(&right, old, new), &Backend::Smt);
        let refusal = result.err().unwrap_or_else(|| panic!("`{new}` is proved"));
        let text = refusal.to_string();
        assert_eq!(refusal.kind(), ErrorKind::Finding, "`{new}`: {text}");
        assert!(text.contains(words) && text.contains("is refused by the proof"), "`{new}`: {text}");
    });
}

const GLUE: &str = "this code around the elements of long arrays";

#[test]
fn an_edit_of_the_loops_is_refused() {
    let edits = [
        ("for index in 0..70 {", "for index in 0..69 {"),
        ("for index in 0..70 {", "for index in 1..70 {"),
        ("inputs.a[index]", "inputs.b[index]"),
        ("inputs.a[index]", "inputs.a[0]"),
        (" = 0_u16;\n                let mut result", " = 1_u16;\n                let mut result"),
        (" = verdict.outputs.trigger", " += verdict.outputs.trigger"),
        ("[index] = verdict.outputs.gap", "[0] = verdict.outputs.gap"),
        ("whole[index] = column", "whole[index] = -column"),
        ("|= element_0::all::has_fault", "= element_0::all::has_fault"),
        ("has_fault(&verdict, 0)", "has_fault(&verdict, 1)"),
        ("self.element_0.end_sweep();", ""),
        ("self.steps.wrapping_add(1)", "self.steps"),
        ("steps: START.steps", "steps: 1"),
        ("[index] = element.memory", "[0] = element.memory"),
        ("a: inputs.a,", "a: inputs.b,"),
        ("looped::{", "{"),
    ];
    assert_refused("small", &edits, GLUE);
}

#[test]
fn an_edit_of_the_timed_glue_is_refused() {
    let edits = [
        ("let runs_0 = event.levels", "let runs_0 = event.gain"),
        ("self.outer.timeline.arrival(time.as_nanos())", "time.as_nanos()"),
        ("self.outer.timeline.is_due_before", "self.outer.timeline.is_due_by"),
        ("self.outer.tuning.parameter_limit", "20"),
        ("self.outer.catch_up_once(time)", "self.outer.advance_once(time)"),
        ("runs_0.then_some(", "Some("),
    ];
    assert_refused("events", &edits, GLUE);
}

#[test]
fn an_added_item_is_refused_wherever_it_is() {
    let places = ["mod lola_monitor {", "pub(super) mod looped {", "mod element_0 {", "pub(super) mod all {"];
    let added = places.map(|place| format!("{place} pub fn reset() {{}}"));
    let mut edits = Vec::from_iter(places.into_iter().zip(added.iter().map(String::as_str)));
    edits.extend([
        ("mod element_0 {", "mod other {} mod element_0 {"),
        ("mod element_0 {", "#[cfg(any())] mod element_0 {"),
        ("mod element_0 {", "mod element_0 { #![cfg(any())]"),
        ("pub(super) mod all {", "mod other {} pub(super) mod all {"),
        ("pub(super) mod looped {", "mod other {} pub(super) mod looped {"),
    ]);
    assert_refused("small", &edits, "the prover does not accept");

    let compilable = looped("small");
    for text in [ghost_code(&compilable) + "mod other {}", String::new(), "mod lola_monitor {}".into()] {
        assert_eq!(verify(&compilable, &text, &Backend::Smt).unwrap_err().kind(), ErrorKind::Finding);
    }
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn an_edit_of_a_formula_is_refuted() {
    assert_refused(
        "small",
        &[
            ("int8::sub_without_jump(now.", "int8::add_without_jump(now."),
            ("> 9_i8) as u16", "> 8_i8) as u16"),
            ("value > 3_u64", "value > 4_u64"),
        ],
        "not proved: `",
    );
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn every_kind_of_monitor_with_loops_is_proved() {
    on_all_cores(&["small", "steps", "events", "messages"], |name| {
        let compilable = looped(name);
        verify(&compilable, &ghost_code(&compilable), &Backend::Smt)
            .unwrap_or_else(|error| panic!("{error}"));
    });
    let folder = tempfile::tempdir().unwrap();
    Config::new()
        .out_dir(folder.path())
        .verify(true)
        .parallel(true)
        .compile(spec_path("looped/small"))
        .unwrap();
    assert!(std::fs::read_to_string(folder.path().join("small.proved")).unwrap().contains("mod looped"));
}

#[test]
#[ignore = "needs Java, z3 and LOLA_VIPER_JAR; tests/all runs it"]
fn viper_proves_loops_too() {
    let compilable = looped("small");
    let backend = Backend::Viper(viper::Options::default());
    assert_eq!(verify(&compilable, &ghost_code(&compilable), &backend).unwrap().prover, "Viper's Silicon");
}
