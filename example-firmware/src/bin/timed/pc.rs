//! The sensors on a PC: a plain loop.

use crate::command::{self, Out};
use crate::finding::Finding;
use example_firmware::bus::{Bus, END};
use example_firmware::sensors::{Event, Monitor, Verdict};
use std::io::{self, Write};
use std::process::ExitCode;

const USAGE: &str = "usage: timed [--csv]

Watches three simulated sensors and prints their alarms, or with --csv their samples.";

pub fn main() -> ExitCode {
    command::run(USAGE, print_findings, print_samples)
}

fn print_findings(out: &mut Out) -> io::Result<()> {
    let (mut monitor, mut findings) = (Monitor::new(), Vec::new());
    let mut note = |verdict: &Verdict| findings.extend(Finding::all_in(verdict));
    for (time, event) in Bus::new() {
        monitor.accept(time, event, &mut note);
    }
    monitor.advance(END, note);
    findings.iter().try_for_each(|finding| writeln!(out, "{finding}"))
}

fn print_samples(out: &mut Out) -> io::Result<()> {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    writeln!(out, "time,turn_rate,altitude,satellites")?;
    for (time, Event { turn_rate, altitude, satellites }) in Bus::new() {
        let (micros, cells) = (time.as_micros(), [cell(turn_rate), cell(altitude), cell(satellites)]);
        writeln!(out, "{}.{:06},{}", micros / 1_000_000, micros % 1_000_000, cells.join(","))?;
    }
    Ok(())
}
