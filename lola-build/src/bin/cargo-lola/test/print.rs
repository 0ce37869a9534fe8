//! What `cargo lola test` prints.

use crate::junit::{Case, CaseResult, Suite};
use anstyle::AnsiColor;
use lola_build::internal::diagnostic::{counted, printable};
use lola_build::internal::plan::Analysis;

pub fn heading(analysis: &Analysis, chosen: usize) -> String {
    let count = match analysis.tests.len() {
        0 => "no tests".to_owned(),
        all if all == chosen => counted(all, "test"),
        all => format!("{chosen} of {}", counted(all, "test")),
    };
    format!("{}: {count}\n", analysis.source.name())
}

/// A line with the result and the name, and the reasons below it.
pub fn case(case: &Case) -> String {
    let (word, colour, reasons) = match &case.result {
        CaseResult::Passed => ("ok", AnsiColor::Green, ""),
        CaseResult::Failed(text) => ("FAILED", AnsiColor::Red, text.as_str()),
        CaseResult::Error(text) => ("ERROR", AnsiColor::Red, text.as_str()),
        CaseResult::Skipped(text) => ("skip", AnsiColor::Yellow, text.as_str()),
    };
    let style = colour.on_default().bold();
    let details: String = reasons
        .lines()
        .chain(case.output.lines())
        .map(|line| format!("          {}\n", printable(line)))
        .collect();
    format!("  {style}{word:<6}{style:#}  {}\n{details}", printable(&case.name))
}

pub fn summary(suites: &[Suite], left_out: usize) -> String {
    // The case that stands for a spec with an error has no place.
    let (tests, bad_specs): (Vec<&Case>, Vec<&Case>) =
        suites.iter().flat_map(|suite| &suite.cases).partition(|case| case.place.is_some());
    let count =
        |is_counted: fn(&CaseResult) -> bool| tests.iter().filter(|case| is_counted(&case.result)).count();
    let passed = count(|result| matches!(result, CaseResult::Passed));
    let failed = count(|result| matches!(result, CaseResult::Failed(_)));
    let unrun = tests.len() - passed - failed;
    let mut parts = vec![format!("{passed} passed"), format!("{failed} failed")];
    parts.extend((unrun > 0).then(|| format!("{unrun} could not be run")));
    parts.extend((left_out > 0).then(|| format!("{left_out} filtered out")));
    parts.extend((!bad_specs.is_empty()).then(|| format!("{} not tested", counted(bad_specs.len(), "spec"))));
    format!("\n{}\n", parts.join(", "))
}
