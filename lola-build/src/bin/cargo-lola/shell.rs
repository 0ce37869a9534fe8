//! What the commands share: choosing specs, printing, and the exit status.

use anstyle::AnsiColor;
use lola_build::internal::diagnostic::{self, Diagnostic, Source};
use lola_build::internal::plan::{Analysis, Compilable};
use lola_build::internal::script::manifest::{self, SpecEntry};
use lola_build::internal::solver;
use lola_build::{Config, Error, ErrorKind};
use lola_log::Remark;
use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

/// How a command ended. With several specs, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Fine,
    Undecided,
    Finding,
    Failed,
}

impl Status {
    /// Prints `error`, and returns the status that it stands for.
    pub fn report(error: &Error) -> Self {
        eprint(&error.render(true));
        match error.kind() {
            ErrorKind::Finding => Self::Finding,
            ErrorKind::Undecided => Self::Undecided,
            _ => Self::Failed,
        }
    }
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Fine => 0,
            Status::Finding => 1,
            Status::Failed => 2,
            Status::Undecided => 3,
        })
    }
}

/// Prints a paragraph to standard error. Colours are dropped where they are not wanted.
pub fn eprint(text: &str) {
    // With standard error closed there is nowhere left to complain.
    _ = writeln!(anstream::stderr(), "{text}\n");
}

/// Prints `text` as it is to standard output. A reader that has gone is no error.
pub fn print(text: &str) -> Result<(), Error> {
    // Looking for colours to drop is slow on megabytes of code.
    let mut stdout: Box<dyn Write> =
        if text.contains('\x1b') { Box::new(anstream::stdout()) } else { Box::new(io::stdout()) };
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::environment(format!("cannot print: {cause}")))
        }
        _ => Ok(()),
    }
}

/// Fails if `path` cannot be written, and leaves it as it is.
pub fn check_writable(path: &Path) -> Result<(), Error> {
    let attempt = match fs::File::create_new(path) {
        Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
            fs::File::options().append(true).open(path).map(drop)
        }
        created => created.map(drop).and_then(|()| fs::remove_file(path)),
    };
    attempt.map_err(|cause| Error::unwritable(path, &cause))
}

/// A line for standard error.
pub fn remark(remark: &Remark) -> String {
    let (word, colour, text) = match remark {
        Remark::Note(text) => ("note", AnsiColor::Cyan, text),
        Remark::Warning(text) => ("warning", AnsiColor::Yellow, text),
    };
    let style = colour.on_default().bold();
    format!("{style}{word}{style:#}: {text}\n")
}

/// The log's error as the command's, followed by the damage that may have caused it.
#[cold]
pub fn log_error(error: lola_log::Error) -> Error {
    let damage = error.damage().map(|damage| Error::environment(damage.to_string()));
    damage.into_iter().fold(Error::environment(error.to_string()), Error::and)
}

pub fn show(source: &Source, diagnostics: &[Diagnostic]) {
    if !diagnostics.is_empty() {
        eprint(&diagnostic::render(source, diagnostics, true));
    }
}

/// The options of every command that reads a spec.
#[derive(clap::Args)]
pub struct SpecArgs {
    /// Refuse a spec whose monitor needs more state than this [default: 16 MiB]
    #[arg(long, value_name = "BYTES")]
    max_state_bytes: Option<u64>,
    /// Take the spec as timed, even if it has no real-time construct
    #[arg(long)]
    timed: bool,
}

impl SpecArgs {
    pub fn config(&self, entry: &SpecEntry) -> Config {
        let mut config = entry.configure(&Config::new().ghost(false));
        if let Some(bytes) = self.max_state_bytes {
            config = config.max_state_bytes(bytes);
        }
        if self.timed {
            config = config.timed(true);
        }
        config
    }

    /// The lines that a manifest needs, to give `entry` the options of the command line.
    pub fn settings_missing_from(&self, entry: &SpecEntry) -> Vec<String> {
        let listed = entry.configure(&Config::new()).analysis_options();
        let timed = (self.timed && !listed.is_timed).then(|| "timed = true".to_owned());
        let bytes = self.max_state_bytes.filter(|&bytes| bytes != listed.max_state_bytes);
        timed.into_iter().chain(bytes.map(|bytes| format!("max-state-bytes = {bytes}"))).collect()
    }

    /// Analyses one spec and prints its warnings. The config has the manifest's options for it.
    pub fn analyse(&self, entry: &SpecEntry) -> Result<(Analysis, Config), Error> {
        let config = self.config(entry);
        let analysis = config.analyse_entry(entry)?;
        show(&analysis.source, &analysis.warnings);
        Ok((analysis, config))
    }

    /// The same for the code of the monitor, in which long arrays may be loops.
    pub fn compilable(&self, entry: &SpecEntry) -> Result<(Compilable, Config), Error> {
        let config = self.config(entry);
        let compilable = config.compilable(entry)?;
        let analysis = compilable.outermost();
        show(&analysis.source, &analysis.warnings);
        Ok((compilable, config))
    }

    /// Does `work` with what `analyse` gives for each of `paths`, or without any for the current crate's specs. An error
    /// in one is printed and does not stop the others.
    pub fn for_each<A>(
        &self,
        paths: &[PathBuf],
        analyse: impl Fn(&Self, &SpecEntry) -> Result<(A, Config), Error>,
        work: impl FnMut(&A, &Config) -> Result<Status, Error>,
    ) -> Result<Status, Error> {
        let entries = match paths {
            [] => manifest::of_current_dir()?.specs,
            _ => paths.iter().cloned().map(SpecEntry::plain).collect(),
        };
        Ok(self.for_each_entry(&entries, analyse, work))
    }

    /// The same for specs whose options are known.
    pub fn for_each_entry<A>(
        &self,
        entries: &[SpecEntry],
        analyse: impl Fn(&Self, &SpecEntry) -> Result<(A, Config), Error>,
        mut work: impl FnMut(&A, &Config) -> Result<Status, Error>,
    ) -> Status {
        let results = entries.iter().map(|entry| match analyse(self, entry) {
            Ok((analysis, config)) => work(&analysis, &config),
            Err(error) if entry.excuses(&error) => {
                let text = format!(
                    "{} does not stand alone, and counts only where it is included",
                    entry.path.display()
                );
                eprint(remark(&Remark::Note(text)).trim_end());
                Ok(Status::Fine)
            }
            Err(error) => Err(error),
        });
        results
            .map(|result| result.unwrap_or_else(|error| Status::report(&error)))
            .max()
            .unwrap_or(Status::Fine)
    }
}

/// The options of every command that uses a solver.
#[derive(clap::Args)]
pub struct SolverArgs {
    /// The z3 or cvc5 program [default: $LOLA_SOLVER, or the first on PATH]
    #[arg(long, value_name = "PROGRAM")]
    solver: Option<PathBuf>,
    /// The time limit for each question to the solver
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Save the solver's input in this folder
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
}

impl SolverArgs {
    pub fn options(&self) -> solver::Options {
        solver::Options { program: self.solver.clone(), timeout: self.timeout, keep: self.keep.clone() }
    }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().filter(|seconds: &f64| *seconds > 0.0 && *seconds <= 1e9);
    seconds.map(Duration::from_secs_f64).ok_or_else(|| "expected a positive number of seconds".to_owned())
}
