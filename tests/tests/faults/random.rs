//! Random specs, held against the reference evaluator.

use crate::{Checked, SOLVERS, meets_assumptions, options};
use lola_build::internal::faults::{Answer, Consistency, Firing};
use lola_build::internal::ir::StreamId;
use lola_tests::random::{self, Rng};
use lola_tests::{Spec, Value, reference};
use std::time::Duration;

const SPECS: u64 = 100;
/// Most are shorter than the offsets, so that they are all start and postfix.
const LENGTHS: [usize; 12] = [1, 1, 1, 2, 2, 3, 3, 4, 6, 9, 20, 110];
const TRACES: usize = 60;

#[derive(Debug, Default)]
struct Tally {
    witnesses: usize,
    impossible: usize,
    undecided: usize,
    /// Streams called free of faults, and triggers called constant, times the traces that they faced.
    trials: usize,
}

/// Panics if `trace` belies anything that was called proved.
fn confront(checked: &Checked, spec: &Spec, trace: &lola_tests::Trace) -> usize {
    let evaluation = reference::evaluate(spec, trace);
    if !meets_assumptions(spec, &evaluation) {
        return 0;
    }
    let belied = |what: &str| format!("{what} is belied by\n{}\nin\n{}", spec.csv(trace), spec.text);
    if let Consistency::Contradict { most_steps, .. } = checked.findings.assumptions {
        assert!(trace.len() as u128 <= most_steps, "{}", belied("the contradiction"));
    }
    let index = |id: StreamId| {
        spec.streams.iter().position(|stream| stream.name == checked.analysis.spec[id].name).unwrap()
    };
    let has_faults = |id| evaluation.faults[index(id)].contains(&true);
    let mut trials = 0;
    for (id, stream) in checked.analysis.spec.iter() {
        let own: Vec<_> = checked.findings.operations.iter().filter(|each| each.site.stream == id).collect();
        let is_ruled_out = own.iter().all(|operation| match &operation.answer {
            _ if !operation.causes.is_empty() && !operation.causes.iter().any(|&cause| has_faults(cause)) => {
                true
            }
            Answer::Impossible => true,
            Answer::Reachable(witness) => witness.is_shortest && trace.len() < witness.trace.steps,
            Answer::Undecided { depth, .. } => trace.len() <= *depth,
        });
        assert!(!(is_ruled_out && has_faults(id)), "{}", belied(&stream.name));
        trials += usize::from(is_ruled_out && !own.is_empty());
    }
    for &(id, firing) in &checked.findings.triggers {
        if matches!(firing, Firing::Never | Firing::Always) {
            let is_constant = !evaluation.values[index(id)].contains(&Value::Bool(firing == Firing::Never));
            assert!(is_constant, "{}", belied(&checked.analysis.spec[id].name));
            trials += 1;
        }
    }
    for &(id, range) in &checked.findings.counters {
        let is_within = |value: &Value| matches!(*value, Value::Int(value) if range.holds(value));
        assert!(evaluation.values[index(id)].iter().all(is_within), "{}", belied("a counter's range"));
    }
    trials
}

/// The time limits only trade proofs for undecided answers, so any machine passes. For a deeper
/// run, raise `LOLA_FAULT_SPECS`, or `LOLA_FAULT_SECONDS` for each spec.
fn check_half(half: u64) {
    let setting = |name, default| std::env::var(name).map_or(default, |number| number.parse().unwrap());
    let (specs, limit) =
        (setting("LOLA_FAULT_SPECS", SPECS), Duration::from_secs(setting("LOLA_FAULT_SECONDS", 1)));
    let mut tally = Tally::default();
    for seed in (half..specs).step_by(2) {
        let spec = random::spec(seed);
        let mut options = options(SOLVERS[usize::from(seed % 10 >= 8)], 2);
        options.solver.timeout = Some(limit / 4);
        options.time_limit = Some(limit);
        // Until the test has something to hold on to, the solver gets more and more time.
        if tally.trials == 0 || tally.impossible == 0 || tally.witnesses == 0 {
            (options.solver.timeout, options.time_limit) = (Some(limit * (seed as u32 + 1)), None);
        }
        let checked = Checked::with(&spec, &options);
        assert!(checked.report().contains("spec.lola"));
        for operation in &checked.findings.operations {
            *match operation.answer {
                Answer::Impossible => &mut tally.impossible,
                Answer::Reachable(_) => &mut tally.witnesses,
                Answer::Undecided { .. } => &mut tally.undecided,
            } += 1;
        }
        let mut rng = Rng::with_seed(seed);
        for (number, length) in LENGTHS.into_iter().cycle().take(TRACES).enumerate() {
            let generate = if number % 5 == 0 { random::calm_trace } else { random::trace };
            tally.trials += confront(&checked, &spec, &generate(&mut rng, &spec, length));
        }
    }
    println!("{tally:?}");
    assert!(tally.witnesses > 0 && tally.impossible > 0 && tally.trials > 0, "{tally:?}");
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn even_specs_agree_with_the_reference() {
    check_half(0);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn odd_specs_agree_with_the_reference() {
    check_half(1);
}
