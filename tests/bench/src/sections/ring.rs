//! `lola_core::Ring` against heapless's history buffer, read at two ages.

use crate::events::Events;
use crate::race::{Entrant, race};
use crate::setup::Setup;
use crate::subject::window_1000::Inputs;
use crate::table::{Table, count, measured};
use anyhow::Result;
use heapless::HistoryBuf;
use lola_core::Ring;
use std::hint::black_box;

/// What a monitor needs of a history. It is zero before the first push.
trait History {
    const LENGTH: usize;
    fn zeros() -> Self;
    fn read(&self, age: usize) -> i32;
    fn add(&mut self, value: i32);
}

impl<const N: usize> History for Ring<i32, N> {
    const LENGTH: usize = N;

    fn zeros() -> Self {
        Ring::new(0)
    }

    #[inline(always)]
    fn read(&self, age: usize) -> i32 {
        self.get(age)
    }

    #[inline(always)]
    fn add(&mut self, value: i32) {
        self.push(value);
    }
}

impl<const N: usize> History for HistoryBuf<i32, N> {
    const LENGTH: usize = N;

    /// `new_with` is not `const`, so `Monitor::new` could not call it.
    fn zeros() -> Self {
        HistoryBuf::new()
    }

    #[inline(always)]
    fn read(&self, age: usize) -> i32 {
        let behind = self.recent_index().map_or(0, |recent| recent + 1).wrapping_sub(age);
        let slot = if behind < N { behind } else { behind.wrapping_add(N) };
        self.as_slice().get(slot).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn add(&mut self, value: i32) {
        self.write(value);
    }
}

pub fn run(setup: &Setup) -> Result<Table> {
    let mut table = Table::new("ring", &["values and use", "`Ring`", "`HistoryBuf`", "ratio"]);
    let trace = setup.traces.window()?;
    rows::<100>(&mut table, setup, &trace)?;
    rows::<100_000>(&mut table, setup, &trace)?;
    Ok(table)
}

fn rows<const N: usize>(table: &mut Table, setup: &Setup, trace: &[Inputs]) -> Result<()> {
    let entrants =
        |ring, buffer| vec![Entrant::new("ring", trace, ring), Entrant::new("heapless", trace, buffer)];
    for (usage, entrants) in [
        ("inlined", entrants(monitor::<Ring<i32, N>, false>, monitor::<HistoryBuf<i32, N>, false>)),
        ("called", entrants(monitor::<Ring<i32, N>, true>, monitor::<HistoryBuf<i32, N>, true>)),
    ] {
        let results = race(entrants, trace.len(), setup.rounds)?;
        let figures = [results.time("ring"), results.time("heapless"), results.ratio("heapless", "ring")];
        table.row(&format!("{}, {usage}", count(N)), figures.map(measured));
    }
    Ok(())
}

/// Two reads and a push. Whether the new value is far from the older ones.
#[inline(always)]
fn step<H: History>(history: &mut H, value: i32) -> bool {
    let older = history.read(H::LENGTH).wrapping_add(history.read(H::LENGTH / 2));
    history.add(value);
    value.wrapping_sub(older) > 1500
}

fn monitor<H: History, const CALLED: bool>(trace: &[Inputs], events: &mut Events) {
    let mut history = H::zeros();
    let step: fn(&mut H, i32) -> bool = if CALLED { black_box(step as _) } else { step };
    for (position, inputs) in (0..).zip(trace) {
        if step(&mut history, inputs.pressure) {
            events.alarm(position, 0);
        }
    }
}
