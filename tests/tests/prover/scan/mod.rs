//! The proof of `scan`: it takes all that the compiler emits, and nothing that differs from `step`.

mod cases;
mod mutants;
mod mutation;

use crate::{edited, on_all_cores};
use cases::{CASES, Case};
use lola_build::internal::emit::Options;
use lola_tests::random::{self, Rng, blocks, sweep};
use lola_tests::workspace_dir;
use std::fs;

/// Each spec in `edits` has a sed script of one substitution beside it.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn edits_are_refused_by_the_proof_itself() {
    on_all_cores(&["scan_filter", "scan_inputs", "unit_key"], |name| {
        let path = workspace_dir().join("tests/tests/prover/scan/edits").join(name);
        let [spec, script] =
            ["lola", "sed"].map(|kind| fs::read_to_string(path.with_extension(kind)).unwrap());
        let ["s", old, new, ""] = Vec::from_iter(script.trim().split('/'))[..] else { panic!("{script}") };
        let analysis = crate::analyse(&spec);
        let text = edited(&crate::ghost_code(&analysis), old, new);
        let refusal = crate::verify(&analysis, Some(&text)).expect_err(name).to_string();
        assert!(refusal.contains("given.rs is refused by the proof"), "{name}: {refusal}");
    });
}

/// The cases are what the mutants are made from, so they must have each form.
#[test]
fn the_cases_have_every_form_of_columns() {
    let texts = Vec::from_iter(CASES.iter().map(|case| case.text(false)));
    let forms = ".any( .any_in_lanes( .until_fault( .in_vectors( .in_sequence( .include( .recall( .foresee( \
        .push_onto( .set_past(1, .earlier( LOOKBACK.wrapping_sub( .get(0, remember( &Tuning, faultless( noting( either( \
        root::Root::value( (inputs.v[0] ago2_ ::abs( fill(";
    for form in forms.split_whitespace() {
        assert!(texts.iter().any(|text| text.contains(form)), "no case has `{form}`");
    }
    assert_eq!(texts.iter().filter(|text| !text.contains("mod columns")).count(), 1);
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn the_cases_are_proved() {
    on_all_cores(&CASES, |case| {
        crate::prove_alone(&case.analysis(), &case.text(true)).unwrap_or_else(|error| panic!("{error}"));
    });
}

/// A case, the changes to its text, and words of the refusal.
type Mistake = (&'static str, &'static [[&'static str; 2]], &'static str);

const MISTAKES: [Mistake; 9] = [
    // Where a fault is not noted, a pass goes on with a wrapped value.
    (
        "ranges",
        &[[
            "inputs.b, inputs.a);",
            "inputs.b, inputs.a); let t2 = Checked { value: t2.value, fault: false };",
        ]],
        "another value than `step`",
    ),
    (
        "unread",
        &[["let now_sum =", "let now_other ="], ["inputs.x, 2147483500", "inputs.x, 2147483499"]],
        "a fault may",
    ),
    (
        "unread",
        &[["(fault, now_trigger_0)", "(fault, now_trigger_0 & (inputs.x != 100_i32))"]],
        "an alarm may",
    ),
    ("unread", &[["let now_sum =", "let now_other = inputs.x + 1_i32; let now_sum ="]], "can panic"),
    (
        "unread",
        &[["inputs.x > 98_i32;", "{ let inputs = Inputs { x: 0 }; inputs.x > 98_i32 };"]],
        "in `mod columns`",
    ),
    ("cycle", &[["|inputs| inputs.x) > 70", "|inputs| inputs.x) > 71"]], "start a block with other values"),
    (
        "rings",
        &[["column_high.set(i, now_high);", "let now_other = !now_high; column_high.set(i, now_other);"]],
        "`skip` may leave",
    ),
    ("rings", &[["b_ring, 300, inputs", "b_ring, 255, inputs"]], "the ring lacks"),
    // `step` is still right, but no longer in the form that ties its loop to `prefix_left`.
    ("rings", &[["if self.steps < LOOP_START {", "if LOOP_START > self.steps {"]], "from `LOOP_START` on"),
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn each_part_of_the_argument_can_fail() {
    on_all_cores(&MISTAKES, |(name, changes, words)| {
        let case = Case::named(name);
        let text = changes.iter().fold(case.text(true), |text, [old, new]| edited(&text, old, new));
        let refusal = crate::prove_alone(&case.analysis(), &text).expect_err(words).to_string();
        assert!(refusal.contains(words), "{words}: {refusal}");
    });
}

/// Most specs of the other sweeps get no columns, so this takes only those that do.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn random_specs_with_columns_are_proved() {
    let kinds: [fn(u64) -> String; 6] = [
        |seed| blocks::quiet(&mut Rng::with_seed(seed)),
        |seed| random::spec(seed).text,
        |seed| random::temporal_spec(seed).text,
        |seed| random::tuple_spec(seed).text,
        |seed| random::mixed_spec(3 * seed).text,
        |seed| random::signal_spec(4 * seed).text,
    ];
    let jobs =
        Vec::from_iter(random::seeds(0..sweep(1, 200)).flat_map(|seed| (0..6).map(move |kind| (kind, seed))));
    let outcomes = on_all_cores(&jobs, |&(kind, seed)| {
        let text = kinds[kind](seed);
        let analysis = crate::analyse(&text);
        let emitted = lola_tests::emit(&text, Options { ghost: true, parallel: seed % 2 == 1 }).unwrap();
        let proof = emitted.contains("mod columns").then(|| crate::prove_alone(&analysis, &emitted))?;
        Some((kind, proof.err().map(|error| format!("{text}\n{error}"))))
    });
    let outcomes = Vec::from_iter(outcomes.into_iter().flatten());
    let counts = [0, 1, 2, 3, 4, 5].map(|kind| outcomes.iter().filter(|(own, _)| *own == kind).count());
    println!("specs with columns, by kind: {counts:?}");
    let failures = Vec::from_iter(outcomes.iter().filter_map(|(_, failure)| failure.as_deref()));
    assert!(failures.is_empty(), "{} are not proved:\n{}", failures.len(), failures.join("\n"));
    assert!(outcomes.len() >= jobs.len() / 6, "{counts:?}");
}
