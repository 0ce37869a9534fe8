//! Tests that replay a log.

use crate::{Folder, Outcome};

const TIMED: &str = "input volts: Float32, fix: UInt8
parameter least: Float32 in 10.0..=20.0 := 14.0
require charged: !held(volts < least, 1s)
trigger lost: fix == 0\n";
const FLIGHT: &str = "time,volts,fix\n0,16,3\n1,13,\n3,15,\n4,15,\n";

fn replay(spec: &str, lines: &str, log: &str) -> Outcome {
    Folder::new(&format!("{spec}test \"t\" {{ log \"log.csv\" {lines} }}"), log).test(&["spec.lola"])
}

#[track_caller]
fn assert_ends(outcome: &Outcome, status: i32, part: &str) {
    assert!(outcome.status == Some(status) && outcome.stdout.contains(part), "{outcome:#?}");
}

#[test]
fn a_log_gives_the_events() {
    for (lines, status, part) in [
        ("expect charged at 2s expect volts == 15.0 at 4s", 0, "ok"),
        ("", 1, "did not expect the alarm `charged` at 2s"),
        ("expect charged at 2.5s", 1, "but it came 500ms earlier, at 2s"),
        ("expect charged at 1s", 1, "volts: 16.0 at 0s, 13.0 at 1s"),
        ("until 1999ms", 0, "ok"),
        ("set least = 12.0", 0, "ok"),
        ("set least = 15.5 expect charged at 2s", 0, "ok"),
    ] {
        assert_ends(&replay(TIMED, lines, FLIGHT), status, part);
    }
}

#[test]
fn a_test_runs_to_the_end_of_its_log_and_to_every_time_that_it_names() {
    let log = "time,volts,fix\n0,16,3\n9,13,0\n";
    assert_ends(&replay(TIMED, "expect fix == 3 at 0s", log), 1, "did not expect the alarm `lost` at 9s");
    assert_ends(&replay(TIMED, "expect lost at 9s expect charged at 10s", log), 0, "ok");
}

#[test]
fn a_parameter_follows_the_log_unless_it_is_set() {
    let spec = "input x: Int8\nparameter most: Int8 in 0..=9 := 5\ntrigger high: x > most\n";
    let log = "x,most\n4,\n4,3\n4,\n4,4\n";
    assert_ends(&replay(spec, "expect high at 1 expect high at 2", log), 0, "ok");
    assert_ends(&replay(spec, "set most = 4", log), 0, "ok");
    assert_ends(&replay(spec, "", "x,most\n4,10\n"), 2, "outside its range");
    assert_ends(&replay(spec, "set most = 4", "x,most\n4,10\n"), 0, "ok");
}

#[test]
fn a_late_event_is_the_fault_time() {
    let log = "time,volts,fix\n0,16,3\n2,16,3\n1,16,3\n3,16,3\n";
    assert_ends(&replay(TIMED, "", log), 1, "did not expect a fault in `time` at 2s");
    assert_ends(&replay(TIMED, "expect fault time at 2s", log), 0, "ok");
}

#[test]
fn a_log_that_shows_nothing_is_no_pass() {
    for (lines, log, part) in [
        ("", "time,volts,fix\n", "gives it no event"),
        ("only lost", "time,volts,fix\n0,16,\n", "could not fail"),
        ("only charged", "time,volts,fix\n0,,3\n", "could not fail"),
        ("", "time,volts,fix\n0,16,3\n1,high,3\n", "high"),
        ("", "time,volts\n0,16\n", "fix"),
    ] {
        assert_ends(&replay(TIMED, lines, log), 2, part);
    }
}

#[test]
fn its_path_starts_at_the_file_that_holds_the_test() {
    let folder = Folder::new(&format!("{TIMED}include \"flights/tests.lola\""), "not this one");
    folder
        .write("flights/tests.lola", "test \"t\" { log \"log.csv\" expect charged at 2ms set least = 14.0 }");
    folder.write("flights/log.csv", FLIGHT);
    assert_ends(&folder.test(&["spec.lola"]), 1, "but it came 1.998s later, at 2s");
    assert_ends(&folder.test(&["spec.lola", "--time-unit", "ms"]), 1, "it did not come");
}
