//! Where a run starts and ends, and the clock on which it prints times.

use crate::sketch::{ALL, Format, Message, WATCHDOG, every, flight, watched};
use crate::timed::WATCHDOG as FIX_WATCHDOG;
use crate::{Folder, Outcome, run, writers};
use std::process::Stdio;

/// The log lasts from 100 s to 120 s.
fn with_gyro(millis: std::ops::Range<u64>) -> Vec<Message> {
    flight(&[every("gyro", 100, millis), every("cpu", 500, 100_000..120_001)])
}

#[test]
fn a_watchdog_fires_on_a_sensor_that_dies_early_starts_late_or_never_speaks() {
    for format in ALL {
        assert_eq!(format.watch(&with_gyro(100_000..115_001), &[]), watched(16..=20, 20), "{format:?}");
        assert_eq!(format.watch(&with_gyro(103_500..120_001), &[]), watched(1..=3, 20), "{format:?}");
        assert_eq!(format.watch(&with_gyro(0..0), &[]), watched(1..=20, 20), "{format:?}");
    }
}

#[test]
fn a_slow_topic_is_enough_to_keep_the_run_going() {
    let messages = flight(&[every("gyro", 100, 100_000..105_001), every("cpu", 15_000, 100_000..160_001)]);
    for format in ALL {
        assert_eq!(format.watch(&messages, &[]), watched(6..=60, 60), "{format:?}");
    }
}

#[test]
fn the_span_can_be_that_of_the_inputs_or_be_given() {
    let messages = with_gyro(103_000..115_001);
    for format in ALL {
        let watch = |options: &[&str]| format.watch(&messages, options);
        assert_eq!(watch(&["--span", "inputs"]), watched([], 12));
        assert_eq!(watch(&["--end", "110"]), watched(1..=2, 10));
        assert_eq!(watch(&["--end", "102"]), watched(1..=2, 2));
        assert_eq!(watch(&["--start", "114", "--end", "122"]), watched(2..=8, 8));
        assert_eq!(watch(&["--start", "117"]), watched(1..=3, 3));
        format.run(WATCHDOG, &messages, &["--end", "20"]).assert_fails_with(&["before the start at 100 s"]);
        format.run(WATCHDOG, &messages, &["--start", "121"]).assert_fails_with(&["nothing was checked"]);
    }
}

#[test]
fn without_deadlines_a_log_in_which_no_input_speaks_checks_nothing() {
    let spec = r#"#[from="gyro.x"] input x: Float32 trigger x > 1.0"#;
    Format::Mcap.run(spec, &with_gyro(0..0), &["--timed"]).assert_fails_with(&["nothing was checked"]);
}

#[test]
fn one_csv_file_ends_where_asked() {
    let log = "time,fix\n10,3\n10.2,3\n11,1\n";
    let early = run(FIX_WATCHDOG, log, &["--end", "10.5"]);
    assert_eq!(early.events(), ["alarm at 0.5 s: Silent."]);
    assert!(early.stdout.contains("2 events and 5 deadlines in 0.5 s"), "{early:#?}");
    let late = run(FIX_WATCHDOG, log, &["--end", "11.4"]);
    assert_eq!(late.events().last(), Some(&"alarm at 1.3 s to 1.4 s (2 times): Silent."));
    run(FIX_WATCHDOG, log, &["--end", "9"]).assert_fails_with(&["before the start at 10 s"]);
    run(FIX_WATCHDOG, log, &["--end", "soon"]).assert_fails_with(&["`--end` has `soon`"]);
    run("input fix: Int8", log, &["--end", "11"]).assert_fails_with(&["`--end` is for timed specs"]);
}

#[test]
fn on_the_wall_clock_the_end_comes_while_the_source_is_silent() {
    let folder = Folder::new(FIX_WATCHDOG, "");
    let mut command = folder.lola(&["run", "spec.lola", "-", "--start", "0", "--end", "0.35"]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    let mut source = child.stdin.take().unwrap();
    std::io::Write::write_all(&mut source, b"fix\n").unwrap();
    let printed = String::from_utf8(child.wait_with_output().unwrap().stdout).unwrap();
    assert!(printed.contains("0 events and 3 deadlines in 0.35 s, 1 alarm"), "{printed}");
}

#[test]
fn a_time_field_spans_the_topics_that_have_it() {
    let spec = "input height: Int32 output beat @10ms := 1";
    let outcome = run(spec, writers::ulog(8).bytes, &["--time", "timestamp"]);
    assert!(outcome.stdout.starts_with("2 events and 8 deadlines in 0.085 s"), "{outcome:#?}");
}

#[test]
fn a_file_on_another_clock_does_not_lengthen_the_run() {
    let folder = Folder::new(WATCHDOG, "");
    Format::Tables.write(&folder, "tables", &with_gyro(100_000..120_001));
    Format::Mcap.write(&folder, "bag", &with_gyro(100_000..120_001));
    folder.write("weather.csv", "time,wind\n5000,1\n5001,2\n");
    folder.write("parts.csv", "name,mass\nwing,2\n");
    for (log, note) in [("tables", "1 file from another time"), ("bag", "does not lengthen the run")] {
        let outcome = Outcome::of(&mut folder.lola(&["run", "spec.lola", log, "weather.csv", "parts.csv"]));
        assert!(outcome.stdout.contains("20 deadlines in 20 s, 0 alarms"), "{outcome:#?}");
        assert!(outcome.stderr.contains(note), "{}", outcome.stderr);
        assert!(outcome.stderr.contains("without times like the others', such as parts.csv"));
    }
}

#[test]
fn times_can_be_printed_on_the_clock_of_the_log() {
    let messages = with_gyro(100_000..118_001);
    let print =
        |format| Format::DataFlash.run(WATCHDOG, &messages, &["--log-clock", "--format", format]).stdout;
    assert!(print("text").starts_with("alarm at 119 s to 120 s (2 times): Silent."));
    assert!(print("text").contains("1  119 s  120 s"));
    assert!(print("jsonl").starts_with(r#"{"at":19000000000,"time":"119","trigger":0"#));
    assert!(print("csv").starts_with("time\n100\n100.1\n"));

    for (first, second, printed) in [
        ("2024-02-28 23:59:59", "2024-02-29 00:00:01.5", "2024-02-29T00:00:01.5"),
        ("2023-12-31T23:00:00Z", "2024-01-01T00:59:10+01:00", "2023-12-31T23:59:10Z"),
        ("1969-12-31", "1969-12-31 12:00", "1969-12-31T12:00:00"),
        ("23:59:59", "00:00:02", "24:00:02"),
    ] {
        let log = format!("time,x\n{first},0\n{second},1\n");
        let outcome = run(r#"input x: Int8 trigger x > 0 "Up.""#, log, &["--timed", "--log-clock"]);
        assert_eq!(outcome.events(), [format!("alarm at {printed} (line 3): Up.")]);
    }
    run("input x: Int8", "x\n1\n", &["--log-clock"]).assert_fails_with(&["for timed specs"]);
}
