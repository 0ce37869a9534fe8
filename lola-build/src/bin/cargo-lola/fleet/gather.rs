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
use std::path::{Path, PathBuf};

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
    let mut files = Vec::new();
    let mut logs = Vec::new();
    for path in paths {
        let own_files = results::result_files(path);
        if own_files.is_empty() {
            logs.push(path.clone());
        } else if path.is_dir() {
            refuse_logs_among_results(path)?;
        }
        files.extend(own_files);
    }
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
        let inner_results =
            found.left_out.iter().map(Path::new).find(|path| results::is_named_like_results(path));
        return Err(match inner_results.and_then(Path::parent) {
            Some(folder) => Error::environment(format!(
                "the results are further down, as in {}\n  help: name each folder that `--results` has filled",
                folder.display()
            )),
            None => found.lack_of_logs(&logs),
        });
    }
    merged.notes.extend(search::note_on_left_out(&found.left_out).map(|note| format!("The search {note}.")));
    args.plot.as_deref().map(make_folder).transpose()?;
    let plots = args.plot.as_deref().map(|folder| Plots { folder, streams: &[] });
    let worker = Worker { runner, lists_findings: false, uses_log_clock: false, plots, probes };
    let pool = Pool { worker: &worker, threads: args.jobs, journal: None };
    let mut fresh = Vec::new();
    pool.run(&found.logs, BTreeMap::new(), &mut Console::new(), |done, _| {
        fresh.push(done.record);
        Ok(ControlFlow::Continue(()))
    })?;
    merged.add_fresh(fresh);
    Ok(merged)
}

/// A folder with both could mean either, and its results would hide the logs that have come since.
fn refuse_logs_among_results(folder: &Path) -> Result<(), Error> {
    let found = search::find(&[folder.to_owned()], &[folder])?;
    let Some(log) = found.logs.iter().find(|log| log.key.is_some()) else { return Ok(()) };
    Err(Error::environment(format!(
        "{} has both results and logs, such as {}\n  help: name the results as in {}, or move them to a folder of their own",
        folder.display(),
        log.path.display(),
        folder.join("shard-*.jsonl").display()
    )))
}
