//! What counts as passed, and how the table, JUnit and the exit status say it.

use super::{SPEC, heats, small_fleet, text};
use crate::sketch::{NATIVE, every, flight};
use crate::{Folder, Outcome};

#[test]
fn the_table_has_the_worst_log_first() {
    let folder = small_fleet();
    folder.write("logs/e_parked.csv", "time,heat,armed\n0,10,false\n");
    folder.write("logs/f_other.csv", "time,speed\n0,10\n");
    folder.write("logs/g_no_rows.csv", "time,heat,armed\n");
    folder.write("logs/notes.txt", "Flown on Monday.\n");
    let outcome = folder.each(&["logs"]);
    assert_eq!(outcome.status, Some(2));
    insta::assert_snapshot!(format!("{}---\n{}", outcome.stderr, outcome.stdout));
}

#[test]
fn many_requirements_get_numbered_columns() {
    let triggers = (0..12).map(|limit| format!("trigger is_over_{limit}: heat > {limit}\n"));
    let folder = Folder::new(&format!("input heat: Int32\n{}", String::from_iter(triggers)), heats(&[2]));
    let words = folder.each(&["log.csv"]).stdout.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(words.starts_with("log result 1 2 3 4 5 6 7 8 9 10 11 12 log.csv failed 1 1 ok ok"), "{words}");
    assert!(words.contains(" 2 is_over_1 error 1 0 0 0 heat > 1 3 is_over_2 error 0 0 0 1 "), "{words}");
}

/// The result of one log, the verdict of each requirement, and the exit status.
fn judged(spec: &str, log: &str) -> String {
    let outcome = Folder::new(spec, log).each_as_json(&["log.csv"]);
    let [closing] = &outcome.closing_lines()[..] else { panic!("{outcome:#?}") };
    let verdicts = closing["requirements"].as_array().unwrap().iter().map(|each| text(&each["verdict"]));
    format!(
        "{}: {} ({})",
        text(&closing["result"]),
        Vec::from_iter(verdicts).join(" "),
        outcome.status.unwrap()
    )
}

#[test]
fn silence_is_a_pass_only_where_it_means_something() {
    let cases = [
        ("require r: a < 5.0", "0,1,1,true", "passed: passed passed (0)"),
        ("require r while !on: a < 5.0", "0,9,1,true", "passed: not_judged passed (0)"),
        ("require r upon !on: a < 5.0", "0,9,1,true", "passed: not_judged passed (0)"),
        ("require r upon on within 5s: a < 5.0", "0,9,1,true\n1,9,1,true", "undecided: undecided passed (3)"),
        ("require r while on: a < 5.0", "0,,1,true\n1,1,1,false", "undecided: undecided passed (3)"),
        ("require r: a < 5.0", "0,,1,true", "undecided: undecided passed (3)"),
        ("trigger a > 5.0", "0,NaN,1,true", "undecided: undecided passed (3)"),
        ("trigger @b a.hold(or: 0.0) > 5.0", "0,,1,true", "undecided: undecided passed (3)"),
        (
            "trigger @1Hz a.aggregate(over: 1s, using: sum) > 5.0",
            "0,,1,true\n2,,1,true",
            "undecided: undecided passed (3)",
        ),
        ("require r: !held(a > 5.0, 1s)", "0,NaN,1,true\n2,NaN,1,true", "undecided: undecided passed (3)"),
        ("trigger !on", "0,,1,true", "passed: passed passed (0)"),
        ("trigger 8 / (b - 1) > 9", "0,1,1,true", "failed: undecided passed (1)"),
        ("output q := 8 / (b - 1)\nrequire r: q < 9 || on", "0,1,1,true", "failed: undecided passed (1)"),
        ("require r: a < 5.0", "0,1,1,true\n1,x,1,true", "error: undecided undecided (2)"),
        ("require r: a < 5.0", "0,9,1,true\n1,x,1,true", "error: violated undecided (2)"),
        ("require r: a < 5.0", "", "undecided: not_judged not_judged (3)"),
    ];
    for (subject, rows, expected) in cases {
        let spec =
            format!("input a: Float32\ninput b: Int32\ninput on: Bool\n{subject}\nrequire other: b < 5");
        assert_eq!(judged(&spec, &format!("time,a,b,on\n{rows}\n")), expected, "{subject} on {rows}");
    }
}

#[test]
fn a_log_in_which_nothing_was_judged_has_not_passed() {
    let spec = "input on: Bool\nrequire r while on: false";
    assert_eq!(judged(spec, "time,on\n0,false\n"), "undecided: not_judged (3)");
}

#[test]
fn an_element_that_is_nan_leaves_the_others_their_verdicts() {
    let spec = "input q: [Float32; 2]\nrequire first: q[0] < 5.0\ntrigger q[1] > 5.0";
    assert_eq!(judged(spec, "time,q[0],q[1]\n0,1,NaN\n"), "undecided: passed undecided (3)");
}

#[test]
fn a_log_whose_topic_is_silent_or_missing_has_not_passed() {
    for (topic, result, status) in [("gps", "undecided", 3), ("gone", "error", 2)] {
        let spec = format!(
            "#[from=\"gyro.x\"] input x: Float32\n#[from=\"{topic}.x\"] input y: Float32\ntrigger x < 0.0\ntrigger y < 0.0"
        );
        for format in NATIVE {
            let folder = Folder::new(&spec, "");
            format.write(&folder, "logs/flight", &flight(&[every("gyro", 100, 100_000..101_000)]));
            let outcome = folder.each_as_json(&["logs"]);
            assert_eq!(
                (outcome.results(), outcome.status),
                (vec![format!("logs/flight {result}")], Some(status))
            );
            outcome.assert_says(&format!("`{topic}.x`"));
        }
    }
}

#[test]
fn fail_on_counts_alarms_by_severity_and_every_fault() {
    let faulty = format!("{SPEC}output ratio := 100 / (heat - 1)");
    let cases =
        [(60, "info", 1), (60, "warning", 0), (120, "critical", 1), (10, "info", 0), (1, "critical", 1)];
    for (heat, severity, status) in cases {
        let folder = Folder::new(&faulty, heats(&[heat]));
        assert_eq!(folder.run(&["--fail-on", severity]).status, Some(status), "{heat} {severity}");
        assert_eq!(
            folder.each(&["log.csv", "--fail-on", severity]).status,
            Some(status),
            "{heat} {severity}"
        );
    }
    assert_eq!(small_fleet().each(&["logs", "--fail-on", "critical"]).status, Some(2));
    small_fleet()
        .each(&["logs", "--fail-on", "fatal"])
        .assert_fails_with(&["info, warning, error, critical"]);
}

#[test]
fn junit_has_a_suite_for_each_log() {
    let folder = small_fleet();
    folder.write("logs/e_&_parked.csv", "time,heat,armed\n0,10,false\n");
    folder.each(&["logs", "--junit", "out/fleet.xml", "--fail-on", "error"]);
    let fleet = folder.read("out/fleet.xml");
    insta::assert_snapshot!(fleet);
    let alone =
        ["run", "spec.lola", "--timed", "logs/day/d_hot.csv", "--junit", "one.xml", "--fail-on", "error"];
    assert_eq!(Outcome::of(&mut folder.lola(&alone)).status, Some(1));
    let one = folder.read("one.xml");
    let suite = &one[one.find("  <testsuite ").unwrap()..one.find("</testsuites>").unwrap()];
    assert!(fleet.contains(suite), "{one}");
}

#[test]
fn junit_overwrites_no_log() {
    let folder = small_fleet();
    folder.each(&["--junit", "logs/a_fine.csv", "logs"]).assert_fails_with(&["would overwrite"]);
    assert_eq!(folder.read("logs/a_fine.csv"), heats(&[10, 20]));
    folder.write("dialect.xml", "<mavlink></mavlink>");
    folder.each(&["--junit", "dialect.xml", "logs"]).assert_fails_with(&["would overwrite"]);
}

#[test]
fn a_bad_spec_leaves_no_earlier_junit_file() {
    let folder = small_fleet();
    assert_eq!(folder.each(&["logs/a_fine.csv", "--junit", "logs.xml"]).status, Some(0));
    folder.write("spec.lola", "input");
    assert_eq!(folder.each(&["logs/a_fine.csv", "--junit", "logs.xml"]).status, Some(1));
    assert!(!folder.path("logs.xml").exists());
}

#[test]
fn logs_that_a_closed_output_leaves_unrun_have_not_passed() {
    let folder = small_fleet();
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut command = folder.lola(&["run", "spec.lola", "--timed", "--each", "logs", "--format", "jsonl"]);
    assert_eq!(command.stdout(writer).status().unwrap().code(), Some(3));
}

#[test]
fn what_is_wrong_for_every_log_is_said_once() {
    let folder = small_fleet();
    let cases: [(&[&str], &str); 7] = [
        (&["--set", "limt=1"], "did you mean `limit`"),
        (&["--format", "csv"], "choose `text` or `jsonl`"),
        (&["--plot", "all.html"], "names a folder"),
        (&["--plot", "plots", "--plot-streams", "haet"], "`haet`"),
        (&["--shard", "0/3"], "from 1/3 to 3/3"),
        (&["--shard", "3"], "expected K/N"),
        (&["-"], "standard input is one log"),
    ];
    for (options, cause) in cases {
        let outcome = folder.each(&[&["logs"], options].concat());
        outcome.assert_fails_with(&[cause]);
        assert_eq!(
            (outcome.stdout.as_str(), outcome.stderr.matches("error").count()),
            ("", 1),
            "{outcome:#?}"
        );
    }
    folder.write("spec.lola", "input heat: Int3");
    let outcome = folder.each_as_json(&["logs"]);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), ""));
}

#[test]
fn coverage_is_that_of_all_logs_together() {
    let folder = Folder::new("input heat: Int32\ntrigger heat > 50", "");
    folder.write("logs/cold.csv", heats(&[10]));
    folder.write("logs/hot.csv", heats(&[60]));
    folder.write("log.csv", heats(&[10, 60]));
    let coverage = |outcome: Outcome| outcome.stdout[outcome.stdout.find("coverage").unwrap()..].to_owned();
    let together = coverage(folder.run(&["--timed", "--coverage"]));
    assert_ne!(coverage(folder.each(&["logs/hot.csv", "--coverage"])), together);
    folder.each(&["logs", "--results", "results"]);
    for done in ["0 logs done", "2 logs done"] {
        let outcome = folder.each(&["logs", "--coverage", "--results", "results"]);
        outcome.assert_says(done);
        assert_eq!(coverage(outcome), together);
    }
}
