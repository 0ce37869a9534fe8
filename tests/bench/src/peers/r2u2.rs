//! R2U2's engine for Mission-time LTL, in this process.

use crate::process::output;
use crate::race::Entrant;
use anyhow::{Result, bail, ensure};
use std::fs;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

/// R2U2 on a pattern. `c2po` is the script that compiles its specs, and each row of `trace` has `p` and `q`.
pub fn entrant<'a>(c2po: &Path, pattern: &str, bound: u64, trace: &'a [[bool; 2]]) -> Result<Entrant<'a>> {
    let formula = match pattern {
        "response" => format!("p -> F[0,{bound}] q"),
        "absence" => format!("p -> G[0,{bound}] !q"),
        "recurrence" => format!("F[0,{bound}] q"),
        _ => bail!("R2U2 has no pattern `{pattern}`"),
    };
    let folder = tempfile::tempdir()?;
    fs::write(folder.path().join("spec.c2po"), format!("INPUT\n p, q: bool;\nFTSPEC\n {formula};\n"))?;
    fs::write(folder.path().join("spec.map"), "p:0\nq:1\n")?;
    let options = ["--spec", "spec.c2po", "--map", "spec.map", "--output", "spec.bin", "--no-aux"];
    output(Command::new("python3").current_dir(&folder).arg(c2po).args(options))?;
    let program = fs::read(folder.path().join("spec.bin"))?;
    let entrant = Entrant::self_timed(super::names::R2U2, move |events| {
        let mut monitor = r2u2_core::get_monitor(&program);
        let mut decided = 0;
        let start = Instant::now();
        for signals in trace {
            r2u2_core::load_bool_array(&mut monitor, 0, signals);
            ensure!(r2u2_core::monitor_step(&mut monitor), "a queue overflowed");
            // A verdict also stands for the positions since the last one, and it may come early.
            for answer in r2u2_core::get_output_buffer(&monitor) {
                let end = u64::from(answer.verdict.time) + 1;
                if !answer.verdict.truth {
                    let steps = decided + bound..(end + bound).min(trace.len() as u64);
                    steps.for_each(|step| events.alarm(step, 0));
                }
                decided = end;
            }
        }
        Ok(start.elapsed())
    });
    Ok(entrant.without_future(vec![bound]))
}
