//! No mutant of `scan` that differs from `step` passes the proof. Those that pass are run to show that.

use super::cases::{CASES, Case};
use super::mutation::{Mutant, mutants, region};
use crate::{edited, on_all_cores, prove_alone};
use lola_build::ErrorKind;
use lola_tests::random::{self, Rng, sweep};
use lola_tests::{Scratch, succeed};
use std::collections::BTreeSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Fate {
    /// The prover does not accept its form.
    Unread,
    /// The solver has refuted a goal.
    Refuted,
    Proved,
}

fn with_mutant(file: &str, mutant: &Mutant) -> String {
    let mut file = file.to_owned();
    file.replace_range(region(&file), &mutant.text);
    file
}

#[test]
#[ignore = "needs z3; tests/all runs it"]
fn each_mutant_is_refused_or_does_what_step_does() {
    let originals = CASES.each_ref().map(|case| (case.analysis(), case.text(true)));
    let each = originals.iter().enumerate();
    let mut all = Vec::from_iter(
        each.flat_map(|(case, (_, text))| mutants(text).into_iter().map(move |it| (case, it))),
    );
    Rng::with_seed(random::seeds(0..1).start).shuffle(&mut all);
    all.truncate(sweep(30, usize::MAX));

    let numbers = Vec::from_iter(0..all.len());
    let mut fates = on_all_cores(&numbers, |&number| {
        let (case, mutant) = &all[number];
        let (analysis, text) = &originals[*case];
        let Err(refusal) = prove_alone(analysis, &with_mutant(text, mutant)) else {
            return (number, Fate::Proved);
        };
        assert_eq!(refusal.kind(), ErrorKind::Finding, "{}: {refusal}", mutant.change);
        (number, if refusal.to_string().contains("does not accept") { Fate::Unread } else { Fate::Refuted })
    });
    fates.sort();
    let with_fate = |wanted| {
        let chosen = fates.iter().filter(|(_, fate)| *fate == wanted);
        Vec::from_iter(chosen.map(|&(number, _)| (&CASES[all[number].0], &all[number].1)))
    };
    let [unread, mut refuted, proved] = [Fate::Unread, Fate::Refuted, Fate::Proved].map(with_fate);
    println!(
        "{} mutants: {} not read, {} refuted, {} proved",
        all.len(),
        unread.len(),
        refuted.len(),
        proved.len()
    );

    // One that is surely wrong and some that are refuted run too, which shows that the traces find mistakes.
    let case = Case::named("rings");
    let text = case.text(false);
    let wrong =
        Mutant { change: String::new(), text: edited(&text[region(&text)], "from, to);", "from + 1, to);") };
    refuted.truncate(sweep(0, 100));
    let runs = run(&[&[(case, &wrong)], &proved[..], &refuted[..]].concat());
    assert_eq!(runs[0], Run::Differs);
    let (of_proved, of_refuted) = runs[1..].split_at(proved.len());
    for ((case, mutant), run) in proved.iter().zip(of_proved) {
        println!("{run:?}: {}, {}", case.name, mutant.change);
    }
    assert!(!of_proved.contains(&Run::Differs), "the proof has passed a wrong mutant");
    let found = of_refuted.iter().filter(|run| **run == Run::Differs).count();
    println!("the traces tell {found} of {} refuted mutants from `step`", refuted.len());
    assert!(2 * found >= refuted.len());
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Run {
    Agrees,
    Differs,
    RefusedByRustc,
}

/// Builds the shipped profile of each mutant, and compares its `scan` with its `step`.
fn run(mutants: &[(&Case, &Mutant)]) -> Vec<Run> {
    let scratch = Scratch::new("prover-scan-mutants");
    scratch.manifest(
        "[package]\nname = \"prover-scan-mutants\"\nedition = \"2024\"\n\
         [dependencies]\nlola-core = { path = \"{root}/lola-core\", features = [\"parallel\"] }",
    );
    let shipped = CASES.each_ref().map(|case| (case.name, case.text(false)));
    for (number, (case, mutant)) in mutants.iter().enumerate() {
        let (_, text) = shipped.iter().find(|(name, _)| *name == case.name).unwrap();
        let subject = format!("{}\ncrate::subject!(n, {});", with_mutant(text, mutant), case.inputs);
        scratch.write(&format!("src/mutant_{number}.rs"), subject);
    }
    let mut left = BTreeSet::from_iter(0..mutants.len());
    loop {
        let modules = String::from_iter(left.iter().map(|number| format!("mod mutant_{number};\n")));
        let calls =
            String::from_iter(left.iter().map(|number| format!("mutant_{number}::compare({number});\n")));
        scratch.write(
            "src/main.rs",
            format!("{}{modules}fn main() {{ {calls} }}", include_str!("compare.rs.in")),
        );
        let built = scratch.cargo().args(["build", "--quiet", "--message-format=short"]).output().unwrap();
        if built.status.success() {
            break;
        }
        let said = String::from_utf8_lossy(&built.stderr);
        let errors = Vec::from_iter(said.lines().filter(|line| line.contains(": error")));
        let count = left.len();
        left.retain(|number| !errors.iter().any(|line| line.contains(&format!("mutant_{number}.rs:"))));
        assert!(left.len() < count, "{said}");
    }
    let printed = String::from_utf8(succeed(&mut scratch.binary("prover-scan-mutants")).stdout).unwrap();
    let outcome = |number| match printed.lines().find_map(|line| line.strip_prefix(&format!("{number} "))) {
        Some("true") => Run::Agrees,
        Some("false") => Run::Differs,
        None if !left.contains(&number) => Run::RefusedByRustc,
        _ => panic!("{printed}"),
    };
    (0..mutants.len()).map(outcome).collect()
}
