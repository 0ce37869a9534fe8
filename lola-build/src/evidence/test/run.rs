//! Runs a test on the evaluator, with its own events or with those of its log.

use super::evaluator::Evaluator;
use super::log::{Logs, replay};
use super::portable::failure::{self, Failure};
use super::portable::script::{Sources, Subject};
use super::portable::trial::Trial;
use super::probe::{self, Probe};
use super::script;
use crate::diagnostic::Error;
use crate::ir::{Test, TunableId, Word};
use crate::plan::Analysis;
use std::fmt;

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
                Some(path) => replay(analysis, test, path, logs, &mut trial)?,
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
