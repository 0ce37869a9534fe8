//! Random specs, held against the reference evaluator.

use crate::{Checked, SOLVERS, faults_of, meets_assumptions, options, verdicts};
use lola_build::Mission;
use lola_build::internal::faults::{Answer, Consistency, Firing, OperationFinding};
use lola_build::internal::ir::{Role, StreamId};
use lola_tests::random::{self, Rng, sweep};
use lola_tests::timed::Call;
use lola_tests::{Spec, Value, reference};
use std::time::Duration;

/// Most are shorter than the offsets, so that they are all start and postfix.
const LENGTHS: [usize; 12] = [1, 1, 1, 2, 2, 3, 3, 4, 6, 9, 20, 110];
const TRACES: usize = 60;
const TIMED_TRACES: usize = 20;

#[derive(Debug, Default)]
struct Tally {
    witnesses: usize,
    impossible: usize,
    undecided: usize,
    /// Streams called free of faults, and triggers called constant, times the traces that they faced.
    trials: usize,
}

/// The operations of a stream, if the findings rule out each on a trace of so many steps that lasts so long.
fn ruled_out(
    checked: &Checked,
    id: StreamId,
    steps: usize,
    nanos: u64,
    has_faults: impl Fn(StreamId) -> bool,
) -> Option<usize> {
    let covers =
        |mission: Mission| mission.steps.is_none_or(|most| steps as u64 <= most) && nanos <= mission.end();
    let own: Vec<&OperationFinding> =
        checked.findings.operations.iter().filter(|each| each.site.stream == id).collect();
    let is_ruled_out = own.iter().all(|operation| match &operation.answer {
        _ if !operation.causes.is_empty() && !operation.causes.iter().any(|&cause| has_faults(cause)) => true,
        Answer::Impossible => true,
        Answer::Reachable(witness) => witness.is_shortest && steps < witness.trace.steps,
        Answer::Undecided { depth, earliest, .. } => {
            steps <= *depth || earliest.is_some_and(|earliest| covers(earliest.safe_for))
        }
    });
    (is_ruled_out && covers(checked.findings.mission)).then_some(own.len())
}

/// Panics if `calls` belie anything that was called proved.
pub fn confront_timed(checked: &Checked, spec: &Spec, calls: &[Call]) -> usize {
    let (verdicts, streams) = (verdicts(spec, calls), &checked.analysis.spec);
    let belied = |what: &str| format!("{what} is belied by\n{calls:?}\nin\n{}", spec.text);
    if matches!(checked.findings.assumptions, Consistency::Contradict { .. }) {
        return 0;
    }
    let first_fault = |id: StreamId| {
        verdicts
            .iter()
            .position(|verdict| verdict.faults.iter().any(|fault| fault == streams.name_in_faults(id)))
    };
    let mut trials = 0;
    for (id, stream) in streams.written().filter(|_| !verdicts.is_empty()) {
        let last = first_fault(id).unwrap_or(verdicts.len() - 1);
        let has_faults = |cause| first_fault(cause).is_some_and(|first| first <= last);
        let operations = ruled_out(checked, id, last + 1, verdicts[last].time, has_faults);
        assert!(operations.is_none() || !has_faults(id), "{}", belied(&stream.name));
        trials += usize::from(operations > Some(0));
    }
    for (id, _) in checked.findings.triggers.iter().filter(|(_, firing)| *firing == Firing::Never) {
        let Role::Trigger(trigger) = &streams[*id].role else { panic!("no trigger") };
        let mut alarms = verdicts.iter().flat_map(|verdict| &verdict.alarms);
        assert!(alarms.all(|(index, _)| *index != trigger.index), "{}", belied(&streams[*id].name));
        trials += 1;
    }
    for &(id, range) in &checked.findings.counters {
        let is_keyed = |output: StreamId| !streams.parameters(output).is_empty();
        let mut alike = streams.outputs().filter(|&(output, _)| is_keyed(output) == is_keyed(id));
        let column = alike.position(|(output, _)| output == id).unwrap();
        let mut values = verdicts.iter().flat_map(|verdict| match is_keyed(id) {
            true => Vec::from_iter(verdict.instances[column].iter().map(|&(_, value)| value)),
            false => Vec::from_iter(verdict.outputs[column]),
        });
        assert!(
            values.all(|value| matches!(value, Value::Int(value) if range.holds(value))),
            "{}",
            belied("a counter's range")
        );
    }
    trials
}

/// Panics if `trace` belies anything that was called proved.
pub fn confront(checked: &Checked, spec: &Spec, trace: &lola_tests::Trace) -> usize {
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
    let has_faults = |id: StreamId| {
        faults_of(spec, &evaluation, &checked.analysis.spec[id].name).any(|faults| faults.contains(&true))
    };
    let mut trials = 0;
    for (id, stream) in checked.analysis.spec.written() {
        let operations = ruled_out(checked, id, trace.len(), 0, has_faults);
        assert!(operations.is_none() || !has_faults(id), "{}", belied(&stream.name));
        trials += usize::from(operations > Some(0));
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

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |number| number.parse().unwrap())
}

/// The time limits only trade proofs for undecided answers, so any machine passes. For a deeper
/// run, raise `LOLA_FAULT_SPECS`, or `LOLA_FAULT_SECONDS` for each spec.
fn check(generators: &[fn(u64) -> Spec], count: u64, half: u64) {
    let (specs, limit) =
        (setting("LOLA_FAULT_SPECS", count), Duration::from_secs(setting("LOLA_FAULT_SECONDS", 1)));
    let mut tally = Tally::default();
    for (number, seed) in random::seeds(half..specs).step_by(2).enumerate() {
        let spec = generators[number % generators.len()](seed);
        let mut options = options(SOLVERS[usize::from(seed % 10 >= 8)], 2);
        options.solver.timeout = Some(limit / 4);
        options.time_limit = Some(limit);
        options.mission = match seed % 7 {
            0 => Mission::from(3 + seed % 20),
            1 if spec.is_timed => Mission::from(Duration::from_millis(1 << (seed % 13))),
            _ => Mission::default(),
        };
        // Until the test has something to hold on to, the solver gets more and more time.
        if tally.trials == 0 || tally.impossible == 0 || tally.witnesses == 0 {
            (options.solver.timeout, options.time_limit) = (Some(limit * (2 * number as u32 + 1)), None);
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
        let traces = if spec.is_timed { TIMED_TRACES } else { TRACES };
        for (number, length) in LENGTHS.into_iter().cycle().take(traces).enumerate() {
            let generate = if number % 5 == 0 { random::calm_trace } else { random::trace };
            tally.trials += match spec.is_timed {
                true => confront_timed(&checked, &spec, &random::calls(&mut rng, &spec, length.min(30))),
                false => confront(&checked, &spec, &generate(&mut rng, &spec, length)),
            };
        }
    }
    println!("{tally:?}");
    assert!(tally.witnesses > 0 && tally.impossible > 0 && tally.trials > 0, "{tally:?}");
}

const UNTIMED: [fn(u64) -> Spec; 5] =
    [random::spec, random::windowed_spec, random::spec, random::temporal_spec, random::spec];
const TIMED: [fn(u64) -> Spec; 3] = [random::timed_spec, random::timed_spec, random::timed_temporal_spec];

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn even_specs_agree_with_the_reference() {
    check(&UNTIMED, sweep(20, 90), 0);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn odd_specs_agree_with_the_reference() {
    check(&UNTIMED, sweep(20, 90), 1);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn even_timed_specs_agree_with_the_reference() {
    check(&TIMED, sweep(12, 36), 0);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn odd_timed_specs_agree_with_the_reference() {
    check(&TIMED, sweep(12, 36), 1);
}

#[test]
#[ignore = "needs z3 and cvc5; tests/all runs it"]
fn specs_with_instances_agree_with_the_reference() {
    check(&[random::instance_spec], sweep(6, 16), 0);
}
