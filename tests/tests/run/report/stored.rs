//! The JSON as a stored format.

use super::{WITHOUT_SOLVER, flights};
use crate::Folder;
use lola_tests::{succeed, workspace_dir};
use serde_json::{Value as Json, json};
use std::process::Command;

/// The unedited output of the first release that had `report`. Never write it anew.
const VERSION_1: &str = include_str!("../../../released/report-1.json");

pub fn version_1() -> Json {
    serde_json::from_str(VERSION_1).unwrap()
}

/// `report` with each of its strings replaced by what `change` makes of the name of its field, and of the string.
pub fn with_strings(report: &Json, field: &str, change: &mut impl FnMut(&str, &str) -> String) -> Json {
    match report {
        Json::String(text) => change(field, text).into(),
        Json::Array(items) => items.iter().map(|item| with_strings(item, field, change)).collect(),
        Json::Object(fields) => {
            fields.iter().map(|(name, value)| (name.clone(), with_strings(value, name, change))).collect()
        }
        other => other.clone(),
    }
}

#[test]
fn a_report_of_version_1_opens_whole() {
    let folder = Folder::new("", "");
    folder.write("kept.json", VERSION_1);
    let outcome = folder.report(&["kept.json", "--format", "json"]);
    assert_eq!(serde_json::from_str::<Json>(&outcome.stdout).ok(), Some(version_1()), "{}", outcome.stderr);

    let page = folder.page_of(&version_1());
    let entities = [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&#39;", "'"), ("&amp;", "&")];
    let text = entities.iter().fold(page, |text, (entity, character)| text.replace(entity, character));
    let shown = "file fingerprint definitions summary details trusts also_trusts id name description log error extent \
                 warnings notes log_options";
    with_strings(&version_1(), "", &mut |field, string| {
        assert!(
            !shown.split(' ').any(|each| each == field) || text.contains(string),
            "the page lacks {string}"
        );
        String::new()
    });
}

#[test]
fn a_stored_report_gives_the_page_and_the_status_of_a_new_one() {
    let folder = flights();
    let arguments = [&["spec.lola", "log.csv", "calm.csv", "idle.csv"][..], &WITHOUT_SOLVER].concat();
    for out in ["new.html", "new.json"] {
        assert_eq!(folder.report(&[&arguments[..], &["--out", out]].concat()).status, Some(1));
    }
    assert_eq!(folder.report(&["new.json", "--out", "again.html"]).status, Some(1));
    assert_eq!(folder.read("again.html"), folder.read("new.html"));
    assert_eq!(folder.report(&["new.json", "--format", "json"]).stdout, folder.read("new.json"));
    for extra in ["log.csv", "--no-proof", "--timed", "--hold"] {
        folder.report(&["new.json", extra]).assert_fails_with(&[&format!("`{extra}` can have no effect")]);
    }
}

#[test]
fn a_file_of_another_version_or_kind_is_refused_by_name() {
    let folder = Folder::new("", "");
    for (text, cause) in [
        (r#"{"format": "lola-report", "version": 2, "logs": 7}"#, "version 2, and cargo-lola"),
        (r#"{"format": "lola-report", "version": 0}"#, "the unknown version 0"),
        (r#"{"format": "lola-report", "version": "1"}"#, "the unknown version \"1\""),
        (r#"{"format": "lola-report"}"#, "without a `version`"),
        (r#"{"format": "lola-report", "version": 1}"#, "is a damaged report: missing field `result`"),
        (r#"{"version": 1, "requirements": []}"#, "is no report of `cargo lola report`"),
        (&VERSION_1[..2000], "cut short"),
        ("", "is no report"),
    ] {
        folder.write("other.json", text);
        folder.report(&["other.json", "--out", "page.html"]).assert_fails_with(&["other.json", cause]);
    }
    folder.write("other.json", b"\xff\xfe{\0");
    folder.report(&["other.json"]).assert_fails_with(&["other.json is UTF-16"]);
}

#[test]
fn a_report_that_contradicts_itself_is_refused() {
    let folder = Folder::new("", "");
    for (pointer, value, cause) in [
        ("/result", json!("passed"), "its result is `passed`, but its checks give `failed`"),
        ("/proof/status", json!("fine"), "unknown variant `fine`"),
        ("/spec/fingerprint", json!("\"; } body { display: none }"), "not 64 hexadecimal digits"),
        ("/requirements/0/tests/expecting_alarm", json!([99]), "names a test that is not there"),
        ("/requirements/0/tests/failing", json!([99]), "no failed test of its own"),
        ("/requirements/0/logs/passed", json!(99), "are not those of its logs"),
        ("/logs/0/requirements", json!([]), "has other requirements than the spec"),
        ("/logs/0/result", json!("passed"), "is called passed, but has"),
        ("/tools/0", json!({ "name": "a", "version": "1", "more": 1 }), "unknown field `more`"),
    ] {
        let mut report = version_1();
        *report.pointer_mut(pointer).unwrap() = value;
        folder.write("edited.json", report.to_string());
        folder.report(&["edited.json"]).assert_fails_with(&["edited.json is a damaged report", cause]);
    }
}

#[test]
fn thousands_of_logs_take_a_line_each() {
    let folder = flights();
    let (_, mut report) = folder.report_on_logs(&["log.csv"]);
    report["logs"] = json!(vec![&report["logs"][0]; 2000]);
    for row in report["requirements"].as_array_mut().unwrap() {
        row["logs"]["violated"] = json!(2000);
    }
    let page = folder.page_of(&report);
    assert!(page.contains("2000 logs: 2000 failed.") && page.contains("and 1995 more"));
    let stored = folder.report(&["stored.json", "--format", "json"]).stdout;
    assert_eq!(stored.lines().filter(|line| line.contains("\"log\":\"log.csv\"")).count(), 2000);
    assert!(stored.len() < 2000 * 1000, "{} bytes", stored.len());
}

#[test]
#[ignore = "needs Python's jsonschema, and z3; tests/all runs it"]
fn the_schema_fits_real_reports() {
    let folder = flights();
    let mut wrong = version_1();
    wrong["logs"][0]["requirements"][0]["verdict"] = json!("fine");
    let reports = [
        version_1(),
        folder.report_on_logs(&[]).1,
        folder.report_as_json(&["log.csv", "calm.csv", "idle.csv", "cut.csv", "gone.csv"]).1,
        folder.report_as_json(&["--solver", "gone"]).1,
        Folder::new("input x: Int8\nassume x > 0\noutput y := x * x", "x\n99\n")
            .report_as_json(&["log.csv"])
            .1,
        wrong,
    ];
    folder.write("reports.json", json!(reports).to_string());
    let script = "import json, sys, jsonschema\n\
        schema, reports = (json.load(open(path, encoding='utf-8')) for path in sys.argv[1:])\n\
        jsonschema.Draft202012Validator.check_schema(schema)\n\
        for report in reports: print([error.json_path for error in jsonschema.Draft202012Validator(schema).iter_errors(report)])";
    let mut python = Command::new("python3");
    python.args(["-c", script]).arg(workspace_dir().join("docs/report.schema.json"));
    let errors = succeed(python.arg(folder.0.path().join("reports.json"))).stdout;
    assert_eq!(
        String::from_utf8_lossy(&errors),
        "[]\n".repeat(5) + "['$.logs[0].requirements[0].verdict']\n"
    );
}
