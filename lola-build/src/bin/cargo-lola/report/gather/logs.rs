//! Runs the spec on each log, or takes the results that shards have left.

use super::coverage::Measurement;
use crate::fleet;
use crate::report::Args;
use crate::report::model::Fleet;
use crate::run::outcome::Outcome;
use crate::run::{Console, Runner};
use lola_build::Error;
use lola_build::internal::diagnostic::counted;

#[derive(Default)]
pub struct Logs {
    pub outcomes: Vec<Outcome>,
    pub options: Vec<String>,
    pub fleet: Fleet,
}

pub fn run(runner: &Runner, args: &Args, mut measurement: Option<&mut Measurement>) -> Result<Logs, Error> {
    let probes = measurement.as_ref().map(|measurement| &measurement.probes);
    let merged = fleet::gather(runner, probes, &args.logs, &args.replay, &args.gather)?;
    let mut fleet = Fleet { gaps: merged.gaps, notes: merged.notes, ..Fleet::default() };
    let mut outcomes = Vec::new();
    let mut unmeasured = 0_usize;
    for record in merged.records {
        match (&mut measurement, &record.coverage) {
            (Some(measurement), Some(flags)) => measurement.of_logs.add_flags(flags),
            (Some(_), None) => unmeasured += usize::from(record.outcome.error.is_none()),
            (None, _) => {}
        }
        let plot = record.plot.filter(|plot| plot.is_there());
        fleet.plots.extend(plot.map(|plot| (record.outcome.log.clone(), plot.path)));
        outcomes.push(record.outcome);
    }
    if unmeasured > 0 {
        let logs = counted(unmeasured, "log");
        fleet.notes.push(format!("The coverage leaves out {logs} that ran without --coverage."));
    }
    let mut console = Console::new();
    fleet.notes.iter().for_each(|note| console.note(note));
    Ok(Logs { outcomes, options: merged.options, fleet })
}
