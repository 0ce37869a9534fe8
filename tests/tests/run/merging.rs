//! The pieces of one log are merged, and two flights are not.

use crate::sketch::{ALL, Format, Message, WATCHDOG, every, flight, sound_flight};
use crate::{Folder, Outcome};

fn run_both(format: Format, first: &[Message], second: &[Message], options: &[&str]) -> Outcome {
    let folder = Folder::new(WATCHDOG, "");
    format.write(&folder, "first", first);
    format.write(&folder, "second", second);
    Outcome::of(folder.lola(&["run", "spec.lola", "first", "second"]).args(options))
}

fn without(is_lost: impl Fn(&Message) -> bool) -> Vec<Message> {
    sound_flight().into_iter().filter(|message| !is_lost(message)).collect()
}

#[test]
fn two_flights_do_not_fill_the_gaps_of_each_other() {
    let with_outage = without(|message| (105_000..110_000).contains(&message.millis));
    let within_outage = without(|message| !(106_000..106_500).contains(&message.millis));
    for format in ALL {
        for second in [&sound_flight(), &within_outage] {
            let outcome = run_both(format, &with_outage, second, &[]);
            outcome.assert_fails_with(&["first", "second", "overlap", "run each by itself"]);
        }
        assert_eq!(run_both(format, &with_outage, &sound_flight(), &["--allow-overlap"]).status, Some(0));
    }
}

#[test]
fn nor_does_one_stand_in_for_a_sensor_that_never_speaks_in_the_other() {
    let without_gyro = without(|message| message.topic == "gyro");
    run_both(Format::DataFlash, &without_gyro, &sound_flight(), &[]).assert_fails_with(&["overlap"]);
}

#[test]
fn a_split_log_is_one_run_also_where_the_sensor_has_died() {
    let mut first = without(|message| message.millis > 110_000);
    let second = without(|message| message.millis <= 110_000 || message.topic == "gyro");
    first.push(Message { topic: "gps", millis: 110_700, x: 0.0 });
    for format in ALL {
        let outcome = run_both(format, &second, &first, &[]);
        assert_eq!(outcome.events(), ["alarm at 11 s to 20 s (10 times): Silent."], "{format:?}");
        assert!(!outcome.stderr.contains("warning"), "{}", outcome.stderr);
    }
}

#[test]
fn bags_that_were_recorded_side_by_side_may_share_topics_that_are_not_read() {
    let outcome = run_both(Format::Mcap, &sound_flight(), &without(|message| message.topic == "gyro"), &[]);
    assert_eq!(outcome.status, Some(0), "{outcome:#?}");
}

#[test]
fn a_pause_between_two_files_gets_a_warning() {
    let later = flight(&[every("gyro", 100, 150_000..160_000)]);
    let outcome = run_both(Format::Ulog(0), &sound_flight(), &later, &[]);
    assert!(outcome.stderr.contains("second starts 30 s after first ends"), "{}", outcome.stderr);
    assert_eq!(outcome.events(), ["alarm at 21 s to 49 s (29 times): Silent."]);
}
