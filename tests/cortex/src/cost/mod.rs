//! The monitors whose cost is measured. Each is used alike: one call returns the whole verdict of a
//! step, and a second hands the position and text of its alarms and faults to a sink.

#[path = "../../../bench/src/handwritten/altimeter.rs"]
pub mod handwritten_altimeter;
#[path = "../../../bench/src/handwritten/network.rs"]
pub mod handwritten_network;
mod traces;
pub mod watchdogs;

use crate::boundary::Random;
use core::fmt::{self, Write};
use core::hint::black_box;

/// `tests/cortex/cost` checks that it saw as many.
const STEPS: u32 = 1_000;

/// Takes the position and text of an alarm or fault.
pub type Sink<'a> = &'a mut dyn FnMut(u64, &'static str);

/// What a program needs of a monitor `M` with inputs `I` and verdicts `V`. None of it is inlined.
pub struct Entries<M, I, V> {
    new: fn() -> M,
    step: fn(&mut M, &I) -> V,
    report: fn(&V, Sink),
    finish: fn(M, Sink),
}

/// Defines `ENTRIES` from a module's `Monitor`, `measured_step`, `measured_report` and `finish`.
macro_rules! entries {
    ($inputs:ty, $verdict:ty) => {
        /// The type of [`ENTRIES`].
        pub type Entries = super::Entries<Monitor, $inputs, $verdict>;

        /// The roots of this monitor's flash.
        pub const ENTRIES: Entries =
            Entries { new: Monitor::new, step: measured_step, report: measured_report, finish };
    };
}

macro_rules! generated {
    ($($name:ident)*) => {$(
        /// A generated monitor.
        pub mod $name {
            use super::Sink;
            use crate::$name::{Inputs, Monitor, Verdict};

            entries!(Inputs, Verdict);

            #[inline(never)]
            fn measured_step(monitor: &mut Monitor, inputs: &Inputs) -> Verdict {
                monitor.step(*inputs)
            }

            #[inline(never)]
            fn measured_report(verdict: &Verdict, sink: Sink) {
                if !verdict.is_quiet() {
                    verdict.alarms().for_each(|alarm| sink(alarm.position, alarm.message));
                    verdict.faults().for_each(|fault| sink(fault.position, fault.stream));
                }
            }

            fn finish(monitor: Monitor, sink: Sink) {
                monitor.finish().for_each(|verdict| measured_report(&verdict, sink));
            }
        }
    )*};
}
generated!(altimeter network flight_phase);

#[inline(always)]
fn report_flags<const N: usize>(position: u64, flags: [bool; N], texts: &[&'static str; N], sink: Sink) {
    flags.iter().zip(texts).filter(|(raised, _)| **raised).for_each(|(_, text)| sink(position, text));
}

/// The benchmark's altimeter monitor.
pub mod altimeter_by_hand {
    use super::Sink;
    use super::handwritten_altimeter::{MESSAGES, Monitor, Verdict};

    entries!(i32, Option<Verdict>);

    #[inline(never)]
    fn measured_step(monitor: &mut Monitor, altitude: &i32) -> Option<Verdict> {
        monitor.step(*altitude)
    }

    #[inline(never)]
    fn measured_report(verdict: &Option<Verdict>, sink: Sink) {
        if let Some(verdict) = verdict.filter(|verdict| !verdict.is_quiet()) {
            super::report_flags(verdict.position, verdict.alarms(), &MESSAGES, sink);
        }
    }

    fn finish(monitor: Monitor, sink: Sink) {
        measured_report(&monitor.finish(), sink);
    }
}

/// The benchmark's network monitor.
pub mod network_by_hand {
    use super::Sink;
    use super::handwritten_network::{FAULT_STREAMS, MESSAGES, Monitor, Packet, Verdict};

    entries!(Packet, Verdict);

    #[inline(never)]
    fn measured_step(monitor: &mut Monitor, packet: &Packet) -> Verdict {
        monitor.step(*packet)
    }

    #[inline(never)]
    fn measured_report(verdict: &Verdict, sink: Sink) {
        if !verdict.is_quiet() {
            super::report_flags(verdict.position, verdict.alarms, &MESSAGES, sink);
            super::report_flags(verdict.position, verdict.faults, &FAULT_STREAMS, sink);
        }
    }

    fn finish(_: Monitor, _: Sink) {}
}

/// Prints a monitor's name, its size, how many reports it made, and a checksum of them.
#[inline(never)]
fn drive<M, I, V>(
    out: &mut dyn Write,
    name: &str,
    entries: Entries<M, I, V>,
    trace: fn(u32, &mut Random) -> I,
) -> fmt::Result {
    let Entries { new, step, report, finish } = black_box(entries);
    let (mut reports, mut checksum) = (0_u32, 0_u32);
    let mut sink = |position, text: &'static str| {
        reports += 1;
        checksum = checksum.rotate_left(5) ^ position as u32 ^ (text.len() as u32) << 16;
    };
    let (mut monitor, mut random) = (new(), Random::new());
    for position in 0..STEPS {
        report(&step(&mut monitor, &trace(position, &mut random)), &mut sink);
    }
    finish(monitor, &mut sink);
    writeln!(out, "{name} {} {reports} {checksum}", size_of::<M>())
}

/// Runs each monitor on its trace.
pub fn drive_all(out: &mut dyn Write) -> fmt::Result {
    drive(out, "altimeter", altimeter::ENTRIES, traces::altimeter)?;
    drive(out, "altimeter_by_hand", altimeter_by_hand::ENTRIES, traces::altitude)?;
    drive(out, "network", network::ENTRIES, traces::network)?;
    drive(out, "network_by_hand", network_by_hand::ENTRIES, traces::packet)?;
    drive(out, "flight_phase", flight_phase::ENTRIES, traces::flight_phase)
}
