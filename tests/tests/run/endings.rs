//! ULog and DataFlash have no end mark, so it is ordinary that they stop inside a message or end in padding.

use crate::native::values;
use crate::writers::{self, Log, Packing};
use crate::{Folder, Outcome, run};

const SPEC: &str = r#"#[from="tank.level"] input level: Float32 trigger level < 10.0 "Low.""#;

/// Five messages in each format, with levels above 10 that do not end in a zero byte.
fn logs() -> [Log; 2] {
    let mut ulog = writers::ulog(0);
    ulog.add_ulog(b'F', &[b"tank:uint64_t timestamp;float level;"]);
    ulog.add_ulog(b'A', &[&[0, 9, 0], b"tank"]);
    let mut dataflash = writers::dataflash(0);
    dataflash.add_fmt(9, 15, "tank", "Qf", "TimeUS,level");
    for step in 0..5_u8 {
        let message =
            [&(1_000_000 + u64::from(step)).to_le_bytes()[..], &(20.1 + f32::from(step)).to_le_bytes()];
        ulog.add_ulog(b'D', &[&[9, 0], message[0], message[1]]);
        dataflash.add_dataflash(9, &message);
    }
    [ulog, dataflash]
}

#[track_caller]
fn assert_ordinary(outcome: &Outcome, positions: usize, remark: &str) {
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
    assert!(outcome.stdout.starts_with(&format!("{positions} positions, 0 alarms")), "{outcome:#?}");
    assert!(outcome.stderr.contains(remark), "no {remark:?} in {outcome:#?}");
}

#[test]
fn a_log_may_stop_at_any_byte_of_its_last_message() {
    for log in logs() {
        let last_start = log.ends[log.ends.len() - 2];
        for cut in last_start + 1..log.bytes.len() {
            assert_ordinary(&run(SPEC, &log.bytes[..cut], &[]), 4, "ends inside its last message");
        }
        let folder = Folder::new("", &log.bytes[..last_start + 7]);
        let listed = Outcome::of(&mut folder.lola(&["fields", "log.csv"]));
        assert!(listed.status == Some(0) && listed.stdout.contains("tank: 4 messages"), "{listed:#?}");
    }
}

#[test]
fn a_log_may_end_in_padding_of_any_length() {
    let zeros_then_erased = [[0; 100], [0xff; 100]].concat();
    for log in logs() {
        for padding in [&[0][..], &[0xff; 2], &[0; 511], &[0xff; 200_000], &zeros_then_erased] {
            let outcome = run(SPEC, [&log.bytes, padding].concat(), &[]);
            assert_ordinary(&outcome, 5, &format!("ends in {} byte", padding.len()));
        }
    }
}

#[test]
fn padding_never_stands_in_for_a_value() {
    for log in logs() {
        for lost in [1, 2, 4, 9, 13, 14] {
            for filler in [0, 0xff] {
                let bytes = [&log.bytes[..log.bytes.len() - lost], &[filler; 64]].concat();
                assert_ordinary(&run(SPEC, bytes, &[]), 4, "inside its last message");
            }
        }
    }
}

#[test]
fn a_whole_last_message_that_is_left_out_for_its_zeros_gets_a_warning() {
    let [mut log, _] = logs();
    log.add_ulog(b'D', &[&[9, 0], &1_000_005_u64.to_le_bytes(), &0_f32.to_le_bytes()]);
    let outcome = run(SPEC, [&log.bytes[..], &[0; 300]].concat(), &[]);
    assert_ordinary(&outcome, 5, "padding that seems to begin inside its last message");
    assert!(outcome.stderr.contains("warning"), "{outcome:#?}");
}

#[test]
fn a_last_message_may_end_in_zeros_as_those_before_it_do() {
    let mut log = writers::dataflash(0);
    log.add_fmt(9, 15, "tank", "QI", "TimeUS,level");
    for level in [7_u32, 8, 9] {
        log.add_dataflash(9, &[&1_000_000_u64.to_le_bytes(), &level.to_le_bytes()]);
    }
    log.bytes.extend([0; 64]);
    assert_eq!(values(&log.bytes, "UInt32", "tank.level"), ["7", "8", "9"]);
}

#[test]
fn damage_near_the_end_is_still_an_error() {
    for log in logs() {
        let (before, last) = log.bytes.split_at(log.ends[log.ends.len() - 2]);
        run(SPEC, [before, &[0; 40], last].concat(), &[]).assert_fails_with(&["skipped 40 bytes"]);
        run(SPEC, [before, &[0; 40], &last[..9]].concat(), &[]).assert_fails_with(&["49 bytes after"]);
        run(SPEC, [&log.bytes[..], b"some other file's text"].concat(), &[])
            .assert_fails_with(&["22 bytes after"]);
    }
    // A length that reaches past the end is no cut, since messages follow.
    let [log, _] = logs();
    let (before, rest) = log.bytes.split_at(log.ends[log.ends.len() - 3]);
    run(SPEC, [before, b"\xff\x7fL6 a damaged length", rest].concat(), &[])
        .assert_fails_with(&["damaged records"]);
}

#[test]
fn ulog_goes_on_where_data_was_appended() {
    let [log, _] = logs();
    let (before, rest) = log.bytes.split_at(log.ends[log.ends.len() - 3]);
    for kept in [1, 2, 3, 4, 10] {
        let mut bytes = [before, &rest[..kept], rest].concat();
        bytes[27] = 1;
        bytes[35..43].copy_from_slice(&((before.len() + kept) as u64).to_le_bytes());
        assert_ordinary(&run(SPEC, &bytes, &[]), 5, "before the appended data");
        run(SPEC, &bytes[..before.len() - 3], &[]).assert_fails_with(&["before the data that was appended"]);
    }
}

#[test]
fn mcap_needs_its_footer_and_may_have_padding_after_it() {
    let spec = r#"#[from="imu.z"] input z: Float32 trigger z < 0.0"#;
    let log = writers::mcap(0..5, Packing::Loose);
    assert_ordinary(&run(spec, [&log.bytes[..], &[0; 300]].concat(), &[]), 5, "300 bytes of padding");
    run(spec, [&log.bytes[..log.ends[12]], &[0; 300]].concat(), &[]).assert_fails_with(&["cut off"]);
}
