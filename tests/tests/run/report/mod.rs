//! `cargo lola report`: what it says of each requirement, and where it writes that.

mod browser;
mod manifest;
#[cfg(unix)]
mod solver;
mod stored;

use crate::requirements::{FLIGHT, RETURNS};
use crate::{Folder, Outcome};
use serde_json::{Value as Json, json};

const WITHOUT_SOLVER: [&str; 2] = ["--no-proof", "--no-faults"];
/// A flight of [`RETURNS`] that asks for each requirement, and meets it.
const CALM: &str = "time,armed,lost,mode,motor\n0,true,false,1,20\n1,,true,4,\n3,,,,30\n";

impl Folder {
    fn report(&self, arguments: &[&str]) -> Outcome {
        Outcome::of(self.lola(&["report"]).args(arguments))
    }

    /// The exit status and the JSON of a report on `spec.lola`.
    fn report_as_json(&self, arguments: &[&str]) -> (i32, Json) {
        let outcome = self.report(&[&["spec.lola", "--format", "json"], arguments].concat());
        let report = serde_json::from_str(&outcome.stdout).unwrap_or_else(|_| panic!("{outcome:#?}"));
        (outcome.status.unwrap(), report)
    }

    fn report_on_logs(&self, logs: &[&str]) -> (i32, Json) {
        self.report_as_json(&[logs, &WITHOUT_SOLVER].concat())
    }

    /// The page of a stored report.
    fn page_of(&self, report: &Json) -> String {
        self.write("stored.json", report.to_string());
        let outcome = self.report(&["stored.json", "--format", "html"]);
        assert!(outcome.stdout.ends_with("</html>\n"), "{outcome:#?}");
        outcome.stdout
    }
}

/// Logs of [`RETURNS`] with each result: `log.csv` fails, `calm.csv` passes, `idle.csv` lacks an input, and `cut.csv`
/// breaks off.
fn flights() -> Folder {
    let folder = Folder::new(RETURNS, FLIGHT);
    folder.write("calm.csv", CALM);
    folder.write("idle.csv", "time,armed,lost,mode,motor\n0,false,false,1,\n3,,,1,\n");
    folder.write("cut.csv", format!("{CALM}4,,,,oops\n5,,,,30\n"));
    folder
}

/// The element of the page with this id, which must not have another of its `tag` inside.
fn element<'a>(page: &'a str, tag: &str, id: &str) -> &'a str {
    let (_, rest) = page.split_once(&format!("<{tag} id=\"{id}\">")).unwrap_or_else(|| panic!("no {id}"));
    rest.split_once(&format!("</{tag}>")).unwrap().0
}

/// The words of each badge in some markup.
fn badges(markup: &str) -> Vec<&str> {
    let each = markup.split("class=\"badge ").skip(1);
    each.map(|badge| badge.split("</span>").nth(1).unwrap().trim()).collect()
}

#[test]
fn a_row_has_the_requirement_and_its_results() {
    let folder = flights();
    let (status, report) = folder.report_on_logs(&["calm.csv", "log.csv"]);
    assert_eq!((status, &report["result"]), (1, &json!("failed")));
    let row = &report["requirements"][0];
    let expected = json!({
        "id": "TEMP-1",
        "name": "stays_cool",
        "kind": "requirement",
        "severity": "critical",
        "place": "spec.lola:4:1",
        "text": "require stays_cool: !held(motor > 100.0, 2s) \"Too hot.\"",
        "description": "The drive may get <b>hot</b>, but not stay so.",
        "logs": { "passed": 1, "violated": 1, "undecided": 0, "not_judged": 0, "unread": 0 },
    });
    expected.as_object().unwrap().iter().for_each(|(field, value)| assert_eq!(&row[field], value));
    assert_eq!(report["logs"][1]["requirements"][0]["first"], 4_000_000_000_u64);
    assert_eq!(
        report["spec"]["fingerprint"],
        lola_tests::analyse(RETURNS).unwrap().fingerprint().to_string()
    );

    let page = folder.page_of(&report);
    let row = element(&page, "tr", "requirement-0");
    assert_eq!(badges(row), ["no test", "covered", "violated"]);
    assert!(row.contains("log.csv</a> at 4 s"), "{row}");
}

const TESTED: &str = r#"parameter most: Int8 := 5
input x: Int8
trigger high: x > most
trigger low: x < 0
/// Six is too much.
test "high" { at 0: x = 5
    at 1: x = 6
    expect high at 1
    only high }
"#;

#[test]
fn a_row_has_the_tests_that_check_it_and_what_they_cover() {
    let folder = Folder::new(TESTED, "");
    // A test sets its own parameters.
    let (status, report) = folder.report_on_logs(&["--set", "most=9"]);
    assert_eq!(status, 0);
    let expected = json!([{
        "name": "high", "description": "Six is too much.", "place": "spec.lola:6:1", "status": "passed", "details": null,
    }]);
    assert_eq!(report["tests"], expected);
    let page = folder.page_of(&report);
    assert_eq!(badges(element(&page, "tr", "requirement-0")), ["passed", "covered", "no log"]);
    assert_eq!(badges(element(&page, "tr", "requirement-1")), ["no test", "incomplete", "no log"]);

    // That a test sees no alarm does not show that there can be one.
    folder.write("spec.lola", TESTED.replace("only high", ""));
    let (_, report) = folder.report_on_logs(&[]);
    assert_eq!(
        report["requirements"][1]["tests"],
        json!({ "expecting_alarm": [], "expecting_silence": [0], "failing": [] })
    );
    assert_eq!(badges(element(&folder.page_of(&report), "tr", "requirement-1"))[0], "incomplete");
}

#[test]
fn a_test_that_fails_or_cannot_be_run_covers_nothing() {
    let folder = Folder::new("", "");
    let unrunnable =
        "input x: Int8\ntrigger high: x > 5\ntest \"gone\" { log \"gone.csv\"\nexpect high at 1 }";
    for (spec, status, result, cause) in [
        (&TESTED.replace("high at 1", "high at 0")[..], 1, "failed", "high"),
        (unrunnable, 2, "error", "gone.csv"),
    ] {
        folder.write("spec.lola", spec);
        let (found, report) = folder.report_on_logs(&[]);
        assert_eq!((found, &report["result"]), (status, &json!(result)));
        assert!(report["tests"][0]["details"].as_str().unwrap().contains(cause), "{report}");
        let page = folder.page_of(&report);
        assert_eq!(badges(element(&page, "tr", "requirement-0")), [result, "incomplete", "no log"]);
    }
}

#[test]
fn a_failed_test_marks_only_the_rows_that_it_fails_on() {
    let spec = "input x, y: Int8\noutput twice := x * 2\ntrigger high: twice > 10\nrequire low: y < 5\ntrigger y == 3\n\
                test \"right\" { at 0: x = 6, y = 5 expect high at 0 expect low at 0 }\n";
    let many = Vec::from_iter((0..11).map(|position| format!("expect high at {position}"))).join(" ");
    let folder = Folder::new("", "");
    for (test, expected) in [
        ("at 0: x = 5 expect high at 0", ["failed", "passed", "incomplete"]),
        ("at 0: x = 6, y = 5 expect high at 0", ["passed", "failed", "incomplete"]),
        ("at 0: y = 3", ["passed", "passed", "failed"]),
        ("at 0: x = 1 expect twice == 3 at 0", ["failed", "passed", "incomplete"]),
        ("at 0: x = -100", ["failed", "passed", "incomplete"]),
        // The failures that are only counted may be about any row.
        (&format!("at 0: x = 1 {many}"), ["failed"; 3]),
    ] {
        folder.write("spec.lola", format!("{spec}test \"wrong\" {{ {test} }}"));
        let (status, report) = folder.report_on_logs(&[]);
        assert_eq!(status, 1);
        let page = folder.page_of(&report);
        for (index, badge) in expected.into_iter().enumerate() {
            let row = element(&page, "tr", &format!("requirement-{index}"));
            assert_eq!(badges(row)[0], badge, "{test}: {row}");
            let words = if badge == "failed" { "It fails in:" } else { "1 failed on something else" };
            assert!(row.contains(words), "{test}: {row}");
        }
    }

    // The alarm that a failed test has rightly expected makes no pass.
    folder.write("spec.lola", spec.replace("expect low at 0", ""));
    let page = folder.page_of(&folder.report_on_logs(&[]).1);
    assert_eq!(badges(element(&page, "tr", "requirement-0"))[0], "incomplete");
}

#[test]
fn memory_is_what_explain_says() {
    for spec in [RETURNS, "input cells: [Int16; 100]\noutput rise := max(cells - cells[-2, cells])"] {
        let folder = Folder::new(spec, "");
        let memory = &folder.report_on_logs(&[]).1["memory"];
        let explained = Outcome::of(&mut folder.lola(&["explain", "spec.lola"])).stdout;
        assert!(explained.contains(&format!("monitor: {} bytes", memory["monitor_bytes"])), "{explained}");
        let shares = memory["streams"].as_array().unwrap().iter().map(|each| each["bytes"].as_u64().unwrap());
        assert_eq!(memory["monitor_bytes"], shares.sum::<u64>());
    }
}

#[test]
fn what_was_not_run_is_no_pass() {
    let folder = flights();
    let (status, report) = folder.report_on_logs(&[]);
    assert_eq!((status, &report["result"]), (0, &json!("incomplete")));
    let page = folder.page_of(&report);
    assert_eq!(
        badges(element(&page, "section", "summary")).join(", "),
        format!("incomplete{}", ", not run".repeat(5))
    );
    assert!(!page.contains("badge passed") && !page.contains("proved"), "{page}");
}

#[test]
fn a_missing_solver_is_not_run_and_fails_the_command() {
    let folder = flights();
    let mut command = folder.lola(&["report", "spec.lola", "--out", "report.json"]);
    let outcome = Outcome::of(command.env("PATH", "").env_remove("LOLA_SOLVER"));
    assert_eq!(outcome.status, Some(3), "{outcome:#?}");
    let report: Json = serde_json::from_str(&folder.read("report.json")).unwrap();
    for check in [&report["proof"], &report["faults"]] {
        assert_eq!((&check["status"], &check["left_out"]), (&json!("not_run"), &json!(false)));
        assert!(check["details"].as_str().unwrap().contains("apt install z3"));
    }
    assert_eq!(folder.report(&["report.json"]).status, Some(3));
}

#[test]
fn a_log_that_is_not_read_in_full_never_passes_and_covers_nothing() {
    let folder = flights();
    folder.write("other.csv", "time,speed\n0,1\n");
    folder.write("empty.csv", "");
    let (status, report) = folder.report_on_logs(&["cut.csv", "gone.csv", "other.csv", "empty.csv"]);
    assert_eq!((status, &report["result"]), (2, &json!("error")));
    for row in report["requirements"].as_array().unwrap() {
        assert_eq!(row["logs"]["unread"], 4);
        assert!(row["coverage"].as_array().unwrap().iter().all(|part| part["by_logs"] == false));
    }
    let page = folder.page_of(&report);
    assert!(!page.contains("badge passed") && page.contains("oops") && page.contains("gone.csv"), "{page}");

    // Nor does a good log beside it make the row a pass.
    let page = folder.page_of(&folder.report_on_logs(&["calm.csv", "gone.csv"]).1);
    assert_eq!(badges(element(&page, "tr", "requirement-0"))[2], "undecided");
}

#[test]
fn the_exit_status_is_that_of_the_worst_log() {
    let folder = flights();
    folder.write("hot_and_cut.csv", format!("{FLIGHT}11,,,,oops\n12,,,,20\n"));
    for (logs, status, result) in [
        (&["calm.csv"][..], 0, "incomplete"),
        (&["calm.csv", "idle.csv"], 3, "undecided"),
        (&["idle.csv", "log.csv"], 1, "failed"),
        (&["log.csv", "cut.csv"], 2, "failed"),
        (&["hot_and_cut.csv"], 2, "failed"),
    ] {
        let (found, report) = folder.report_on_logs(logs);
        assert_eq!((found, &report["result"]), (status, &json!(result)), "{logs:?}");
    }
}

#[test]
fn a_requirement_that_no_log_judges_has_not_passed() {
    let folder = Folder::new(RETURNS, CALM.replace("true", "false"));
    let page = folder.page_of(&folder.report_on_logs(&["log.csv"]).1);
    assert_eq!(badges(element(&page, "tr", "requirement-1"))[2], "not judged");
    assert_eq!(badges(element(&page, "section", "logs"))[0], "incomplete");
}

#[test]
fn the_options_for_the_logs_count_and_are_recorded() {
    let folder = Folder::new("parameter most: Int8 := 5\ninput x: Int8\ntrigger x > most", "y\n7\n\n");
    let (status, report) = folder.report_on_logs(&["log.csv", "--set", "most=9", "--map=x=y", "--hold"]);
    assert_eq!((status, &report["log_options"]), (0, &json!(["--set most=9", "--map x=y", "--hold"])));
    folder.report(&["spec.lola", "--set", "mots=9"]).assert_fails_with(&["mots"]);
}

#[test]
fn a_bad_target_is_refused_and_nothing_is_lost() {
    let folder = flights();
    folder.write("log.json", CALM);
    for (arguments, cause) in [
        (&["--out", "calm.csv"][..], "would overwrite a file that is no report"),
        (&["--out", "spec.lola", "--format", "html"], "would overwrite a file that the report is made from"),
        (&["log.json", "--out", "./log.json"], "would overwrite a file that the report is made from"),
        (&["--out", "report.html", "--format", "json"], "does not fit `--format`"),
        (&["--out", "report.pdf"], "end it in `.html` or `.json`"),
        (&["--out", "gone/report.html"], "cannot write gone/report.html"),
    ] {
        folder.report(&[&["spec.lola"], arguments].concat()).assert_fails_with(&[cause]);
    }
    assert_eq!(["spec.lola", "calm.csv", "log.json"].map(|name| folder.read(name)), [RETURNS, CALM, CALM]);
    folder.report(&["calm.csv", "spec.lola"]).assert_fails_with(&["the spec comes first"]);
}

#[test]
fn a_bad_spec_gets_its_errors_and_no_report() {
    let folder = Folder::new("trigger nothing", "");
    let outcome = folder.report(&["spec.lola", "--out", "report.html"]);
    assert!(outcome.status == Some(1) && outcome.stderr.contains("spec.lola:1:9"), "{outcome:#?}");
    assert!(!folder.0.path().join("report.html").exists());
}
