//! Running other programs.

use anyhow::{Context, Result, ensure};
use std::process::Command;
use std::time::Instant;

/// What a program prints, unless it fails.
pub fn output(command: &mut Command) -> Result<Vec<u8>> {
    let program = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot start {program}"))?;
    let complaint =
        String::from_utf8_lossy(if output.stderr.is_empty() { &output.stdout } else { &output.stderr });
    ensure!(output.status.success(), "{program} ended with {}\n{complaint}", output.status);
    Ok(output.stdout)
}

/// How long a program takes that succeeds.
pub fn milliseconds(command: &mut Command) -> Result<f64> {
    let start = Instant::now();
    output(command)?;
    Ok(start.elapsed().as_secs_f64() * 1e3)
}
