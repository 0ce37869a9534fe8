//! The prover can fail: no mutant that behaves differently or promises less is accepted.

use crate::mutation::{Kind, Mutant, mutants};
use crate::{analyse, ghost_code, on_all_cores, prove_alone, verify};
use fastrand::Rng;
use lola_build::ErrorKind;
use lola_tests::harness::{Build, Feed, Monitors};
use lola_tests::{Spec, random};
use std::collections::BTreeMap;

/// Small, so that each proof is quick, and together they have every construct of the core.
const SPECS: [&str; 5] = [
    "input x: Int32
     output low := x[-1, 7] < 200 && x[1, 9] < 200
     trigger low \"low\"",
    "input x: Int32
     output sum: Int32 := sum[-2, 0] + x[-6, -1]
     output twice := sum * 2
     trigger twice > x[-3, 0]",
    "input a, b: Int32
     output n: Int32 := if n[-1, 0] > 5 then 0 else n[-1, 0] + 1
     output q := if b == 0 then n else a / b
     assume max(q, 3) >= n \"fine\"",
    "input y: Float32
     output a := y[2, 1.0] * sin(y)
     output b := cast<Int32>(a[-1, 2.0] + sin(y[-1, 0.0]))",
    "input p, q: Bool trigger until[0, 3](p, q)",
];
const MOST_WEAKENED_CONTRACTS: usize = 70;

/// Every mutant of the code and some of the contracts, each with the index of its spec.
fn chosen() -> Vec<(usize, Mutant)> {
    let mut all = Vec::new();
    for (spec, text) in SPECS.iter().enumerate() {
        all.extend(mutants(&ghost_code(&analyse(text))).into_iter().map(|mutant| (spec, mutant)));
    }
    Rng::with_seed(1).shuffle(&mut all);
    let mut weakened = 0;
    all.retain(|(_, mutant)| {
        weakened += usize::from(mutant.kind == Kind::ContractWeakened);
        mutant.kind != Kind::ContractWeakened || weakened <= MOST_WEAKENED_CONTRACTS
    });
    all
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn no_wrong_mutant_is_accepted() {
    let (analyses, chosen) = (SPECS.map(analyse), chosen());
    let numbers: Vec<usize> = (0..chosen.len()).collect();
    let results = on_all_cores(&numbers, |&number| {
        let (spec, mutant) = &chosen[number];
        let alone = prove_alone(&analyses[*spec], &mutant.text);
        let is_proved = alone.is_ok();
        let refusal = alone.and_then(|_| verify(&analyses[*spec], Some(&mutant.text))).err();
        let refusal = refusal.unwrap_or_else(|| panic!("accepted: {}", mutant.change));
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{}: {refusal}", mutant.change);
        (number, is_proved)
    });

    let mut refuted: BTreeMap<Kind, usize> = BTreeMap::new();
    let mut survivors = Vec::new();
    for (number, is_proved) in results {
        let (spec, mutant) = &chosen[number];
        if is_proved {
            survivors.push((*spec, mutant))
        } else {
            *refuted.entry(mutant.kind).or_default() += 1
        }
    }
    let total: usize = refuted.values().sum();
    println!("{} mutants, all refused; {total} by the proof alone: {refuted:?}", chosen.len());
    assert!(total >= 300 && refuted.len() == Kind::COUNT, "{total}: {refuted:?}");

    // The proof passed these and only the comparison refused them, so they must really compute the spec.
    survivors.retain(|(_, mutant)| mutant.kind != Kind::ContractWeakened);
    survivors.sort_by_key(|(spec, mutant)| (*spec, &mutant.change));
    let specs: Vec<Spec> = survivors.iter().map(|(spec, _)| Spec::parse(SPECS[*spec])).collect();
    let build = Build { ghost: true, ..Build::default() };
    let monitors =
        Monitors::build_from("prover-survivors", &specs, build, |index, _| survivors[index].1.text.clone());
    let mut rng = Rng::with_seed(2);
    for (index, spec) in specs.iter().enumerate() {
        println!("equivalent: {}", survivors[index].1.change);
        for length in (0..10).chain([300]) {
            monitors.check(index, &random::trace(&mut rng, spec, length), &[vec![Feed::Step(length)]]);
        }
    }
}
