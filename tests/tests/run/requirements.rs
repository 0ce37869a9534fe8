//! How `run` shows requirements and named triggers: their spans in each format, the summary, and its warnings.

use crate::plot::plot;
use crate::sketch::{ALL, every, flight};
use crate::{Folder, Outcome, log_of, run};
use serde_json::json;

pub const RETURNS: &str = r#"input armed, lost: Bool, mode: UInt8, motor: Float32
/// The drive may get <b>hot</b>, but not stay so.
#[id="TEMP-1", severity="critical", code=17]
require stays_cool: !held(motor > 100.0, 2s) "Too hot."
require returns while armed upon lost within 500ms: mode == 4 "No return."
#[severity="info"]
trigger glowing: motor > 150.0 "Glowing."
"#;

pub const FLIGHT: &str = "time,armed,lost,mode,motor
0,false,false,1,20
1,true,,,
2,,true,,120
3,,,4,
4.5,,false,,160
5,,,1,20
6,,true,,
7,false,,,110
10,,,1,
";

fn spans(outcome: &Outcome) -> Vec<&str> {
    outcome.stdout.lines().take_while(|line| !line.is_empty()).collect()
}

fn warnings(outcome: &Outcome) -> Vec<&str> {
    outcome.stderr.lines().filter_map(|line| line.strip_prefix("warning: the requirement ")).collect()
}

#[test]
fn a_violation_is_a_span_and_the_summary_has_the_time_in_scope() {
    let expected = "\
violation from 2.5 s to 3 s (for 0.5 s): returns [error]: No return.
violation from 4 s to 5 s (for 1 s): stays_cool [TEMP-1, critical]: Too hot.
alarm at 4.5 s (line 6): glowing [info]: Glowing.
violation from 6.5 s to 7 s (for 0.5 s): returns [error]: No return.
violation from 9 s to the end at 10 s (for 1 s): stays_cool [TEMP-1, critical]: Too hot.

9 events and 4 deadlines in 10 s, 5 alarms, 0 faults
  requirement  id       severity  in scope  asked  violations  violated  first  message
  stays_cool   TEMP-1   critical      10 s      -           2       2 s    4 s  Too hot.
  returns      returns  error          6 s      2           2       1 s  2.5 s  No return.
  trigger  id       severity  alarms  ranges  first   last  evaluated  message
  glowing  glowing  info           1       1  4.5 s  4.5 s          5  Glowing.
";
    let outcome = run(RETURNS, FLIGHT, &[]);
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(1), expected), "{}", outcome.stderr);
    assert_eq!(warnings(&outcome), [""; 0]);
}

#[test]
fn jsonl_has_one_object_for_each_violation() {
    let outcome = run(RETURNS, FLIGHT, &["--format", "jsonl"]);
    let lines = Vec::from_iter(outcome.stdout.lines());
    let cool = r#""trigger":0,"message":"Too hot.","name":"stays_cool","id":"TEMP-1","severity":"critical","code":17"#;
    assert_eq!(lines.len(), 5);
    assert_eq!(lines[1], format!(r#"{{"at":4000000000,{cool},"end":5000000000,"lasts_to_end":false}}"#));
    assert_eq!(
        lines[2],
        r#"{"at":4500000000,"trigger":2,"message":"Glowing.","name":"glowing","id":"glowing","severity":"info","code":2}"#
    );
    assert_eq!(lines[4], format!(r#"{{"at":9000000000,{cool},"end":10000000000,"lasts_to_end":true}}"#));
}

#[test]
fn csv_has_the_state_of_each_requirement_and_named_trigger() {
    let expected = "time,stays_cool,returns,glowing
0,ok,out of scope,ok
1,,ok,
2,ok,pending,ok
2.5,,violated,
3,,ok,
4,violated,,
4.5,violated,ok,alarm
5,ok,ok,ok
6,,pending,
6.5,,violated,
7,ok,out of scope,ok
9,violated,,
10,,out of scope,
";
    assert_eq!(run(RETURNS, FLIGHT, &["--format", "csv"]).stdout, expected);
}

#[test]
fn the_ends_of_the_run_and_the_logs_clock_bound_a_span() {
    let spec = r#"input x: Int8 require low: !held(x > 0, 1s) "High.""#;
    let log = "time,x\n100,1\n103,1\n104,0\n105,1\n";
    let first = |options: &[&str]| run(spec, log, options).stdout.lines().next().unwrap().to_owned();
    assert_eq!(first(&["--log-clock"]), "violation from 101 s to 104 s (for 3 s): low [error]: High.");
    assert_eq!(
        first(&["--end", "102"]),
        "violation from 1 s to the end at 2 s (for 1 s): low [error]: High."
    );
    assert_eq!(
        first(&["--start", "104.5", "--end", "200"]),
        "violation from 1.5 s to the end at 95.5 s (for 94 s): low [error]: High."
    );
    let object = first(&["--log-clock", "--format", "jsonl"]);
    assert!(object.ends_with(r#""end":4000000000,"end_time":"104","lasts_to_end":false}"#), "{object}");

    let broken = run(spec, "time,x\n0,1\n2,1\n3,oops\n", &[]);
    assert_eq!(broken.status, Some(2));
    assert_eq!(spans(&broken), ["violation from 1 s to the end at 2 s (for 1 s): low [error]: High."]);
}

#[test]
fn a_timer_alone_watches_a_sensor_that_dies_early_starts_late_or_never_speaks() {
    let spec = r#"#[from="gyro.x"] input x: Float32 require alive: !silent(x, 1s) "Silent.""#;
    let cases = [
        (100_000..115_001, "16 s to the end at 20 s (for 4 s)"),
        (103_500..120_001, "1 s to 3.5 s (for 2.5 s)"),
        (0..0, "1 s to the end at 20 s (for 19 s)"),
    ];
    for (millis, span) in cases {
        let messages = flight(&[every("gyro", 100, millis), every("cpu", 500, 100_000..120_001)]);
        for format in ALL {
            let outcome = format.run(spec, &messages, &[]);
            let expected = format!("violation from {span}: alive [error]: Silent.");
            assert_eq!(spans(&outcome), [expected], "{format:?}: {}", outcome.stderr);
            assert!(!outcome.stderr.contains("first deadline"), "{}", outcome.stderr);
        }
    }
}

#[test]
fn only_a_period_gets_the_note_about_its_first_deadline() {
    let timer = "input x: Int8 require alive: !silent(x, 1s)";
    assert!(!run(timer, "time,x\n0,1\n0.5,1\n", &[]).stderr.contains("first deadline"));
    let outcome = run(&format!("{timer} output slow @1min := 1"), "time,x\n0,1\n5,1\n", &[]);
    assert!(outcome.stderr.contains("before the first deadline at 60 s"), "{}", outcome.stderr);
}

#[test]
fn a_gap_of_years_is_a_silence_unless_a_timer_keeps_restarting() {
    let log = "time,x\n0,1\n1700000000,1\n";
    let outcome = run("input x: Int8 require alive: !silent(x, 1s) \"Silent.\"", log, &[]);
    assert_eq!(
        spans(&outcome),
        ["violation from 1 s to 1700000000 s (for 1699999999 s): alive [error]: Silent."]
    );
    let blinking = "input x: Int8
        signal ticks: UInt64 := if held(ticks[-1, 0] % 2 == 0, 1ms) && held(ticks[-1, 0] % 2 == 1, 1ms) then 0 else ticks[-1, 0] + 1
        trigger x > 1";
    run(blinking, log, &[]).assert_fails_with(&["a gap with too many deadlines"]);
}

#[test]
fn hold_is_said_to_hide_a_silence() {
    let log = "time,x,y\n0,1,1\n1,,1\n";
    let stderr = |spec| run(spec, log, &["--hold"]).stderr;
    assert!(
        stderr("input x, y: Int8 require r: y > 0 && !silent(x, 2s)")
            .contains("hides a silence from `silent(x, 2s)`")
    );
    assert!(!stderr("input x, y: Int8 require r: !held(x > y, 2s)").contains("hides a silence"));
}

#[test]
fn a_requirement_that_was_not_put_to_the_test_gets_a_warning() {
    let spec = "input on, off, absent, late: Bool, gone: Int8
        output derived := gone + 1
        require unarmed while off: on
        require no_scope while absent: on
        require unasked upon off: on
        require blind while on: derived > 0 && !absent
        require too_late while !silent(on, 1s): late
        require open upon late within 1min: off
        require overdue upon on within 1s: off
        require fine while on upon on within 1s: on
        require early upon on: late
        require patient upon on within 1min: late";
    let outcome = run(spec, "time,on,off,absent,late,gone\n0,true,false,,,\n5,,,,true,\n", &[]);
    let expected = [
        "unarmed [error] never was in scope",
        "no_scope [error] never was in scope; `absent` never had a value",
        "unasked [error] never was asked",
        "blind [error] never was known; `absent` and `gone` never had a value",
        "too_late [error] never was known while in scope",
        "open [error] is undecided: the run ends while its `within` still waits, since 5 s",
        "early [error] was asked 1 time while its condition was unknown, and was not judged there",
    ];
    assert_eq!(warnings(&outcome), expected, "{}", outcome.stderr);
}

#[test]
fn without_time_a_span_is_of_positions_also_where_it_looks_ahead() {
    let spec = r#"input x: Int8
        require early while x >= 0: x[2, 0] < 5 "Soon high."
        require answers upon x == 1 within 2: x == 2 "No answer."
        require open upon x == 7 within 3: x == 0"#;
    let log = "tag,x\na,1\nb,0\nc,9\nd,9\ne,2\nf,-1\ng,1\nh,0\ni,7\n";
    let expected = "\
violation at positions 0-1 (lines 2-3, tag a to b): early [error]: Soon high.
violation at positions 2-3 (lines 4-5, tag c to d): answers [error]: No answer.
violation at position 6 (line 8, tag g): early [error]: Soon high.
violation from position 8 to the end at 8 (line 10, tag i): answers [error]: No answer.

9 positions, 4 alarms, 0 faults
  requirement  id       severity  in scope  asked  violations  violated  first  message
  early        early    error            8      -           2         3      0  Soon high.
  answers      answers  error            9      2           2         3      2  No answer.
";
    let outcome = run(spec, log, &["--time", "tag"]);
    assert!(outcome.stdout.starts_with(expected), "{outcome:#?}");
    let undecided =
        "open [error] is undecided: the run ends while its `within` still waits, since position 8";
    assert_eq!(warnings(&outcome), [undecided]);
    let objects = run(spec, log, &["--format", "jsonl"]).stdout;
    let first = objects.lines().next().unwrap();
    assert!(
        first.starts_with(r#"{"position":0,"#) && first.ends_with(r#""end":1,"lasts_to_end":false}"#),
        "{first}"
    );
}

#[test]
fn spans_cross_the_blocks_of_a_long_log() {
    let spec = "input x: Bool output slow := x[700, false] require low: !x[3, false] \"High.\"";
    let log = log_of("x", 3000, |position| (250..1030).contains(&position) || position == 2999);
    let expected = [
        "violation at positions 247-1026 (lines 249-1028): low [error]: High.",
        "violation at position 2996 (line 2998): low [error]: High.",
    ];
    assert_eq!(spans(&run(spec, &log, &[])), expected);
    assert_eq!(run(spec, &log, &["--format", "csv"]).stdout.matches(",violated\n").count(), 781);
}

#[test]
fn a_fault_is_named_after_its_requirement() {
    let outcome = run("input x: Int8 require share: 10 / x > 1", "x\n0\n", &[]);
    assert!(outcome.stdout.contains("division by zero in share\n"), "{outcome:#?}");
}

#[test]
fn a_formatted_message_has_the_values_from_the_start_of_its_violation() {
    let spec = r#"input x: Int8 require low: x < 3 "x is {}".format(x)"#;
    let log = "time,x\n0,1\n1,5\n2,6\n3,1\n4,7\n";
    let expected = [
        "violation from 1 s to 3 s (for 2 s, lines 3-5): low [error]: x is 5",
        "violation from 4 s to the end at 4 s (for 0 s, line 6): low [error]: x is 7",
    ];
    assert_eq!(spans(&run(spec, log, &[])), expected);
    let objects = run(spec, log, &["--format", "jsonl"]).stdout;
    assert_eq!(objects.lines().count(), 2);
    assert!(objects.contains(r#""arguments":[5],"end":3000000000,"lasts_to_end":false}"#), "{objects}");
    let (_, data) = plot(&Folder::new(spec, log), &[]);
    assert_eq!(
        data["list"],
        json!([[0, 1, 3, 3, "1", "3", "x is 5", ""], [0, 4, 5, 6, "4", "4", "x is 7", ""]])
    );
}

#[test]
fn a_timer_shares_only_a_deadline_of_exactly_its_time() {
    let spec = "input x: UInt8
        output third @3Hz := 1
        output own(id: UInt8) spawn with x eval @700ms with id
        signal just_before := silent(x, 233333333ns)
        signal with_local := silent(x, 700ms)
        signal with_global := silent(x, 900ms)";
    let expected = "time,third,own,just_before,with_local,with_global
0.1,,,false,false,false
0.333333333,,,true,,
0.333333333,1,,,,
0.666666666,1,,,,
0.8,,7=7,,true,
1,1,,,,true
";
    assert_eq!(
        run(spec, "time,x\n0.1,7\n", &["--start", "0", "--end", "1", "--format", "csv"]).stdout,
        expected
    );
}
