//! `cargo lola check`.

mod progress;
mod witnesses;

use crate::shell::{self, SolverArgs, SpecArgs, Status};
use lola_build::internal::diagnostic::counted;
use lola_build::internal::faults;
use lola_build::internal::plan::Analysis;
use lola_build::{Config, Error, ErrorKind, Mission};
use progress::Meter;
use std::path::PathBuf;
use std::time::Duration;
use witnesses::Folder;

const AFTER_HELP: &str = "\
Examples:
  cargo lola check                              errors and warnings in this crate's specs
  cargo lola check --deny-warnings              the same for CI, where a warning fails too
  cargo lola check --faults specs/drone.lola    can it overflow or divide by zero?
  cargo lola check --faults --witness traces    save the inputs that make it fault
  cargo lola check --faults --mission 1e9       can a counter overflow within so many steps?

Exit status: 0 fine, 1 a finding, 2 could not do the job, 3 undecided";

/// Report a spec's errors and warnings, and with --faults the inputs that make it fault
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
#[command(group(clap::ArgGroup::new("solving").multiple(true).requires("faults").args(["solver", "timeout", "keep"])))]
pub struct Args {
    /// The specs [default: those of the current crate]
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// Fail if a spec has a warning that no #[allow="name"] silences
    #[arg(long)]
    deny_warnings: bool,
    /// Ask an SMT solver about each operation that can fault, each trigger, requirement and assertion, and the assumptions
    #[arg(long)]
    faults: bool,
    /// Save the trace of each fault and each false assertion in this folder, as CSV for `cargo lola run`
    #[arg(long, value_name = "DIR", requires = "faults")]
    witness: Option<PathBuf>,
    /// Ask only about faults within this many steps, or for a timed spec within a duration such as 2h; give it twice for both
    #[arg(long, value_name = "STEPS|DURATION", requires = "faults")]
    mission: Vec<Mission>,
    /// The most steps that the solver looks at in one question
    #[arg(long, value_name = "STEPS", requires = "faults", default_value_t = faults::DEFAULT_DEPTH as u16)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=10_000))]
    depth: u16,
    /// The time limit for each spec [default: 12 times --timeout, which is 5 here]
    #[arg(long, value_name = "SECONDS", requires = "faults", value_parser = shell::seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    let options = faults::Options {
        solver: args.solver.options(),
        time_limit: args.time_limit,
        depth: args.depth.into(),
        ..faults::Options::default()
    };
    let mut folder = args.witness.map(Folder::create).transpose()?;
    let report_denial = |analysis: &Analysis, config: &Config| {
        let denial = analysis.denial_of_warnings().filter(|_| args.deny_warnings || config.denies_warnings());
        denial.as_ref().map_or(Status::Fine, Status::report)
    };
    if args.faults {
        return args.spec_args.for_each(&args.specs, SpecArgs::analyse, |analysis, config| {
            let of_warnings = report_denial(analysis, config);
            let mission = args.mission.iter().fold(config.chosen_mission(), |all, &limit| all.with(limit));
            let options = faults::Options { mission, ..options.clone() };
            let mut status = of_warnings;
            for searched in faults::searches(analysis) {
                status = status.max(find_faults(searched, &options, folder.as_mut())?);
            }
            Ok(status)
        });
    }
    args.spec_args.for_each(&args.specs, SpecArgs::compilable, |compilable, config| {
        let analysis = compilable.outermost();
        let of_warnings = report_denial(analysis, config);
        if of_warnings != Status::Fine {
            return Ok(of_warnings);
        }
        let warnings = match analysis.warnings.len() {
            0 => String::new(),
            count => format!(", {}", counted(count, "warning")),
        };
        shell::print(&format!("{}: no errors{warnings}\n", analysis.source.name()))?;
        Ok(Status::Fine)
    })
}

/// Searches for faults, and shows how far that has come.
pub fn search(analysis: &Analysis, options: &faults::Options) -> Result<faults::Findings, Error> {
    let meter = Meter::new(analysis.source.file_name());
    faults::find(analysis, options, &mut |progress| meter.show(progress))
}

fn find_faults(
    analysis: &Analysis,
    options: &faults::Options,
    folder: Option<&mut Folder>,
) -> Result<Status, Error> {
    let findings = search(analysis, options)?;
    shell::show(&analysis.source, &findings.diagnostics(analysis));
    findings.solver_failure.iter().for_each(|failure| _ = Status::report(failure));
    shell::print(&findings.summary(analysis))?;
    if let Some(folder) = folder {
        folder.save(analysis, &findings)?;
    }
    Ok(match findings.trouble() {
        None => Status::Fine,
        Some(ErrorKind::Finding) => Status::Finding,
        Some(ErrorKind::Undecided) => Status::Undecided,
        Some(_) => Status::Failed,
    })
}
