use monitors::service::{Inputs, Monitor, Trigger};

#[test]
fn only_the_second_slow_request_raises_an_alarm() {
    let mut monitor = Monitor::new();
    let slow = Inputs {
        latency: 500,
        failed: false,
    };
    assert!(monitor.step(slow).is_quiet());

    let alarm = monitor.step(slow).alarms().next().expect("an alarm");
    assert_eq!(alarm.trigger, Trigger::Recovers);
    assert_eq!(alarm.position, 1);
    assert!(monitor.finish().all(|verdict| verdict.is_quiet()));
}
