//! Where a stamp may be wrong or may show an outage, the run says what it took it for, and how to get the other reading.

use crate::sketch::{ALL, Format, Message, NATIVE, WATCHDOG, every, flight, sound_flight, watched};
use crate::{Outcome, run};

const CSV_SPEC: &str = r#"input a: Float32
    trigger @1Hz a.aggregate(over: 1s, using: count) == 0 "Silent."
    trigger a > 5.0 "High."
"#;

fn at(topic: &'static str, stamps: &[u64]) -> Vec<Message> {
    stamps.iter().map(|&millis| Message { topic, millis, x: 0.0 }).collect()
}

/// A row each half second from 100 s to 120 s, with a high value at 115 s, and `extra` before the row `place`.
fn csv_with(place: usize, extra: &str) -> String {
    let row = |half: u64| format!("{}e-1,{}\n", 5 * half, if half == 230 { 9 } else { 1 });
    let mut rows: Vec<String> = (200..=240).map(row).collect();
    rows.insert(place, extra.to_owned());
    format!("time,a\n{}", rows.concat())
}

#[track_caller]
fn assert_says(outcome: &Outcome, text: &str) {
    assert!(outcome.stderr.contains(text), "no {text:?} in {outcome:#?}");
}

#[test]
fn a_slow_topic_that_outlives_the_sensor_is_a_clock() {
    let slow_topics = [
        every("cpu", 20_000, 100_000..340_001),
        every("cpu", 15_000, 100_000..160_001),
        at("cpu", &[125_000, 145_000, 170_000]),
        at("cpu", &[100_000, 400_000, 700_000]),
        at("cpu", &[120_000, 132_000, 300_000]),
        [every("cpu", 100, 100_000..105_001), at("cpu", &[125_000, 145_000, 165_000])].concat(),
    ];
    for slow in slow_topics {
        let seconds = slow[slow.len() - 1].millis / 1000 - 100;
        let messages = flight(&[every("gyro", 100, 100_000..105_001), slow]);
        for format in NATIVE {
            assert_eq!(format.watch(&messages, &[]), watched(6..=seconds, seconds), "{format:?}");
        }
    }
}

#[test]
fn an_outage_near_the_end_is_believed_if_the_topic_resumes() {
    for count in [2, 3, 16, 17] {
        let messages = [sound_flight(), every("gyro", 100, 200_000..200_000 + 100 * count)].concat();
        for format in ALL {
            assert_eq!(format.watch(&messages, &[]).0, Vec::from_iter(21..100), "{format:?}, {count}");
        }
    }
}

#[test]
fn a_topic_that_appears_only_beyond_the_gap_is_no_witness() {
    let gyro = every("gyro", 100, 100_000..300_001);
    for strays in [[at("gps", &[500_000]), at("plan", &[500_200])].concat(), at("gps", &[400_000, 460_000])] {
        let messages = [gyro.clone(), strays].concat();
        for format in NATIVE {
            assert_eq!(format.watch(&messages, &[]), watched([], 200), "{format:?}");
            assert_says(&format.run(WATCHDOG, &messages, &[]), "`--keep-stamps`");
        }
    }
}

#[test]
fn a_gap_that_rests_on_few_messages_gets_a_note_with_the_option_that_cuts_it_off() {
    let one_topic = every("gyro", 100, 100_000..120_001);
    let cases = [
        ([sound_flight(), at("gyro", &[128_000])].concat(), "--end", "120s"),
        ([sound_flight(), at("gyro", &[420_000]), at("cpu", &[420_000])].concat(), "--end", "120s"),
        ([sound_flight(), every("cpu", 200, 500_000..503_400)].concat(), "--end", "120s"),
        ([one_topic.clone(), at("gyro", &[135_000])].concat(), "--end", "120s"),
        ([every("gyro", 1000, 100_000..110_001), at("gyro", &[400_000])].concat(), "--end", "110s"),
        ([at("gyro", &[95_000]), sound_flight()].concat(), "--start", "100s"),
        ([at("gyro", &[20_000, 20_100]), sound_flight()].concat(), "--start", "100s"),
        ([at("plan", &[20_000, 21_000, 22_000]), sound_flight()].concat(), "--start", "100s"),
        ([at("gyro", &[85_000]), one_topic].concat(), "--start", "100s"),
    ];
    for (messages, option, time) in cases {
        for format in [Format::Ulog(0), Format::DataFlash, Format::Mcap] {
            let believed = format.run(WATCHDOG, &messages, &[]);
            assert!(!believed.events().is_empty(), "{believed:#?}");
            assert_says(&believed, &format!("{option} {time}"));
            let cut = format.run(WATCHDOG, &messages, &[option, time]);
            assert!(cut.stdout.contains(" 0 alarms") && !cut.stderr.contains("gap"), "{cut:#?}");
        }
    }
}

#[test]
fn a_lone_stamp_within_the_span_fills_no_gap() {
    let cpu = every("cpu", 500, 100_000..120_001);
    let dies = flight(&[every("gyro", 100, 100_000..105_001), cpu.clone()]);
    let pauses = flight(&[every("gyro", 100, 100_000..105_001), every("gyro", 100, 108_000..120_001), cpu]);
    for (sound, place, stamp) in [(dies, 104_900, 115_500), (pauses, 115_100, 106_500)] {
        let mut messages = sound.clone();
        messages.retain(|message| (message.topic, message.millis) != ("gyro", 105_000));
        messages
            .iter_mut()
            .filter(|message| message.millis == place)
            .for_each(|message| message.millis = stamp);
        for format in NATIVE {
            assert_eq!(format.watch(&messages, &[]), format.watch(&sound, &[]), "{format:?}, {stamp}");
            let outcome = format.run(WATCHDOG, &messages, &[]);
            assert_says(&outcome, "`gyro` has a bad stamp in 1 message");
            assert_says(&outcome, "`--keep-stamps`");
        }
    }
}

#[test]
fn a_first_message_that_was_written_late_is_believed_with_a_note() {
    let mut messages = sound_flight();
    messages.retain(|message| message.topic != "gyro" || message.millis >= 110_100);
    messages.iter_mut().find(|message| message.topic == "gyro").unwrap().millis = 102_500;
    assert_says(&Format::Mcap.run(WATCHDOG, &messages, &[]), "they are believed");
}

#[test]
fn an_old_first_sample_of_an_unread_topic_needs_no_note() {
    let messages = [at("cpu", &[99_500]), at("plan", &[40_000]), sound_flight()].concat();
    let outcome = Format::Ulog(100_000).run(WATCHDOG, &messages, &[]);
    assert!(outcome.stdout.contains("in 20 s, 0 alarms") && outcome.stderr.is_empty(), "{outcome:#?}");
}

#[test]
fn a_row_after_the_end_does_not_hide_the_rows_behind_it() {
    for place in [0, 10] {
        let outcome = run(CSV_SPEC, csv_with(place, "900,1\n"), &["--end", "120"]);
        assert_eq!(outcome.events(), ["alarm at 15 s (line 33): High."]);
        assert_says(&outcome, "passed over 1 row with a time after `--end`");
    }
    let flawed = run(CSV_SPEC, csv_with(40, "oops,1\n"), &["--end", "116"]);
    assert_eq!(flawed.events(), ["alarm at 15 s (line 32): High."]);
    assert_ne!(flawed.status, Some(2));
    assert_says(&flawed, "cannot be read beyond line 41");
}

#[test]
fn one_csv_file_with_a_far_stamp_gets_a_warning() {
    assert_says(&run(CSV_SPEC, csv_with(0, "0,1\n"), &[]), "--start 100s");
    for place in [0, 10, 41] {
        assert_says(&run(CSV_SPEC, csv_with(place, "900,1\n"), &[]), "--end 120s");
    }
    assert!(!run(CSV_SPEC, csv_with(0, ""), &[]).stderr.contains("warning"));
}

#[test]
fn a_clock_that_was_set_is_neither_damage_nor_a_wrong_unit() {
    const SET: u64 = 1_700_000_000_000;
    let messages = flight(&[every("gyro", 100, 100_000..103_000), every("gyro", 100, SET..SET + 5001)]);
    let merged = Format::Mcap.run(WATCHDOG, &messages, &[]);
    merged.assert_fails_with(&["if a clock was set"]);
    assert!(!merged.stderr.contains("damaged"), "{merged:#?}");
    let after = run(CSV_SPEC, csv_with(41, "1700000000,1\n1700000001,1\n"), &["--start", "1700000000s"]);
    assert!(after.status == Some(0) && !after.stderr.contains("warning"), "{after:#?}");
}

#[test]
fn a_csv_file_from_another_time_has_no_bad_stamps() {
    let messages = [sound_flight(), every("plan", 500, 150_000..170_000)].concat();
    let outcome = Format::Tables.run(WATCHDOG, &messages, &[]);
    assert_says(&outcome, "1 file from another time");
    assert!(!outcome.stderr.contains("bad stamp"), "{outcome:#?}");
}
