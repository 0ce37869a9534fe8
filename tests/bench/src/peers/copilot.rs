//! Copilot's C, built with a driver into a program that times one pass.

use crate::process::output;
use crate::race::Entrant;
use crate::subject::Subject;
use anyhow::{Context, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

const DRIVER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/peers/driver.c");

/// gcc's levels of optimisation. Neither is faster for every spec, so both run and the better time counts.
const LEVELS: [&str; 2] = ["-O2", "-O3"];

/// Has the Haskell program `text` write its C into `sources`, unless it has done so before.
pub fn generate(sources: &Path, name: &str, text: &str) -> Result<()> {
    let program = sources.join(name);
    let done = sources.join(name).with_extension("done");
    if fs::read_to_string(&done).is_ok_and(|earlier| earlier == text) {
        return Ok(());
    }
    fs::write(&program, text)?;
    output(Command::new("runghc").current_dir(sources).arg(name))?;
    Ok(fs::rename(program, done)?)
}

/// An entrant for each level of optimisation, or none without the folder of Copilot's C.
pub fn entrants<S: Subject>(sources: Option<&Path>, trace: &[S]) -> Result<Vec<Entrant<'static>>> {
    let Some(sources) = sources else { return Ok(Vec::new()) };
    LEVELS
        .iter()
        .map(|level| Ok(entrant(build::<S>(sources, level)?, trace)?.without_future(S::delays())))
        .collect()
}

fn build<S: Subject>(sources: &Path, level: &str) -> Result<PathBuf> {
    let source = sources.join(S::NAME).with_extension("c");
    let program = sources.join(format!("{}{level}", S::NAME));
    let changed = |path: &Path| fs::metadata(path).and_then(|file| file.modified()).ok();
    if changed(&program) > changed(&source).max(changed(Path::new(DRIVER))) {
        return Ok(program);
    }
    let inputs: String = S::COLUMNS.iter().map(|(name, ty)| format!("X({ty}, {name})")).collect();
    let triggers: String = (0..S::delays().len()).map(|index| format!("X({index})")).collect();
    let mut gcc = Command::new("gcc");
    gcc.args([level, "-flto", "-fno-math-errno", "-fno-trapping-math", "-fno-pie", "-no-pie"]);
    gcc.args([format!("-DINPUTS(X)={inputs}"), format!("-DTRIGGERS(X)={triggers}")]);
    output(gcc.arg(DRIVER).arg(source).args(["-lm", "-o"]).arg(&program))?;
    Ok(program)
}

fn entrant<S: Subject>(program: PathBuf, trace: &[S]) -> Result<Entrant<'static>> {
    let folder = tempfile::tempdir()?;
    let packed = folder.path().join("trace");
    let mut bytes = Vec::new();
    trace.iter().for_each(|inputs| inputs.append_to(&mut bytes));
    fs::write(&packed, bytes)?;

    let length = trace.len();
    let mut alarms = 0;
    Ok(Entrant::self_timed(super::names::COPILOT, move |events| {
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
