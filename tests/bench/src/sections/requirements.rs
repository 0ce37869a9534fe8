//! Twenty requirements against a monitor written by hand, against polling, and among 200 others.

use crate::peers::{self, RTLOLA2RUST};
use crate::race::{Entrant, race};
use crate::requirements::{MadeInPlace, WiderEvent, by_hand, trace};
use crate::setup::{Report, Setup};
use crate::table::{Table, count, measured};
use crate::timed::{
    Recorder, Trace, among_10_inputs, among_200_inputs, replay, replay_inlined, requirements,
};
use anyhow::{Result, ensure};

/// By how much the trace is shortened, so that it does not measure the memory bus.
const SHORTENING: usize = 10;

const INLINED: &str = "inlined";
const CALLED: &str = "called";
const HAND: &str = "hand";
const HAND_CALLED: &str = "hand, called";
const FEW_READ: &str = "10 other inputs, events read from memory";
const FEW_MADE: &str = "10 other inputs, events made at the call";
const MANY_READ: &str = "200 other inputs, events read from memory";
const MANY_MADE: &str = "200 other inputs, events made at the call";

pub fn run(setup: &Setup) -> Result<Report> {
    let trace = trace::flights(setup.events.div_ceil(SHORTENING));
    let few = widened::<among_10_inputs::Monitor>(&trace);
    let many = widened::<among_200_inputs::Monitor>(&trace);
    let mut entrants = vec![
        Entrant::new(INLINED, &trace, replay::<requirements::Monitor, false>),
        Entrant::new(CALLED, &trace, replay::<requirements::Monitor, true>),
        Entrant::new(HAND, &trace, replay::<by_hand::Monitor, false>),
        Entrant::new(HAND_CALLED, &trace, replay::<by_hand::Monitor, true>),
        Entrant::new(FEW_READ, &few, replay_inlined::<among_10_inputs::Monitor>),
        Entrant::new(FEW_MADE, &trace, replay_inlined::<MadeInPlace<among_10_inputs::Monitor>>),
        Entrant::new(MANY_READ, &many, replay_inlined::<among_200_inputs::Monitor>),
        Entrant::new(MANY_MADE, &trace, replay_inlined::<MadeInPlace<among_200_inputs::Monitor>>),
    ];
    entrants.extend(peers::polling(&trace));
    let results = race(entrants, trace.len(), setup.rounds)?;
    ensure!(results.alarms > 0, "{} events raise no alarm to compare; give more --events", trace.len());

    let mut by_hand = Table::new("requirements by hand", &["use", "alarms", "`accept`", "by hand", "ratio"]);
    for (ours, hand) in [(INLINED, HAND), (CALLED, HAND_CALLED)] {
        let figures = [results.time(ours), results.time(hand), results.ratio(ours, hand)];
        by_hand.row(ours, [count(results.alarms)].into_iter().chain(figures.map(measured)));
    }
    let mut others =
        Table::new("requirements among others", &["monitor", "time", "against `accept`, inlined"]);
    others.row(
        "rtlola2rust, which polls",
        [results.time(RTLOLA2RUST), results.ratio(RTLOLA2RUST, INLINED)].map(measured),
    );
    for name in [FEW_READ, FEW_MADE, MANY_READ, MANY_MADE] {
        let label = format!("200 more requirements on {name}");
        others.row(&label, [results.time(name), results.ratio(name, INLINED)].map(measured));
    }
    Ok(Report { tables: vec![by_hand, others], chart: None })
}

fn widened<M: Recorder<Event: WiderEvent>>(trace: &Trace<requirements::Event>) -> Vec<(u64, M::Event)> {
    trace.iter().map(|(nanos, event)| (*nanos, WiderEvent::of(event))).collect()
}
