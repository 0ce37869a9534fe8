//! `specs/watchdog.lola`, which needs only the time of the last heartbeat.

use super::checks::{Checks, Verdict, bit};
use super::clock::Recently;
use crate::timed::watchdog::{Event, Outputs};

pub struct Watchdog {
    heard: Recently<500_000_000>,
}

impl Checks for Watchdog {
    type Event = Event;
    type Outputs = Outputs;
    const TICK: u64 = 100_000_000;
    const FAULT_STREAMS: &[&str] = &["time"];
    const START: Self = Self { heard: Recently::NEVER };

    #[inline(always)]
    fn event(&mut self, nanos: u64, event: &Event) -> Verdict<Outputs> {
        if event.heartbeat.is_some() {
            self.heard.note(nanos);
        }
        Verdict { nanos, outputs: Outputs {}, alarms: 0, faults: 0 }
    }

    #[inline(always)]
    fn tick(&mut self, nanos: u64) -> Verdict<Outputs> {
        Verdict { nanos, outputs: Outputs {}, alarms: bit(0, !self.heard.holds_at(nanos)), faults: 0 }
    }
}
