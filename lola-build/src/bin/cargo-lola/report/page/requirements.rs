//! The table with a row for each requirement and trigger, and then for each assumption.

use super::html::{Html, html};
use super::{badge, list, moment, preformatted, short_list, worded_badge};
use crate::report::conclusion::named_counts;
use crate::report::model::{
    CoveragePart, Firing, Kind, LogCounts, Report, Requirement, Status, TestsOfRequirement,
};
use crate::run::outcome::Verdict;
use lola_build::internal::diagnostic::counted;

pub fn section(report: &Report) -> Html {
    let mut requirements = Vec::from_iter(report.requirements.iter().enumerate());
    requirements.sort_by_key(|(_, each)| each.kind == Kind::Assumption);
    let rows = requirements.into_iter().map(|(index, each)| row(report, index, each));
    let contents = match report.requirements.is_empty() {
        true => html!("<p>The spec has no requirement and no trigger, so its monitor raises no alarm.</p>\n"),
        false => html!(
            "<p class=\"note\">A requirement or trigger is covered when it was violated, when it was asked and met, and when \
             each condition in it has decided its result both ways. Each of these is a part. A test that has failed covers nothing.</p>\n\
             <table>\n<thead><tr><th class=\"requirement\">Requirement</th><th>Tests</th><th class=\"coverage\">Coverage</th><th>Logs</th></tr></thead>\n\
             {rows}</table>\n",
            rows = Html::from_iter(rows),
        ),
    };
    html!(
        "<section id=\"requirements\">\n<h2>Requirements and triggers</h2>\n{contents}</section>\n",
        contents
    )
}

fn row(report: &Report, index: usize, requirement: &Requirement) -> Html {
    html!(
        "<tr id=\"requirement-{index}\">\n<td>{statement}</td>\n<td data-title=\"Tests\">{tests}</td>\n\
         <td data-title=\"Coverage\">{coverage}</td>\n<td data-title=\"Logs\">{logs}</td>\n</tr>\n",
        index,
        statement = statement(requirement),
        tests = tests(report, &requirement.tests),
        coverage = coverage(report, requirement),
        logs = logs(report, index, requirement.logs),
    )
}

fn statement(requirement: &Requirement) -> Html {
    let Requirement { id, name, severity, place, .. } = requirement;
    let kind = match requirement.kind {
        Kind::Requirement => "Requirement",
        Kind::Trigger => "Trigger",
        Kind::Assumption => "Assumption",
    };
    html!(
        "<b class=\"id\">{id}</b> {name} <span class=\"severity\" data-severity=\"{severity}\">severity {severity}</span>\n\
         {description}{text}<small>{kind} at {place}</small>{findings}",
        id,
        name = (name != id).then(|| html!("<code>{name}</code>", name)),
        severity,
        description =
            requirement.description.as_ref().map(|text| html!("<p class=\"prose\">{text}</p>\n", text)),
        text = preformatted(&requirement.text),
        kind,
        place,
        findings = findings(requirement),
    )
}

/// What the search for faults has against it.
fn findings(requirement: &Requirement) -> Html {
    let firing = requirement.firing.and_then(|firing| match firing {
        Firing::Never => Some((Status::Failed, "Its alarm can never be raised.")),
        Firing::Always => Some((Status::Failed, "Its alarm is always raised.")),
        Firing::Undecided => Some((
            Status::Undecided,
            "The search has not settled whether its alarm can be both raised and avoided.",
        )),
        Firing::Sometimes => None,
    });
    let nan = (requirement.can_be_silenced_by_nan == Some(true))
        .then(|| html!("<p><small><b>A NaN can silence it.</b></small></p>"));
    let firing = firing
        .map(|(status, text)| html!("<p>{badge} <small>{text}</small></p>", badge = badge(status), text));
    Html::from_iter(firing.into_iter().chain(nan))
}

fn tests(report: &Report, own: &TestsOfRequirement) -> Html {
    let status = report.status_of_tests(own);
    if status == Status::NotRun {
        return worded_badge(status, "no test");
    }
    let with = |status| own.all().filter(|&index| report.tests[index].status == status).count();
    let counts = named_counts([
        (own.failing.len(), "failed"),
        (with(Status::Error), "could not be run"),
        (with(Status::Failed).saturating_sub(own.failing.len()), "failed on something else"),
        (with(Status::Passed), "passed"),
    ]);
    let link = |&index: &usize| {
        html!("<a href=\"#test-{number}\">{name}</a>", number = index + 1, name = report.tests[index].name)
    };
    let titled = |title: &str, tests: &[usize]| {
        short_list(tests.iter().map(link)).map(|names| html!("<p>{title}</p>{names}", title, names))
    };
    html!(
        "{badge}<p>{counts}.</p>{failing}{alarm}",
        badge = badge(status),
        counts,
        failing = titled("It fails in:", &own.failing),
        alarm = titled("Its alarm is expected in:", &own.expecting_alarm)
            .unwrap_or_else(|| html!("<p>No test expects its alarm.</p>")),
    )
}

fn coverage(report: &Report, requirement: &Requirement) -> Html {
    let parts = match &requirement.coverage {
        None if requirement.kind == Kind::Assumption => {
            return html!("<small>An assumption has none.</small>");
        }
        Some(parts) if !(report.tests.is_empty() && report.logs.is_empty()) => parts,
        _ => return worded_badge(Status::NotRun, "not measured"),
    };
    let count = |is_counted: fn(&CoveragePart) -> bool| parts.iter().filter(|part| is_counted(part)).count();
    let covered = count(CoveragePart::is_covered);
    let by_logs = count(|part| part.by_logs && !part.by_tests);
    let left = parts.iter().filter(|part| !part.is_covered()).map(|part| with_code(&part.text));
    html!(
        "{badge}<p>{covered} of {all}{by_logs}.</p>{left}",
        badge = if covered == parts.len() {
            worded_badge(Status::Passed, "covered")
        } else {
            badge(Status::Incomplete)
        },
        covered,
        all = counted(parts.len(), "part"),
        by_logs = (by_logs > 0).then(|| format!(", {by_logs} only by logs")),
        left = list(left).map(|items| html!("<p>Never seen:</p>{items}", items)),
    )
}

/// `text` with what it has between backticks set as code.
fn with_code(text: &str) -> Html {
    let pieces = text.split('`').enumerate();
    pieces
        .map(
            |(number, piece)| {
                if number % 2 == 0 { html!("{piece}", piece) } else { html!("<code>{piece}</code>", piece) }
            },
        )
        .collect()
}

fn logs(report: &Report, index: usize, counts: LogCounts) -> Html {
    // The logs that are lacking may violate it.
    let status =
        if report.fleet.gaps.is_empty() { counts.status() } else { counts.status().max(Status::Undecided) };
    let words = match status {
        Status::NotRun => return worded_badge(Status::NotRun, "no log"),
        Status::Failed => "violated",
        Status::Incomplete => "not judged",
        other => other.name(),
    };
    let outcomes =
        report.logs.iter().enumerate().map(|(number, log)| (number, log, &log.requirements[index]));
    let violations =
        outcomes.filter(|(.., own)| own.verdict == Verdict::Violated).map(|(number, log, own)| {
            let first = own.first.map(|at| format!(" at {}", moment(report, at)));
            html!("<a href=\"#log-{number}\">{name}</a>{first}", number, name = log.log, first)
        });
    html!(
        "{badge}<p class=\"prose\">{counts}</p>{violations}",
        badge = worded_badge(status, words),
        counts = named_counts([
            (counts.violated, "violated"),
            (counts.unread, "not read in full"),
            (counts.undecided, "undecided"),
            (counts.not_judged, "not judged"),
            (counts.passed, "passed"),
        ])
        .replace(", ", "\n"),
        violations = short_list(violations),
    )
}
