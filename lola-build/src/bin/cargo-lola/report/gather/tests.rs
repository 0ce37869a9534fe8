//! The spec's tests, as `test` runs them.

use super::coverage::Measurement;
use crate::report::model::{Requirement, Status, Test};
use crate::run::ReplayArgs;
use crate::test::log::LogFiles;
use crate::wording::message;
use lola_build::internal::evidence::test;
use lola_build::internal::plan::Analysis;

pub fn run(analysis: &Analysis, replay: &ReplayArgs, mut measurement: Option<&mut Measurement>) -> Vec<Test> {
    // A test sets its own parameters.
    let replay = ReplayArgs { set: Vec::new(), log_args: replay.log_args.clone() };
    let results = analysis.tests.iter().map(|each| {
        let mut logs = LogFiles::new(analysis, &replay);
        let outcome = match &mut measurement {
            Some(measurement) => {
                measurement.probes.run_test(analysis, each, &mut logs).map(|(outcome, covered)| {
                    measurement.of_tests.merge(&covered);
                    outcome
                })
            }
            None => test::run(analysis, each, &mut logs, &mut ()),
        };
        let (status, details) = match outcome {
            Ok(outcome) if outcome.has_passed() => (Status::Passed, None),
            Ok(outcome) => (Status::Failed, Some(outcome.to_string())),
            Err(error) => (Status::Error, Some(message(&error))),
        };
        let place = analysis.source.location(each.span);
        Test { name: each.name.clone(), description: each.description.clone(), place, status, details }
    });
    results.collect()
}

/// Tells each requirement which tests check it.
pub fn enter(analysis: &Analysis, requirements: &mut [Requirement]) {
    for (index, test) in analysis.tests.iter().enumerate() {
        let expected = test.expected_triggers();
        for ((id, _), Requirement { tests, .. }) in analysis.spec.triggers().zip(&mut *requirements) {
            if expected.contains(&id) {
                tests.expecting_alarm.push(index);
            } else if test.watches(id) {
                tests.expecting_silence.push(index);
            }
        }
    }
}
