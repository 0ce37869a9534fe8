//! Runs every check of a spec. One that fails, or cannot be done, becomes part of the report and stops no other.

mod coverage;
mod faults;
mod logs;
mod proof;
mod spec;
mod tests;

use super::Args;
use super::model::{FORMAT, Report, Status, Tool, VERSION};
use crate::listing;
use crate::run::Runner;
use crate::wording::message;
use coverage::Measurement;
use lola_build::internal::solver::Solver;
use lola_build::{Error, ErrorKind};

/// Why a check that needs a solver is not run.
enum Skipped {
    /// By this option.
    LeftOut(&'static str),
    NoSolver(String),
}

pub fn report(args: &Args) -> Result<Report, Error> {
    let checks = &args.checks.args;
    let entry = listing::as_built(&args.spec);
    let (analysis, config) = checks.spec_args.analyse(&entry)?;
    let compilable = config.compilable(&entry)?;
    // The options for logs may not fit a spec whose inputs no log can have, which matters only if there is a log.
    let needs_runner = !(args.logs.is_empty() && args.replay.options.is_empty());
    let runner = needs_runner.then(|| Runner::new(&analysis, &args.replay.args)).transpose()?;

    let solver = (!(checks.no_proof && checks.no_faults)).then(|| Solver::find(&checks.solver.options()));
    let skipped = |is_left_out: bool, option| match &solver {
        Some(Err(error)) if !is_left_out => Some(Skipped::NoSolver(message(error))),
        _ => is_left_out.then_some(Skipped::LeftOut(option)),
    };
    let mut requirements = spec::requirements(&analysis);
    let proof = match skipped(checks.no_proof, "--no-proof") {
        Some(reason) => proof::skipped(&reason),
        None => proof::run(&compilable, &config, checks),
    };
    let faults = match skipped(checks.no_faults, "--no-faults") {
        Some(reason) => faults::skipped(&reason),
        None => faults::run(&analysis, &config, checks, &mut requirements),
    };
    let mut coverage = Measurement::new(&analysis);
    let tests = tests::run(&analysis, &args.replay.args, coverage.as_mut().ok(), &mut requirements);
    let logs = runner
        .map(|runner| logs::run(&runner, args, coverage.as_mut().ok()))
        .transpose()?
        .unwrap_or_default();
    coverage.iter().for_each(|coverage| coverage.enter(&analysis.spec, &mut requirements));

    let mut report = Report {
        format: FORMAT.into(),
        version: VERSION,
        result: Status::NotRun,
        spec: spec::describe(&analysis),
        tools: tools(solver.and_then(Result::ok)),
        proof,
        faults,
        memory: spec::memory(&analysis, &compilable),
        requirements,
        tests,
        coverage_error: coverage.err().as_ref().map(message),
        log_options: logs.options,
        fleet: logs.fleet,
        logs: logs.outcomes,
    };
    report.conclude();
    Ok(report)
}

fn tools(solver: Option<Solver>) -> Vec<Tool> {
    let own = Tool { name: "cargo-lola".into(), version: env!("CARGO_PKG_VERSION").into() };
    let solver = solver.map(|Solver { description, .. }| {
        let (name, version) = description.split_once(' ').unwrap_or((&description, ""));
        Tool { name: name.into(), version: version.into() }
    });
    [own].into_iter().chain(solver).collect()
}

impl Skipped {
    fn is_left_out(&self) -> bool {
        matches!(self, Self::LeftOut(_))
    }

    fn sentence(&self) -> String {
        match self {
            Self::LeftOut(option) => format!("It was left out with {option}."),
            Self::NoSolver(_) => "It needs an SMT solver, and there was none that works.".into(),
        }
    }

    fn details(&self) -> Option<String> {
        if let Self::NoSolver(cause) = self { Some(cause.clone()) } else { None }
    }
}

fn status_of(kind: ErrorKind) -> Status {
    match kind {
        ErrorKind::Finding => Status::Failed,
        ErrorKind::Undecided => Status::Undecided,
        _ => Status::Error,
    }
}
