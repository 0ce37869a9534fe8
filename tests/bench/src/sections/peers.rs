//! `step` and `scan` against the other tools.

use crate::peers::{self, COPILOT, INTERPRETER, Peered, RTLOLA2RUST};
use crate::race::{Entrant, Results, race};
use crate::setup::{Report, Setup};
use crate::subject::network;
use crate::table::{Table, count, measured};
use crate::traces::{FLOODED_SERVER, QUIET_SERVER};
use anyhow::{Context, Result};

const MONITORS: [&str; 5] = ["step", "scan", COPILOT, RTLOLA2RUST, INTERPRETER];
const RATIOS: [(&str, &str); 4] =
    [(COPILOT, "step"), (COPILOT, "scan"), (RTLOLA2RUST, "step"), (INTERPRETER, "step")];

pub fn run(setup: &Setup) -> Result<Report> {
    let header = ["spec", "events", "alarms", "`step`", "`scan`", COPILOT, RTLOLA2RUST, INTERPRETER];
    let mut comparison = Comparison { setup, times: Table::new("times", &header), rows: Vec::new() };
    let traces = &setup.traces;
    comparison.add("altimeter", &traces.altimeter()?)?;
    comparison.add("network", &traces.network(QUIET_SERVER)?)?;
    if traces.log::<network::Inputs>().is_none() {
        comparison.add("network, flooded", &traces.network(FLOODED_SERVER)?)?;
    }
    comparison.add("flight phase", &traces.flight_phase()?)?;
    comparison.add("IMU", &traces.imu()?)?;
    comparison.add("offsets of 1,000", &traces.window()?)?;
    comparison.add("wide", &traces.wide()?)?;

    let titles = RATIOS.map(|(peer, ours)| format!("`{ours}` against {peer}"));
    let header: Vec<&str> = ["spec"].into_iter().chain(titles.iter().map(String::as_str)).collect();
    let mut ratios = Table::new("ratios", &header);
    for (label, results) in &comparison.rows {
        ratios.row(label, RATIOS.map(|(peer, ours)| measured(results.ratio(peer, ours))));
    }
    Ok(Report { tables: vec![comparison.times, ratios], chart: Some(crate::chart::svg(&comparison.rows)) })
}

struct Comparison<'a> {
    setup: &'a Setup,
    times: Table,
    rows: Vec<(String, Results)>,
}

impl Comparison<'_> {
    fn add<S: Peered>(&mut self, label: &str, trace: &[S]) -> Result<()> {
        let log = self.setup.traces.log::<S>().and_then(|path| path.file_name());
        let label = log.map_or(label.to_owned(), |file| format!("{label}, {}", file.display()));
        eprintln!("  {label}");
        let mut entrants = vec![Entrant::new("step", trace, S::step), Entrant::new("scan", trace, S::scan)];
        entrants.extend(peers::entrants(self.setup.copilot.as_deref(), trace)?);
        let results =
            race(entrants, trace.len(), self.setup.rounds).with_context(|| format!("on {label}"))?;
        let counts = [trace.len(), results.alarms].map(count);
        self.times.row(&label, counts.into_iter().chain(MONITORS.map(|name| measured(results.time(name)))));
        self.rows.push((label, results));
        Ok(())
    }
}
