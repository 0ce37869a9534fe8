//! Bad stamps do not stretch a run, and what only looks like them is believed.

use crate::sketch::{ALL, Format, Message, NATIVE, WATCHDOG, every, flight, sound_flight, watched};
use crate::{Folder, Outcome};
use std::ops::Range;

/// In a CSV file no order refutes these stamps, so they count as a clock before an outage.
const STALE_CLOCK: &str = "three stale";

/// The sound flight, with other stamps for some of a topic's messages, which count from 0.
fn restamped(topic: &str, which: Range<usize>, stamp: impl Fn(u64) -> u64) -> Vec<Message> {
    let mut messages = sound_flight();
    let own = messages.iter_mut().filter(|message| message.topic == topic);
    own.skip(which.start).take(which.len()).for_each(|message| message.millis = stamp(message.millis));
    messages
}

/// Each with its name and the number of its bad stamps.
fn faulty_flights(topic: &str) -> Vec<(&'static str, usize, Vec<Message>)> {
    let count = sound_flight().iter().filter(|message| message.topic == topic).count();
    vec![
        ("stale first", 1, restamped(topic, 0..1, |_| 85_000)),
        ("zero first", 1, restamped(topic, 0..1, |_| 0)),
        (STALE_CLOCK, 3, restamped(topic, 0..3, |millis| millis - 70_000)),
        ("zero", 1, restamped(topic, 9..10, |_| 0)),
        ("five zeros", 5, restamped(topic, 9..14, |_| 0)),
        ("future", 1, restamped(topic, 9..10, |_| 900_000)),
        ("just past the end", 1, restamped(topic, 9..10, |_| 124_000)),
        ("ahead within the log", 1, restamped(topic, 3..4, |_| 117_050)),
        ("five ahead", 5, restamped(topic, 9..14, |millis| millis + 600_000)),
        ("four scattered", 4, restamped(topic, 9..13, |millis| millis * millis / 100)),
        ("future first", 1, restamped(topic, 0..1, |_| 900_000)),
        ("future last", 1, restamped(topic, count - 1..count, |_| 900_000)),
        ("all zero", count, restamped(topic, 0..count, |_| 0)),
        ("Unix times", count, restamped(topic, 0..count, |millis| millis + 1_700_000_000_000)),
    ]
}

#[test]
fn a_bad_stamp_does_not_stretch_the_run_and_its_value_counts_in_its_place() {
    let spec = format!(r#"{WATCHDOG} trigger x < x.offset(by: -1, or: 0.0) "Out of order.""#);
    for format in NATIVE {
        for (name, bad, messages) in faulty_flights("gyro") {
            let outcome = format.run(&spec, &messages, &[]);
            let context = format!("{name}, {format:?}: {outcome:#?}");
            assert!(outcome.stdout.starts_with("201 events and "), "{context}");
            assert!(outcome.stdout.contains(" deadlines in 20 s, 0 alarms, 0 faults"), "{context}");
            assert!(
                outcome.stderr.contains(&format!("`gyro` has a bad stamp in {bad} message")),
                "{context}"
            );
            assert!(!outcome.stderr.contains("warning"), "{context}");
        }
    }
}

#[test]
fn nor_does_one_in_a_topic_that_is_not_read() {
    for format in ALL {
        for (name, _, messages) in faulty_flights("cpu") {
            if format == Format::Tables && name == STALE_CLOCK {
                continue;
            }
            assert_eq!(format.watch(&messages, &[]), watched([], 20), "{name}, {format:?}");
        }
    }
}

#[test]
fn bad_stamps_in_a_folder_of_csv_files_are_found_too() {
    let spec = format!(r#"{WATCHDOG} #[from="cpu.x"] input load: Float32"#);
    for (name, _, messages) in faulty_flights("cpu") {
        let outcome = Format::Tables.run(&spec, &messages, &[]);
        if name == STALE_CLOCK {
            assert!(outcome.stderr.contains("--start 100s"), "{outcome:#?}");
            continue;
        }
        assert!(
            outcome.stdout.starts_with("242 events and 20 deadlines in 20 s, 0 alarms"),
            "{name}: {outcome:#?}"
        );
        assert!(outcome.stderr.contains("`cpu` has a bad stamp"), "{name}: {}", outcome.stderr);
    }
}

#[test]
fn a_value_with_a_bad_stamp_raises_its_alarm_at_the_time_of_its_place() {
    let mut messages = sound_flight();
    let place = messages.iter().position(|message| message.millis == 107_300).unwrap();
    messages.insert(place, Message { topic: "plan", millis: 1_194_000, x: 1.0 });
    let spec = r#"#[from="plan.x"] input x: Float32 trigger x > 0.0 "Planned.""#;
    for format in NATIVE {
        assert_eq!(format.run(spec, &messages, &["--timed"]).events(), ["alarm at 7.2 s: Planned."]);
    }
}

#[test]
fn a_topic_whose_clock_is_a_few_seconds_off_is_put_on_that_of_the_log() {
    for format in NATIVE {
        for messages in [restamped("cpu", 0..99, |own| own + 5000), restamped("cpu", 0..99, |own| own - 5000)]
        {
            assert_eq!(format.watch(&messages, &[]), watched([], 20), "{format:?}");
        }
    }
}

#[test]
fn the_header_of_a_ulog_shows_a_stamp_that_is_only_just_stale() {
    assert_eq!(Format::Ulog(100_000).watch(&restamped("gps", 0..1, |_| 99_200), &[]), watched([], 20));
    for wrong_header in [1, 110_000, 500_000] {
        assert_eq!(Format::Ulog(wrong_header).watch(&sound_flight(), &[]), watched([], 20));
    }
}

#[test]
fn many_topics_show_when_the_first_samples_were_written() {
    let folder = Folder::new(&WATCHDOG.replace("1Hz", "10Hz").replace("1s", "100ms"), "");
    let mut messages = every("gyro", 10, 100_000..103_001);
    messages.extend(every("cpu", 1000, 99_200..103_000));
    Format::Tables.write(&folder, "flight", &messages);
    for topic in 0..7 {
        folder.write(&format!("flight/status_{topic}.csv"), "time,x\n100,0\n101,0\n102,0\n");
    }
    let outcome = Outcome::of(&mut folder.lola(&["run", "spec.lola", "flight"]));
    assert!(outcome.stdout.starts_with("301 events and 30 deadlines in 3 s, 0 alarms"), "{outcome:#?}");
}

#[test]
fn a_real_outage_raises_its_alarms() {
    let around = |topic, period, back| {
        [every(topic, period, 100_000..105_001), every(topic, period, 200_000..back)].concat()
    };
    let flights = [
        (flight(&[around("gyro", 100, 203_001)]), 103),
        (flight(&[around("gyro", 100, 200_201)]), 100),
        (flight(&[around("gyro", 100, 210_001), around("cpu", 500, 210_001)]), 110),
        (flight(&[around("gyro", 100, 200_001), around("cpu", 500, 200_001)]), 100),
    ];
    for format in ALL {
        for (messages, seconds) in &flights {
            let (alarms, length) = format.watch(messages, &[]);
            assert_eq!(alarms, Vec::from_iter(6..100), "{format:?}, {seconds} s");
            assert!(length.starts_with(&seconds.to_string()), "{format:?}: {length}");
        }
    }
}

#[test]
fn a_log_that_is_out_of_order_keeps_its_stamps() {
    let gyro = [every("gyro", 100, 105_000..110_001), every("gyro", 100, 114_000..130_001)].concat();
    let cpu = every("cpu", 500, 100_000..125_001);
    let in_order = flight(&[gyro.clone(), cpu.clone()]);
    let mut in_blocks = in_order.clone();
    in_blocks.sort_by_key(|message| (message.millis / 5000, message.topic));
    let mut written_late = in_order.clone();
    let is_late = |message: &Message| message.topic == "gyro" && (116_000..116_500).contains(&message.millis);
    written_late.sort_by_key(|message| if is_late(message) { 120_000 } else { message.millis });
    let mut shuffled = in_order.clone();
    fastrand::Rng::with_seed(1).shuffle(&mut shuffled);
    let orders =
        [[gyro.clone(), cpu.clone()].concat(), [cpu, gyro].concat(), in_blocks, written_late, shuffled];
    for format in ALL {
        for (number, messages) in orders.iter().enumerate() {
            let outcome = format.run(WATCHDOG, messages, &[]);
            let alarms =
                ["alarm at 1 s to 4 s (4 times): Silent.", "alarm at 11 s to 13 s (3 times): Silent."];
            assert_eq!(outcome.events(), alarms, "order {number}, {format:?}");
            let is_whole = outcome.stdout.contains("in 30 s") && !outcome.stderr.contains("bad stamp");
            assert!(is_whole, "order {number}, {format:?}: {outcome:#?}");
        }
    }
}

#[test]
fn stamps_can_be_kept_as_they_are() {
    let messages = restamped("gyro", 0..1, |_| 85_000);
    assert_eq!(Format::Ulog(100_000).watch(&messages, &["--keep-stamps"]), watched(1..=15, 35));
}
