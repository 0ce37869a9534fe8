//! All that a report says. The JSON is this model, and the page is made from it alone.
//!
//! **This is a stored format**, with [`Outcome`] as a part of it. docs/report.schema.json describes each field. Once a
//! version is released, a change needs a new [`VERSION`], and `stored.rs` must go on opening the old one.

use crate::run::outcome::Outcome;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub const FORMAT: &str = "lola-report";
pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report {
    pub format: String,
    pub version: u64,
    /// It follows from the rest; see [`Report::conclude`].
    pub result: Status,
    pub spec: Spec,
    pub tools: Vec<Tool>,
    pub proof: Proof,
    pub faults: FaultSearch,
    pub memory: Memory,
    /// Each requirement, trigger and assumption, in the order of the spec.
    pub requirements: Vec<Requirement>,
    pub tests: Vec<Test>,
    /// Why coverage could not be measured.
    pub coverage_error: Option<String>,
    /// The options with which the logs were read, such as `--set ceiling=120`.
    pub log_options: Vec<String>,
    #[serde(default, skip_serializing_if = "Fleet::is_empty")]
    pub fleet: Fleet,
    /// `stored.rs` writes these itself, one on each line.
    #[serde(skip_serializing)]
    pub logs: Vec<Outcome>,
}

/// What there is to say of the logs as a whole.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fleet {
    /// A sentence for each reason why results are lacking, such as a missing shard.
    pub gaps: Vec<String>,
    pub notes: Vec<String>,
    /// By the name of a log, the path of its plot. In a file it starts from that file's folder.
    pub plots: BTreeMap<String, PathBuf>,
}

impl Fleet {
    fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// Makes the paths that start from the folder `old` start from `new`.
    pub fn move_to(&mut self, old: &Path, new: &Path) {
        // Plots may have stayed behind when a stored report was moved.
        for path in self.plots.values_mut().filter(|path| old.join(path).exists()) {
            *path = crate::paths::relative(&old.join(&*path), new);
        }
    }
}

/// How a check has ended. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    Passed,
    /// Nothing has failed, but some of the evidence is missing.
    Incomplete,
    NotRun,
    Undecided,
    /// The check could not be done, as with a log that cannot be read.
    Error,
    Failed,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Spec {
    pub file: String,
    pub fingerprint: String,
    pub timed: bool,
    /// The text of each declaration that has no row of its own.
    pub definitions: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Tool {
    pub name: String,
    pub version: String,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub status: Status,
    /// Whether an option is why it was not run.
    pub left_out: bool,
    pub summary: String,
    /// The errors, as `verify` prints them.
    pub details: Option<String>,
    pub goals: Option<usize>,
    /// What every proof of this release trusts.
    pub trusts: Vec<String>,
    /// What only this spec leaves trusted.
    pub also_trusts: Vec<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FaultSearch {
    pub status: Status,
    /// Whether an option is why it was not run.
    pub left_out: bool,
    pub summary: String,
    /// What `check --faults` prints.
    pub details: Option<String>,
    /// The operations of the monitor that could fault, by the answer for each.
    pub operations: Option<Operations>,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Operations {
    pub impossible: usize,
    pub reachable: usize,
    pub undecided: usize,
}

/// Sizes on a 64-bit target.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Memory {
    pub monitor_bytes: u64,
    /// The shares of the monitor, which add up to it.
    pub streams: Vec<Size>,
    /// The types that cross the API.
    pub types: Vec<Size>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Size {
    pub name: String,
    pub bytes: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Requirement {
    pub id: String,
    pub name: String,
    pub kind: Kind,
    pub severity: String,
    pub code: u16,
    /// `file:line:column`.
    pub place: String,
    pub text: String,
    pub description: Option<String>,
    pub message: String,
    /// What the search for faults has found of its alarm, if it asked.
    pub firing: Option<Firing>,
    pub can_be_silenced_by_nan: Option<bool>,
    pub tests: TestsOfRequirement,
    /// An assumption has none, and nothing has where coverage could not be measured.
    pub coverage: Option<Vec<CoveragePart>>,
    /// It follows from [`Report::logs`]; see [`Report::conclude`].
    pub logs: LogCounts,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    Requirement,
    Trigger,
    Assumption,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Firing {
    Never,
    Always,
    Sometimes,
    Undecided,
}

/// Places in [`Report::tests`].
#[derive(Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TestsOfRequirement {
    pub expecting_alarm: Vec<usize>,
    /// The other tests, unless their `only` leaves it out.
    pub expecting_silence: Vec<usize>,
    /// Those of both lists that have failed on its alarm, or on a stream that it depends on.
    pub failing: Vec<usize>,
}

impl TestsOfRequirement {
    /// Each test that checks the requirement.
    pub fn all(&self) -> impl Iterator<Item = usize> {
        self.expecting_alarm.iter().chain(&self.expecting_silence).copied()
    }
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CoveragePart {
    /// Such as `is asked and met`.
    pub text: String,
    pub place: String,
    pub by_tests: bool,
    pub by_logs: bool,
}

/// The number of logs with each result for one requirement. Each log counts once.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LogCounts {
    pub passed: usize,
    pub violated: usize,
    pub undecided: usize,
    pub not_judged: usize,
    /// The log could not be read, or not all of it, and what was read has no alarm of this requirement.
    pub unread: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Test {
    pub name: String,
    pub description: Option<String>,
    pub place: String,
    pub status: Status,
    /// Why it has failed, or could not be run.
    pub details: Option<String>,
}
