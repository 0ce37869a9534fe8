//! The proof alone, with no comparison of texts, refuses each timed monitor that behaves differently.

use crate::timed_mutation::{Kind, Mutant, mutants};
use crate::{analyse, ghost_code, on_all_cores, prove_alone};
use fastrand::Rng;
use lola_build::ErrorKind;
use lola_tests::harness::{Build, Monitors};
use lola_tests::{Spec, random};
use std::collections::BTreeMap;

/// Small, so that each proof is quick.
const SPECS: [&str; 4] = [
    "input a, b: Int8
     output high eval @(a && b) when a > 3 with a[-2, 7] ^ b[-5, 1]
     output held @b := high.hold(or: 5) + b.aggregate(over_discrete: 3, using: sum)",
    "input a: Int8 output peak @10ms := a.aggregate(over: 70ms, using: max).defaults(to: 0)",
    "input a: Int8 output sum @3Hz := a.aggregate(over: 500ms, using: sum)",
    "output fast @20ms := now() trigger @50ms fast.is_fresh() \"both\"",
];

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_wrong_mutant_is_proved() {
    let analyses = SPECS.map(analyse);
    let mut all: Vec<(usize, Mutant)> = Vec::new();
    for (spec, analysis) in analyses.iter().enumerate() {
        all.extend(mutants(&ghost_code(analysis)).into_iter().map(|mutant| (spec, mutant)));
    }
    // The specs have much code in common, and one change of it is enough.
    let mut seen = std::collections::HashSet::new();
    all.retain(|(_, mutant)| {
        seen.insert(mutant.change.split_once(": ").map(|(_, change)| change.to_owned()))
    });
    let numbers: Vec<usize> = (0..all.len()).collect();
    let mut results = on_all_cores(&numbers, |&number| {
        let (spec, mutant) = &all[number];
        let refusal = prove_alone(&analyses[*spec], &mutant.text).err();
        refusal
            .iter()
            .for_each(|error| assert_eq!(error.kind(), ErrorKind::Finding, "{}: {error}", mutant.change));
        (number, refusal.is_some())
    });
    results.sort_unstable();

    let mut refused: BTreeMap<Kind, usize> = BTreeMap::new();
    for (number, _) in results.iter().filter(|(_, is_refused)| *is_refused) {
        *refused.entry(all[*number].1.kind).or_default() += 1;
    }
    let total: usize = refused.values().sum();
    println!("{} mutants, {total} refused by the proof alone: {refused:?}", all.len());
    assert!(total >= 200 && refused.len() == Kind::COUNT, "{total}: {refused:?}");

    // The others are proved, so they must really compute the spec.
    let proved: Vec<_> =
        results.iter().filter(|(_, is_refused)| !is_refused).map(|(number, _)| &all[*number]).collect();
    let specs: Vec<Spec> = proved.iter().map(|(spec, _)| Spec::parse_timed(SPECS[*spec])).collect();
    let build = Build { ghost: true, ..Build::default() };
    let monitors = Monitors::build_from("prover-timed-survivors", &specs, build, |index, _| {
        proved[index].1.text.clone()
    });
    let mut rng = Rng::with_seed(2);
    for (index, spec) in specs.iter().enumerate() {
        println!("equivalent: {}", proved[index].1.change);
        for events in [0, 3, 20, 300] {
            monitors.check_calls(index, &random::calls(&mut rng, spec, events));
        }
    }
}

/// A wrong compiler would change the code and its contracts alike, so that only the spec can tell.
#[test]
#[ignore = "needs z3; tests/all runs it"]
fn a_right_monitor_of_a_slightly_different_spec_is_refused() {
    let changes = [
        (0, "a > 3", "a >= 3"),
        (0, "a[-2, 7]", "a[-1, 7]"),
        (0, "high.hold(or: 5)", "high.get(or: 5)"),
        (0, "discrete: 3", "discrete: 4"),
        (0, "+ b.aggregate", "+ b + b.aggregate"),
        (0, "held @b", "held @(a && b)"),
        (1, "70ms", "80ms"),
        (1, "@10ms := a.aggregate(over: 70ms", "@10000001ns := a.aggregate(over: 70000007ns"),
        (1, "max", "min"),
        (1, "over:", "over_exactly:"),
        (2, "500ms", "500000001ns"),
        (2, "500ms", "499999999ns"),
        (2, "@3Hz", "@333333333ns"),
        (3, "@50ms", "@50000001ns"),
        (3, "@20ms", "@19999999ns"),
    ];
    on_all_cores(&changes, |&(spec, old, new)| {
        let other = ghost_code(&analyse(&crate::edited(SPECS[spec], old, new)));
        let refusal =
            prove_alone(&analyse(SPECS[spec]), &other).err().unwrap_or_else(|| panic!("proved: {new}"));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{new}: {refusal}");
    });
    let counted = |count| {
        analyse(&format!(
            "input a: Int8 output s := a.aggregate(over_discrete: {count}, using: max) + a[1, 0]"
        ))
    };
    assert!(prove_alone(&counted(3), &ghost_code(&counted(4))).is_err());
}
