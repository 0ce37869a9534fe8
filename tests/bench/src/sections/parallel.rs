//! Monitors compiled with `Config::parallel(true)` against the same ones without.

use crate::race::{Entrant, race};
use crate::setup::Setup;
use crate::subject::{Subject, convert, parallel};
use crate::table::{Table, measured};
use anyhow::Result;

pub fn run(setup: &Setup) -> Result<Table> {
    let mut table = Table::new("parallel", &["spec and use", "one thread", "parallel", "speed-up"]);
    rows::<_, parallel::wide::Inputs>(&mut table, setup, &setup.traces.wide()?)?;
    rows::<_, parallel::altimeter::Inputs>(&mut table, setup, &setup.traces.altimeter()?)?;
    Ok(table)
}

fn rows<S: Subject, Parallel: Subject>(table: &mut Table, setup: &Setup, trace: &[S]) -> Result<()> {
    let same: Vec<Parallel> = convert(trace);
    for (usage, entrants) in [
        ("step", [Entrant::new("plain", trace, S::step), Entrant::new("parallel", &same, Parallel::step)]),
        ("scan", [Entrant::new("plain", trace, S::scan), Entrant::new("parallel", &same, Parallel::scan)]),
    ] {
        let results = race(entrants.into(), trace.len(), setup.rounds)?;
        let figures = [results.time("plain"), results.time("parallel"), results.ratio("plain", "parallel")];
        table.row(&format!("{}, `{usage}`", S::NAME), figures.map(measured));
    }
    Ok(())
}
