//! Tuples in logs and in reports. Their values are checked in agreement.rs.

use crate::plot::plot;
use crate::{Folder, Outcome, run};
use serde_json::json;

const SPEC: &str = "input at: (Int8, (Bool, UInt8))
    output next := (at.0 * 2, at[1, at].0 * 3, at.1.1)
    trigger next.2 > 5 \"far\"";
const LOG: &str = "at.1.1,at.0,at.1.0\n1,100,true\n9,50,false\n";
const TIMED: &str = "input at: (Int8, Int8) output sum @at := (at.0 + at.1, at.1[-2, 0])";

#[test]
fn each_field_has_a_column_and_the_tuple_one_fault() {
    assert_eq!(
        run(SPEC, LOG, &["--format", "csv"]).stdout,
        "position,next.0,next.1,next.2\n0,127,127,1\n1,100,127,9\n"
    );
    let outcome = run(SPEC, LOG, &["--format", "jsonl"]);
    assert_eq!(outcome.stdout.matches(r#""stream":"next""#).count(), 2, "{}", outcome.stdout);
    run(SPEC, "at\n1\n", &[]).assert_fails_with(&["no column `at.0`, `at.1.0`, `at.1.1`"]);
}

#[test]
fn a_tuple_is_mapped_whole_or_by_field() {
    let expected = "time,sum.0,sum.1\n0,3,0\n";
    let from = format!("#[from=\"x, y\"] {TIMED}");
    for (spec, header, options) in [
        (TIMED, "p.0,p.1", &["--map", "at=p"][..]),
        (TIMED, "x,y", &["--map", "at=x,y"]),
        (TIMED, "at.0,y", &["--map", "at.1=y"]),
        (&from, "x,y", &[]),
    ] {
        let outcome = run(spec, format!("time,{header}\n0,1,2\n"), &[&["--format", "csv"], options].concat());
        assert_eq!(outcome.stdout, expected, "{outcome:?}");
    }
    run(TIMED, "time,x\n", &["--map", "at=x,x,x"]).assert_fails_with(&["`at` has 2 fields", "3 sources"]);
}

#[test]
fn an_event_cannot_carry_half_a_tuple() {
    let log = "time,at.0,at.1\n0,,\n1,1,\n2,,2\n";
    run(TIMED, log, &[]).assert_fails_with(&["line 3", "`at.1` has no value, but the rest of `at` has"]);
    assert_eq!(run(TIMED, log, &["--hold", "--format", "csv"]).stdout, "time,sum.0,sum.1\n0,,\n1,,\n2,3,0\n");
}

#[test]
fn explain_shows_a_tuple_as_one_stream() {
    let explain = |spec, options: &[&str]| {
        let text = Outcome::of(Folder::new(spec, "").lola(&["explain", "spec.lola"]).args(options)).stdout;
        text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect::<Vec<_>>()
    };
    assert_eq!(
        explain(SPEC, &[])[2..4],
        ["at input (Int8, (Bool, UInt8)) 0 0 1", "next output (Int8, Int8, UInt8) 1 2 0"]
    );
    assert_eq!(
        explain(TIMED, &[])[2..4],
        ["at input (Int8, Int8) @at 0 2", "sum output (Int8, Int8) @at 2 0"]
    );
    let arrows = |spec| {
        Vec::from_iter(explain(spec, &["--graph", "dot"]).into_iter().filter(|line| line.contains("->")))
    };
    assert_eq!(arrows(SPEC), [r#"s3 -> s0 [label="0, 1"];"#, r#"s7 -> s3 [label="0"];"#]);
    assert_eq!(arrows(TIMED), [r#"s2 -> s0 [label="-2, 0"];"#]);
}

#[test]
fn a_plot_has_a_chart_for_each_field() {
    let (_, data) = plot(&Folder::new(SPEC, LOG), &["--plot-streams", "next,at.0"]);
    let charts = data["streams"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(charts.iter().map(|chart| chart["name"].clone())),
        ["next.0", "next.1", "next.2", "at.0"]
    );
    assert_eq!(charts[2]["least"], json!([1, 9]));
    // A chart shows the lanes of what its `readers` lead to.
    let fault =
        data["lanes"].as_array().unwrap().iter().find(|lane| lane["text"] == "overflow in next").unwrap();
    assert_eq!(data["readers"][charts[2]["id"].as_u64().unwrap() as usize], json!([fault["stream"]]));
}
