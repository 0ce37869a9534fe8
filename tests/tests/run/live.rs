//! `run` on pipes. No test here measures time: each waits for a line, and fails only if it never comes.

use crate::{Folder, log_of};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread;
use std::time::Duration;

const NEVER: Duration = Duration::from_secs(60);

fn spawn(folder: &Folder, arguments: &[&str]) -> Child {
    let mut command = folder.lola(&["run", "spec.lola"]);
    command
        .args(arguments)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

/// A run that ends when its standard input is dropped.
fn start(folder: &Folder, format: &str) -> (ChildStdin, Receiver<String>) {
    let mut child = spawn(folder, &["-", "--format", format]);
    let (stdin, stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    let (sender, lines) = mpsc::channel();
    thread::spawn(move || {
        BufReader::new(stdout).lines().for_each(|line| _ = sender.send(line.unwrap()));
        child.wait().unwrap();
    });
    (stdin, lines)
}

/// Sends each text, and expects its lines before sending more.
#[track_caller]
fn converse(spec: &str, format: &str, turns: &[(&[u8], &[&str])]) {
    let folder = Folder::new(spec, "");
    let (mut stdin, lines) = start(&folder, format);
    for (text, expected) in turns {
        stdin.write_all(text).unwrap();
        for line in *expected {
            assert_eq!(lines.recv_timeout(NEVER).as_deref(), Ok(*line));
        }
    }
}

const SPEC: &str = "input x: Int8 output y := x trigger x > 0 \"now\" trigger x[3, 0] == 9 \"later\"";

#[test]
fn a_violation_is_printed_when_it_begins_and_again_when_it_ends() {
    let spec = "input x: Int8 require low: x < 5 \"High.\"";
    let begun = "violation from position 1 on (line 3): low [error]: High.";
    let ended = "violation at position 1 (line 3, in all): low [error]: High.";
    converse(spec, "text", &[(b"x\n0\n9\n", &[begun]), (b"0\n", &[ended])]);

    let spec = "input x: Int8 require low: !held(x > 5, 1s) \"High.\"";
    let alarm = r#"{"at":1000000000,"trigger":0,"message":"High.","name":"low","id":"low","severity":"error","code":0"#;
    let begun = format!("{alarm}}}");
    let ended = format!(r#"{alarm},"end":3000000000,"lasts_to_end":false,"repeated":true}}"#);
    converse(spec, "jsonl", &[(b"time,x\n0,9\n2,9\n", &[&begun]), (b"3,0\n", &[&ended])]);
}

#[test]
fn an_alarm_waits_neither_for_its_range_to_end_nor_for_slower_triggers() {
    converse(
        SPEC,
        "text",
        &[
            (b"x\n0\n1\n", &["alarm at position 1 (line 3): now"]),
            (b"1\n9\n", &["alarm at position 0 (line 2): later"]),
            (b"0\n", &["alarm at positions 1-3 (lines 3-5, in all): now"]),
            (b"1\r", &["alarm at position 5 (line 7): now"]),
            (b"\n0\r\n1\r\n", &["alarm at position 7 (line 9): now"]),
        ],
    );
}

#[test]
fn every_format_and_encoding_is_live() {
    converse(SPEC, "jsonl", &[(b"x\n1\n", &[r#"{"position":0,"trigger":0,"message":"now"}"#])]);
    converse(SPEC, "csv", &[(b"x\n", &["position,y"]), (b"1\n2", &["0,1"]), (b"3\n", &["1,23"])]);
    converse(SPEC, "csv", &[(b"\xff\xfex\0\n\x001", &["position,y"]), (b"\0\n\0", &["0,1"])]);
    converse("input x: Float32 output y := x", "csv", &[(b"x\n1.250\n", &["position,y", "0,1.25"])]);
}

#[test]
fn a_pipe_that_never_runs_dry_shows_its_alarm_too() {
    let folder = Folder::new(SPEC, "");
    let (mut stdin, lines) = start(&folder, "text");
    stdin.write_all(b"x\n").unwrap();
    let started = std::time::Instant::now();
    let line = loop {
        stdin.write_all("1\n".repeat(30_000).as_bytes()).unwrap();
        if let Ok(line) = lines.try_recv() {
            break line;
        }
        assert!(started.elapsed() < NEVER, "the alarm was held back");
    };
    assert!(line.starts_with("alarm at positions 0-") && line.ends_with("so far): now"), "{line}");
}

#[test]
fn a_file_on_standard_input_reads_as_the_file() {
    let folder = Folder::new(SPEC, "x\n1\n1\n0\n9\n");
    let file = std::fs::File::open(folder.0.path().join("log.csv")).unwrap();
    let outcome = crate::Outcome::of(folder.lola(&["run", "spec.lola", "-"]).stdin(file));
    assert_eq!((outcome.events().len(), outcome.stdout.clone()), (3, folder.run(&[]).stdout));
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let folder = Folder::new(SPEC, "");
    for format in ["text", "jsonl", "csv"] {
        let mut child = spawn(&folder, &["-", "--format", format]);
        drop(child.stdout.take());
        let (mut stdin, started) = (child.stdin.take().unwrap(), std::time::Instant::now());
        stdin.write_all(b"x\n").unwrap();
        while stdin.write_all(b"1\n0\n").is_ok() {
            assert!(started.elapsed() < NEVER, "the run went on");
        }
        let output = child.wait_with_output().unwrap();
        assert!(matches!(output.status.code(), Some(0 | 1)) && output.stderr.is_empty(), "{output:?}");
    }
}

#[test]
fn a_closed_pipe_does_not_cut_the_plot_short() {
    let folder = Folder::new(SPEC, log_of("x", 40_000, |position| position % 2));
    let mut child = spawn(&folder, &["log.csv", "--plot", "plot.html"]);
    drop(child.stdout.take());
    assert_eq!(child.wait().unwrap().code(), Some(1));
    assert!(folder.read("plot.html").contains("40000 positions, 20000 alarms"));
}

#[test]
fn without_a_time_column_deadlines_come_by_the_wall_clock() {
    let watchdog = crate::timed::WATCHDOG;
    let silent = |tenths: u8| format!(r#"{{"at":{tenths}00000000,"trigger":0,"message":"Silent."}}"#);
    converse(watchdog, "jsonl", &[(b"fix\n5\n", &[&silent(3), &silent(4)])]);

    let folder = Folder::new(watchdog, "");
    let mut child = spawn(&folder, &["-", "--start", "0", "--format", "jsonl"]);
    child.stdin.as_mut().unwrap().write_all(b"fix\n").unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    assert_eq!(lines.next(), Some(silent(3)));
    child.stdin.take().unwrap().write_all(b"1\n").unwrap();
    let rest: String = lines.collect();
    assert!(rest.contains("Poor.") && !rest.contains("late"), "{rest}");
    assert!(String::from_utf8(child.wait_with_output().unwrap().stderr).unwrap().contains("wall clock"));
}

#[test]
fn with_a_time_column_only_the_log_moves_the_time() {
    converse(
        crate::timed::WATCHDOG,
        "text",
        &[
            (b"time,fix\n7,5\n7.35,\n", &["alarm at 0.3 s: Silent."]),
            (b"7.36,1\n", &["alarm at 0.36 s (line 4): Poor."]),
        ],
    );
}
