use lola_core::{Clock, Time};
use monitors::sensors::{Event, Monitor, Trigger, Verdict};

#[test]
fn a_silent_tachometer_raises_one_alarm_without_any_event() {
    let (mut monitor, mut alarms) = (Monitor::new(), Vec::new());
    let mut note = |verdict: &Verdict| {
        alarms.extend(verdict.alarms().map(|alarm| (alarm.time, alarm.trigger)))
    };
    monitor.accept(
        Time::from_millis(50),
        Event {
            speed: Some(3_000),
            ..Event::default()
        },
        &mut note,
    );
    monitor.advance(Time::from_secs(1), note);
    assert_eq!(alarms, [(Time::from_millis(250), Trigger::HasSpeed)]);
}

#[test]
fn a_late_start_and_a_wrap_of_the_counter_neither_raise_nor_hide_an_alarm() {
    // A 32-bit counter of microseconds wraps after 4,295 s. The monitor starts at one hour.
    let counter = |millis: u64| (3_600_000 + millis) * 1_000 % (1 << 32);
    let mut clock = Clock::<32>::new(1_000_000, counter(0));
    let mut monitor = Monitor::new();
    let mut alarms = Vec::new();
    let mut note = |verdict: &Verdict| {
        alarms.extend(verdict.alarms().map(|alarm| (alarm.time, alarm.trigger)))
    };
    let sample = Event {
        speed: Some(3_000),
        ..Event::default()
    };
    for millis in (50..800_000).step_by(50) {
        monitor.accept(clock.time(counter(millis)), sample, &mut note);
    }
    monitor.advance(clock.time(counter(801_000)), note);
    assert_eq!(alarms, [(Time::from_millis(800_150), Trigger::HasSpeed)]);
}
