//! Takes over what an earlier run of a shard has left.

use super::results::{Journal, Record};
use super::search::FoundLog;
use super::worker::{Done, Findings, Worker};
use crate::run::Console;
use lola_build::Error;
use lola_build::internal::diagnostic::{counted, printable};
use std::collections::{BTreeMap, HashMap, HashSet};

/// Begins the journal with the earlier results that still hold, and gives those by the numbers of their logs.
pub fn resume(
    journal: &Journal,
    worker: &Worker,
    logs: &[FoundLog],
    console: &mut Console,
) -> Result<BTreeMap<usize, Done>, Error> {
    let mut done = BTreeMap::new();
    if let Some(earlier) = journal.earlier()? {
        let path = journal.path();
        if let Some(other) = earlier.header.difference_from(&journal.header) {
            console.note(&format!("{} has results of {other}, so all logs are run anew", path.display()));
        } else {
            warn_of_dropped(&earlier.records, logs, journal, console);
            done = reusable(earlier.records, worker, logs, journal);
            let left = logs.len() - done.len();
            let kept = counted(done.len(), "log");
            console.note(&format!("resuming from {}: {kept} done, {left} to run", path.display()));
        }
    }
    journal.begin(done.values().map(|done| &done.record))?;
    Ok(done)
}

/// Whoever runs one folder after another may expect their results to add up.
fn warn_of_dropped(records: &[Record], logs: &[FoundLog], journal: &Journal, console: &mut Console) {
    let ids: HashSet<String> = logs.iter().map(FoundLog::id).collect();
    let dropped = Vec::from_iter(records.iter().filter(|record| !ids.contains(&record.id)));
    if let Some(first) = dropped.first() {
        console.warn(format!(
            "{} loses the results of {} that this run does not have, such as {}; \
             give all paths in one command, or give each command its own `--results`",
            journal.path().display(),
            counted(dropped.len(), "log"),
            printable(&first.outcome.log)
        ));
    }
}

fn reusable(
    records: Vec<Record>,
    worker: &Worker,
    logs: &[FoundLog],
    journal: &Journal,
) -> BTreeMap<usize, Done> {
    let mut records: HashMap<String, Record> =
        records.into_iter().map(|record| (record.id.clone(), record)).collect();
    let reuse = |(number, log): (usize, &FoundLog)| {
        let record = records.remove(&log.id()).filter(|record| worker.can_reuse(record, log, journal))?;
        let findings = match record.findings_bytes {
            Some(_) => Findings::Stored(journal.findings_path(&record.id)),
            None => Findings::None,
        };
        Some((number, Done { record, findings }))
    };
    logs.iter().enumerate().filter_map(reuse).collect()
}
