//! Random specs with signals, timers and requirements, held against the reference evaluator.

use crate::random::{confront, confront_timed, setting};
use crate::signals::find;
use crate::{Checked, SOLVERS, options};
use lola_build::internal::faults::{Answer, Firing, Options, Truth};
use lola_tests::Spec;
use lola_tests::random::{self, Rng, sweep};
use std::time::Duration;

/// The time limits only trade proofs for undecided answers, so any machine passes.
fn hasty(seed: u64) -> Options {
    let limit = Duration::from_secs(setting("LOLA_FAULT_SECONDS", 1));
    let mut options = options(SOLVERS[usize::from(seed % 10 >= 8)], 2);
    options.solver.timeout = Some(limit / 4);
    options.time_limit = Some(limit);
    options
}

/// Panics if a random trace belies a proof. Returns how many proofs it has tried, times the traces.
fn confront_often(checked: &Checked, spec: &Spec, rng: &mut Rng) -> usize {
    let lengths = [1, 2, 3, 5, 10, 30].into_iter().cycle().take(24);
    let trials = lengths.map(|length| match spec.is_timed {
        true => confront_timed(checked, spec, &random::signal_log(rng, spec, length)),
        false => confront(checked, spec, &random::slow_trace(rng, spec, length, 6)),
    });
    trials.sum()
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn specs_with_signals_agree_with_the_reference() {
    let mut trials = 0;
    let mut witnesses = 0;
    for seed in random::seeds(0..setting("LOLA_FAULT_SPECS", sweep(4, 60))) {
        println!("seed {seed}");
        let spec = random::signal_spec(seed);
        let mut options = hasty(seed);
        // Until the test has something to hold on to, the search gets more time.
        options.time_limit = options.time_limit.filter(|_| trials > 0 && witnesses > 0);
        let checked = Checked::with(&spec, &options);
        assert!(checked.report().contains("spec.lola"));
        let answers = checked.findings.operations.iter().map(|operation| &operation.answer);
        witnesses += answers.filter(|answer| matches!(answer, Answer::Reachable(_))).count();
        trials += confront_often(&checked, &spec, &mut Rng::with_seed(seed));
    }
    println!("{witnesses} witnesses, {trials} trials");
    assert!(witnesses > 0 && trials > 0);
}

/// A condition on so few streams and lengths that one often implies another.
fn condition(rng: &mut Rng, unit: &str, depth: usize) -> String {
    let length = format!("{}{unit}", rng.u8(0..4));
    let inner = |rng: &mut Rng| condition(rng, unit, depth - 1);
    match rng.u8(..if depth == 0 { 4 } else { 12 }) {
        0 => "low".to_owned(),
        1 => "critical".to_owned(),
        2 => "p".to_owned(),
        3 if unit.is_empty() => "x < 5".to_owned(),
        3 => format!("silent({}, {length})", ["x", "slow", "low"][rng.usize(..3)]),
        4 => format!("!{}", inner(rng).replace("x < 5", "(x < 5)")),
        5 => format!("({} && {})", inner(rng), inner(rng)),
        6 => format!("{}({})", ["rise", "once"][rng.usize(..2)], inner(rng)),
        _ => format!("held({}, {length})", inner(rng)),
    }
}

/// The reference knows no assertions, so each is also written as a trigger on its opposite.
#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn random_claims_agree_with_the_reference() {
    let mut proofs = 0;
    for seed in random::seeds(0..setting("LOLA_FAULT_SPECS", sweep(3, 60))) {
        let rng = &mut Rng::with_seed(seed);
        let (unit, slow) = [("s", "@2s := true"), ("", ":= true"), ("s", "@3Hz := true")][seed as usize % 3];
        let streams = format!(
            "input x: UInt8, p: Bool output slow {slow}
            signal low := x < 100 || p signal critical := x < 3 signal is_slow := slow\n"
        );
        let mut claims = Vec::from_iter((0..4).map(|_| [1, 2].map(|depth| condition(rng, unit, 3 - depth))));
        claims.push([format!("held(critical, 2{unit})"), format!("held(low, {}{unit})", rng.u8(0..4))]);
        claims.push(["critical".to_owned(), "low".to_owned()]);
        let written = |form: &str| {
            let lines = claims.iter().map(|[cause, effect]| format!("{form}(is_slow || true) && ({cause} -> {effect}))\n"));
            format!("{streams}{}", String::from_iter(lines))
        };
        let mut options = hasty(seed);
        options.time_limit = options.time_limit.filter(|_| proofs > 0).map(|limit| 2 * limit);
        let spec = Spec::parse(&written("trigger !("));
        let mut checked = Checked::with(&spec, &options);
        let asserted = lola_tests::analyse(&written("assert (")).unwrap();
        let truths = find(asserted.with_assertions(), &options).assertions;
        for ((_, firing), (_, truth)) in checked.findings.triggers.iter_mut().zip(truths) {
            match truth {
                Truth::False(_) => assert_ne!(*firing, Firing::Never, "{}", spec.text),
                Truth::Proved | Truth::NeverKnown | Truth::NeverSeen => *firing = Firing::Never,
                Truth::Undecided { .. } => println!("undecided in\n{}", spec.text),
            }
            proofs += usize::from(*firing == Firing::Never);
        }
        confront_often(&checked, &spec, rng);
    }
    println!("{proofs} proofs");
    assert!(proofs > 0);
}
