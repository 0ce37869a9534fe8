//! A gap of years does not make a run take all its deadlines.

use crate::sketch::{ALL, WATCHDOG, every, flight, sound_flight};
use crate::{Folder, Outcome, run};

const FAST: &str = r#"input a: Int32 output latest @1kHz := a.hold(or: 0) trigger latest > 5 "High.""#;
const CLOCK_SET: &str = "time,a\n1970-01-01 00:00:01,1\n2024-01-01 00:00:01,1\n2024-01-01 00:00:02,1\n";
const UNIX_TIMES: &str = "time,a\n1700000000,1\n1700000001,1\n";

#[test]
fn a_csv_file_stops_at_a_jump_of_its_clock_and_says_how_to_go_on() {
    run(FAST, CLOCK_SET, &[]).assert_fails_with(&["line 3", "jumps by 54 years", "2024-01-01T00:00:01"]);
    let after = run(FAST, CLOCK_SET, &["--start", "2024-01-01T00:00:01"]);
    assert!(after.stdout.starts_with("2 events and 1000 deadlines in 1 s"), "{after:#?}");
}

#[test]
fn so_does_a_start_or_an_end_that_is_years_away() {
    run(FAST, UNIX_TIMES, &["--start", "0"]).assert_fails_with(&["after `--start`", "--start 1700000000s"]);
    run(FAST, UNIX_TIMES, &["--end", "2700000000"]).assert_fails_with(&["`--end` comes 32 years after"]);
    for format in [ALL[0], ALL[4]] {
        format.run(WATCHDOG, &sound_flight(), &["--start", "-1e9"]).assert_fails_with(&["gap"]);
        format.run(WATCHDOG, &sound_flight(), &["--end", "1e9"]).assert_fails_with(&["gap"]);
    }
}

#[test]
fn a_local_period_counts_only_while_an_instance_lives() {
    let spec = |close: &str| {
        format!("input a: Int32 output beat(id: Int32) spawn with a eval @Local(1s) with id {close}")
    };
    let folder = Folder::new(&spec(""), CLOCK_SET);
    folder.write("other.csv", "time,b\n2024-01-01 00:00:01,1\n");
    folder.run(&[]).assert_fails_with(&["jumps by 54 years"]);
    folder.run(&["other.csv"]).assert_fails_with(&["jumps by 54 years"]);
    folder.write("spec.lola", spec("close @Local(3s) when true"));
    assert_eq!(folder.run(&[]).status, Some(0));
    assert_eq!(folder.run(&["other.csv"]).status, Some(0));
}

#[test]
fn a_merged_log_is_run_on_its_largest_part() {
    const SET: u64 = 1_700_000_000_000;
    let messages = flight(&[
        every("gyro", 100, 100_000..103_000),
        every("gyro", 100, SET..SET + 5001),
        every("cpu", 500, 100_000..103_000),
    ]);
    for format in ALL {
        let outcome = format.run(WATCHDOG, &messages, &["--format", "text"]);
        outcome.assert_fails_with(&["skipped 30 messages whose time is days from the others"]);
        assert!(outcome.stdout.starts_with("51 events and 5 deadlines"), "{format:?}: {outcome:#?}");
        assert_eq!(format.run(WATCHDOG, &messages, &["--end", "102"]).status, Some(0));
        assert_eq!(format.run(WATCHDOG, &messages, &["--start", "1700000000"]).status, Some(0));
    }
}

#[test]
fn a_real_gap_is_taken_if_it_has_few_deadlines_or_is_allowed() {
    let log = "time,a\n0,1\n110000,1\n";
    let has_deadlines =
        |outcome: Outcome, count: u64| outcome.stdout.contains(&format!("and {count} deadlines"));
    assert!(has_deadlines(run("input a: Int32 output beat @1h := 1", log, &[]), 30));
    let each_second = "input a: Int32 output beat @1s := 1";
    run(each_second, log, &[]).assert_fails_with(&["--max-gap"]);
    assert!(has_deadlines(run(each_second, log, &["--max-gap", "2d"]), 110_000));
}
