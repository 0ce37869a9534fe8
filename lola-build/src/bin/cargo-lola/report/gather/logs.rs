//! Runs the spec on each log.

use super::coverage::Measurement;
use crate::run::outcome::Outcome;
use crate::run::{Job, Runner};
use std::path::PathBuf;

pub fn run(runner: &Runner, logs: &[PathBuf], mut measurement: Option<&mut Measurement>) -> Vec<Outcome> {
    let outcomes = logs.iter().map(|log| {
        let probes = measurement.as_ref().map(|measurement| &measurement.probes);
        let finished = runner.run(Job { probes, ..Job::silent(std::slice::from_ref(log)) });
        // A damaged log may hold values that never were.
        if let (Some(measurement), Some(covered), None) =
            (&mut measurement, &finished.coverage, &finished.log_error)
        {
            measurement.of_logs.merge(covered);
        }
        finished.outcome
    });
    outcomes.collect()
}
