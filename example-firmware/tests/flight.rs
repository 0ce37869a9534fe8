//! The program on the PC, and the spec on flights that the simulation does not fly.

use example_firmware::drone::{Inputs, Monitor, Trigger};
use std::process::{Command, Output};

const CRUISE: Inputs = Inputs { altitude: 4_500, fresh: true, voltage: 16.0, surveying: true };

fn fly(arguments: &[&str]) -> (Output, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_example-firmware")).args(arguments).output().unwrap();
    let text = String::from_utf8(output.stdout.clone()).unwrap();
    (output, text)
}

/// The alarms of a quiet cruise in which `odd` replaces `count` samples from position 50 on.
fn alarms_with(odd: Inputs, count: usize) -> Vec<(u64, Trigger)> {
    let mut monitor = Monitor::new();
    let samples = (0..500).map(|position| if (50..50 + count).contains(&position) { odd } else { CRUISE });
    let mut verdicts: Vec<_> = samples.map(|inputs| monitor.step(inputs)).collect();
    verdicts.extend(monitor.finish());
    verdicts
        .iter()
        .flat_map(|verdict| verdict.alarms())
        .map(|alarm| (alarm.position, alarm.trigger))
        .collect()
}

#[test]
fn the_flight_prints_an_alarm_for_each_mishap() {
    let (output, text) = fly(&[]);
    assert!(output.status.success());
    let expected = [
        " 28.4 s  alarm: Climbing too fast.    -> LevelOff",
        " 30.2 s  alarm: Above the corridor.   -> Descend",
        " 55.4 s  alarm: Altimeter lost.       -> UseGps",
        " 72.3 s  alarm: Sinking too fast.     -> LevelOff",
        " 74.6 s  alarm: Below the corridor.   -> Climb",
        "100.1 s  alarm: Battery low.          -> ReturnHome",
    ];
    assert_eq!(text.lines().collect::<Vec<_>>(), expected);
}

#[test]
fn the_csv_holds_each_sample_exactly() {
    let (_, text) = fly(&["--csv"]);
    assert_eq!(text.lines().next(), Some("altitude,fresh,voltage,surveying"));
    let rows = text.lines().skip(1).map(|row| {
        let cells: Vec<_> = row.split(',').collect();
        Inputs {
            altitude: cells[0].parse().unwrap(),
            fresh: cells[1].parse().unwrap(),
            voltage: cells[2].parse().unwrap(),
            surveying: cells[3].parse().unwrap(),
        }
    });
    assert!(rows.eq(example_firmware::flight::Flight::new()));
}

#[test]
fn an_unknown_argument_is_named() {
    let (output, text) = fly(&["--cvs"]);
    assert_eq!((output.status.code(), text.as_str()), (Some(2), ""));
    assert!(String::from_utf8_lossy(&output.stderr).contains("--cvs"));
}

#[test]
fn a_drop_out_raises_one_alarm_at_its_fifth_sample() {
    let stale = Inputs { fresh: false, ..CRUISE };
    assert_eq!(alarms_with(stale, 4), []);
    assert_eq!(alarms_with(stale, 400), [(54, Trigger::AltimeterLost)]);
}

#[test]
fn a_broken_voltage_counts_as_a_low_battery() {
    assert_eq!(alarms_with(Inputs { voltage: f32::NAN, ..CRUISE }, 1), [(50, Trigger::BatteryLow)]);
}
