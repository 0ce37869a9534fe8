//! `cargo lola report`: `gather` runs every check and fills the `model`, from which `stored` writes the JSON and `page`
//! the HTML.

mod conclusion;
mod gather;
mod model;
mod page;
mod stored;
mod target;

use crate::fleet::GatherArgs;
use crate::given::Given;
use crate::run::{ReplayArgs, refuse_log_as_spec};
use crate::shell::{self, SolverArgs, SpecArgs, Status};
use lola_build::internal::diagnostic::printable;
use lola_build::{Error, Mission};
use model::Report;
use std::path::{Path, PathBuf};
use std::time::Duration;
use target::{Format, Target};

const AFTER_HELP: &str = "\
Examples:
  cargo lola report specs/drone.lola --out report.html
  cargo lola report specs/drone.lola logs/*.ulg --mission 2h --out report.html
  cargo lola report specs/drone.lola logs/*.ulg --format json > report.json
  cargo lola report specs/drone.lola results --out report.html   merge the results of shards
  cargo lola report report.json --out report.html         open a stored report

Exit status: 0 fine, 1 a finding, 2 a log or a check could not be done, 3 undecided or no solver";

/// Write what a safety review needs: each requirement with its tests, coverage and results, and the proof
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The spec, or a report that was stored as FILE.json
    spec: PathBuf,
    /// Logs and folders of logs, each of which is run by itself, or the results of `run --each --results DIR`
    #[arg(value_name = "LOG")]
    logs: Vec<PathBuf>,
    /// Write the report to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// What to write; without --out it is printed [default: by the name of the file]
    #[arg(long, value_enum)]
    format: Option<Format>,
    #[command(flatten)]
    gather: GatherArgs,
    #[command(flatten)]
    checks: Given<CheckArgs>,
    #[command(flatten)]
    replay: Given<ReplayArgs>,
}

/// The options of the checks that need no log.
#[derive(clap::Args)]
struct CheckArgs {
    /// Leave out the proof
    #[arg(long)]
    no_proof: bool,
    /// Leave out the search for faults
    #[arg(long)]
    no_faults: bool,
    /// Prove the code of `Config::parallel(true)`
    #[arg(long, conflicts_with = "no_proof")]
    parallel: bool,
    /// Search only for faults within this many steps, or for a timed spec within a duration such as 2h; give it twice for both
    #[arg(long, value_name = "STEPS|DURATION", conflicts_with = "no_faults")]
    mission: Vec<Mission>,
    /// The time limit for the search for faults [default: 12 times --timeout, which is 5 there]
    #[arg(long, value_name = "SECONDS", conflicts_with = "no_faults", value_parser = shell::seconds)]
    time_limit: Option<Duration>,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    spec_args: SpecArgs,
}

pub fn run(args: Args) -> Result<Status, Error> {
    refuse_log_as_spec(&args.spec, "report")?;
    let target = Target::new(args.out.as_deref(), args.format, args.logs.iter().chain([&args.spec]))?;
    let mut report = match Format::of_file(&args.spec) {
        Some(Format::Json) => open(&args)?,
        Some(Format::Html) => {
            return Err(Error::environment(
                "a page cannot be opened again; give the spec, or a report in JSON",
            ));
        }
        None => gather::report(&args)?,
    };
    let stored = Some(args.spec.as_path()).filter(|path| Format::of_file(path).is_some());
    let [old, new] =
        [stored, args.out.as_deref()].map(|file| file.and_then(Path::parent).unwrap_or(Path::new("")));
    report.fleet.move_to(old, new);
    target.write(&report)?;
    match target {
        Target::Printed(_) => shell::eprint(summary(&report).trim_end()),
        Target::File(path, _) => shell::print(&format!("{}wrote {}\n", summary(&report), path.display()))?,
        Target::Nowhere => {
            shell::print(&format!("{}note: `--out report.html` writes the whole report\n", summary(&report)))?
        }
    }
    Ok(report.exit_status())
}

fn open(args: &Args) -> Result<Report, Error> {
    let logs = args.logs.iter().map(|log| log.display().to_string());
    match logs.chain(args.checks.options.iter().chain(&args.replay.options).cloned()).next() {
        None => stored::open(&args.spec),
        Some(extra) => Err(Error::environment(format!(
            "a stored report is shown as it is, so `{extra}` can have no effect; give the spec to make a new one"
        ))),
    }
}

/// A line for the whole, and one for each check.
fn summary(report: &Report) -> String {
    let lines = report.checks().map(|check| {
        let title = format!("{}:", check.title.to_lowercase());
        format!("  {title:<19}{:<12}{}\n", check.status.name(), printable(&check.summary))
    });
    let spec = &report.spec;
    let fingerprint = format!("  {:<19}{}\n", "fingerprint:", spec.fingerprint);
    format!("{}: {}\n{fingerprint}{}", printable(&spec.file), report.result.name(), lines.concat())
}
