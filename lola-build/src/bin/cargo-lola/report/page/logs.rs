//! The section on logs, with the findings of each.

use super::evidence::section_of_check;
use super::fleet::{self, Row};
use super::html::{Html, html};
use super::{badge, list, moment, preformatted};
use crate::report::model::Report;
use crate::run::outcome::{Faulted, Outcome, RequirementOutcome, Verdict};
use crate::wording::listed;
use lola_build::internal::diagnostic::counted;

pub fn section(report: &Report) -> Html {
    let (status, summary) = report.result_of_logs();
    let options = (!report.log_options.is_empty()).then(|| {
        html!("<p>Logs were read with <code>{options}</code>.</p>\n", options = report.log_options.join(" "))
    });
    let mut logs = fleet::rows(report);
    let view = (logs.len() > 1).then(|| fleet::view(report, &logs));
    logs.retain(|log| log.has_details);
    let table = (!logs.is_empty()).then(|| {
        html!(
            "<table>\n<thead><tr><th class=\"log\">Log</th><th class=\"result\">Result</th><th>Findings</th></tr></thead>\n\
             {rows}</table>\n",
            rows = Html::from_iter(logs.iter().map(|&Row { number, log, .. }| row(report, number, log))),
        )
    });
    section_of_check(
        "logs",
        "Logs",
        (status, &summary),
        html!("{remarks}{options}{view}{table}", remarks = fleet::remarks(report), options, view, table),
    )
}

fn row(report: &Report, number: usize, log: &Outcome) -> Html {
    html!(
        "<tr id=\"log-{number}\"><td>{name}<br><small>{extent}</small> {plot}</td><td>{badge}</td><td>{error}{findings}</td></tr>\n",
        number,
        name = log.log,
        extent = log.extent,
        plot = fleet::plot_link(report, log),
        badge = badge(log.result.into()),
        error = log.error.as_deref().map(preformatted),
        findings = list(findings(report, log)),
    )
}

fn findings(report: &Report, log: &Outcome) -> Vec<Html> {
    let with = |verdict| log.requirements.iter().filter(move |each| each.verdict == verdict);
    let mut findings = Vec::from_iter(with(Verdict::Violated).map(|each| violation(report, each)));
    findings.extend(log.faulted.iter().map(|faulted| faults(report, faulted)));
    // Of a log with an error, the error says it all.
    if log.error.is_none() {
        findings.extend(with(Verdict::Undecided).map(|each| {
            html!(
                "<b>{id}</b> is undecided: it {reasons}.",
                id = each.id,
                reasons = each.reasons.join(", and ")
            )
        }));
        let unjudged = Vec::from_iter(with(Verdict::NotJudged).map(|each| each.id.clone()));
        findings.extend(
            (!unjudged.is_empty()).then(|| html!("Not judged: {ids}.", ids = listed(&unjudged, "and"))),
        );
    }
    let remarks = log.warnings.iter().chain(&log.notes);
    findings.extend(remarks.map(|remark| html!("<span class=\"prose note\">{remark}</span>", remark)));
    findings
}

fn violation(report: &Report, outcome: &RequirementOutcome) -> Html {
    html!(
        "<b>{id}</b>: {alarms}{first}.",
        id = outcome.id,
        alarms = counted(outcome.alarms, "alarm"),
        first = outcome.first.map(|at| format!(", from {}", moment(report, at))),
    )
}

fn faults(report: &Report, Faulted { stream, faults, first }: &Faulted) -> Html {
    html!(
        "<b>{stream}</b>: {faults}, from {first}.",
        stream,
        faults = counted(*faults, "fault"),
        first = moment(report, *first)
    )
}
