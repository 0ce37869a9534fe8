//! Timed specs: where the time comes from, and how their results read.

use crate::{Folder, log_of, run};

const CLOCK: &str = "input x: Int8 output at @x := now()";
pub const WATCHDOG: &str = r#"input fix: UInt8
    output last @fix := now()
    trigger @10Hz now() - last.hold(or: 0) > 250ms "Silent."
    trigger fix < 3 "Poor.""#;

fn column(name: &str, cells: &[&str]) -> String {
    log_of(&format!("{name};x"), cells.len() as u64, |row| format!("{};1", cells[row as usize]))
}

/// The nanoseconds of each event, and standard error.
#[track_caller]
fn times(log: &str, options: &[&str]) -> (Vec<u64>, String) {
    let outcome = run(CLOCK, log, &[&["--format", "csv"], options].concat());
    assert_ne!(outcome.status, Some(2), "{}", outcome.stderr);
    let times = outcome.stdout.lines().skip(1).map(|row| row.rsplit(',').next().unwrap().parse().unwrap());
    (times.collect(), outcome.stderr)
}

#[test]
fn times_are_read_exactly() {
    const DAY: u64 = 86_400_000_000_000;
    let pairs = [
        ("1700000000.000000001", "1700000000.300000002", 300_000_001),
        ("0.1", "0.29999999999999999", 200_000_000),
        ("-1,5", "2,5e-1", 1_750_000_000),
        ("\u{2212}1", "1e-99", 1_000_000_000),
        ("2023-12-31T23:59:59.999999999Z", "2024-01-01T02:00:00+02:00", 1),
        ("2024-03-01 12:00:00 UTC", "20240301T063001,5-0530", 1_500_000_000),
        ("2024-02-28", "2024/3/1 0:00", 2 * DAY),
        ("1900-02-28", "1900-03-01", DAY),
        ("1999-12-31", "2001-01-01", 367 * DAY),
        ("9:59:59.75", "10:00:00", 250_000_000),
        ("23:59:59", "00:00:01.5", 2_500_000_000),
        ("00:00:00", "120:00:00", 5 * DAY),
    ];
    for (first, second, nanos) in pairs {
        assert_eq!(times(&column("time", &[first, second]), &[]).0, [0, nanos], "{second}");
    }
    let log = column("time", &["1700000000000000001", "1700000000000000003"]);
    assert_eq!(times(&log, &["--time-unit", "ns"]).0, [0, 2]);
    assert_eq!(times(&column("time", &["1", "1.5"]), &["--time-unit", "min"]).0, [0, 30_000_000_000]);
}

#[test]
fn a_time_that_could_be_misread_is_refused() {
    let pairs = [
        ("0", "", "has no time"),
        ("0", "01/02/2024 10:00:00", "is not a time"),
        ("0", "59:30.5", "is not a time"),
        ("2023-02-28", "2023-02-29", "is not a time"),
        ("10:00:00", "10:60:00", "is not a time"),
        ("0", "1e40", "is not a time"),
        ("0", "10:00:00", "the first time is a number"),
        ("2024-01-01", "2024-01-02T00:00Z", "a date without a zone"),
        ("0", "1.70001E+12", "lost its last digits"),
        ("0", "1,234", "ambiguous"),
        ("0.5", "1,5", "decimal comma"),
        ("0", "18446744074", "584 years"),
    ];
    for (first, second, cause) in pairs {
        run(CLOCK, column("time", &[first, second]), &[]).assert_fails_with(&["line 3", cause]);
    }
}

#[test]
fn the_obvious_column_is_named_and_any_other_is_asked_for() {
    for (name, unit, nanos) in [
        ("Timestamp", "s", 1_000_000_000),
        ("t", "s", 1_000_000_000),
        ("TimeUS", "us", 1000),
        ("Time [ms]", "ms", 1_000_000),
    ] {
        let (times, notes) = times(&column(name, &["5", "6"]), &[]);
        assert_eq!(times, [0, nanos]);
        assert!(notes.contains(&format!("the time is the column `{name}`, in {unit}")), "{notes}");
    }
    assert_eq!(times("t,timestamp_sample,timestamp,x\n9,9,0,1\n9,9,1e-9,1\n", &[]).0, [0, 1]);
    assert_eq!(times("clock,time,x\n0,0,1\n1e-9,5,1\n", &["--time", "clock"]).0, [0, 1]);
    run(CLOCK, "time,timestamp,x\n0,0,1\n", &[]).assert_fails_with(&["`time`, `timestamp`", "--time time"]);
    run(CLOCK, "step,x\n0,1\n", &[]).assert_fails_with(&["`step`, `x`", "--time COLUMN"]);
    run("input t: Int8", "t\n20\n", &["--timed"]).assert_fails_with(&["--time COLUMN"]);
}

#[test]
fn a_unit_that_makes_the_log_absurd_gets_a_warning() {
    let micros = log_of("time,x", 2000, |row| format!("{},1", 112_000_000 + 4000 * row));
    let millis = log_of("time,x", 5, |row| format!("{},1", 1_700_000_000_000 + row));
    let days = log_of("time,x", 400, |row| format!("{},1", 1_700_000_000 + 86_400 * row));
    let serials = column("time", &["45352.5", "45352.50001157", "45352.50005787"]);
    let cases = [
        (&micros, "s", Some("lasts 67 min by line 3")),
        (&micros, "ns", Some("lasts only 8 ms in 2000 rows")),
        (&micros, "us", None),
        (&millis, "s", Some("--time-unit")),
        (&millis, "ms", None),
        (&days, "s", None),
        (&serials, "s", Some("d for a spreadsheet's dates")),
        (&serials, "d", None),
    ];
    for (log, unit, warning) in cases {
        let notes = times(log, &["--time-unit", unit]).1;
        assert!(
            notes.contains("warning") == warning.is_some() && notes.contains(warning.unwrap_or("")),
            "{notes}"
        );
    }
}

#[test]
fn time_starts_at_the_first_event_or_where_asked() {
    let log = column("time_ms", &["10", "20", "30"]);
    assert_eq!(times(&log, &["--start", "-5"]).0, [15_000_000, 25_000_000, 35_000_000]);
    let (later, notes) = times(&log, &["--start", "0.02s"]);
    assert!(later == [0, 10_000_000] && notes.contains("passed over 1 event before"), "{notes}");
    assert_eq!(
        times(&column("time", &["2024-01-01T00:00:01"]), &["--start", "2024-01-01"]).0,
        [1_000_000_000]
    );
    run(CLOCK, &log, &["--start", "99"]).assert_fails_with(&["nothing was checked"]);
    run(CLOCK, &log, &["--start", "2024-01-01"]).assert_fails_with(&["first time is a number"]);
    run(CLOCK, &log, &["--start", "soon"]).assert_fails_with(&["not a time"]);
    run("input x: Int8", &log, &["--start", "0"]).assert_fails_with(&["--timed"]);
    let backwards = run(CLOCK, column("time", &["5", "4"]), &[]);
    assert_eq!(backwards.events(), ["fault at 0 s (line 3): late event"]);
}

#[test]
fn results_are_told_by_their_times() {
    let folder = Folder::new(WATCHDOG, "time,fix\n10,2\n10.05,#\n10.15,1\n10.55,\n10.65,3\n10.6,3\n11,\n");
    let expected = "\
alarm at 0 s to 0.15 s (2 times, lines 2-4): Poor.
alarm at 0.5 s to 0.6 s (2 times): Silent.
fault at 0.65 s (line 7): late event
alarm at 1 s: Silent.

7 events and 10 deadlines in 1 s, 5 alarms, 1 fault
  trigger    alarms  ranges  first    last  evaluated  message
  trigger#0       3       2  0.5 s     1 s         10  Silent.
  trigger#1       2       1    0 s  0.15 s          4  Poor.
  stream  faults  ranges   first    last
  time         1       1  0.65 s  0.65 s
";
    assert_eq!(folder.run(&[]).stdout, expected);
    let objects = folder.run(&["--format", "jsonl"]).stdout;
    assert!(objects.ends_with("{\"at\":650000000,\"stream\":\"time\",\"fault\":\"late event\"}\n{\"at\":1000000000,\"trigger\":0,\"message\":\"Silent.\"}\n"));
    assert!(
        folder.run(&["--format", "csv"]).stdout.starts_with("time,last\n0,0\n0.05,\n0.1,\n0.15,150000000\n")
    );
    assert!(folder.run(&["--hold"]).stdout.contains("(4 times, lines 2-5): Poor."));
}
