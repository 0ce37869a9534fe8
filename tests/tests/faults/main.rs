//! `cargo lola check` and `Config::deny_faults`.
//!
//! No test here waits on a clock to pass: where an answer is expected, the solver has an hour.

mod arrays;
mod assumptions;
mod command;
mod examples;
mod firmware;
mod functions;
mod generate;
mod instances;
mod mission;
mod mutants;
mod nan;
mod nan_random;
mod parameters;
mod random;
mod random_signals;
mod recursions;
mod rewrites;
mod semantics;
mod signals;
#[cfg(unix)]
mod solver;
mod timed;

use lola_build::internal::faults::{self, Answer, Findings, Firing, Options, Witness};
use lola_build::internal::plan::Analysis;
use lola_build::internal::{ir, threads};
use lola_tests::model::Role;
use lola_tests::timed::{Call, Verdict};
use lola_tests::{Spec, Trace, Value, reference};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(3600);
const SOLVERS: [&str; 2] = ["z3", "cvc5"];

fn options(solver: &str, depth: usize) -> Options {
    let solver = lola_build::internal::solver::Options {
        program: Some(solver.into()),
        timeout: Some(PATIENCE),
        keep: None,
    };
    Options { solver, depth, ..Options::default() }
}

fn read(path: &str) -> String {
    std::fs::read_to_string(lola_tests::workspace_dir().join(path)).unwrap()
}

/// With a mission such as `1e9` or `2h`.
fn options_for(mission: &str) -> Options {
    Options { mission: mission.parse().unwrap(), ..options("z3", 4) }
}

fn convert(value: ir::Value) -> Value {
    match value {
        ir::Value::Bool(value) => Value::Bool(value),
        ir::Value::Int(_, value) => Value::Int(value),
        ir::Value::Float32(value) => Value::Float32(value),
        ir::Value::Float64(value) => Value::Float64(value),
    }
}

fn row(trace: &faults::Trace, step: usize) -> Vec<Option<Value>> {
    trace.row(step).into_iter().map(|cell| cell.map(convert)).collect()
}

/// The reference's verdicts of a timed spec, up to the first at which an assumption is false.
fn verdicts(spec: &Spec, calls: &[Call]) -> Vec<Verdict> {
    let triggers = spec.streams.iter().filter_map(|stream| match stream.role {
        Role::Trigger { is_assumption, .. } => Some(is_assumption),
        _ => None,
    });
    let (are_assumptions, expected) = (Vec::from_iter(triggers), reference::timed::replies(spec, calls));
    let holds = |verdict: &&Verdict| verdict.alarms.iter().all(|&(trigger, _)| !are_assumptions[trigger]);
    expected.verdicts().take_while(holds).cloned().collect()
}

/// The calls that a timed `trace` stands for.
fn calls(typed: &ir::Spec, trace: &faults::Trace) -> Vec<Call> {
    let mut settings = Vec::from_iter(typed.tunables.iter().map(|tunable| convert(tunable.default)));
    let mut calls = Vec::new();
    for step in 0..trace.steps {
        let mut event = row(trace, step);
        let changes = event.split_off(event.len() - settings.len());
        let has_changes = changes.iter().any(Option::is_some);
        if has_changes {
            settings = changes.into_iter().zip(settings).map(|(new, old)| new.unwrap_or(old)).collect();
            calls.push(Call::SetParameters(trace.time(step), settings.clone()));
        }
        if !has_changes || event.iter().any(Option::is_some) {
            calls.push(Call::Accept(trace.time(step), event));
        }
    }
    calls.push(Call::Advance(trace.end()));
    calls
}

/// Whether the reference sees a fault of the stream `name` where `witness` says.
fn is_real(spec: &Spec, typed: &ir::Spec, name: &str, witness: &Witness) -> bool {
    let (trace, steps) = (&witness.trace, 0..witness.trace.steps);
    if spec.is_timed {
        let verdicts = verdicts(spec, &calls(typed, trace));
        let is_there = |verdict: &Verdict| {
            Some(verdict.time) == witness.time && verdict.faults.iter().any(|fault| fault == name)
        };
        return verdicts.get(witness.position).is_some_and(is_there);
    }
    let rows: Trace = steps.map(|step| row(trace, step).into_iter().flatten().collect()).collect();
    let evaluation = reference::evaluate(spec, &rows);
    faults_of(spec, &evaluation, name).any(|faults| faults[witness.position])
        && meets_assumptions(spec, &evaluation)
}

/// For the stream `name` and each of its operands, whether it faults at each position.
fn faults_of<'e>(
    spec: &Spec,
    evaluation: &'e reference::Evaluation,
    name: &str,
) -> impl Iterator<Item = &'e Vec<bool>> {
    let parts = evaluation.owners.iter().zip(&evaluation.faults);
    parts.filter(move |(owner, _)| spec.streams[**owner].name == name).map(|(_, faults)| faults)
}

fn meets_assumptions(spec: &Spec, evaluation: &reference::Evaluation) -> bool {
    spec.streams.iter().zip(&evaluation.values).all(|(stream, values)| {
        !matches!(stream.role, Role::Trigger { is_assumption: true, .. })
            || !values.contains(&Value::Bool(false))
    })
}

struct Checked {
    analysis: Analysis,
    findings: Findings,
}

impl Checked {
    fn new(text: &str) -> Self {
        Self::with(&Spec::parse(text), &options("z3", 4))
    }

    fn within(mission: &str, text: &str) -> Self {
        Self::with(&Spec::parse(text), &options_for(mission))
    }

    /// Also holds every witness against the reference evaluator.
    fn with(spec: &Spec, options: &Options) -> Self {
        let analysis = spec.analyse().unwrap();
        let findings = threads::with_deep_stack(|| faults::find(&analysis, options, &mut |_| {})).unwrap();
        assert!(findings.solver_failure.is_none(), "{:?} on\n{}", findings.solver_failure, spec.text);
        for operation in &findings.operations {
            let Answer::Reachable(witness) = &operation.answer else { continue };
            // A verdict names a trigger as the spec does, and the reference's streams by its number.
            let stream = operation.site.stream;
            let name =
                if spec.is_timed { analysis.spec.name_in_faults(stream) } else { analysis.spec.name(stream) };
            let steps = witness.time.map_or(witness.trace.steps, |_| witness.position + 1);
            let is_in_mission = options.mission.steps.is_none_or(|most| steps as u64 <= most)
                && witness.time <= Some(options.mission.end());
            assert!(
                is_real(spec, &analysis.spec, name, witness) && is_in_mission,
                "a false witness for {name}: {witness:?} in\n{}",
                spec.text
            );
        }
        Self { analysis, findings }
    }

    fn answers(&self, stream: &str) -> Vec<&Answer> {
        let operations = self.findings.operations.iter();
        let own = operations.filter(|operation| self.analysis.spec[operation.site.stream].name == stream);
        own.map(|operation| &operation.answer).collect()
    }

    /// For each operation of `stream`: `safe`, `open`, or the steps of its witness.
    fn verdict(&self, stream: &str) -> String {
        let words = self.answers(stream).into_iter().map(|answer| match answer {
            Answer::Impossible => "safe".to_owned(),
            Answer::Undecided { .. } => "open".to_owned(),
            Answer::Reachable(witness) => witness.trace.steps.to_string(),
        });
        words.collect::<Vec<_>>().join(" ")
    }

    #[track_caller]
    fn expect(&self, verdicts: &[(&str, &str)]) {
        let found: Vec<(&str, String)> =
            verdicts.iter().map(|&(name, _)| (name, self.verdict(name))).collect();
        let found: Vec<(&str, &str)> =
            found.iter().map(|(name, verdict)| (*name, verdict.as_str())).collect();
        assert_eq!(found, verdicts, "\n{}", self.report());
    }

    /// The streams with an operation that is not impossible.
    fn unproved(&self) -> Vec<&str> {
        let operations =
            self.findings.operations.iter().filter(|each| !matches!(each.answer, Answer::Impossible));
        let mut names =
            Vec::from_iter(operations.map(|each| self.analysis.spec[each.site.stream].name.as_str()));
        names.dedup();
        names
    }

    #[track_caller]
    fn expect_unproved(&self, streams: &[&str]) {
        assert_eq!(self.unproved(), streams, "\n{}", self.report());
    }

    #[track_caller]
    fn expect_words(&self, words: &str) {
        assert!(self.report().contains(words), "{words} is not in\n{}", self.report());
    }

    fn witness(&self, stream: &str) -> &Witness {
        match self.answers(stream).pop() {
            Some(Answer::Reachable(witness)) => witness,
            other => panic!("{stream}: {other:?}"),
        }
    }

    fn firings(&self) -> Vec<Firing> {
        self.findings.triggers.iter().map(|&(_, firing)| firing).collect()
    }

    fn report(&self) -> String {
        let diagnostics = threads::with_deep_stack(|| Ok(self.findings.diagnostics(&self.analysis))).unwrap();
        let rendered = lola_build::internal::diagnostic::render(&self.analysis.source, &diagnostics, false);
        format!("{rendered}\n\n{}", self.findings.summary(&self.analysis))
    }
}
