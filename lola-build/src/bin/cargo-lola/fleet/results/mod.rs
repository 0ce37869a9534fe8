//! The results of a run on disk, from which it resumes and a report is made. docs/fleet.md describes the format.
//!
//! Each shard has a file of JSON lines: a [`Header`], and then a [`Record`] for each log that is done.

mod journal;
mod merge;

pub use journal::Journal;
pub use merge::{Merged, is_named_like_results, merge, result_files};

use super::setup::Setup;
use super::shard::Shard;
use crate::run::outcome::Outcome;
use lola_build::Error;
use lola_build::internal::ir::Spec;
use serde::{Deserialize, Serialize};
use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};

pub const FORMAT: &str = "lola-results";
pub const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: String,
    pub version: u64,
    pub setup: Setup,
    /// The options that change only how a verdict is shown.
    pub display_options: Vec<String>,
    pub shard: Shard,
    /// The number of logs in the share. With as many records the shard is finished.
    pub logs: usize,
    /// The number and the digest of the logs of all shards.
    pub found: usize,
    pub found_digest: String,
    pub left_out: Vec<String>,
}

impl Header {
    /// What keeps a run with the header `wanted` from using these results, as in `another spec`.
    pub fn difference_from(&self, wanted: &Self) -> Option<String> {
        let of_display = (self.display_options != wanted.display_options).then(|| "other options".to_owned());
        self.setup.difference_from(&wanted.setup).or(of_display)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Record {
    /// A digest of the log's path.
    pub id: String,
    /// A digest of the sizes and times of its files.
    pub state: String,
    /// The length of the file with its alarms and faults, if that was written.
    pub findings_bytes: Option<u64>,
    pub plot: Option<PlotFile>,
    /// For each part of each requirement, whether the log covers it. A log with an error covers nothing.
    pub coverage: Option<Vec<bool>>,
    pub outcome: Outcome,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct PlotFile {
    /// On disk it starts from the folder of the results, so that both can be moved together.
    pub path: PathBuf,
    pub bytes: u64,
}

impl PlotFile {
    pub fn is_there(&self) -> bool {
        self.path.metadata().is_ok_and(|file| file.len() == self.bytes)
    }
}

impl Record {
    pub fn has_findings(&self) -> bool {
        self.outcome.alarms > 0 || self.outcome.faults > 0
    }

    /// Whether its error is the system's, as of a full disk or a lost server, and so may be gone by now.
    pub fn may_be_transient(&self) -> bool {
        self.outcome.error.as_ref().is_some_and(|error| error.contains("(os error "))
    }

    /// Whether it has the requirements of `spec`, and a result that they bear out.
    pub fn fits(&self, spec: &Spec) -> bool {
        let names = spec.triggers().map(|(_, trigger)| trigger.label.name_at(trigger.index));
        names.eq(self.outcome.requirements.iter().map(|each| each.name.as_str()))
            && self.outcome.is_consistent()
    }
}

/// The file of one shard.
pub struct ShardFile {
    pub header: Header,
    pub records: Vec<Record>,
}

/// The fields that the first line has in every version.
#[derive(Deserialize)]
struct Mark {
    format: String,
    version: u64,
}

impl ShardFile {
    /// A line that is cut off or damaged is passed over, so that its log counts as not done. An empty file gives `None`.
    pub fn read(path: &Path) -> Result<Option<Self>, Error> {
        let name = path.display();
        let unreadable = |cause| Error::environment(format!("cannot read {name}: {cause}"));
        let mut lines = BufReader::new(File::open(path).map_err(unreadable)?).split(b'\n');
        let Some(first) = lines.next().transpose().map_err(unreadable)? else { return Ok(None) };
        let header =
            parse_header(&first).map_err(|problem| Error::environment(format!("{name} {problem}")))?;
        let folder = path.parent().unwrap_or(path);
        let mut records = Vec::new();
        for line in lines {
            if let Ok(mut record) = serde_json::from_slice::<Record>(&line.map_err(unreadable)?) {
                record.plot.iter_mut().for_each(|plot| plot.path = folder.join(&plot.path));
                records.push(record);
            }
        }
        Ok(Some(Self { header, records }))
    }
}

/// An error is the rest of a sentence about the file.
fn parse_header(line: &[u8]) -> Result<Header, String> {
    let mark = serde_json::from_slice::<Mark>(line).ok().filter(|mark| mark.format == FORMAT);
    match mark.map(|mark| mark.version) {
        None => {
            Err("holds no results of `cargo lola run --each --results DIR`, or its first line is damaged"
                .into())
        }
        Some(VERSION) => {
            serde_json::from_slice(line).map_err(|cause| format!("has a damaged first line: {cause}"))
        }
        Some(other) => Err(format!(
            "holds results of version {other}, and cargo-lola {} reads version {VERSION}\n  help: use the release that wrote them",
            env!("CARGO_PKG_VERSION")
        )),
    }
}
