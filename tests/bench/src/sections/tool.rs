//! The time that `cargo lola` takes to compile and to prove, its start as a process included.

use crate::process::milliseconds;
use crate::race::median;
use crate::setup::Setup;
use crate::table::{Table, count, figure};
use anyhow::{Context, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

const SMALL_RUNS: usize = 20;
const LARGE_RUNS: usize = 3;

fn paper_specs() -> impl Iterator<Item = (String, PathBuf)> {
    let folder = Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/../specs"));
    let spec = |name: &str| (name.replace('_', " "), folder.join(name).with_extension("lola"));
    ["altimeter", "network", "flight_phase"].map(spec).into_iter()
}

/// Writes a spec of `streams` outputs, each of which reads the present and the past of earlier ones.
fn chain(folder: &Path, streams: usize) -> Result<PathBuf> {
    let output = |n: usize| {
        let previous = n - 1;
        let half = n / 2;
        format!("output s{n} := if s{previous} > {n} then s{half}[-2, 1] - s0 else s{n}[-1, 0] + {n}\n")
    };
    let outputs: String = (1..=streams).map(output).collect();
    let path = folder.join(format!("chain_{streams}.lola"));
    std::fs::write(&path, format!("input s0: Int32\n{outputs}trigger s{streams} < 0\n"))?;
    Ok(path)
}

/// The milliseconds of one run of `cargo lola VERB SPEC`, which must succeed.
fn once(tool: &Path, verb: &str, spec: &Path) -> Result<f64> {
    milliseconds(Command::new(tool).arg(verb).arg(spec))
}

fn repeat(runs: usize, tool: &Path, verb: &str, spec: &Path) -> Result<Vec<f64>> {
    (0..runs).map(|_| once(tool, verb, spec)).collect()
}

pub fn compile(setup: &Setup) -> Result<Table> {
    let optimised = setup.optimised_tool.as_deref().context("`compile` needs --optimised-tool")?;
    let unoptimised = setup.unoptimised_tool.as_deref().context("`compile` needs --unoptimised-tool")?;
    let mut table = Table::new("compile", &["spec", "optimised", "unoptimised"]);
    for (label, spec) in paper_specs() {
        let time = |tool| repeat(SMALL_RUNS, tool, "emit", &spec).map(median).map(figure);
        table.row(&label, [time(optimised)?, time(unoptimised)?]);
    }
    let folder = tempfile::tempdir()?;
    let small = chain(folder.path(), 1000)?;
    let large = chain(folder.path(), 10_000)?;
    let both = |tool| -> Result<[f64; 2]> {
        let pairs = (0..LARGE_RUNS).map(|_| Ok((once(tool, "emit", &small)?, once(tool, "emit", &large)?)));
        let (small, large) = pairs.collect::<Result<(Vec<_>, Vec<_>)>>()?;
        Ok([small, large].map(median))
    };
    let times = [both(optimised)?, both(unoptimised)?];
    table.row("1,000 streams", times.map(|[small, _]| figure(small)));
    table.row("10,000 streams", times.map(|[_, large]| figure(large)));
    table.row("10,000 against 1,000", times.map(|[small, large]| format!("{} times", figure(large / small))));
    Ok(table)
}

pub fn proof(setup: &Setup) -> Result<Table> {
    let tool = setup.optimised_tool.as_deref().context("`proof` needs --optimised-tool")?;
    let mut table = Table::new("proof", &["spec", "runs, all proved", "fastest", "median", "slowest"]);
    let folder = tempfile::tempdir()?;
    let large = ("500 streams".to_owned(), chain(folder.path(), 500)?);
    for ((label, spec), runs) in paper_specs().map(|spec| (spec, SMALL_RUNS)).chain([(large, LARGE_RUNS)]) {
        let mut times = repeat(runs, tool, "verify", &spec).with_context(|| format!("on {label}"))?;
        times.sort_by(f64::total_cmp);
        let figures = [times[0], median(times.clone()), times[runs - 1]].map(figure);
        table.row(&label, [count(runs)].into_iter().chain(figures));
    }
    Ok(table)
}
