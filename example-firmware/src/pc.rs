//! The flight on a PC: a plain loop.

use example_firmware::drone::{Inputs, Monitor};
use example_firmware::flight::Flight;
use example_firmware::response::Finding;
use std::io::{self, ErrorKind, Write};
use std::process::ExitCode;

const USAGE: &str = "usage: example-firmware [--csv]

Flies a simulated flight and prints its alarms, or with --csv its samples.";

pub fn main() -> ExitCode {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let mut out = io::stdout().lock();
    let written = match arguments.as_slice() {
        [] => print_findings(&mut out),
        [flag] if flag == "--csv" => print_samples(&mut out),
        [flag] if flag == "--help" || flag == "-h" => writeln!(out, "{USAGE}"),
        _ => {
            eprintln!("error: unexpected arguments {arguments:?}\n{USAGE}");
            return ExitCode::from(2);
        }
    };
    match written {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            eprintln!("error: cannot write the output: {cause}");
            ExitCode::from(2)
        }
        _ => ExitCode::SUCCESS,
    }
}

fn print_findings(out: &mut impl Write) -> io::Result<()> {
    let mut print = |verdict| Finding::all_in(&verdict).try_for_each(|finding| writeln!(out, "{finding}"));
    let mut monitor = Monitor::new();
    for inputs in Flight::new() {
        print(monitor.step(inputs))?;
    }
    monitor.finish().try_for_each(print)
}

fn print_samples(out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "altitude,fresh,voltage,surveying")?;
    for Inputs { altitude, fresh, voltage, surveying } in Flight::new() {
        writeln!(out, "{altitude},{fresh},{voltage},{surveying}")?;
    }
    Ok(())
}
