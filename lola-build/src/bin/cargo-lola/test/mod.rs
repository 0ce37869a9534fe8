//! `cargo lola test`.

mod generate;
pub mod log;
pub mod measure;
pub mod print;

use crate::junit::{self, Case, CaseResult, Suite};
use crate::listing;
use crate::run::{LogArgs, ReplayArgs};
use crate::shell::{self, SpecArgs, Status};
use generate::GenerateArgs;
use log::LogFiles;
use lola_build::Error;
use lola_build::internal::diagnostic::quoted;
use lola_build::internal::evidence::test;
use lola_build::internal::ir::Test;
use lola_build::internal::plan::Analysis;
use lola_build::internal::script::manifest::SpecEntry;
use measure::Measure;
use std::cell::RefCell;
use std::path::PathBuf;
use std::time::{Duration, Instant};

const AFTER_HELP: &str = "\
Examples:
  cargo lola test                                  the tests of this crate's specs
  cargo lola test specs/drone.lola --filter spike  those with `spike` in their name
  cargo lola test --junit target/lola-tests.xml    also write a report for CI
  cargo lola test --coverage                       also list what the tests leave uncovered
  cargo lola test --generate a.lola >> a.lola      add tests for that

Exit status: 0 all passed, 1 a test failed or a spec is bad, 2 a test could not be run or there is none
With --generate also: 1 a part can never be covered, 3 a part is undecided";

/// Run the `test` blocks of a spec
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The specs [default: those of the current crate]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Run only the tests whose name contains this text; may be repeated
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Take each --filter as a whole name
    #[arg(long, requires = "filter")]
    exact: bool,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Also list the parts of each trigger and requirement that no passing test covers
    #[arg(long)]
    coverage: bool,
    #[command(flatten)]
    generating: GenerateArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
    #[command(flatten)]
    log_args: LogArgs,
}

/// Which tests to run.
struct Selection {
    filters: Vec<String>,
    is_exact: bool,
}

impl Selection {
    fn fits(&self, filter: &str, name: &str) -> bool {
        if self.is_exact { name == filter } else { name.contains(filter) }
    }

    fn has(&self, test: &Test) -> bool {
        self.filters.is_empty() || self.filters.iter().any(|filter| self.fits(filter, &test.name))
    }

    /// The error if nothing was run at all, or nothing for one of the filters.
    fn lack(&self, suites: &[Suite]) -> Option<Error> {
        let cases = || suites.iter().flat_map(|suite| &suite.cases);
        let unused = self.filters.iter().find(|filter| !cases().any(|case| self.fits(filter, &case.name)));
        let message = match unused {
            Some(filter) if self.is_exact => format!("no test is named {}", quoted(filter)),
            Some(filter) => format!("no test has {} in its name", quoted(filter)),
            None if cases().next().is_some() => return None,
            None => "there is no test\n  help: write one in a spec, as in `test \"a low battery is reported\" { … }`".into(),
        };
        Some(Error::environment(message))
    }
}

pub fn run(args: Args) -> Result<Status, Error> {
    let selection = Selection { filters: args.filter, is_exact: args.exact };
    let replay = ReplayArgs { set: Vec::new(), log_args: args.log_args };
    let entries = listing::all_as_built(&args.specs)?;
    if args.generating.generate {
        let generate = |analysis: &Analysis, _: &_| generate::run(analysis, &args.generating, &replay);
        return Ok(args.spec_args.for_each_entry(&entries, SpecArgs::analyse, generate));
    }
    args.junit.as_deref().map_or(Ok(()), junit::prepare)?;
    let suites = RefCell::new(Vec::new());
    let analyse = |spec_args: &SpecArgs, entry: &SpecEntry| {
        let name = entry.path.display().to_string();
        spec_args.analyse(entry).inspect_err(|error| {
            suites.borrow_mut().extend((!entry.excuses(error)).then(|| unrun_suite(name, error)));
        })
    };
    let mut left_out = 0;
    let status = args.spec_args.for_each_entry(&entries, analyse, |analysis, _| {
        let chosen = Vec::from_iter(analysis.tests.iter().filter(|test| selection.has(test)));
        left_out += analysis.tests.len() - chosen.len();
        let suite = run_suite(analysis, &chosen, &replay, args.coverage)?;
        let status = suite.cases.iter().map(status_of).max().unwrap_or(Status::Fine);
        suites.borrow_mut().push(suite);
        Ok(status)
    });
    let mut suites = suites.into_inner();
    let lack = selection.lack(&suites).filter(|_| status == Status::Fine);
    match &lack {
        Some(error) => suites.push(unrun_suite("cargo lola test".to_owned(), error)),
        None => shell::print(&print::summary(&suites, left_out))?,
    }
    if let Some(path) = &args.junit {
        junit::write(path, &suites)?;
    }
    lack.map_or(Ok(status), Err)
}

fn run_suite(
    analysis: &Analysis,
    tests: &[&Test],
    replay: &ReplayArgs,
    has_coverage: bool,
) -> Result<Suite, Error> {
    let mut measure = has_coverage.then(|| Measure::new(analysis)).transpose()?;
    shell::print(&print::heading(analysis, tests.len()))?;
    let mut cases = Vec::new();
    for test in tests {
        let case = run_case(analysis, test, replay, measure.as_mut());
        shell::print(&print::case(&case))?;
        cases.push(case);
    }
    if let Some(Measure { coverage, .. }) = measure {
        shell::print(&format!("{coverage}"))?;
    }
    Ok(Suite { name: analysis.source.name().to_owned(), cases })
}

pub fn run_case(
    analysis: &Analysis,
    test: &Test,
    replay: &ReplayArgs,
    measure: Option<&mut Measure>,
) -> Case {
    let start = Instant::now();
    let mut logs = LogFiles::new(analysis, replay);
    let outcome = match measure {
        Some(measure) => measure.run(analysis, test, &mut logs),
        None => test::run(analysis, test, &mut logs, &mut ()),
    };
    let result = match outcome {
        Ok(outcome) if outcome.has_passed() => CaseResult::Passed,
        Ok(outcome) => CaseResult::Failed(outcome.to_string()),
        Err(error) => CaseResult::Error(error.to_string()),
    };
    let source = &analysis.source;
    let remarks: String = logs.remarks.iter().map(shell::remark).collect();
    Case {
        name: test.name.clone(),
        place: Some((source.name_at(test.span.start).to_owned(), source.line(test.span.start))),
        duration: start.elapsed(),
        result,
        output: anstream::adapter::strip_str(&remarks).to_string(),
    }
}

/// A suite whose tests could not be run. Without a case, a report in CI would look like a pass.
fn unrun_suite(name: String, error: &Error) -> Suite {
    let result = CaseResult::Error(error.to_string());
    let case =
        Case { name: name.clone(), place: None, duration: Duration::ZERO, result, output: String::new() };
    Suite { name, cases: vec![case] }
}

fn status_of(case: &Case) -> Status {
    match case.result {
        CaseResult::Passed | CaseResult::Skipped(_) => Status::Fine,
        CaseResult::Failed(_) => Status::Finding,
        CaseResult::Error(_) => Status::Failed,
    }
}
