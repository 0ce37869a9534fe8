use lola_core::Time;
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
    assert_eq!(
        alarms,
        [(Time::from_millis(300), Trigger::TachometerSilent)]
    );
}
