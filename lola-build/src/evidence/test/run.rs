//! Runs a test on the evaluator, with its own events or with those of its log.

use super::evaluator::Evaluator;
use super::portable::failure::{self, Failure};
use super::portable::script::{Sources, Subject};
use super::portable::trial::Trial;
use super::probe::{self, Probe};
use super::script;
use crate::diagnostic::Error;
use crate::ir::{Spec, Test, TunableId, Word};
use crate::plan::Analysis;
use std::fmt;
use std::ops::ControlFlow;
use std::path::Path;

#[derive(Clone, Debug)]
pub struct Outcome {
    /// The earliest first.
    pub failures: Vec<Failure>,
}

/// Sees the trace of a test once, and not again in the runs that explain a failure. Without time, times are positions.
pub trait Observer {
    fn set_tunable(&mut self, _time: u64, _: TunableId, _value: Word) {}
    /// An event or a step, with a cell for each written input.
    fn row(&mut self, _time: u64, _: &[Option<Word>]) {}
    fn end(&mut self, _time: u64) {}
}

impl Observer for () {}

/// Reads the log of a test.
pub trait Logs {
    /// Gives `take` each entry of the log, until it has had enough. Returns the time at which the log ends.
    fn replay(
        &mut self,
        path: &Path,
        take: &mut dyn FnMut(LogEntry) -> ControlFlow<()>,
    ) -> Result<u64, Error>;
}

pub enum LogEntry<'a> {
    /// An event or a step, with a cell for each written input.
    Row {
        nanos: u64,
        is_before_start: bool,
        cells: &'a [Option<Word>],
    },
    Change {
        nanos: u64,
        tunable: TunableId,
        value: Word,
    },
}

/// For tests that have no log.
pub struct NoLogs;

impl Logs for NoLogs {
    fn replay(&mut self, path: &Path, _: &mut dyn FnMut(LogEntry) -> ControlFlow<()>) -> Result<u64, Error> {
        Err(Error::environment(format!("only `cargo lola` can replay {}", path.display())))
    }
}

impl Outcome {
    pub fn has_passed(&self) -> bool {
        self.failures.is_empty()
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.failures.iter().map(Failure::to_string)).join("\n"))
    }
}

/// An error says that the test could not be run, and so has neither passed nor failed.
pub fn run(
    analysis: &Analysis,
    test: &Test,
    logs: &mut dyn Logs,
    observer: &mut dyn Observer,
) -> Result<Outcome, Error> {
    let Analysis { spec, plan, source, .. } = analysis;
    let script = script::of(spec, test, |span| source.location(span));
    let probes = Probe::all(spec, test.expectations.iter().map(|expectation| &expectation.expected));
    let mut first_observer = Some(observer);
    let sources = |subject: &Subject| {
        let is_it = |&id: &_| {
            spec.name_in_faults(id) == subject.name && probe::kinds(spec, id).contains(&subject.kind)
        };
        probe::subjects(spec).find(is_it).map_or_else(Sources::default, |id| probe::sources(spec, plan, id))
    };
    let failures = failure::find(
        &script,
        |judge| {
            let mut nobody = ();
            let observer: &mut dyn Observer = match first_observer.take() {
                Some(observer) => observer,
                None => &mut nobody,
            };
            let evaluator = Evaluator::new(analysis, test, &probes, judge.histories.keys(), observer)?;
            let mut trial = Trial::new(evaluator, judge);
            trial.play_cues();
            let end = match &test.log {
                Some(path) => replay(spec, test, path, logs, &mut trial)?,
                None => test.end(),
            };
            let judge = trial.finish(end);
            observer.end(end);
            Ok::<_, Error>(judge)
        },
        sources,
    )?;
    Ok(Outcome { failures })
}

/// Takes the log's events, and returns the time at which the test ends.
fn replay(
    spec: &Spec,
    test: &Test,
    path: &Path,
    logs: &mut dyn Logs,
    trial: &mut Trial<Evaluator>,
) -> Result<u64, Error> {
    let settings =
        test.settings.iter().map(|each| spec.whole_tunables[each.parameter].fields.part_at(&each.path));
    let set = Vec::from_iter(settings.flat_map(|fields| fields.leaves()));
    let mut rows = 0;
    let last_nanos = logs.replay(path, &mut |entry| {
        let (LogEntry::Row { nanos, .. } | LogEntry::Change { nanos, .. }) = entry;
        let time = if spec.is_timed { nanos } else { rows };
        if test.until.is_some_and(|until| time > until) {
            return ControlFlow::Break(());
        }
        trial.reach(time);
        match entry {
            LogEntry::Change { tunable, .. } if set.contains(&tunable) => {}
            LogEntry::Change { tunable, value, .. } => trial.player.set_tunable(time, tunable, value),
            LogEntry::Row { is_before_start, cells, .. } => {
                trial.player.load(cells, is_before_start);
                trial.event(time);
                trial.renew_limit();
                rows += 1;
            }
        }
        ControlFlow::Continue(())
    })?;
    let refusal =
        |reason: &str| Error::environment(format!("this test could not fail: {} {reason}", path.display()));
    if rows == 0 {
        return Err(refusal("gives it no event"));
    }
    let end = test.until.unwrap_or(test.end().max(if spec.is_timed { last_nanos } else { rows - 1 }));
    trial.reach(end.saturating_add(1));
    let mut watched = spec.triggers().filter(|&(id, _)| test.watches(id)).peekable();
    if test.expectations.is_empty()
        && watched.peek().is_some()
        && !watched.any(|(id, _)| trial.player.has_evaluated(id))
    {
        return Err(refusal("makes the monitor evaluate none of its triggers, and it expects nothing"));
    }
    Ok(end)
}
