//! What CI gets of a run: the exit status, and a file of JUnit XML.

use super::outcome::{LogResult, Outcome, RequirementOutcome, Verdict};
use crate::junit::{self, Case, CaseResult, Suite};
use crate::shell::Status;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lola_build::Error;
use lola_build::internal::diagnostic::counted;
use lola_build::internal::ir::{Spec, Trigger};
use lola_build::internal::plan::Analysis;
use lola_core::Severity;
use lola_log::Seconds;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct VerdictArgs {
    /// Exit with 1 only for faults, and for alarms of at least this severity
    #[arg(long, value_name = "SEVERITY", default_value = "info", value_parser = severities())]
    fail_on: Severity,
    /// Also write the result of each requirement as JUnit XML
    #[arg(long, value_name = "FILE.xml")]
    pub junit: Option<PathBuf>,
}

fn severities() -> impl TypedValueParser<Value = Severity> {
    PossibleValuesParser::new(Severity::ALL.map(Severity::name))
        .map(|name| super::outcome::severity_named(&name))
}

impl VerdictArgs {
    fn counts(&self, requirement: &RequirementOutcome) -> bool {
        requirement.severity() >= self.fail_on
    }

    fn any_counts(&self, outcome: &Outcome, verdict: Verdict) -> bool {
        outcome.requirements.iter().any(|each| each.verdict == verdict && self.counts(each))
    }

    /// The status for the alarms and faults of a log.
    pub fn status_of_findings(&self, outcome: &Outcome) -> Status {
        if outcome.faults > 0 || self.any_counts(outcome, Verdict::Violated) {
            Status::Finding
        } else {
            Status::Fine
        }
    }

    /// Nobody reads the warnings of a thousand logs, so in a fleet a log that has not passed never has the status 0.
    pub fn status_in_fleet(&self, outcome: &Outcome) -> Status {
        let is_unjudged = outcome.requirements.iter().all(|each| each.verdict == Verdict::NotJudged);
        let is_undecided = !outcome.lacking.is_empty()
            || self.any_counts(outcome, Verdict::Undecided)
            || (is_unjudged && outcome.result == LogResult::Undecided);
        let of_log = match outcome.result {
            LogResult::Error => Status::Failed,
            _ if is_undecided => Status::Undecided,
            _ => Status::Fine,
        };
        of_log.max(self.status_of_findings(outcome))
    }

    /// Each log is a suite. Its cases are the log itself, and then each requirement.
    pub fn write_junit(&self, analysis: &Analysis, outcomes: &[Outcome]) -> Result<(), Error> {
        let Some(path) = &self.junit else { return Ok(()) };
        let spec = &analysis.spec;
        let suite = |outcome: &Outcome| {
            let requirements = outcome.requirements.iter().zip(spec.triggers());
            let cases = requirements.map(|(each, (_, trigger))| {
                let name = if each.id == each.name {
                    each.name.clone()
                } else {
                    format!("{} ({})", each.name, each.id)
                };
                case(name, self.result_of_requirement(spec, each, trigger), String::new())
            });
            Suite {
                name: outcome.log.clone(),
                cases: [case_of_log(spec, outcome)].into_iter().chain(cases).collect(),
            }
        };
        junit::write(path, &Vec::from_iter(outcomes.iter().map(suite)))
    }

    fn result_of_requirement(&self, spec: &Spec, each: &RequirementOutcome, trigger: &Trigger) -> CaseResult {
        let violation = || {
            let first = moment(spec, each.first.unwrap_or_default());
            format!("{} from {first} [{}]: {}", counted(each.alarms, "alarm"), each.severity, trigger.title)
        };
        match each.verdict {
            Verdict::Passed => CaseResult::Passed,
            Verdict::Violated if self.counts(each) => CaseResult::Failed(violation()),
            Verdict::Violated => {
                CaseResult::Skipped(format!("below `--fail-on {}`: {}", self.fail_on, violation()))
            }
            verdict if each.reasons.is_empty() => CaseResult::Skipped(verdict.name().to_owned()),
            verdict => CaseResult::Skipped(format!("{}: it {}", verdict.name(), each.reasons.join(", and "))),
        }
    }
}

fn case_of_log(spec: &Spec, outcome: &Outcome) -> Case {
    let faults = outcome.faulted.iter().map(|each| {
        format!("{} in {} from {}", counted(each.faults, "fault"), each.stream, moment(spec, each.first))
    });
    let result = match &outcome.error {
        Some(error) => CaseResult::Error(error.clone()),
        None if outcome.faults > 0 => CaseResult::Failed(Vec::from_iter(faults).join("\n")),
        None if !outcome.lacking.is_empty() => {
            CaseResult::Skipped(format!("no value, or only NaN, for {}", outcome.lacking.join(", ")))
        }
        None if outcome.result == LogResult::Undecided => CaseResult::Skipped("undecided".to_owned()),
        None => CaseResult::Passed,
    };
    let warnings = outcome.warnings.iter().map(|text| format!("warning: {text}\n"));
    let notes = outcome.notes.iter().map(|text| format!("note: {text}\n"));
    case("the log is whole and runs without faults".to_owned(), result, warnings.chain(notes).collect())
}

fn case(name: String, result: CaseResult, output: String) -> Case {
    Case { name, place: None, duration: Duration::ZERO, result, output }
}

fn moment(spec: &Spec, at: u64) -> String {
    if spec.is_timed { format!("{} s", Seconds(at.into())) } else { format!("position {at}") }
}
