//! Temporal operators: their cost as the bounds grow, and patterns against Copilot's library and R2U2.

use crate::peers::{COPILOT, R2U2, copilot};
use crate::process::milliseconds;
use crate::race::{Entrant, compare, median, race};
use crate::setup::{Report, Setup};
use crate::subject::Subject;
use crate::table::{Table, count, measured};
use crate::temporal::traces::{self, Episode};
use crate::temporal::*;
use anyhow::{Context, Result};
use std::path::Path;
use std::process::Command;

/// At a bound of 1,000 the other tools take microseconds an event, so patterns get a shorter trace.
const PATTERN_SHORTENING: usize = 4;

pub fn run(setup: &Setup) -> Result<Report> {
    if let Some(folder) = &setup.copilot {
        copilot::generate(folder, "Patterns.hs", include_str!("../../peers/Patterns.hs"))?;
    }
    Ok(Report { tables: vec![bounds(setup)?, patterns(setup)?], chart: None })
}

fn bounds(setup: &Setup) -> Result<Table> {
    let header =
        ["operator", "`step`, 10", "`step`, 100,000", "ratio", "proof, 10", "proof, 100,000", "ratio"];
    let mut table = Table::new("temporal bounds", &header);
    macro_rules! rows {
        ($($label:literal $short:ident $long:ident,)*) => {
            $(table.row($label, growth::<$short::Inputs, $long::Inputs>(setup)?);)*
        };
    }
    rows! {
        "`once[0, b]`" once_10 once_100000,
        "`historically[0, b]`" historically_10 historically_100000,
        "`since[0, b]`" since_10 since_100000,
        "`since[b/2, b]`" since_late_10 since_late_100000,
        "`eventually[0, b]`" eventually_10 eventually_100000,
        "`always[0, b]`" always_10 always_100000,
        "`until[0, b]`" until_10 until_100000,
        "`until[b/2, b]`" until_late_10 until_late_100000,
    }
    Ok(table)
}

fn growth<Short: Subject, Long: Subject>(setup: &Setup) -> Result<Vec<String>> {
    let short: Vec<Short> = traces::inputs(&traces::flicker(10, setup.events));
    let long: Vec<Long> = traces::inputs(&traces::flicker(100_000, setup.events));
    let entrants = vec![Entrant::new("short", &short, Short::step), Entrant::new("long", &long, Long::step)];
    let steps = compare(entrants, setup.events, setup.rounds)?;
    let proofs =
        setup.optimised_tool.as_deref().map(|tool| proofs(tool, [Short::NAME, Long::NAME], setup.rounds));
    // `finish` takes as many more steps as the operator looks ahead.
    let time_per_step =
        |name, delays: Vec<u64>| Some(steps.time(name)? / (1.0 + delays[0] as f64 / setup.events as f64));
    let pairs = [
        time_per_step("short", Short::delays()).zip(time_per_step("long", Long::delays())),
        proofs.transpose()?,
    ];
    let cells = pairs.map(|pair| {
        [pair.map(|pair| pair.0), pair.map(|pair| pair.1), pair.map(|(short, long)| long / short)]
    });
    Ok(cells.into_iter().flatten().map(measured).collect())
}

/// The median milliseconds of two proofs that take turns.
fn proofs(tool: &Path, names: [&str; 2], rounds: usize) -> Result<(f64, f64)> {
    let prove =
        |name| milliseconds(Command::new(tool).arg("verify").arg(format!("{}/{name}.lola", env!("OUT_DIR"))));
    let pairs = (0..rounds).map(|_| Ok((prove(names[0])?, prove(names[1])?)));
    let (short, long) = pairs.collect::<Result<(Vec<_>, Vec<_>)>>()?;
    Ok((median(short), median(long)))
}

fn patterns(setup: &Setup) -> Result<Table> {
    let header = ["pattern", "bound", "alarms", "`step`", COPILOT, R2U2, "against Copilot", "against R2U2"];
    let mut table = Table::new("temporal patterns", &header);
    macro_rules! rows {
        ($($label:literal $episode:ident: $($spec:ident)*,)*) => {
            $($(table.row($label, pattern::<$spec::Inputs>(setup, traces::$episode)?);)*)*
        };
    }
    rows! {
        "response" held_request: response_10 response_100 response_1000,
        "absence" absence: absence_10 absence_100 absence_1000,
        "recurrence" recurrence: recurrence_10 recurrence_100 recurrence_1000,
        "response to a pulse" brief_request: response_10 response_100 response_1000,
    }
    Ok(table)
}

fn pattern<S: Subject>(setup: &Setup, episode: Episode) -> Result<Vec<String>> {
    eprintln!("  {}", S::NAME);
    let bound = S::delays()[0];
    let flags = traces::episodes(episode, bound as usize, setup.events.div_ceil(PATTERN_SHORTENING));
    let trace: Vec<S> = traces::inputs(&flags);
    let mut entrants = vec![Entrant::new("step", &trace, S::step)];
    entrants.extend(copilot::entrants(setup.copilot.as_deref(), &trace)?);
    #[cfg(feature = "r2u2")]
    if let Some((c2po, (name, _))) = setup.c2po.as_deref().zip(S::NAME.split_once('_')) {
        entrants.push(crate::peers::r2u2::entrant(c2po, name, bound, &flags)?);
    }
    let results = race(entrants, trace.len(), setup.rounds).with_context(|| format!("on {}", S::NAME))?;
    let times = ["step", COPILOT, R2U2].map(|name| results.time(name));
    let figures = times.into_iter().chain([COPILOT, R2U2].map(|peer| results.ratio(peer, "step")));
    Ok([bound as usize, results.alarms].map(count).into_iter().chain(figures.map(measured)).collect())
}
