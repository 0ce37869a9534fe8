//! The spec's tests, as `test` runs them.

use super::coverage::Measurement;
use crate::report::model::{Requirement, Status, Test};
use crate::run::{ReplayArgs, streams_behind};
use crate::test::log::LogFiles;
use crate::wording::message;
use lola_build::Error;
use lola_build::internal::evidence::test::{self, Failure, Outcome};
use lola_build::internal::ir::{self, Spec, StreamId};
use lola_build::internal::plan::Analysis;

/// Each of `requirements` learns which tests check it, and which have failed on it.
pub fn run(
    analysis: &Analysis,
    replay: &ReplayArgs,
    mut measurement: Option<&mut Measurement>,
    requirements: &mut [Requirement],
) -> Vec<Test> {
    // A test sets its own parameters.
    let replay = ReplayArgs { set: Vec::new(), log_args: replay.log_args.clone() };
    let results = analysis.tests.iter().enumerate().map(|(index, each)| {
        let outcome = run_one(analysis, each, &replay, measurement.as_deref_mut());
        let failures = outcome.as_ref().map_or(&[][..], |outcome| &outcome.failures);
        enter(&analysis.spec, index, each, failures, requirements);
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

fn run_one(
    analysis: &Analysis,
    test: &ir::Test,
    replay: &ReplayArgs,
    measurement: Option<&mut Measurement>,
) -> Result<Outcome, Error> {
    let mut logs = LogFiles::new(analysis, replay);
    let Some(measurement) = measurement else { return test::run(analysis, test, &mut logs, &mut ()) };
    let (outcome, covered) = measurement.probes.run_test(analysis, test, &mut logs)?;
    measurement.of_tests.merge(&covered);
    Ok(outcome)
}

/// Enters the test at `index` in the row of each trigger that it checks.
fn enter(spec: &Spec, index: usize, test: &ir::Test, failures: &[Failure], requirements: &mut [Requirement]) {
    let expected = test.expected_triggers();
    for ((id, _), Requirement { tests, .. }) in spec.triggers().zip(requirements) {
        if expected.contains(&id) {
            tests.expecting_alarm.push(index);
        } else if test.watches(id) {
            tests.expecting_silence.push(index);
        } else {
            continue;
        }
        if failures.iter().any(|failure| concerns(spec, failure, id)) {
            tests.failing.push(index);
        }
    }
}

/// Whether `failure` is about `trigger`, or a stream that it depends on. One that names nothing may be about any.
fn concerns(spec: &Spec, failure: &Failure, trigger: StreamId) -> bool {
    failure.subject.as_ref().is_none_or(|name| {
        streams_behind(spec, [trigger])
            .into_iter()
            .any(|stream| spec.name_in_faults(spec.shown_as(stream)) == name)
    })
}
