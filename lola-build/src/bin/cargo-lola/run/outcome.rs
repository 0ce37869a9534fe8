//! What a run has shown of one log, for each requirement. It is part of two stored formats: the report, and a fleet's results.

use lola_core::Severity;
use serde::{Deserialize, Serialize};

/// The result of running a spec on one log.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Outcome {
    pub log: String,
    pub result: LogResult,
    /// How far the run came, such as `9 events and 4 deadlines in 10 s`. A log that could not be opened has none.
    pub extent: Option<String>,
    pub alarms: u64,
    pub faults: u64,
    /// Each trigger, assumption and requirement, in the order of the spec.
    pub requirements: Vec<RequirementOutcome>,
    pub faulted: Vec<Faulted>,
    /// The inputs that a requirement depends on, and that had no value or only NaN.
    pub lacking: Vec<String>,
    /// Why the log could not be read, or not all of it.
    pub error: Option<String>,
    pub warnings: Vec<String>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum LogResult {
    Passed,
    /// There was no alarm, but an input had no value, a requirement is undecided, or none was judged.
    Undecided,
    /// There was an alarm or a fault.
    Failed,
    /// The log could not be read, or is damaged. What could be read may still have had alarms.
    Error,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RequirementOutcome {
    pub name: String,
    pub id: String,
    pub severity: String,
    pub verdict: Verdict,
    /// Each violation of a requirement is one alarm.
    pub alarms: u64,
    /// This and the next two are nanoseconds, or without time positions. A trigger has only this one.
    pub first: Option<u64>,
    pub violated: Option<u64>,
    pub in_scope: Option<u64>,
    /// How often a requirement with `upon` was asked.
    pub asked: Option<u64>,
    pub evaluated: u64,
    /// Why the silence of this requirement means less than it seems, each like `never was in scope`.
    pub reasons: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Verdict {
    Passed,
    /// It never was in scope, asked or evaluated.
    NotJudged,
    /// It applied and raised no alarm, but the log does not show that it held throughout.
    Undecided,
    Violated,
}

/// A stream that had faults.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Faulted {
    pub stream: String,
    pub faults: u64,
    pub first: u64,
}

impl Outcome {
    /// Whether the result and the verdicts agree with the rest. Those of a stored outcome may have been damaged.
    pub fn is_consistent(&self) -> bool {
        let is_violated = |each: &RequirementOutcome| each.verdict == Verdict::Violated;
        let has_findings = self.alarms > 0 || self.faults > 0;
        self.error.is_some() == (self.result == LogResult::Error)
            && (self.error.is_some() || has_findings == (self.result == LogResult::Failed))
            && self.requirements.iter().all(|each| is_violated(each) == (each.alarms > 0))
            && self.requirements.iter().any(is_violated) == (self.alarms > 0)
    }
}

impl RequirementOutcome {
    pub fn severity(&self) -> Severity {
        severity_named(&self.severity)
    }
}

/// An unknown name counts as the gravest.
pub fn severity_named(name: &str) -> Severity {
    Severity::ALL.into_iter().find(|severity| severity.name() == name).unwrap_or(Severity::Critical)
}

impl LogResult {
    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::Undecided => "undecided",
            Self::Failed => "failed",
            Self::Error => "error",
        }
    }
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Self::Passed => "passed",
            Self::NotJudged => "not judged",
            Self::Undecided => "undecided",
            Self::Violated => "violated",
        }
    }
}
