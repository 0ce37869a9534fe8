//! Puts logs in order, the worst first.

use crate::run::outcome::{LogResult, Outcome, Verdict};
use lola_core::Severity;
use std::cmp::Reverse;

/// Sorting by this puts first the log with most violated requirements of the highest severity.
///
/// Faults count as one violation of the severity `error`. Then come the logs with errors, and the undecided ones.
pub fn worst_first(outcome: &Outcome) -> impl Ord + use<> {
    let with = |verdict| outcome.requirements.iter().filter(move |each| each.verdict == verdict);
    let mut violated = Severity::ALL.map(|severity| {
        let has_faults = severity == Severity::Error && outcome.faults > 0;
        with(Verdict::Violated).filter(|each| each.severity() == severity).count() + usize::from(has_faults)
    });
    violated.reverse();
    let is_error = outcome.result == LogResult::Error;
    let findings = outcome.alarms.saturating_add(outcome.faults);
    let unjudged = with(Verdict::NotJudged).count();
    (Reverse((violated, is_error, findings, outcome.result, unjudged)), outcome.log.clone())
}
