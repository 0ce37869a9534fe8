//! `cargo lola run`: the log feeds the machine, and the report and the plot watch it step.

mod args;
mod console;
mod coverage;
mod engine;
mod judge;
mod naming;
pub mod outcome;
mod plot;
mod query;
mod report;
mod request;
mod requirements;
mod runner;
mod session;
mod setting;
mod tuning;
mod watchers;

pub use args::{Args, ReplayArgs};
pub use query::LogArgs;
pub use runner::{Job, Runner};

use crate::shell::Status;
use console::Console;
use lola_build::Error;
use lola_build::internal::evidence::coverage::Probes;
use lola_build::internal::script::manifest::SpecEntry;
use plot::Plot;

/// Fails if a log stands where `command` takes its spec.
pub fn refuse_log_as_spec(spec: &std::path::Path, command: &str) -> Result<(), Error> {
    let is_log = |extension: &std::ffi::OsStr| {
        ["csv", "ulg", "bin", "tlog", "log", "asc", "mcap", "db3", "bag"]
            .iter()
            .any(|own| extension.eq_ignore_ascii_case(own))
    };
    if spec.extension().is_some_and(is_log) {
        return Err(Error::environment(format!("the spec comes first: `cargo lola {command} SPEC LOG`")));
    }
    Ok(())
}

pub fn run(args: Args) -> Result<Status, Error> {
    refuse_log_as_spec(&args.spec, "run")?;
    let (analysis, _) = args.spec_args.analyse(&SpecEntry::plain(args.spec.clone()))?;
    let analysis = if args.assertions { analysis.with_assertions() } else { &analysis };
    if args.log_clock && !analysis.spec.is_timed {
        return Err(Error::environment(
            "`--log-clock` is for timed specs; `--time COLUMN` labels the rows of others",
        ));
    }
    let plot = args.plot.as_deref().map(|path| Plot::new(path, &args.logs, analysis, &args.plot_streams));
    let probes = args.coverage.then(|| Probes::new(analysis)).transpose()?;
    let job = Job {
        probes: probes.as_ref(),
        console: Console::new(),
        format: Some(args.format),
        uses_log_clock: args.log_clock,
        plot: plot.transpose()?,
        must_finish: false,
        ..Job::silent(&args.logs)
    };
    let finished = Runner::new(analysis, &args.replay)?.run(job);
    let is_quiet = finished.outcome.alarms + finished.outcome.faults == 0;
    let status = if is_quiet { Status::Fine } else { Status::Finding };
    let errors = finished.log_error.iter().chain(&finished.output_error);
    Ok(errors.map(Status::report).fold(status, Status::max))
}
