//! Joins the results of shards, and says what keeps them from being those of a whole fleet.

use super::{Header, Record, ShardFile};
use crate::fleet::ranking::worst_first;
use crate::fleet::search::note_on_left_out;
use crate::fleet::setup::Setup;
use crate::wording::{listed, message};
use lola_build::internal::diagnostic::counted;
use lola_build::internal::ir::Spec;
use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::path::{Path, PathBuf};

/// A sentence names no more missing shards.
const MOST_MISSING: usize = 12;
/// Machines that mount the logs elsewhere have the same note with other paths, so no more notes are kept.
const MOST_NOTES: usize = 12;

#[derive(Default)]
pub struct Merged {
    /// In order of their logs' names.
    pub records: Vec<Record>,
    /// The options with which the shards ran.
    pub options: Vec<String>,
    /// A sentence for each reason why results are lacking.
    pub gaps: Vec<String>,
    pub notes: Vec<String>,
}

impl Merged {
    /// Adds the records of logs that have just been run. A log that a shard has too counts once.
    pub fn add_fresh(&mut self, fresh: Vec<Record>) {
        if self.records.is_empty() {
            self.records = fresh;
            return;
        }
        let mut records = BTreeMap::new();
        // Of two equal results the first is kept, and only the fresh one is sure to have its coverage.
        for record in fresh.into_iter().chain(self.records.drain(..)) {
            add(&mut records, record, &mut self.gaps);
        }
        self.records = records.into_values().collect();
    }
}

/// Whether `path` has a name like `shard-2-of-3.jsonl`.
pub fn is_named_like_results(path: &Path) -> bool {
    is_jsonl(path) && path.file_name().is_some_and(|name| name.to_string_lossy().starts_with("shard-"))
}

fn is_jsonl(path: &Path) -> bool {
    path.extension().is_some_and(|end| end == "jsonl")
}

/// The files of results that a path stands for. It stands for none if it is a log, or a folder of logs.
pub fn result_files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return Vec::from_iter(is_jsonl(path).then(|| path.to_owned())) };
    let paths = entries.flatten().map(|entry| entry.path());
    let mut files = Vec::from_iter(paths.filter(|path| is_named_like_results(path)));
    files.sort();
    files
}

/// Only shards with the spec of `wanted` count. They need its options too if `has_options`, and else those of most shards.
pub fn merge(files: &[PathBuf], spec: &Spec, wanted: &Setup, has_options: bool) -> Merged {
    let mut gaps = Vec::new();
    let shards = read_all(files, &mut gaps);
    let setups = Vec::from_iter(shards.iter().map(|(_, shard)| &shard.header.setup));
    let usual = if has_options { None } else { most_common(&setups, &wanted.fingerprint) };
    // Results stay good when the tool that makes the report is a later one.
    let tool = setups.first().unwrap_or(&wanted).tool.clone();
    let wanted = usual.cloned().unwrap_or_else(|| Setup { tool, ..wanted.clone() });

    let mut headers = Vec::new();
    let mut records = BTreeMap::new();
    let mut notes = BTreeSet::new();
    let given = BTreeSet::from_iter(shards.iter().map(|(_, shard)| shard.header.shard));
    for (path, ShardFile { header, records: mut own }) in shards {
        let name = format!("Shard {} ({})", header.shard, path.display());
        if let Some(difference) = header.setup.difference_from(&wanted) {
            gaps.push(format!("{name} has results of {difference}, which are left out."));
            continue;
        }
        let mut ids = HashSet::new();
        own.retain(|record| record.fits(spec) && ids.insert(record.id.clone()));
        if own.len() < header.logs {
            let logs = counted(header.logs, "log");
            gaps.push(format!("{name} is unfinished: it has results for {} of its {logs}.", own.len()));
        }
        own.into_iter().for_each(|record| add(&mut records, record, &mut gaps));
        notes.extend(note_on_left_out(&header.left_out).map(|note| format!("The search {note}.")));
        headers.push(header);
    }
    for count in BTreeSet::from_iter(given.iter().map(|shard| shard.count)) {
        let numbers =
            BTreeSet::from_iter(given.iter().filter(|shard| shard.count == count).map(|shard| shard.number));
        gaps.extend(missing(&numbers, count));
        gaps.extend(disagreement(&headers, count));
    }
    let release =
        (wanted.tool != env!("CARGO_PKG_VERSION")).then(|| format!(" by cargo-lola {}", wanted.tool));
    let origin = format!(
        "Results were taken from {}{}.",
        counted(headers.len(), "shard"),
        release.unwrap_or_default()
    );
    Merged {
        records: records.into_values().collect(),
        options: wanted.options,
        gaps,
        notes: [origin].into_iter().chain(notes.into_iter().take(MOST_NOTES)).collect(),
    }
}

/// The setup that most shards of this spec have. Of several it is the first.
fn most_common<'a>(setups: &[&'a Setup], fingerprint: &str) -> Option<&'a Setup> {
    let of_spec = setups.iter().copied().filter(|setup| setup.fingerprint == fingerprint);
    of_spec.rev().max_by_key(|&setup| setups.iter().filter(|&&other| other == setup).count())
}

fn read_all<'a>(files: &'a [PathBuf], gaps: &mut Vec<String>) -> Vec<(&'a Path, ShardFile)> {
    let mut seen = HashSet::new();
    let mut shards = Vec::new();
    for path in files.iter().filter(|&path| seen.insert(path.canonicalize().unwrap_or(path.clone()))) {
        match ShardFile::read(path) {
            Ok(Some(shard)) => shards.push((path.as_path(), shard)),
            Ok(None) => gaps.push(format!("{} is empty.", path.display())),
            Err(error) => gaps.push(format!("{}.", message(&error).replace("\n  help:", ";"))),
        }
    }
    shards
}

/// A log may be in several files, as a missing path is. Of two different results the worse is kept.
fn add(records: &mut BTreeMap<(String, String), Record>, record: Record, gaps: &mut Vec<String>) {
    match records.entry((record.outcome.log.clone(), record.id.clone())) {
        Entry::Vacant(place) => _ = place.insert(record),
        Entry::Occupied(earlier) if earlier.get().outcome == record.outcome => {}
        Entry::Occupied(mut earlier) => {
            gaps.push(format!(
                "{} has two different results, of which the worse is shown.",
                record.outcome.log
            ));
            if worst_first(&record.outcome) < worst_first(&earlier.get().outcome) {
                earlier.insert(record);
            }
        }
    }
}

fn missing(numbers: &BTreeSet<u32>, count: u32) -> Option<String> {
    let lacking = (1..=count).filter(|number| !numbers.contains(number));
    let mut names = Vec::from_iter(lacking.take(MOST_MISSING).map(|number| format!("{number}/{count}")));
    let more = count as usize - numbers.len() - names.len();
    names.extend((more > 0).then(|| format!("{more} more")));
    match &names[..] {
        [] => None,
        [only] => Some(format!("Shard {only} is missing.")),
        _ => Some(format!("Shards {} are missing.", listed(&names, "and"))),
    }
}

/// A log that came after its own shard had run would otherwise be in no result at all.
fn disagreement(headers: &[Header], count: u32) -> Option<String> {
    let mut of_split = headers.iter().filter(|header| count > 1 && header.shard.count == count);
    let first = of_split.next()?;
    let other = of_split.find(|header| header.found_digest != first.found_digest)?;
    Some(format!(
        "The shards did not find the same logs: {} found {}, and {} found {}. Run them again, which resumes.",
        first.shard, first.found, other.shard, other.found
    ))
}
