//! `accept` against monitors written by hand and against the other tools.

use crate::peers::{self, INTERPRETER, RTLOLA2RUST, TimedPeered};
use crate::race::{Entrant, race};
use crate::setup::{Report, Setup};
use crate::table::{Table, count, measured};
use crate::timed::by_hand::{self, drone::Drone, watchdog::Watchdog, windows::Pump};
use crate::timed::{Recorder, Trace, drone, replay, traces, watchdog, windows};
use anyhow::{Context, Result, ensure};

/// By how much the trace is shortened. An event with its time takes up to 112 bytes, so a longer trace would
/// measure the memory bus.
const SHORTENING: usize = 10;

/// For each way to call a monitor: its label, the name of our entrant, and that of the one by hand.
const USES: [[&str; 3]; 2] = [["inlined", "accept", "hand"], ["called", "accept, called", "hand, called"]];

pub fn run(setup: &Setup) -> Result<Report> {
    let compiled = format!("against {RTLOLA2RUST}");
    let interpreted = "against the interpreter";
    let header = ["spec", "alarms", "`accept`", RTLOLA2RUST, INTERPRETER, &compiled, interpreted];
    let mut tables = [
        Table::new("timed peers", &header),
        Table::new("timed by hand", &["spec and use", "`accept`", "by hand", "ratio"]),
    ];
    let events = setup.events.div_ceil(SHORTENING);
    rows::<watchdog::Monitor, by_hand::Monitor<Watchdog>>(&mut tables, setup, &traces::watchdog(events))?;
    rows::<drone::Monitor, by_hand::Monitor<Drone>>(&mut tables, setup, &traces::drone(events))?;
    rows::<windows::Monitor, by_hand::Monitor<Pump>>(&mut tables, setup, &traces::windows(events))?;
    Ok(Report { tables: tables.into(), chart: None })
}

fn rows<Ours, ByHand>(
    [tools, by_hand]: &mut [Table; 2],
    setup: &Setup,
    trace: &Trace<Ours::Event>,
) -> Result<()>
where
    Ours: Recorder<Event: TimedPeered>,
    ByHand: Recorder<Event = Ours::Event>,
{
    let spec = <Ours::Event as crate::timed::TimedEvent>::NAME;
    eprintln!("  {spec}");
    let [[_, ours, hand], [_, ours_called, hand_called]] = USES;
    let mut entrants = vec![
        Entrant::new(ours, trace, replay::<Ours, false>),
        Entrant::new(hand, trace, replay::<ByHand, false>),
        Entrant::new(ours_called, trace, replay::<Ours, true>),
        Entrant::new(hand_called, trace, replay::<ByHand, true>),
    ];
    entrants.extend(peers::timed_entrants(trace)?);
    let results = race(entrants, trace.len(), setup.rounds).with_context(|| format!("on {spec}"))?;
    ensure!(
        results.alarms > 0,
        "{} events of {spec} raise no alarm to compare; give more --events",
        trace.len()
    );

    let times = [ours, RTLOLA2RUST, INTERPRETER].map(|name| results.time(name));
    let ratios = [RTLOLA2RUST, INTERPRETER].map(|name| results.ratio(name, ours));
    tools.row(spec, [count(results.alarms)].into_iter().chain(times.into_iter().chain(ratios).map(measured)));
    for [usage, ours, hand] in USES {
        let figures = [results.time(ours), results.time(hand), results.ratio(ours, hand)];
        by_hand.row(&format!("{spec}, {usage}"), figures.map(measured));
    }
    Ok(())
}
