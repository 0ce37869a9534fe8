//! The timed specs written by hand, as the yardstick for the generated monitors.
//!
//! They keep the same guarantees: the same outputs, alarms and faults, late events included; no heap;
//! constant time for a window in the worst case; and no float is ever subtracted out of a sum. Beyond
//! that they take every short cut: one tick with dividers, a time stamp in place of a window where that
//! will do, and one pane for all statistics of a signal.

mod checks;
mod clock;
pub mod drone;
mod sliding;
#[cfg(test)]
mod tests;
pub mod watchdog;
pub mod windows;

use super::Recorder;
use crate::events::Events;
use checks::{Checks, Verdict};
use clock::Clock;

pub struct Monitor<C> {
    clock: Clock,
    checks: C,
}

impl<C: Checks> Monitor<C> {
    #[inline(always)]
    pub fn accept(&mut self, nanos: u64, event: &C::Event, mut report: impl FnMut(Verdict<C::Outputs>)) {
        self.tick_before(nanos, &mut report);
        let (nanos, is_late) = self.clock.arrive(nanos);
        let mut verdict = self.checks.event(nanos, event);
        verdict.faults |= u32::from(is_late) << (C::FAULT_STREAMS.len() - 1);
        report(verdict);
    }

    #[cfg(test)]
    pub fn advance(&mut self, nanos: u64, mut report: impl FnMut(Verdict<C::Outputs>)) {
        if nanos >= C::TICK {
            self.tick_before(nanos.saturating_add(1), &mut report);
        }
    }

    #[inline(always)]
    fn tick_before(&mut self, nanos: u64, report: &mut impl FnMut(Verdict<C::Outputs>)) {
        while let Some(tick) = self.clock.tick_before(nanos, C::TICK) {
            let verdict = self.checks.tick(tick);
            if tick > 0 {
                report(verdict);
            }
        }
    }
}

impl<C: Checks> Recorder for Monitor<C> {
    type Event = C::Event;

    fn start() -> Self {
        Self { clock: Clock::START, checks: C::START }
    }

    #[inline(always)]
    fn take(&mut self, nanos: u64, event: &C::Event, events: &mut Events) {
        self.accept(nanos, event, |verdict| {
            if verdict.alarms | verdict.faults != 0 {
                record::<C>(verdict.nanos, verdict.alarms, verdict.faults, events);
            }
        });
    }
}

#[cold]
#[inline]
fn record<C: Checks>(nanos: u64, mut alarms: u32, mut faults: u32, events: &mut Events) {
    while alarms != 0 {
        events.alarm(nanos, alarms.trailing_zeros() as usize);
        alarms &= alarms - 1;
    }
    while faults != 0 {
        events.fault(nanos, C::FAULT_STREAMS[faults.trailing_zeros() as usize]);
        faults &= faults - 1;
    }
}
