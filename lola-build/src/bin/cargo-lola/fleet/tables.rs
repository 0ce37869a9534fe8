//! What `run --each` prints as text: the logs against the requirements, and the counts for each requirement.

use super::ranking::worst_first;
use crate::identity::Identity;
use crate::run::outcome::{LogResult, Outcome, RequirementOutcome, Verdict};
use crate::table::Title::{Left, Right};
use crate::table::{Side, table, wide_table};
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::ir::Spec;
use std::collections::BTreeMap;

/// If the names of the requirements take more characters than this, their columns are numbered instead.
const WIDEST_TITLES: usize = 80;
/// Paths are long by nature, and columns that one pushed aside would be read as their neighbours.
const WIDEST_PATH: usize = 300;
/// No more kinds of warning and of note are printed.
const MOST_WARNINGS: usize = 20;
const MOST_NOTES: usize = 5;

const LEGEND: &str = "  A number counts alarms. `ok` is passed, `?` is undecided, and `-` is not judged.\n";

fn names(spec: &Spec) -> Vec<String> {
    spec.triggers().map(|(_, trigger)| Identity::of(trigger).name).collect()
}

fn are_numbered(spec: &Spec) -> bool {
    names(spec).iter().map(|name| name.chars().count() + 2).sum::<usize>() > WIDEST_TITLES
}

/// A row for each log, the worst first.
pub fn of_logs(spec: &Spec, outcomes: &[Outcome]) -> String {
    let mut names = names(spec);
    if are_numbered(spec) {
        names = (1..=names.len()).map(|number| number.to_string()).collect();
    }
    let has_faults = outcomes.iter().any(|outcome| outcome.faults > 0);
    let mut titles = vec![("log".to_owned(), Side::Left), ("result".to_owned(), Side::Left)];
    titles.extend(
        names.into_iter().chain(has_faults.then(|| "faults".to_owned())).map(|name| (name, Side::Right)),
    );
    let mut outcomes = Vec::from_iter(outcomes);
    outcomes.sort_by_cached_key(|outcome| worst_first(outcome));
    let rows = outcomes.into_iter().map(|outcome| {
        let mut row = vec![printable(&outcome.log).into_owned(), outcome.result.name().to_owned()];
        row.extend(outcome.requirements.iter().map(cell));
        let faults = if outcome.extent.is_some() { outcome.faults.to_string() } else { "-".to_owned() };
        row.extend(has_faults.then_some(faults));
        row
    });
    wide_table(&titles, rows, WIDEST_PATH) + LEGEND
}

fn cell(requirement: &RequirementOutcome) -> String {
    match requirement.verdict {
        Verdict::Violated => requirement.alarms.to_string(),
        Verdict::Undecided => "?".to_owned(),
        Verdict::NotJudged => "-".to_owned(),
        Verdict::Passed => "ok".to_owned(),
    }
}

/// Such as `12 logs: 2 failed, 1 with an error, 0 undecided, 9 passed`.
pub fn headline(outcomes: &[Outcome]) -> String {
    let with = |result| outcomes.iter().filter(|outcome| outcome.result == result).count();
    format!(
        "{}: {} failed, {} with an error, {} undecided, {} passed",
        counted(outcomes.len(), "log"),
        with(LogResult::Failed),
        with(LogResult::Error),
        with(LogResult::Undecided),
        with(LogResult::Passed)
    )
}

/// A row for each requirement, with the number of logs that have each verdict.
pub fn of_requirements(spec: &Spec, outcomes: &[Outcome]) -> String {
    let rows = spec.triggers().enumerate().map(|(index, (_, trigger))| {
        let Identity { name, id, severity, .. } = Identity::of(trigger);
        let with = |verdict| {
            outcomes
                .iter()
                .filter(|outcome| outcome.requirements[index].verdict == verdict)
                .count()
                .to_string()
        };
        [
            (index + 1).to_string(),
            name,
            printable(&id).into(),
            severity.to_owned(),
            with(Verdict::Violated),
            with(Verdict::Undecided),
            with(Verdict::NotJudged),
            with(Verdict::Passed),
            printable(&trigger.title).into(),
        ]
    });
    let has_ids = spec.triggers().any(|(_, trigger)| trigger.label.id.is_some());
    let titles = [
        Right("column").only_if(are_numbered(spec)),
        Left("requirement"),
        Left("id").only_if(has_ids),
        Left("severity"),
        Right("violated"),
        Right("undecided"),
        Right("not judged"),
        Right("passed"),
        Left("message"),
    ];
    if spec.triggers().next().is_none() { String::new() } else { table(titles, rows) }
}

pub fn warnings(outcomes: &[Outcome]) -> Vec<String> {
    let of_logs = outcomes.iter().flat_map(|Outcome { log, warnings, result, .. }| {
        let is_unexplained = *result == LogResult::Undecided && warnings.is_empty();
        let texts =
            warnings.iter().map(String::as_str).chain(is_unexplained.then_some("nothing was checked"));
        texts.map(move |text| (log.as_str(), text))
    });
    joined(of_logs, MOST_WARNINGS)
}

/// They say what a verdict rests on, such as a unit of time that was assumed or a stamp that was not believed.
pub fn notes(outcomes: &[Outcome]) -> Vec<String> {
    let of_logs =
        outcomes.iter().flat_map(|each| each.notes.iter().map(|text| (each.log.as_str(), text.as_str())));
    joined(of_logs, MOST_NOTES)
}

/// A line for each text among the `remarks`, which are a log and a text each. The most frequent come first.
fn joined<'a>(remarks: impl Iterator<Item = (&'a str, &'a str)>, most: usize) -> Vec<String> {
    let mut logs_by_text: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for (log, text) in remarks {
        let rest = text.strip_prefix(log).unwrap_or_default();
        let text = rest.strip_prefix(": ").or(rest.strip_prefix(' ')).unwrap_or(text);
        logs_by_text.entry(text).or_default().push(log);
    }
    let mut kinds = Vec::from_iter(logs_by_text);
    kinds.sort_by_key(|(_, logs)| (std::cmp::Reverse(logs.len()), logs[0]));
    let mut lines = Vec::from_iter(kinds.iter().take(most).map(|(text, logs)| match logs[..] {
        [only] => format!("{}: {text}", printable(only)),
        _ => format!("{} and {} more: {text}", printable(logs[0]), logs.len() - 1),
    }));
    if let more @ 1.. = kinds.len() - lines.len() {
        lines.push(format!("and {more} more; `--format jsonl` has the warnings and notes of each log"));
    }
    lines
}
