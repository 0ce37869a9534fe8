//! DataFlash: the senders of one type of message, the clocks of old logs, and definitions that cannot be read.

use crate::native::values;
use crate::writers::{self, Log};
use crate::{Folder, Outcome, run};

/// A message `NODE` from each of `senders` in turn, whose `Value` counts from 0.
fn log_of_senders(letter: char, senders: &[&[u8]]) -> Vec<u8> {
    let mut log = writers::dataflash(0);
    log.add_fmt(9, 12 + senders[0].len() as u8, "NODE", &format!("Q{letter}B"), "TimeUS,Id,Value");
    log.add_fmtu(9, "s#-");
    for (value, sender) in (0_u8..).zip(senders) {
        log.add_dataflash(9, &[&(1_000_000 + u64::from(value)).to_le_bytes(), sender, &[value]]);
    }
    log.bytes
}

/// The rows of time and value that a timed spec gets from `SENS.Value`.
fn timed_rows(log: &Log, options: &[&str]) -> String {
    let spec = r#"#[from="SENS.Value"] input v: UInt8 output o := v"#;
    let outcome = run(spec, &log.bytes, &[&["--timed", "--start", "0", "--format", "csv"], options].concat());
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    outcome.stdout.replace("time,o\n", "")
}

#[test]
fn an_instance_column_may_have_any_width() {
    let log = log_of_senders('H', &[&[0, 28], &[0, 0], &[0, 28], &[0, 0]]);
    assert_eq!(values(&log, "UInt8", "NODE.Value"), ["1", "3"]);
    assert_eq!(values(&log, "UInt8", "NODE[7168].Value"), ["0", "2"]);
    let log =
        log_of_senders('q', &[&(-5_i64).to_le_bytes(), &(1_i64 << 40).to_le_bytes(), &0_i64.to_le_bytes()]);
    assert_eq!(values(&log, "UInt8", "NODE[-5].Value"), ["0"]);
    assert_eq!(values(&log, "UInt8", "NODE[1099511627776].Value"), ["1"]);
    assert_eq!(values(&log, "UInt8", "NODE.Value"), ["2"]);
}

#[test]
fn an_instance_may_be_a_name() {
    let log = log_of_senders('n', &[b"FLOW", b"A.B\0", b"7\0xy", b"007\0", b"7\0\0\0", b"FLOW"]);
    assert_eq!(values(&log, "UInt8", "NODE[FLOW].Value"), ["0", "5"]);
    assert_eq!(values(&log, "UInt8", "NODE[A.B].Value"), ["1"]);
    assert_eq!(values(&log, "UInt8", "NODE[7].Value"), ["2", "4"]);
    run("input v: UInt8", &log, &["--map", "v=NODE.Value"])
        .assert_fails_with(&["`NODE[FLOW].Value`, `NODE[A.B].Value`, `NODE[7].Value`, `NODE['007'].Value`"]);
}

#[test]
fn the_only_sender_needs_no_name_or_id() {
    assert_eq!(values(&log_of_senders('n', &[b"FLOW", b"FLOW"]), "UInt8", "NODE.Value"), ["0", "1"]);
    assert_eq!(values(&log_of_senders('H', &[&[0, 28], &[0, 28]]), "UInt8", "NODE.Value"), ["0", "1"]);
}

#[test]
fn an_id_that_passes_to_another_type_leaves_its_instance_column_behind() {
    let mut log = writers::dataflash(2);
    log.add_fmt(2, 12, "SENS", "QB", "TimeUS,Value");
    log.add_dataflash(2, &[&1_020_000_u64.to_le_bytes(), &[4]]);
    assert_eq!(values(&log.bytes, "UInt8", "SENS.Value"), ["4"]);
    assert_eq!(values(&log.bytes, "Int8", "imu[1].z"), ["0", "-1"]);
}

#[test]
fn a_message_without_a_time_takes_the_one_before_or_else_the_first() {
    let mut log = Log::default();
    log.add_fmt(1, 11, "TIME", "Q", "StartTime");
    log.add_fmt(2, 4, "SENS", "M", "Value");
    log.add_dataflash(2, &[&[200]]);
    for (micros, value) in [(5_000_000_u64, 1), (5_500_000, 2)] {
        log.add_dataflash(1, &[&micros.to_le_bytes()]);
        log.add_dataflash(2, &[&[value]]);
    }
    assert_eq!(timed_rows(&log, &[]), "5,200\n5,1\n5.5,2\n");
}

#[test]
fn microseconds_in_32_bits_wrap_around() {
    let mut log = Log::default();
    log.add_fmt(1, 8, "SENS", "IB", "TimeUS,Value");
    log.add_dataflash(1, &[&4_294_900_000_u32.to_le_bytes(), &[1]]);
    log.add_dataflash(1, &[&32_704_u32.to_le_bytes(), &[2]]);
    assert_eq!(timed_rows(&log, &[]), "4294.9,1\n4295,2\n");
}

#[test]
fn a_timed_spec_refuses_a_log_without_any_time() {
    let mut log = Log::default();
    log.add_fmt(1, 5, "SENS", "BB", "Tick,Value");
    log.add_dataflash(1, &[&[1, 7]]);
    log.add_dataflash(1, &[&[2, 8]]);
    let folder = Folder::new("input Value: UInt8 output o := Value", &log.bytes);
    folder.run(&["--timed"]).assert_fails_with(&["have no time", "--time"]);
    assert_eq!(folder.run(&["--format", "csv"]).stdout, "position,o\n0,7\n1,8\n");
    assert_eq!(timed_rows(&log, &["--time", "Tick", "--time-unit", "s"]), "1,7\n2,8\n");
}

#[test]
fn a_type_whose_columns_cannot_be_read_spoils_no_other() {
    let mut log = writers::dataflash(2);
    log.add_fmt(9, 7, "NEW", "y", "Value");
    log.add_fmt(10, 20, "ODD", "Qf", "TimeUS,Value");
    log.add_dataflash(9, &[&[1, 2, 3, 4]]);
    assert_eq!(values(&log.bytes, "Int8", "imu.z"), ["0", "1"]);
    let folder = Folder::new("input v: UInt8", &log.bytes);
    folder.run(&["--map", "v=NEW.Value"]).assert_fails_with(&["unknown type `y`"]);
    folder
        .run(&["--map", "v=ODD.Value"])
        .assert_fails_with(&["records of 20 bytes, but columns that make 15"]);
    assert_eq!(Outcome::of(&mut folder.lola(&["fields", "log.csv"])).status, Some(0));
}
