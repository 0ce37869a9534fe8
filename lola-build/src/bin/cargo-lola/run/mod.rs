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
mod verdicts;
mod watchers;

pub use args::{Args, ReplayArgs};
pub use console::Console;
pub use plot::Plot;
pub use query::LogArgs;
pub use report::Format;
pub use requirements::streams_behind;
pub use runner::{Job, Runner};
pub use session::Finished;

use crate::fleet;
use crate::listing;
use crate::shell::{self, Status};
use lola_build::Error;
use lola_build::internal::evidence::coverage::Probes;
use lola_build::internal::script::manifest::SpecEntry;
use lola_log::Remark;

/// Fails if a log stands where `command` takes its spec.
pub fn refuse_log_as_spec(spec: &std::path::Path, command: &str) -> Result<(), Error> {
    if spec.is_dir() || lola_log::is_named_like_log(spec, lola_log::PathKind::Log) {
        return Err(Error::environment(format!("the spec comes first: `cargo lola {command} SPEC LOG`")));
    }
    Ok(())
}

pub fn run(args: Args) -> Result<Status, Error> {
    refuse_log_as_spec(&args.spec, "run")?;
    args.verdicts.junit.as_deref().map_or(Ok(()), crate::junit::prepare)?;
    let (analysis, _) = args.spec_args.analyse(&SpecEntry::plain(args.spec.clone()))?;
    if !analysis.spec.is_timed
        && args.spec_args.config(&listing::as_built(&args.spec)).analysis_options().is_timed
    {
        let text = "Cargo.toml makes this spec timed, but here it counts steps; give `--timed` to run it as it is built";
        shell::eprint(shell::remark(&Remark::Warning(text.into())).trim_end());
    }
    let analysis = if args.assertions { analysis.with_assertions() } else { &analysis };
    if args.log_clock && !analysis.spec.is_timed {
        return Err(Error::environment(
            "`--log-clock` is for timed specs; `--time COLUMN` labels the rows of others",
        ));
    }
    let runner = Runner::new(analysis, &args.replay.args)?;
    let probes = args.coverage.then(|| Probes::new(analysis)).transpose()?;
    if args.fleet.each {
        return fleet::run(&runner, probes.as_ref(), &args);
    }
    let plot = args.plot.as_deref().map(|path| Plot::new(path, &args.logs, analysis, &args.plot_streams));
    let job = Job {
        probes: probes.as_ref(),
        console: Console::new(),
        format: Some(args.format),
        uses_log_clock: args.log_clock,
        plot: plot.transpose()?,
        must_finish: args.verdicts.junit.is_some(),
        ..Job::silent(&args.logs)
    };
    let finished = runner.run(job);
    let status = args.verdicts.status_of_findings(&finished.outcome);
    let junit_error = args.verdicts.write_junit(analysis, &[finished.outcome]).err();
    let errors = [finished.log_error, finished.output_error, junit_error];
    Ok(errors.iter().flatten().map(Status::report).fold(status, Status::max))
}
