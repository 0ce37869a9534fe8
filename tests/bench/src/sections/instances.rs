//! A rule for each sender, with few instances and with many.

use crate::peers::{INTERPRETER, interpreted};
use crate::race::{Entrant, compare, race};
use crate::setup::{Report, Setup};
use crate::table::{Table, count, measured};
use crate::timed::{Recorder, TimedEvent, replay, senders, silences, timers, traces};
use anyhow::{Context, Result, ensure};

/// By how much the trace is shortened, since the interpreter takes long over an event with many instances.
const SHORTENING: usize = 20;
const SIZES: [(&str, usize); 2] = [("16", 16), ("1,024", 1024)];

pub fn run(setup: &Setup) -> Result<Report> {
    let header =
        ["spec and instances", "alarms", "`accept`", "against 16", INTERPRETER, "against the interpreter"];
    let mut table = Table::new("instances", &header);
    macro_rules! rows {
        ($($spec:ident $most_interpreted:literal)*) => {$(
            let message = |sender, level| $spec::Event { sender: Some(sender), level: Some(level) };
            rows::<$spec::Monitor>(&mut table, setup, message, $most_interpreted)?;
        )*};
    }
    // With 1,024 windows the interpreter takes milliseconds for an event.
    rows!(senders 1024 timers 1024 silences 16);
    Ok(Report { tables: vec![table], chart: None })
}

fn rows<Ours: Recorder<Event: TimedEvent>>(
    table: &mut Table,
    setup: &Setup,
    message: fn(u32, i32) -> Ours::Event,
    most_interpreted: usize,
) -> Result<()> {
    let spec = Ours::Event::NAME;
    let events = setup.events.div_ceil(SHORTENING);
    eprintln!("  {spec}");
    let traces = SIZES.map(|(size, senders)| (size, traces::bus(events, senders, message)));
    let ours = |at: usize| Entrant::new(traces[at].0, &traces[at].1, replay::<Ours, false>);
    let in_turn = compare(vec![ours(0), ours(1)], events, setup.rounds)?;
    for (at, (size, trace)) in traces.iter().enumerate() {
        let mut entrants = vec![ours(at)];
        if SIZES[at].1 <= most_interpreted {
            entrants.extend(interpreted(trace)?);
        }
        let results = race(entrants, events, setup.rounds).with_context(|| format!("on {spec}"))?;
        ensure!(
            results.alarms > 0,
            "{events} events of {spec} raise no alarm to compare; give more --events"
        );
        let figures = [
            in_turn.time(size),
            in_turn.ratio(size, SIZES[0].0),
            results.time(INTERPRETER),
            results.ratio(INTERPRETER, size),
        ];
        table.row(
            &format!("{spec}, {size}"),
            [count(results.alarms)].into_iter().chain(figures.map(measured)),
        );
    }
    Ok(())
}
