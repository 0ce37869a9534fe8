//! `cargo lola run SPEC --each PATH...`.

use super::pool::Pool;
use super::results::{self, Header, Journal};
use super::resume::resume;
use super::search::{self, Found, FoundLog};
use super::setup::Setup;
use super::shard::Shard;
use super::tables;
use super::worker::{Done, Findings, Plots, Worker};
use crate::run::outcome::Outcome;
use crate::run::{Args, Console, Format, Plot, Runner};
use crate::shell::Status;
use lola_build::Error;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::evidence::coverage::{Coverage, Probes};
use lola_build::internal::plan::Analysis;
use std::collections::BTreeMap;
use std::io::{self, BufRead, BufReader};
use std::num::NonZeroUsize;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
#[command(next_help_heading = "Many logs")]
pub struct FleetArgs {
    /// Run each log under the paths by itself, and print a table of logs against requirements
    #[arg(long)]
    pub each: bool,
    /// Run so many logs at a time [default: one for each core]
    #[arg(long, short, value_name = "COUNT", requires = "each")]
    jobs: Option<NonZeroUsize>,
    /// Run only the share K of N, with K from 1
    #[arg(long, value_name = "K/N", requires = "each")]
    shard: Option<Shard>,
    /// Keep the results in this folder, to resume from and for `cargo lola report`
    #[arg(long, value_name = "DIR", requires = "each")]
    results: Option<PathBuf>,
}

pub fn run(runner: &Runner, probes: Option<&Probes>, args: &Args) -> Result<Status, Error> {
    let analysis = runner.analysis;
    check(analysis, args)?;
    let outputs =
        Vec::from_iter([&args.fleet.results, &args.plot].into_iter().flatten().map(PathBuf::as_path));
    let found = search::find(&args.logs, &outputs)?;
    if found.logs.iter().all(|log| log.key.is_none()) {
        return Err(found.lack_of_logs(&args.logs));
    }
    outputs.iter().try_for_each(|folder| make_folder(folder))?;

    let mut console = Console::new();
    let shard = args.fleet.shard.unwrap_or(Shard::WHOLE);
    let is_own = |log: &&FoundLog| log.key.as_ref().is_none_or(|key| shard.has(key));
    let logs = Vec::from_iter(found.logs.iter().filter(is_own).cloned());
    search::note_on_left_out(&found.left_out).iter().for_each(|note| console.note(note));
    if shard != Shard::WHOLE {
        console.note(&format!("shard {shard} has {} of {}", logs.len(), counted(found.logs.len(), "log")));
    }
    let worker = Worker {
        runner,
        lists_findings: args.format == Format::Jsonl,
        uses_log_clock: args.log_clock,
        plots: args.plot.as_deref().map(|folder| Plots { folder, streams: &args.plot_streams }),
        probes,
    };
    let journal = match &args.fleet.results {
        Some(folder) => Some(Journal::new(folder, header(analysis, args, shard, logs.len(), &found)?)),
        None => None,
    };
    let done = match &journal {
        Some(journal) => resume(journal, &worker, &logs, &mut console)?,
        None => BTreeMap::new(),
    };

    let must_finish = journal.is_some() || args.plot.is_some() || args.verdicts.junit.is_some();
    let mut outcomes = Vec::new();
    let mut coverage = probes.map(Probes::nothing);
    let pool = Pool { worker: &worker, threads: args.fleet.jobs, journal: journal.as_ref() };
    pool.run(&logs, done, &mut console, |Done { record, findings }, console| {
        if worker.lists_findings {
            print_lines(findings, &record.outcome, console).map_err(|cause| {
                Error::environment(format!(
                    "cannot read the findings of {} again: {cause}",
                    record.outcome.log
                ))
            })?;
        }
        if let Some(error) = &record.outcome.error {
            console
                .eprint(&format!("{}\n", Error::environment(named(error, &record.outcome.log)).render(true)));
        }
        coverage.iter_mut().zip(&record.coverage).for_each(|(all, flags)| all.add_flags(flags));
        outcomes.push(record.outcome);
        Ok(if console.is_closed() && !must_finish {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        })
    })?;
    print_summary(analysis, args, &outcomes, coverage, &mut console);
    args.verdicts.write_junit(analysis, &outcomes)?;
    console.result()?;
    journal.map_or(Ok(()), |journal| journal.check_has(&logs))?;
    // A closed standard output ends the run early, and the logs that are left have not passed.
    let of_rest = if outcomes.len() < logs.len() { Status::Undecided } else { Status::Fine };
    Ok(outcomes.iter().map(|outcome| args.verdicts.status_in_fleet(outcome)).fold(of_rest, Status::max))
}

/// Refuses what would go wrong for every log.
fn check(analysis: &Analysis, args: &Args) -> Result<(), Error> {
    if args.format == Format::Csv {
        return Err(Error::environment(
            "`--format csv` prints the values of one log; with `--each`, choose `text` or `jsonl`",
        ));
    }
    match &args.plot {
        Some(path) if path.extension().is_some_and(|end| end.eq_ignore_ascii_case("html")) => {
            Err(Error::environment("with `--each`, `--plot` names a folder, which gets a page for each log"))
        }
        Some(_) => Plot::check_streams(analysis, &args.plot_streams),
        None => Ok(()),
    }
}

pub fn make_folder(folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).map_err(|cause| Error::unwritable(folder, &cause))
}

fn header(
    analysis: &Analysis,
    args: &Args,
    shard: Shard,
    logs: usize,
    found: &Found,
) -> Result<Header, Error> {
    let mut setup = Setup::new(analysis, &args.replay)?;
    setup.options.extend(args.assertions.then(|| "--assertions".to_owned()));
    let streams = args.plot_streams.iter().map(|stream| format!("--plot-streams {stream}"));
    Ok(Header {
        format: results::FORMAT.to_owned(),
        version: results::VERSION,
        setup,
        display_options: streams.chain(args.log_clock.then(|| "--log-clock".to_owned())).collect(),
        shard,
        logs,
        found: found.logs.len(),
        found_digest: found.digest(),
        left_out: found.left_out.clone(),
    })
}

/// Prints a log's lines of JSON, and then its closing line.
fn print_lines(findings: Findings, outcome: &Outcome, console: &mut Console) -> io::Result<()> {
    let mut lines = BufReader::new(findings.open()?);
    while !console.is_closed() && lines.read_line(&mut console.buffer)? > 0 {
        console.flush_if_full();
    }
    console.buffer += &serde_json::to_string(outcome)?;
    console.buffer.push('\n');
    console.flush();
    Ok(())
}

/// Most errors start with the name of their log, but not all.
fn named(error: &str, log: &str) -> String {
    if error.starts_with(log) { error.to_owned() } else { format!("{log}: {error}") }
}

fn print_summary(
    analysis: &Analysis,
    args: &Args,
    outcomes: &[Outcome],
    coverage: Option<Coverage>,
    console: &mut Console,
) {
    let spec = &analysis.spec;
    tables::notes(outcomes).iter().for_each(|note| console.note(note));
    tables::warnings(outcomes).into_iter().for_each(|warning| console.warn(warning));
    let is_text = args.format == Format::Text;
    let bold = anstyle::Style::new().bold();
    let bold = if is_text { console.style(bold) } else { bold };
    let headline = tables::headline(outcomes);
    let mut summary = format!("{bold}{headline}{bold:#}\n{}", tables::of_requirements(spec, outcomes));
    summary.extend(coverage.map(|coverage| format!("\n{coverage}")));
    if is_text {
        console.buffer += &format!("{}\n{summary}", tables::of_logs(spec, outcomes));
        console.flush();
    } else {
        console.eprint(&summary);
    }
}
