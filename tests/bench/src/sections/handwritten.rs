//! `step` against the hand-written monitors: inlined in a loop, and behind a call as in an interrupt.

use crate::events::Events;
use crate::handwritten::{self as hand, packet, record_altimeter, record_network};
use crate::race::{Entrant, race};
use crate::setup::Setup;
use crate::subject::{Subject, altimeter, network};
use crate::table::{Table, measured};
use crate::traces::{FLOODED_SERVER, QUIET_SERVER};
use anyhow::Result;
use std::hint::black_box;

type Run<S> = fn(&[S], &mut Events);

pub fn run(setup: &Setup) -> Result<Table> {
    let mut table = Table::new("handwritten", &["spec and use", "`step`", "by hand", "ratio"]);
    let altimeter: [[Run<_>; 2]; 2] =
        [[Subject::step, altimeter_by_hand::<false>], [altimeter_called, altimeter_by_hand::<true>]];
    rows(&mut table, setup, "altimeter", &setup.traces.altimeter()?, altimeter)?;
    let network: [[Run<_>; 2]; 2] =
        [[Subject::step, network_by_hand::<false>], [network_called, network_by_hand::<true>]];
    rows(&mut table, setup, "network", &setup.traces.network(QUIET_SERVER)?, network)?;
    if setup.traces.log::<network::Inputs>().is_none() {
        rows(&mut table, setup, "network, flooded", &setup.traces.network(FLOODED_SERVER)?, network)?;
    }
    Ok(table)
}

fn rows<S>(table: &mut Table, setup: &Setup, spec: &str, trace: &[S], runs: [[Run<S>; 2]; 2]) -> Result<()> {
    for (usage, [generated, by_hand]) in ["inlined", "called"].into_iter().zip(runs) {
        let entrants = vec![Entrant::new("step", trace, generated), Entrant::new("hand", trace, by_hand)];
        let results = race(entrants, trace.len(), setup.rounds)?;
        let figures = [results.time("step"), results.time("hand"), results.ratio("step", "hand")];
        table.row(&format!("{spec}, {usage}"), figures.map(measured));
    }
    Ok(())
}

/// Returns `step`. With `CALLED` the optimiser cannot see which function that is, so the state stays in memory
/// and the whole verdict is written.
#[inline(always)]
fn function<const CALLED: bool, M, I, V>(step: fn(&mut M, I) -> V) -> fn(&mut M, I) -> V {
    if CALLED { black_box(step) } else { step }
}

fn altimeter_called(trace: &[altimeter::Inputs], events: &mut Events) {
    let (mut monitor, step) =
        (altimeter::Monitor::new(), function::<true, _, _, _>(altimeter::Monitor::step));
    for inputs in trace {
        altimeter::record(&step(&mut monitor, *inputs), events);
    }
    monitor.finish().for_each(|verdict| altimeter::record(&verdict, events));
}

fn network_called(trace: &[network::Inputs], events: &mut Events) {
    let (mut monitor, step) = (network::Monitor::new(), function::<true, _, _, _>(network::Monitor::step));
    for inputs in trace {
        network::record(&step(&mut monitor, *inputs), events);
    }
}

fn altimeter_by_hand<const CALLED: bool>(trace: &[altimeter::Inputs], events: &mut Events) {
    let mut monitor = hand::altimeter::Monitor::new();
    let step = function::<CALLED, _, _, _>(hand::altimeter::Monitor::step);
    for inputs in trace {
        record_altimeter(&step(&mut monitor, inputs.altitude), events);
    }
    record_altimeter(&monitor.finish(), events);
}

fn network_by_hand<const CALLED: bool>(trace: &[network::Inputs], events: &mut Events) {
    let mut monitor = hand::network::Monitor::new();
    let step = function::<CALLED, _, _, _>(hand::network::Monitor::step);
    for inputs in trace {
        record_network(&step(&mut monitor, packet(*inputs)), events);
    }
}
