//! Runs one log of a fleet, on any thread.

use super::digest::state_of;
use super::results::{Journal, PlotFile, Record};
use super::search::FoundLog;
use crate::run::{Finished, Format, Job, Plot, Runner};
use lola_build::Error;
use lola_build::internal::evidence::coverage::Probes;
use std::fs::{self, File};
use std::io::{self, Read, Seek};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use tempfile::SpooledTempFile;

/// The name of a plot has no more characters of its log's.
const MOST_NAME_CHARACTERS: usize = 60;

/// What is done with each log.
pub struct Worker<'a> {
    pub runner: &'a Runner<'a>,
    /// Whether each alarm and fault is wanted as a line of JSON.
    pub lists_findings: bool,
    pub uses_log_clock: bool,
    pub plots: Option<Plots<'a>>,
    pub probes: Option<&'a Probes>,
}

#[derive(Clone, Copy)]
pub struct Plots<'a> {
    pub folder: &'a Path,
    /// As `--plot-streams` has them.
    pub streams: &'a [String],
}

/// A log that is done.
pub struct Done {
    pub record: Record,
    pub findings: Findings,
}

/// Where the lines of JSON for a log's alarms and faults are.
pub enum Findings {
    None,
    Spooled(SpooledTempFile),
    Stored(PathBuf),
}

impl Findings {
    pub fn open(self) -> io::Result<Box<dyn Read>> {
        Ok(match self {
            Self::None => Box::new(io::empty()),
            Self::Spooled(mut spooled) => Box::new(spooled.rewind().map(|()| spooled)?),
            Self::Stored(path) => Box::new(File::open(path)?),
        })
    }
}

impl Plots<'_> {
    pub fn path_for(&self, log: &FoundLog) -> PathBuf {
        let name = log.path.file_name().unwrap_or_default().to_string_lossy();
        let plain = name.chars().map(|each| if each.is_ascii_alphanumeric() { each } else { '_' });
        self.folder.join(format!("{}-{}.html", String::from_iter(plain.take(MOST_NAME_CHARACTERS)), log.id()))
    }
}

impl Worker<'_> {
    /// A bad log is a result. It fails only if something cannot be written, which the next log would meet too.
    pub fn run(&self, log: &FoundLog, journal: Option<&Journal>) -> Result<Done, Error> {
        // It is taken first, so that a log that changes during its run is run again.
        let state = journal.map(|_| state_of(&log.path)).unwrap_or_default();
        let plot_path = self.plots.map(|plots| plots.path_for(log));
        let finished = self.run_job(log, plot_path.as_deref())?;
        finished.output_error.map_or(Ok(()), Err)?;
        // A log that cannot be opened gets no plot, whatever an earlier run has left there.
        let plot_path = plot_path.filter(|_| finished.outcome.extent.is_some());
        let mut record = Record {
            id: log.id(),
            state,
            findings_bytes: None,
            plot: plot_path.map(plot_file).transpose()?,
            // A damaged log may hold values that never were.
            coverage: finished
                .coverage
                .filter(|_| finished.log_error.is_none())
                .map(|coverage| coverage.flags()),
            outcome: finished.outcome,
        };
        let findings =
            match (finished.printed.filter(|_| self.lists_findings && record.has_findings()), journal) {
                (None, _) => Findings::None,
                (Some(printed), None) => Findings::Spooled(printed),
                (Some(printed), Some(journal)) => {
                    let path = journal.findings_path(&record.id);
                    let bytes = store(Findings::Spooled(printed), &path);
                    record.findings_bytes = Some(bytes.map_err(|cause| Error::unwritable(&path, &cause))?);
                    Findings::Stored(path)
                }
            };
        Ok(Done { record, findings })
    }

    fn run_job(&self, log: &FoundLog, plot_path: Option<&Path>) -> Result<Finished, Error> {
        let paths = std::slice::from_ref(&log.path);
        let plot = plot_path.zip(self.plots);
        let plot = plot.map(|(path, plots)| Plot::new(path, paths, self.runner.analysis, plots.streams));
        let job = Job {
            format: self.lists_findings.then_some(Format::Jsonl),
            names_log: true,
            uses_log_clock: self.uses_log_clock,
            plot: plot.transpose()?,
            probes: self.probes,
            ..Job::silent(paths)
        };
        // Nor may a bug of ours that one log meets cost the results of the others.
        Ok(catch_unwind(AssertUnwindSafe(|| self.runner.run(job))).unwrap_or_else(|_| {
            let cause = format!(
                "{}: `cargo lola` has a bug that this log meets; please report it",
                log.path.display()
            );
            self.runner.failure(paths, Error::environment(cause))
        }))
    }

    /// Whether an earlier run has left all that this one wants of a log, and the log is as it was then.
    pub fn can_reuse(&self, record: &Record, log: &FoundLog, journal: &Journal) -> bool {
        let has_bytes = |path: &Path, bytes: u64| fs::metadata(path).is_ok_and(|file| file.len() == bytes);
        let has_findings = || {
            record.findings_bytes.is_some_and(|bytes| has_bytes(&journal.findings_path(&record.id), bytes))
        };
        let has_plot = |plots: Plots| {
            let wanted = plots.path_for(log).canonicalize().ok();
            let plot = record.plot.as_ref().filter(|plot| plot.path.canonicalize().ok() == wanted);
            plot.is_some_and(PlotFile::is_there)
        };
        let was_opened = record.outcome.extent.is_some();
        record.state == state_of(&log.path)
            && !record.may_be_transient()
            && record.fits(&self.runner.analysis.spec)
            && (!self.lists_findings || !record.has_findings() || has_findings())
            && (!was_opened || self.plots.is_none_or(has_plot))
            && (record.outcome.error.is_some() || self.probes.is_none() || record.coverage.is_some())
    }
}

fn plot_file(path: PathBuf) -> Result<PlotFile, Error> {
    let metadata = fs::metadata(&path).map_err(|cause| Error::unwritable(&path, &cause))?;
    Ok(PlotFile { path, bytes: metadata.len() })
}

fn store(findings: Findings, path: &Path) -> io::Result<u64> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    io::copy(&mut findings.open()?, &mut File::create(path)?)
}
