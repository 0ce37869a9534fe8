//! The logs of a report: the results that shards have left, and the logs that are run now.

use super::command::make_folder;
use super::pool::Pool;
use super::results::{self, Merged};
use super::search;
use super::setup::Setup;
use super::worker::{Plots, Worker};
use crate::given::Given;
use crate::run::{Console, ReplayArgs, Runner};
use lola_build::Error;
use lola_build::internal::evidence::coverage::Probes;
use std::collections::BTreeMap;
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct GatherArgs {
    /// Write a plot of each LOG into this folder, for the report to link to
    #[arg(long, value_name = "FOLDER", requires = "logs")]
    plot: Option<PathBuf>,
    /// Run so many logs at a time [default: one for each core]
    #[arg(long, short, value_name = "COUNT", requires = "logs")]
    jobs: Option<NonZeroUsize>,
}

/// Each path is a log, a folder of logs, or results of `run --each`.
pub fn gather(
    runner: &Runner,
    probes: Option<&Probes>,
    paths: &[PathBuf],
    replay: &Given<ReplayArgs>,
    args: &GatherArgs,
) -> Result<Merged, Error> {
    let files = Vec::from_iter(paths.iter().flat_map(|path| results::result_files(path)));
    let logs = Vec::from_iter(paths.iter().filter(|path| results::result_files(path).is_empty()).cloned());
    let mut merged = match files[..] {
        [] => Merged { options: replay.options.clone(), ..Merged::default() },
        _ => {
            let has_options = !(logs.is_empty() && replay.options.is_empty());
            results::merge(&files, &runner.analysis.spec, &Setup::new(runner.analysis, replay)?, has_options)
        }
    };
    if logs.is_empty() {
        return match args.plot {
            Some(_) => Err(Error::environment(
                "results have only the plots that their run made; pass `--plot` to `run --each`",
            )),
            None => Ok(merged),
        };
    }
    let found = search::find(&logs, args.plot.as_deref().as_slice())?;
    if found.logs.is_empty() {
        return Err(found.lack_of_logs(&logs));
    }
    merged.notes.extend(search::note_on_left_out(&found.left_out).map(|note| format!("The search {note}.")));
    args.plot.as_deref().map(make_folder).transpose()?;
    let plots = args.plot.as_deref().map(|folder| Plots { folder, streams: &[] });
    let worker = Worker { runner, lists_findings: false, uses_log_clock: false, plots, probes };
    let pool = Pool { worker: &worker, threads: args.jobs, journal: None };
    pool.run(&found.logs, BTreeMap::new(), &mut Console::new(), |done, _| {
        merged.records.push(done.record);
        Ok(ControlFlow::Continue(()))
    })?;
    Ok(merged)
}
