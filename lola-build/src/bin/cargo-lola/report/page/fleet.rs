//! The view of a fleet: logs against requirements, with the way to each log's findings and to its plot.

use super::html::{Html, html};
use super::{badge, list, moment};
use crate::fleet;
use crate::report::model::Report;
use crate::run::outcome::{LogResult, Outcome, RequirementOutcome, Verdict};
use std::ops::Range;
use std::path::Path;

/// So many digits fit on paper beside a log's name and result. More requirements go into a further table.
const DIGITS_ACROSS: usize = 60;

/// One log, with its place in [`Report::logs`].
pub struct Row<'a> {
    pub number: usize,
    pub log: &'a Outcome,
    /// Whether it also has a row in the table of findings.
    pub has_details: bool,
}

/// What is lacking, and where the results come from.
pub fn remarks(report: &Report) -> Html {
    let gaps = list(&report.fleet.gaps).map(|gaps| {
        html!("<div class=\"gaps\"><b>These are not the results of all logs.</b>{gaps}</div>\n", gaps)
    });
    let notes = report.fleet.notes.iter().map(|note| html!("<p class=\"note\">{note}</p>\n", note));
    html!("{gaps}{notes}", gaps, notes = Html::from_iter(notes))
}

pub fn view(report: &Report, rows: &[Row]) -> Html {
    let count = report.requirements.len();
    let columns = columns_per_table(report);
    let starts = (0..count.max(1)).step_by(columns);
    let tables = starts.map(|start| table(report, rows, start..count.min(start + columns)));
    let hint =
        report.fleet.plots.is_empty().then_some(" With --plot FOLDER, each log gets a link to its plot.");
    html!(
        "<p class=\"note\">The worst log is first. A number counts alarms, ✓ is passed, ? is undecided, and – is not judged.{hint}</p>\n{tables}",
        hint,
        tables = Html::from_iter(tables),
    )
}

fn columns_per_table(report: &Report) -> usize {
    let alarms = report.logs.iter().flat_map(|log| &log.requirements).map(|each| each.alarms);
    let widest_number = alarms.fold(report.logs.len() as u64, u64::max).to_string().len();
    // A title is as wide as two digits, and the padding as one.
    DIGITS_ACROSS / (widest_number.max(2) + 1)
}

fn table(report: &Report, rows: &[Row], columns: Range<usize>) -> Html {
    let requirements = &report.requirements[columns.clone()];
    let titles = requirements.iter().map(|each| {
        html!("<th scope=\"col\" title=\"{text}\"><span>{id}</span></th>", text = each.text, id = each.id)
    });
    let totals = requirements.iter().map(|each| html!("<td>{count}</td>", count = each.logs.violated));
    html!(
        "<div class=\"fleet\"><table>\n<thead><tr><th>Log</th><th>Result</th><th>Plot</th>{titles}</tr></thead>\n\
         <tr class=\"totals\"><th scope=\"row\" colspan=\"3\">Logs that violate it</th>{totals}</tr>\n{rows}</table></div>\n",
        titles = Html::from_iter(titles),
        totals = Html::from_iter(totals),
        rows = Html::from_iter(rows.iter().map(|each| row(report, each, columns.clone()))),
    )
}

fn row(report: &Report, &Row { number, log, has_details }: &Row, columns: Range<usize>) -> Html {
    let name = match has_details {
        true => html!("<a href=\"#log-{number}\">{name}</a>", number, name = log.log),
        false => html!("{name}", name = log.log),
    };
    html!(
        "<tr><th scope=\"row\">{name}</th><td>{badge}</td><td>{plot}</td>{cells}</tr>\n",
        name,
        badge = badge(log.result.into()),
        plot = plot_link(report, log),
        cells = Html::from_iter(log.requirements[columns].iter().map(|each| cell(report, each))),
    )
}

fn cell(report: &Report, outcome: &RequirementOutcome) -> Html {
    match outcome.verdict {
        Verdict::Passed => html!("<td>✓</td>"),
        Verdict::NotJudged => html!("<td class=\"unjudged\">–</td>"),
        Verdict::Undecided => html!("<td class=\"doubted\">?</td>"),
        Verdict::Violated => html!(
            "<td class=\"violated\" title=\"{id}, from {first}\">{alarms}</td>",
            id = outcome.id,
            first = outcome.first.map(|at| moment(report, at)),
            alarms = outcome.alarms,
        ),
    }
}

pub fn plot_link(report: &Report, log: &Outcome) -> Option<Html> {
    let plot = report.fleet.plots.get(&log.log)?;
    Some(html!("<a class=\"plot\" href=\"{address}\">plot</a>", address = relative_address(plot)))
}

/// Whatever a stored report has as a path, the address leads to a file, and names no scheme and no server.
fn relative_address(path: &Path) -> String {
    let mut address = ".".to_owned();
    for part in path.components() {
        address.push('/');
        for &byte in part.as_os_str().as_encoded_bytes() {
            match byte {
                b'.' | b'-' | b'_' => address.push(byte.into()),
                _ if byte.is_ascii_alphanumeric() => address.push(byte.into()),
                _ => address += &format!("%{byte:02X}"),
            }
        }
    }
    address
}

/// The logs, the worst first. A long list of logs about which there is nothing to say would bury the others.
pub fn rows(report: &Report) -> Vec<Row<'_>> {
    const MOST_PLAIN_PASSES: usize = 20;
    let is_plain = |log: &Outcome| log.result == LogResult::Passed && log.warnings.is_empty();
    let shows_all = report.logs.iter().filter(|log| is_plain(log)).count() <= MOST_PLAIN_PASSES;
    let row = |(number, log)| Row { number, log, has_details: shows_all || !is_plain(log) };
    let mut rows = Vec::from_iter(report.logs.iter().enumerate().map(row));
    rows.sort_by_cached_key(|row| fleet::worst_first(row.log));
    rows
}
