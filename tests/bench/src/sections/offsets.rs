//! The cost of a step as the offsets grow.

use crate::race::{Entrant, compare};
use crate::setup::Setup;
use crate::subject::{Subject, convert, window_100, window_100000};
use crate::table::{Table, measured};
use anyhow::Result;

pub fn run(setup: &Setup) -> Result<Table> {
    let trace = setup.traces.window()?;
    let short: Vec<window_100::Inputs> = convert(&trace);
    let long: Vec<window_100000::Inputs> = convert(&trace);
    let mut table = Table::new("offsets", &["through", "offsets of 100", "offsets of 100,000", "ratio"]);
    for (label, entrants) in [
        (
            "`step`",
            [Entrant::new("short", &short, Subject::step), Entrant::new("long", &long, Subject::step)],
        ),
        (
            "`scan`",
            [Entrant::new("short", &short, Subject::scan), Entrant::new("long", &long, Subject::scan)],
        ),
    ] {
        let results = compare(entrants.into(), trace.len(), setup.rounds)?;
        table.row(
            label,
            [results.time("short"), results.time("long"), results.ratio("long", "short")].map(measured),
        );
    }
    Ok(table)
}
