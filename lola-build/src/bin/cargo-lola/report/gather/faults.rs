//! The search for faults, as `check --faults` does it.

use super::{Skipped, status_of};
use crate::check::search;
use crate::report::CheckArgs;
use crate::report::conclusion::named_counts;
use crate::report::model::{FaultSearch, Firing, Operations, Requirement, Status};
use lola_build::internal::diagnostic::{Severity, counted, render};
use lola_build::internal::faults::{self, Answer, Consistency, Findings, Truth};
use lola_build::internal::ir::Spec;
use lola_build::internal::plan::Analysis;
use lola_build::{Config, Error};
use std::collections::BTreeSet;

pub fn skipped(reason: &Skipped) -> FaultSearch {
    FaultSearch {
        status: Status::NotRun,
        left_out: reason.is_left_out(),
        summary: reason.sentence(),
        details: reason.details(),
        operations: None,
    }
}

/// What it finds of each trigger goes into `requirements`.
pub fn run(
    analysis: &Analysis,
    config: &Config,
    args: &CheckArgs,
    requirements: &mut [Requirement],
) -> FaultSearch {
    try_to_run(analysis, config, args, requirements).unwrap_or_else(|error| FaultSearch {
        status: Status::Error,
        left_out: false,
        summary: "It broke off, so nothing is established.".into(),
        details: Some(error.to_string()),
        operations: None,
    })
}

fn try_to_run(
    analysis: &Analysis,
    config: &Config,
    args: &CheckArgs,
    requirements: &mut [Requirement],
) -> Result<FaultSearch, Error> {
    let options = faults::Options {
        solver: args.solver.options(),
        time_limit: args.time_limit,
        mission: args.mission.iter().fold(config.chosen_mission(), |all, &limit| all.with(limit)),
        ..faults::Options::default()
    };
    let mut status = Status::Passed;
    let mut sentences = Vec::new();
    let mut details = Vec::new();
    let mut operations = None;
    for searched in faults::searches(analysis) {
        let findings = search(searched, &options)?;
        status = status.max(status_of_search(&findings));
        details.extend(in_detail(searched, &findings));
        // The search of the monitor itself comes first, and that of the assertions after it.
        if operations.is_none() {
            operations = Some(count_operations(&findings));
            sentences.extend(about_monitor(&findings));
            enter_triggers(&searched.spec, &findings, requirements);
        } else {
            sentences.push(about_assertions(&findings));
        }
        sentences.extend(findings.solver_failure.is_some().then(|| "The solver has failed.".into()));
    }
    details.retain(|text| !text.is_empty());
    let details = Some(details.join("\n\n"));
    Ok(FaultSearch { status, left_out: false, summary: sentences.join(" "), details, operations })
}

/// An alarm that is not settled does not fail `check`, but a review must not take the search for complete.
fn status_of_search(findings: &Findings) -> Status {
    let has_open_alarm = findings.triggers.iter().any(|(_, firing)| *firing == faults::Firing::Undecided);
    match findings.trouble() {
        Some(kind) => status_of(kind),
        None if has_open_alarm => Status::Incomplete,
        None => Status::Passed,
    }
}

/// The paragraphs that `check --faults` prints, with only a line for each note.
fn in_detail(analysis: &Analysis, findings: &Findings) -> [String; 4] {
    let source = &analysis.source;
    let (notes, graver): (Vec<_>, Vec<_>) =
        findings.diagnostics(analysis).into_iter().partition(|each| each.severity == Severity::Note);
    [
        findings.summary(analysis).trim_end().to_owned(),
        render(source, &graver, false),
        Vec::from_iter(notes.iter().map(|note| note.headline(source))).join("\n"),
        findings.solver_failure.as_ref().map(Error::to_string).unwrap_or_default(),
    ]
}

fn count_operations(findings: &Findings) -> Operations {
    let mut counts = Operations::default();
    for operation in &findings.operations {
        *match operation.answer {
            Answer::Impossible => &mut counts.impossible,
            Answer::Reachable(_) => &mut counts.reachable,
            Answer::Undecided { .. } => &mut counts.undecided,
        } += 1;
    }
    counts
}

fn about_monitor(findings: &Findings) -> Vec<String> {
    let proviso = match findings.assumptions {
        Consistency::Contradict { .. } => return vec!["The assumptions contradict each other.".into()],
        Consistency::NoAssumptions | Consistency::NotChecked => String::new(),
        Consistency::Hold { .. } | Consistency::Undecided { .. } => ", while the assumptions hold".into(),
        Consistency::Limit { most_steps, .. } => {
            format!(", while the assumptions hold, and so for at most {}", counted(most_steps, "step"))
        }
    };
    let mission = match findings.mission.is_endless() {
        true => String::new(),
        false => format!(", within a mission of {}", findings.mission),
    };
    let mut sentences = vec![match findings.operations.len() {
        0 => "The spec has no operation that can fault.".into(),
        all => format!(
            "{}: {}{mission}{proviso}.",
            counted(all, "operation"),
            answers(count_operations(findings))
        ),
    }];
    let is_in_doubt = matches!(findings.assumptions, Consistency::Undecided { .. });
    sentences.extend(is_in_doubt.then(|| "The assumptions may contradict each other.".into()));
    let with = |firing| findings.triggers.iter().filter(|(_, found)| *found == firing).count();
    let alarms = named_counts([
        (with(faults::Firing::Never), "never raised"),
        (with(faults::Firing::Always), "always raised"),
        (with(faults::Firing::Undecided), "not settled"),
    ]);
    sentences.extend((!alarms.is_empty()).then(|| format!("Alarms: {alarms}.")));
    let silenced = BTreeSet::from_iter(findings.silenced.iter().map(|each| each.trigger)).len();
    sentences.extend((silenced > 0).then(|| format!("A NaN can silence {}.", counted(silenced, "alarm"))));
    sentences
}

fn answers(Operations { impossible, reachable, undecided }: Operations) -> String {
    named_counts([(reachable, "can fault"), (undecided, "undecided"), (impossible, "proved never to fault")])
}

fn about_assertions(findings: &Findings) -> String {
    let with = |is_meant: fn(&Truth) -> bool| {
        findings.assertions.iter().filter(|(_, truth)| is_meant(truth)).count()
    };
    let counts = named_counts([
        (with(|truth| matches!(truth, Truth::False(_))), "false"),
        (with(|truth| matches!(truth, Truth::NeverKnown)), "never known"),
        (with(|truth| matches!(truth, Truth::NeverSeen | Truth::Undecided { .. })), "undecided"),
        (with(|truth| matches!(truth, Truth::Proved)), "proved"),
    ]);
    let operations = Operations { impossible: 0, ..count_operations(findings) };
    match (counts.is_empty(), answers(operations)) {
        (true, _) => "The assertions were not checked.".into(),
        (false, doubts) if doubts.is_empty() => format!("Assertions: {counts}."),
        (false, doubts) => format!("Assertions: {counts}; of their operations, {doubts}."),
    }
}

fn enter_triggers(spec: &Spec, findings: &Findings, requirements: &mut [Requirement]) {
    for ((id, _), requirement) in spec.triggers().zip(requirements) {
        let found = findings.triggers.iter().find(|(trigger, _)| *trigger == id);
        requirement.firing = found.map(|(_, firing)| match firing {
            faults::Firing::Never => Firing::Never,
            faults::Firing::Always => Firing::Always,
            faults::Firing::Sometimes => Firing::Sometimes,
            faults::Firing::Undecided => Firing::Undecided,
        });
        requirement.can_be_silenced_by_nan = Some(findings.silenced.iter().any(|each| each.trigger == id));
    }
}
