//! The timed monitor behind a counter that has run for a while, and wraps.

use example_firmware::bus::{Bus, END};
use example_firmware::sensors::{Monitor, Trigger, Verdict};
use lola_core::{Clock, Time};

const MICROS_PER_HOUR: u64 = 3_600_000_000;

type Alarms = Vec<(Time, Trigger)>;

fn note(alarms: &mut Alarms) -> impl FnMut(&Verdict) {
    |verdict| {
        assert_eq!(verdict.faults().count(), 0, "an event came late");
        alarms.extend(verdict.alarms().map(|alarm| (alarm.time, alarm.trigger)));
    }
}

fn alarms_on_true_time() -> Alarms {
    let mut monitor = Monitor::new();
    let mut alarms = Alarms::new();
    for (time, event) in Bus::new() {
        monitor.accept(time, event, note(&mut alarms));
    }
    monitor.advance(END, note(&mut alarms));
    alarms
}

/// The board's loop, with a counter of microseconds. It sees that only at a sample, or when its timer goes off.
fn alarms_on_counter<const BITS: u32>(uptime: u64) -> Alarms {
    let range = 1 << BITS;
    let counter = |micros: u64| (uptime + micros) % range;
    let mut clock = Clock::<BITS>::new(1_000_000, counter(0));
    let mut monitor = Monitor::new();
    let mut alarms = Alarms::new();
    let mut samples = Bus::new().peekable();
    let mut micros = 0;
    while micros < END.as_micros() {
        let wake = clock.reading_at(monitor.next_deadline().unwrap_or(Time::MAX));
        micros += (wake + range - counter(micros)) % range;
        match samples.next_if(|(time, _)| time.as_micros() <= micros) {
            Some((time, event)) => {
                micros = time.as_micros();
                monitor.accept(clock.time(counter(micros)), event, note(&mut alarms));
            }
            None => monitor.advance(clock.time(counter(micros)), note(&mut alarms)),
        }
    }
    alarms
}

#[test]
fn a_start_at_one_hour_of_uptime_raises_no_false_alarm() {
    assert_eq!(alarms_on_counter::<32>(MICROS_PER_HOUR), alarms_on_true_time());
}

#[test]
fn the_watchdogs_fire_after_the_counter_has_wrapped() {
    let expected = alarms_on_true_time();
    assert_eq!(expected.last(), Some(&(Time::from_millis(18_500), Trigger::GyroKeepsUp)));
    assert_eq!(alarms_on_counter::<32>((1 << 32) - 3_000_000), expected);
    // This one wraps every 66 ms, and so between any two deadlines.
    assert_eq!(alarms_on_counter::<16>(MICROS_PER_HOUR), expected);
}
