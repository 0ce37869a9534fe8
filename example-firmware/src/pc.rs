//! The flight on a PC: a plain loop.

use crate::command::{self, Out};
use example_firmware::drone::{Inputs, Monitor};
use example_firmware::flight::Flight;
use example_firmware::response::Finding;
use std::io::{self, Write};
use std::process::ExitCode;

const USAGE: &str = "usage: example-firmware [--csv]

Flies a simulated flight and prints its alarms, or with --csv its samples.";

pub fn main() -> ExitCode {
    command::run(USAGE, print_findings, print_samples)
}

fn print_findings(out: &mut Out) -> io::Result<()> {
    let mut print = |verdict| Finding::all_in(&verdict).try_for_each(|finding| writeln!(out, "{finding}"));
    let mut monitor = Monitor::new();
    for inputs in Flight::new() {
        print(monitor.step(inputs))?;
    }
    monitor.finish().try_for_each(print)
}

fn print_samples(out: &mut Out) -> io::Result<()> {
    writeln!(out, "altitude,fresh,voltage,surveying")?;
    for Inputs { altitude, fresh, voltage, surveying } in Flight::new() {
        writeln!(out, "{altitude},{fresh},{voltage},{surveying}")?;
    }
    Ok(())
}
