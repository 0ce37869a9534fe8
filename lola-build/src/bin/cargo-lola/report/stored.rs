//! Writes a report as JSON, and opens one again.

use super::model::{FORMAT, LogCounts, Report, Status, VERSION};
use crate::run::outcome::{LogResult, Outcome, Verdict};
use lola_build::Error;
use lola_build::internal::diagnostic::{clip, printable, quoted};
use serde::Deserialize;
use serde_json::Value as Json;
use std::path::Path;

/// The fields that every version has.
#[derive(Deserialize)]
struct Header {
    format: Option<Json>,
    version: Option<Json>,
}

/// The text is indented, but for the logs. Each of those is one line, which keeps a fleet's file small and easy to search.
pub fn to_json(report: &Report) -> Result<String, Error> {
    let write = || {
        let mut text = serde_json::to_string_pretty(report)?;
        text.truncate(text.len() - "\n}".len());
        text += ",\n  \"logs\": [";
        for (index, log) in report.logs.iter().enumerate() {
            text += if index == 0 { "\n    " } else { ",\n    " };
            text += &serde_json::to_string(log)?;
        }
        serde_json::Result::Ok(text + "\n  ]\n}\n")
    };
    write().map_err(|cause| Error::environment(format!("cannot write the report as JSON: {cause}")))
}

pub fn open(path: &Path) -> Result<Report, Error> {
    let name = path.display();
    let bytes =
        std::fs::read(path).map_err(|cause| Error::environment(format!("cannot read {name}: {cause}")))?;
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&bytes);
    parse(bytes).map_err(|problem| Error::environment(format!("{name} {}", printable(&clip(&problem, 600)))))
}

/// An error is the rest of a sentence about the file.
fn parse(bytes: &[u8]) -> Result<Report, String> {
    if bytes.starts_with(&[0xff, 0xfe]) {
        return Err(
            "is UTF-16, as PowerShell's `>` writes it; save it as UTF-8, or write it with `--out`".into()
        );
    }
    let header: Header = serde_json::from_slice(bytes)
        .map_err(|cause| format!("is no report, or one that is cut short or damaged: {cause}"))?;
    if header.format.is_none_or(|format| format != FORMAT) {
        return Err(format!("is no report of `cargo lola report`: it lacks `\"format\": \"{FORMAT}\"`"));
    }
    let version = header.version.ok_or("is a report without a `version`")?;
    let readable = format!("cargo-lola {} reads version {VERSION}", env!("CARGO_PKG_VERSION"));
    match version.as_u64() {
        Some(VERSION) => {}
        Some(later @ VERSION..) => {
            return Err(format!(
                "is a report of version {later}, and {readable}; open it with a later release"
            ));
        }
        _ => return Err(format!("is a report of the unknown version {version}; {readable}")),
    }
    let damaged = |cause: String| format!("is a damaged report: {cause}");
    let report = serde_json::from_slice(bytes).map_err(|cause| damaged(cause.to_string()))?;
    check_references(&report).and_then(|()| check_conclusions(&report)).map_err(damaged)?;
    Ok(report)
}

fn demand(holds: bool, otherwise: impl FnOnce() -> String) -> Result<(), String> {
    if holds { Ok(()) } else { Err(otherwise()) }
}

/// All that the page takes for granted.
fn check_references(report: &Report) -> Result<(), String> {
    let fingerprint = &report.spec.fingerprint;
    let is_hash = fingerprint.len() == 64 && fingerprint.bytes().all(|digit| digit.is_ascii_hexdigit());
    demand(is_hash, || "the fingerprint is not 64 hexadecimal digits".into())?;
    for requirement in &report.requirements {
        let tests = &requirement.tests;
        demand(tests.all().all(|index| index < report.tests.len()), || {
            format!("{} names a test that is not there", quoted(&requirement.name))
        })?;
        let has_failed = |&index: &usize| {
            tests.all().any(|own| own == index) && report.tests[index].status == Status::Failed
        };
        demand(tests.failing.iter().all(has_failed), || {
            format!("{} calls a test failing that is no failed test of its own", quoted(&requirement.name))
        })?;
    }
    for log in &report.logs {
        let names = log.requirements.iter().map(|each| &each.name);
        demand(names.eq(report.requirements.iter().map(|each| &each.name)), || {
            format!("the log {} has other requirements than the spec", quoted(&log.log))
        })?;
    }
    Ok(())
}

/// A script reads the stored results and the page the evidence behind them, so the two must agree.
fn check_conclusions(report: &Report) -> Result<(), String> {
    for log in &report.logs {
        demand(log.result != LogResult::Passed || is_flawless(log), || {
            format!("the log {} is called passed, but has an error, an alarm or a fault", quoted(&log.log))
        })?;
    }
    for test in &report.tests {
        demand(matches!(test.status, Status::Passed | Status::Failed | Status::Error), || {
            format!("the test {} has a status that no test can have", quoted(&test.name))
        })?;
    }
    for (index, requirement) in report.requirements.iter().enumerate() {
        demand(requirement.logs == LogCounts::of(&report.logs, index), || {
            format!("the counts of logs for {} are not those of its logs", quoted(&requirement.name))
        })?;
    }
    let implied = report.implied_result();
    demand(report.result == implied, || {
        format!("its result is `{}`, but its checks give `{}`", report.result.name(), implied.name())
    })
}

fn is_flawless(log: &Outcome) -> bool {
    let is_violated = log.requirements.iter().any(|each| each.verdict == Verdict::Violated);
    log.error.is_none() && log.alarms == 0 && log.faults == 0 && !is_violated
}
