//! What follows from a report's evidence: the status of each check, of each requirement, and of the whole.

use super::model::{CoveragePart, LogCounts, Report, Status, TestsOfRequirement};
use crate::run::outcome::{LogResult, Outcome, Verdict};
use crate::shell;
use lola_build::internal::diagnostic::counted;

/// One line of the summary.
pub struct Check {
    pub title: &'static str,
    pub status: Status,
    pub summary: String,
}

impl Report {
    /// Brings the fields that follow from the others up to date.
    pub fn conclude(&mut self) {
        for (index, requirement) in self.requirements.iter_mut().enumerate() {
            requirement.logs = LogCounts::of(&self.logs, index);
        }
        self.result = self.implied_result();
    }

    pub fn implied_result(&self) -> Status {
        match self.checks().map(|check| check.status).into_iter().max() {
            Some(Status::NotRun) | None => Status::Incomplete,
            Some(worst) => worst,
        }
    }

    /// Evidence that nobody has asked for makes a report incomplete, but does not fail the command.
    pub fn exit_status(&self) -> shell::Status {
        let lacks_solver =
            [(self.proof.status, self.proof.left_out), (self.faults.status, self.faults.left_out)]
                .contains(&(Status::NotRun, false));
        // An error counts even where a failure has decided the result, as it does for `run`.
        let has_error = self.checks().iter().any(|check| check.status == Status::Error)
            || self.tests.iter().any(|test| test.status == Status::Error)
            || self.logs.iter().any(|log| log.result == LogResult::Error)
            || !self.fleet.gaps.is_empty();
        match self.result {
            Status::Error => shell::Status::Failed,
            _ if has_error => shell::Status::Failed,
            Status::Failed => shell::Status::Finding,
            Status::Undecided => shell::Status::Undecided,
            _ if lacks_solver => shell::Status::Undecided,
            Status::Passed | Status::Incomplete | Status::NotRun => shell::Status::Fine,
        }
    }

    pub fn checks(&self) -> [Check; 5] {
        [
            ("Proof", (self.proof.status, self.proof.summary.clone())),
            ("Search for faults", (self.faults.status, self.faults.summary.clone())),
            ("Tests", self.result_of_tests()),
            ("Coverage", self.result_of_coverage()),
            ("Logs", self.result_of_logs()),
        ]
        .map(|(title, (status, summary))| Check { title, status, summary })
    }

    pub fn result_of_tests(&self) -> (Status, String) {
        let Some(worst) = self.tests.iter().map(|test| test.status).max() else {
            return (Status::NotRun, "The spec has no test.".into());
        };
        let with = |status| self.tests.iter().filter(|test| test.status == status).count();
        let counts = named_counts([
            (with(Status::Failed), "failed"),
            (with(Status::Error), "could not be run"),
            (with(Status::Passed), "passed"),
        ]);
        (worst, format!("{}: {counts}.", counted(self.tests.len(), "test")))
    }

    fn result_of_coverage(&self) -> (Status, String) {
        let measured = Vec::from_iter(self.requirements.iter().filter_map(|each| each.coverage.as_ref()));
        if let Some(error) = &self.coverage_error {
            return (Status::Error, format!("It could not be measured: {error}"));
        } else if measured.is_empty() {
            return (Status::NotRun, "The spec has no requirement and no trigger.".into());
        } else if self.tests.is_empty() && self.logs.is_empty() {
            return (Status::NotRun, "There is no test and no log to measure it on.".into());
        }
        let parts = || measured.iter().copied().flatten();
        let covered = measured.iter().filter(|parts| parts.iter().all(CoveragePart::is_covered)).count();
        let summary = format!(
            "Tests and logs cover {} of {}, and so {covered} of {} requirements and triggers in full.",
            parts().filter(|part| part.is_covered()).count(),
            counted(parts().count(), "part"),
            measured.len(),
        );
        (if covered == measured.len() { Status::Passed } else { Status::Incomplete }, summary)
    }

    pub fn result_of_logs(&self) -> (Status, String) {
        let (status, summary) = self.result_of_logs_at_hand();
        let gaps = self.fleet.gaps.join(" ");
        match self.logs[..] {
            _ if gaps.is_empty() => (status, summary),
            [] => (Status::Error, gaps),
            _ => (status.max(Status::Error), format!("{summary} {gaps}")),
        }
    }

    fn result_of_logs_at_hand(&self) -> (Status, String) {
        // An alarm stands, even if the log breaks off after it.
        let status =
            |log: &Outcome| if log.alarms > 0 || log.faults > 0 { Status::Failed } else { log.result.into() };
        let Some(worst) = self.logs.iter().map(status).max() else {
            return (Status::NotRun, "No log was given.".into());
        };
        let with = |result| self.logs.iter().filter(|log| log.result == result).count();
        let counts = named_counts([
            (with(LogResult::Failed), "failed"),
            (with(LogResult::Error), "could not be read in full"),
            (with(LogResult::Undecided), "undecided"),
            (with(LogResult::Passed), "passed"),
        ]);
        let summary = format!("{}: {counts}.", counted(self.logs.len(), "log"));
        match self.requirements.iter().filter(|each| each.logs.not_judged == self.logs.len()).count() {
            0 => (worst, summary),
            never => (
                worst.max(Status::Incomplete),
                format!("{summary} No log judges {never} of the requirements and triggers."),
            ),
        }
    }

    /// A test that has failed on something else speaks neither for a requirement nor against it.
    pub fn status_of_tests(&self, own: &TestsOfRequirement) -> Status {
        let status = |index: usize| self.tests[index].status;
        if !own.failing.is_empty() {
            Status::Failed
        } else if own.all().any(|index| status(index) == Status::Error) {
            Status::Error
        } else if own.expecting_alarm.iter().any(|&index| status(index) == Status::Passed) {
            Status::Passed
        } else if own.all().next().is_some() {
            Status::Incomplete
        } else {
            Status::NotRun
        }
    }
}

impl From<LogResult> for Status {
    fn from(result: LogResult) -> Self {
        match result {
            LogResult::Passed => Self::Passed,
            LogResult::Undecided => Self::Undecided,
            LogResult::Failed => Self::Failed,
            LogResult::Error => Self::Error,
        }
    }
}

impl Status {
    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Incomplete => "incomplete",
            Self::NotRun => "not run",
            Self::Undecided => "undecided",
            Self::Failed => "failed",
            Self::Error => "error",
        }
    }
}

impl CoveragePart {
    pub fn is_covered(&self) -> bool {
        self.by_tests || self.by_logs
    }
}

impl LogCounts {
    /// The counts for the requirement at `index`.
    pub fn of(logs: &[Outcome], index: usize) -> Self {
        let mut counts = Self::default();
        for log in logs {
            *match log.requirements[index].verdict {
                Verdict::Violated => &mut counts.violated,
                _ if log.result == LogResult::Error => &mut counts.unread,
                Verdict::Undecided => &mut counts.undecided,
                Verdict::NotJudged => &mut counts.not_judged,
                Verdict::Passed => &mut counts.passed,
            } += 1;
        }
        counts
    }

    /// A log on which the requirement never applied speaks neither for it nor against it.
    pub fn status(self) -> Status {
        match self {
            Self { violated: 1.., .. } => Status::Failed,
            Self { undecided: 1.., .. } | Self { unread: 1.., .. } => Status::Undecided,
            Self { passed: 1.., .. } => Status::Passed,
            Self { not_judged: 1.., .. } => Status::Incomplete,
            _ => Status::NotRun,
        }
    }
}

/// Each count that is not zero, with its name.
pub fn named_counts<const N: usize>(counts: [(usize, &str); N]) -> String {
    let named = counts.iter().filter(|(count, _)| *count > 0).map(|(count, name)| format!("{count} {name}"));
    Vec::from_iter(named).join(", ")
}
