//! What the board and the PC share: the monitor that `build.rs` generates, and the simulated sensors.

#![no_std]

pub mod simulation;

pub mod sensors {
    include!(concat!(env!("OUT_DIR"), "/sensors.rs"));
}

// The `test` blocks of the spec, which `cargo test` runs on the compiled monitor.
include!(concat!(env!("OUT_DIR"), "/sensors_tests.rs"));

use core::fmt::Arguments;
use sensors::{Trigger, Verdict};

/// Responds to each alarm and fault. Returns whether the motor must stop.
pub fn respond(verdict: &Verdict, mut print: impl FnMut(Arguments)) -> bool {
    for alarm in verdict.alarms() {
        let response = match alarm.trigger {
            Trigger::LoadIsBrief | Trigger::StaysCool => "Backing off.",
            Trigger::HasSpeed => "Cutting the power.",
        };
        let millis = alarm.time.as_millis();
        print(format_args!("{millis} ms: {} {response}", alarm.message));
    }
    for fault in verdict.faults() {
        print(format_args!("{fault}"));
    }
    verdict.has_alarm(Trigger::HasSpeed)
}
