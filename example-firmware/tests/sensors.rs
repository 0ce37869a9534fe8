//! The program with the timed monitor, on the PC.

use example_firmware::bus::{BREAKDOWN, Bus};
use example_firmware::sensors::Event;
use lola_core::Time;
use std::process::Command;

fn watch(arguments: &[&str]) -> String {
    let output = Command::new(env!("CARGO_BIN_EXE_timed")).args(arguments).output().unwrap();
    assert!(output.status.success());
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn each_mishap_raises_an_alarm_and_the_last_three_need_no_event() {
    let expected = [
        " 5.307 s  alarm: No GPS fix for 500 ms. -> LevelOff",
        " 8.200 s  alarm: Vibration.             -> ReturnHome",
        "12.500 s  alarm: Gyro too slow.         -> ReturnHome",
        "14.005 s  alarm: Above the ceiling.     -> Descend",
        "18.165 s  alarm: Barometer silent.      -> UseGps",
        "18.307 s  alarm: No GPS fix for 500 ms. -> LevelOff",
        "18.500 s  alarm: Gyro too slow.         -> ReturnHome",
    ];
    assert_eq!(watch(&[]).lines().collect::<Vec<_>>(), expected);
    assert!(BREAKDOWN < Time::from_millis(18_165) && Bus::new().all(|(time, _)| time < BREAKDOWN));
}

#[test]
fn the_csv_holds_each_sample_exactly() {
    let text = watch(&["--csv"]);
    assert_eq!(text.lines().next(), Some("time,turn_rate,altitude,satellites"));
    let rows = text.lines().skip(1).map(|row| {
        let cells: Vec<_> = row.split(',').collect();
        let (turn_rate, altitude, satellites) =
            (cells[1].parse().ok(), cells[2].parse().ok(), cells[3].parse().ok());
        (
            Time::from_micros(cells[0].replace('.', "").parse().unwrap()),
            Event { turn_rate, altitude, satellites },
        )
    });
    assert!(rows.eq(Bus::new()));
}
