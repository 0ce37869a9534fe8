//! Copilot's C, built with a driver into a program that times one pass.

use crate::process::output;
use crate::race::Entrant;
use crate::subject::Subject;
use anyhow::{Context, Result};
use std::path::Path;
use std::process::Command;
use std::time::Duration;

const DRIVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peers/driver.c");

/// Neither level is the faster one for every spec, so both run and the better time counts.
pub const LEVELS: [&str; 2] = ["-O2", "-O3"];

/// `sources` holds what `peers/Specs.hs` wrote.
pub fn entrant<S: Subject>(sources: &Path, level: &str, trace: &[S]) -> Result<Entrant<'static>> {
    let folder = tempfile::tempdir()?;
    let (program, packed) = (folder.path().join(S::NAME), folder.path().join("trace"));
    let inputs: String = S::COLUMNS.iter().map(|(name, ty)| format!("X({ty}, {name})")).collect();
    let triggers: String = (0..S::delays().len()).map(|index| format!("X({index})")).collect();
    let mut gcc = Command::new("gcc");
    gcc.args([level, "-flto", "-fno-math-errno", "-fno-trapping-math", "-fno-pie", "-no-pie"]);
    gcc.args([format!("-DINPUTS(X)={inputs}"), format!("-DTRIGGERS(X)={triggers}")]);
    output(gcc.arg(DRIVER).arg(sources.join(S::NAME).with_extension("c")).args(["-lm", "-o"]).arg(&program))?;

    let mut bytes = Vec::new();
    trace.iter().for_each(|inputs| inputs.append_to(&mut bytes));
    std::fs::write(&packed, bytes)?;

    let (length, mut alarms) = (trace.len(), 0);
    Ok(Entrant::self_timed(super::COPILOT, move |events| {
        let mut command = Command::new(&program);
        command.current_dir(&folder).arg(&packed).args([length, alarms].map(|count| count.to_string()));
        let reply = output(&mut command)?;
        let words: Vec<u64> = reply.as_chunks().0.iter().copied().map(u64::from_ne_bytes).collect();
        let (nanoseconds, pairs) = words.split_first().context("the driver wrote nothing")?;
        events.alarms.extend(pairs.as_chunks().0.iter().map(|&[step, trigger]| (step, trigger)));
        alarms = events.alarms.len();
        Ok(Duration::from_nanos(*nanoseconds))
    }))
}
