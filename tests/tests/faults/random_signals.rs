//! Random specs with signals, timers and requirements, held against the reference evaluator.

use crate::random::{confront, confront_timed, setting};
use crate::signals::find;
use crate::{Checked, SOLVERS, options};
use lola_build::internal::eval::{Finding, TimedMachine};
use lola_build::internal::faults::{Answer, Options, Truth};
use lola_build::internal::ir::StreamId;
use lola_build::internal::plan::Analysis;
use lola_tests::Spec;
use lola_tests::random::{self, Rng, sweep};
use std::collections::BTreeSet;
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
    let specs = random::seeds(0..setting("LOLA_FAULT_SPECS", sweep(6, 90)))
        .map(|seed| (seed, random::signal_spec(seed)));
    // The rows of a witness are given to the reference cell by cell, which it takes only for single values.
    for (seed, spec) in specs.filter(|(_, spec)| spec.analyse().unwrap().spec.tuples.is_empty()) {
        println!("seed {seed}");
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

/// A value of `x` that the search's own samples do not hit, so that the solver decides what depends on it.
const RARE: u64 = 21845 ^ 4660;
const STREAMS: &str = "input x, y: UInt16
    signal critical := (x ^ 21845) == 4660
    signal p := (y ^ 21845) == 4660
    signal low := critical || p && x > 9";

/// A condition on so few streams and lengths that one often implies another.
fn condition(rng: &mut Rng, depth: usize) -> String {
    let length = rng.u8(0..4);
    let inner = |rng: &mut Rng| condition(rng, depth - 1);
    match rng.u8(..if depth == 0 { 4 } else { 11 }) {
        name @ ..3 => ["low", "critical", "p"][usize::from(name)].to_owned(),
        3 => format!("silent({}, {length}s)", ["x", "slow", "low"][rng.usize(..3)]),
        4 => format!("!{}", inner(rng)),
        5 => format!("({} && {})", inner(rng), inner(rng)),
        6 => format!("{}({})", ["rise", "once"][rng.usize(..2)], inner(rng)),
        _ => format!("held({}, {length}s)", inner(rng)),
    }
}

/// The streams that raise an alarm in a random run, whose events often come at the end of a timer or right beside it.
fn alarming(analysis: &Analysis, rng: &mut Rng) -> Vec<StreamId> {
    let mut machine = TimedMachine::new(analysis).unwrap();
    let mut findings = Vec::new();
    let mut time = 0;
    for _ in 0..12 {
        time += [0, 1, 333_333_333, 999_999_999, 1_000_000_000, 3_000_000_000][rng.usize(..6)];
        while machine.catch_up_once(time) {
            findings.extend(machine.findings());
        }
        machine.event(
            time,
            &[(); 2].map(|()| [None, None, Some(RARE), Some(RARE), Some(0), Some(50)][rng.usize(..6)]),
        );
        findings.extend(machine.findings());
    }
    findings
        .into_iter()
        .filter_map(|finding| if let Finding::Alarm(id) = finding { Some(id) } else { None })
        .collect()
}

/// The reference knows no assertions, so these are held against the evaluator of `run`.
#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn no_run_belies_a_proved_assertion() {
    let mut proofs = 0;
    for seed in random::seeds(0..setting("LOLA_FAULT_SPECS", sweep(2, 40))) {
        let rng = &mut Rng::with_seed(seed);
        let mut text = format!("{STREAMS}\noutput slow @{} := true\n", ["2s", "3Hz"][seed as usize % 2]);
        for _ in 0..3 {
            text += &format!("assert {} -> {}\n", condition(rng, 2), condition(rng, 1));
        }
        text += &format!("assert held(critical, 2s) -> held(low, {}s)\nassert critical -> low", rng.u8(0..4));
        let mut options = hasty(seed);
        options.time_limit = options.time_limit.filter(|_| proofs > 0).map(|limit| 2 * limit);
        let analysis = lola_tests::analyse(&text).unwrap_or_else(|error| panic!("{error}"));
        let asserted = analysis.with_assertions();
        let seen_false = BTreeSet::from_iter((0..200).flat_map(|_| alarming(asserted, rng)));
        for (id, truth) in find(asserted, &options).assertions {
            let claim = asserted.source.slice(asserted.spec[id].span);
            match truth {
                Truth::False(_) => {}
                Truth::Undecided { .. } => println!("undecided: {claim}"),
                Truth::Proved | Truth::NeverKnown | Truth::NeverSeen => {
                    assert!(!seen_false.contains(&id), "`{claim}` is belied in\n{text}");
                    proofs += 1;
                }
            }
        }
    }
    println!("{proofs} proofs");
    assert!(proofs > 0);
}
