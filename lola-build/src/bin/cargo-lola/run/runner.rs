//! A spec with its options, ready to run on any number of logs.

use super::args::ReplayArgs;
use super::console::Console;
use super::judge;
use super::plot::{self, Plot};
use super::report::{Format, watched_for_csv};
use super::session::{Finished, Session};
use super::tuning::Tuning;
use crate::shell::log_error;
use lola_build::Error;
use lola_build::internal::eval::{Blocks, Instants};
use lola_build::internal::evidence::coverage::Probes;
use lola_build::internal::ir::{StreamId, TunableId};
use lola_build::internal::plan::Analysis;
use lola_log::{Log, Options, Query};
use std::path::PathBuf;

pub struct Runner<'a> {
    pub analysis: &'a Analysis,
    options: &'a Options,
    query: Query,
    /// The parameters before any log changes them.
    tuning: Tuning<'a>,
}

/// What is wanted of one run.
pub struct Job<'a> {
    /// The files and folders of the one log.
    pub paths: &'a [PathBuf],
    pub console: Console,
    /// How to print the findings or the values, if at all.
    pub format: Option<Format>,
    /// Whether each line of JSON names the log.
    pub names_log: bool,
    pub uses_log_clock: bool,
    pub plot: Option<Plot<'a>>,
    /// Whether the run goes on when nobody reads what it prints.
    pub must_finish: bool,
    /// With these, the run measures its coverage.
    pub probes: Option<&'a Probes>,
}

impl<'a> Job<'a> {
    /// A run that prints nothing.
    pub fn silent(paths: &'a [PathBuf]) -> Self {
        Self {
            paths,
            console: Console::captured(),
            format: None,
            names_log: false,
            uses_log_clock: false,
            plot: None,
            must_finish: true,
            probes: None,
        }
    }

    /// The number of rows before the current one that must stay readable.
    pub(super) fn margin(&self) -> u64 {
        if self.plot.is_some() { plot::ROWS_BEFORE } else { 0 }
    }
}

impl<'a> Runner<'a> {
    /// Fails if the options do not fit the spec.
    pub fn new(analysis: &'a Analysis, args: &'a ReplayArgs) -> Result<Self, Error> {
        Self::with_fixed(analysis, args, &[])
    }

    /// The same, but the `fixed` tunables follow no log.
    pub fn with_fixed(
        analysis: &'a Analysis,
        args: &'a ReplayArgs,
        fixed: &[TunableId],
    ) -> Result<Self, Error> {
        let tuning = Tuning::new(&analysis.spec, &args.set)?.without(fixed);
        let query = tuning.add_to(args.log_args.query(&analysis.spec)?)?;
        let options = &args.log_args.options;
        options.check(&query).map_err(log_error)?;
        Ok(Self { analysis, options, query, tuning })
    }

    pub fn run(&self, job: Job) -> Finished {
        let paths = job.paths;
        self.try_to_run(job).unwrap_or_else(|error| self.failure(paths, error))
    }

    /// What is left of a run that could not begin.
    pub fn failure(&self, paths: &[PathBuf], error: Error) -> Finished {
        Finished {
            outcome: judge::unread(&self.analysis.spec, &Log::name_of(paths), &error),
            log_error: Some(error),
            output_error: None,
            printed: None,
            coverage: None,
        }
    }

    fn try_to_run(&self, job: Job) -> Result<Finished, Error> {
        let analysis = self.analysis;
        let mut watched: Vec<StreamId> = job.plot.iter().flat_map(Plot::streams).collect();
        if job.format == Some(Format::Csv) {
            watched.extend(watched_for_csv(&analysis.spec));
        }
        Ok(match Instants::new(analysis, &watched, job.margin()) {
            Some(mut instants) => {
                for (index, &value) in self.tuning.values.iter().enumerate() {
                    instants.set_tunable(TunableId(index), value);
                }
                Session::new(self, job, instants)?.run()
            }
            None => {
                let blocks = Blocks::new(analysis, &watched, job.margin())?;
                Session::new(self, job, blocks)?.run()
            }
        })
    }

    /// Opens a log, whose rows have the spec's inputs in their order, and gives the parameters that follow it.
    pub fn open(
        &self,
        paths: &[PathBuf],
        progress: impl FnMut(u64, u64),
    ) -> Result<(Log<'_>, Tuning<'a>), Error> {
        let log = Log::open_with_progress(paths, &self.query, self.options, progress);
        Ok((log.map_err(log_error)?, self.tuning.clone()))
    }
}
