//! The report as one HTML file. It has no script, and loads nothing.

mod evidence;
mod fleet;
pub mod html;
mod logs;
mod requirements;

use super::conclusion::Check;
use super::model::{Report, Status};
use crate::wording::listed;
use html::{Content, Html, html};

/// A cell lists so many tests or logs, and counts the rest.
const MOST_IN_A_CELL: usize = 5;

pub fn render(report: &Report) -> String {
    let tools = report.tools.iter().map(|tool| format!("{} {}", tool.name, tool.version));
    let sections = [
        evidence::proof(&report.proof),
        evidence::faults(&report.faults),
        evidence::memory(&report.memory),
        requirements::section(report),
        evidence::tests(report),
        logs::section(report),
        evidence::definitions(&report.spec),
    ];
    let page = html!(
        include_str!("page.html"),
        style = Html::from_template(concat!(include_str!("page.css"), include_str!("fleet.css")).into()),
        file = report.spec.file,
        fingerprint = report.spec.fingerprint,
        kind = if report.spec.timed { "Timed" } else { "In steps" },
        tools = Vec::from_iter(tools).join(", "),
        result = result(report),
        checks = Html::from_iter(report.checks().iter().zip(ANCHORS).map(check)),
        sections = Html::from_iter(sections),
    );
    page.into_string()
}

/// The section that each of [`Report::checks`] leads to.
const ANCHORS: [&str; 5] = ["proof", "faults", "tests", "requirements", "logs"];

fn check((Check { title, status, summary }, anchor): (&Check, &str)) -> Html {
    html!(
        "<tr><th scope=\"row\"><a href=\"#{anchor}\">{title}</a></th><td>{badge}</td><td>{summary}</td></tr>\n",
        anchor,
        title,
        badge = badge(*status),
        summary,
    )
}

/// The result of the whole, and each check that keeps it from being a pass.
fn result(report: &Report) -> Html {
    let checks = report.checks();
    let sentences = [
        (Status::Failed, "Failed"),
        (Status::Error, "Could not be done in full"),
        (Status::Undecided, "Undecided"),
        (Status::NotRun, "Not run"),
        (Status::Incomplete, "Incomplete"),
    ]
    .into_iter()
    .filter_map(|(status, words)| {
        let with_status = checks.iter().filter(|check| check.status == status);
        let titles = Vec::from_iter(with_status.map(|check| check.title.to_lowercase()));
        (!titles.is_empty()).then(|| format!("{words}: {}.", listed(&titles, "and")))
    });
    let text = match report.result {
        Status::Passed => "Every check was run, and has passed.".into(),
        _ => Vec::from_iter(sentences).join(" "),
    };
    html!("{badge} <span>{text}</span>", badge = badge(report.result), text)
}

/// The mark of a status. Its word, its sign and its border each tell it from a pass without any colour.
pub fn badge(status: Status) -> Html {
    worded_badge(status, status.name())
}

pub fn worded_badge(status: Status, words: &str) -> Html {
    let sign = match status {
        Status::Passed => "✓",
        Status::Incomplete => "◐",
        Status::NotRun => "○",
        Status::Undecided => "?",
        Status::Failed => "✗",
        Status::Error => "!",
    };
    html!(
        "<span class=\"badge {class}\"><span aria-hidden=\"true\">{sign}</span> {words}</span>",
        class = status.name().replace(' ', "-"),
        sign,
        words,
    )
}

/// Nothing, if there are no items.
pub fn list<T: Content>(items: impl IntoIterator<Item = T>) -> Option<Html> {
    let items = Vec::from_iter(items.into_iter().map(|item| html!("<li>{item}</li>", item)));
    (!items.is_empty()).then(|| html!("<ul>{items}</ul>\n", items = Html::from_iter(items)))
}

/// The first few items, and the number of the others.
fn short_list(mut items: impl Iterator<Item = Html>) -> Option<Html> {
    let mut shown = Vec::from_iter(items.by_ref().take(MOST_IN_A_CELL));
    let more = items.count();
    shown.extend((more > 0).then(|| html!("and {more} more", more)));
    list(shown)
}

/// Text whose line breaks and indentation matter.
fn preformatted(text: &str) -> Html {
    html!("<pre>{text}</pre>\n", text)
}

/// A time, or in a spec that is not timed a position.
pub fn moment(report: &Report, at: u64) -> String {
    if report.spec.timed { lola_core::Time::from_nanos(at).to_string() } else { format!("position {at}") }
}
