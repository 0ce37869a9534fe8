use monitors::motor::{Inputs, Monitor, Trigger};

#[test]
fn a_jammed_motor_raises_one_alarm() {
    let mut monitor = Monitor::new();
    let alarms: Vec<_> = [(800, 3_000), (2_500, 0), (2_500, 0), (2_500, 0)]
        .into_iter()
        .flat_map(|(current, speed)| monitor.step(Inputs { current, speed }).alarms())
        .map(|alarm| (alarm.position, alarm.trigger))
        .collect();
    assert_eq!(alarms, [(2, Trigger::KeepsTurning)]);
}
