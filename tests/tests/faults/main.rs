//! `cargo lola check` and `Config::deny_faults`.
//!
//! No test here waits on a clock to pass: where an answer is expected, the solver has an hour.

mod assumptions;
mod command;
mod examples;
mod random;
mod semantics;
#[cfg(unix)]
mod solver;

use lola_build::internal::faults::{self, Answer, Findings, Firing, Options, Witness};
use lola_build::internal::plan::Analysis;
use lola_build::internal::{ir, threads};
use lola_tests::model::Role;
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

fn rows(trace: &faults::Trace) -> Trace {
    let convert = |value| match value {
        ir::Value::Bool(value) => Value::Bool(value),
        ir::Value::Int(_, value) => Value::Int(value),
        ir::Value::Float32(value) => Value::Float32(value),
        ir::Value::Float64(value) => Value::Float64(value),
    };
    (0..trace.steps).map(|position| trace.row(position).into_iter().map(convert).collect()).collect()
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

    /// Also holds every witness against the reference evaluator.
    fn with(spec: &Spec, options: &Options) -> Self {
        let analysis = lola_tests::analyse(&spec.text).unwrap();
        let findings = threads::with_deep_stack(|| faults::find(&analysis, options, &mut |_| {})).unwrap();
        assert!(findings.solver_failure.is_none(), "{:?} on\n{}", findings.solver_failure, spec.text);
        for operation in &findings.operations {
            let Answer::Reachable(witness) = &operation.answer else { continue };
            let name = &analysis.spec[operation.site.stream].name;
            let stream = spec.streams.iter().position(|stream| stream.name == *name).unwrap();
            let evaluation = reference::evaluate(spec, &rows(&witness.trace));
            let is_real = evaluation.faults[stream][witness.position] && meets_assumptions(spec, &evaluation);
            assert!(is_real, "a false witness for {name}: {witness:?} in\n{}", spec.text);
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
        let diagnostics = self.findings.diagnostics(&self.analysis);
        let rendered = lola_build::internal::diagnostic::render(&self.analysis.source, &diagnostics, false);
        format!("{rendered}\n\n{}", self.findings.summary(&self.analysis))
    }
}
