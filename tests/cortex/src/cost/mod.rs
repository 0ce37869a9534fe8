//! The monitors whose cost is measured. Each is used alike: `step` returns the whole verdict, and
//! hands the position and text of each alarm and fault to a sink.

#[path = "../../../bench/src/handwritten/altimeter.rs"]
pub mod handwritten_altimeter;
#[path = "../../../bench/src/handwritten/network.rs"]
pub mod handwritten_network;
mod traces;

use crate::boundary::Random;
use core::fmt::{self, Write};
use core::hint::black_box;

/// `tests/cortex/cost` checks that it saw as many.
const STEPS: u32 = 1_000;

/// Takes the position and text of an alarm or fault.
pub type Sink<'a> = &'a mut dyn FnMut(u64, &'static str);

/// Makes the functions that are measured from a module's `Monitor`, `advance` and `finish`.
macro_rules! entries {
    ($inputs:ty, $verdict:ty) => {
        /// What a program needs of a monitor.
        pub type Entries = (fn() -> Monitor, fn(&mut Monitor, &$inputs, Sink) -> $verdict, fn(Monitor, Sink));

        /// The roots of this monitor's flash.
        pub const ENTRIES: Entries = (Monitor::new, measured_step, finish);

        #[inline(never)]
        fn measured_step(monitor: &mut Monitor, inputs: &$inputs, sink: Sink) -> $verdict {
            advance(monitor, inputs, sink)
        }
    };
}

macro_rules! generated {
    ($($name:ident)*) => {$(
        /// A generated monitor.
        pub mod $name {
            use super::Sink;
            use crate::$name::{Inputs, Monitor, Verdict};

            entries!(Inputs, Verdict);

            #[inline(always)]
            fn advance(monitor: &mut Monitor, inputs: &Inputs, sink: Sink) -> Verdict {
                let verdict = monitor.step(*inputs);
                if !verdict.is_quiet() {
                    report(&verdict, sink);
                }
                verdict
            }

            fn finish(monitor: Monitor, sink: Sink) {
                monitor.finish().for_each(|verdict| report(&verdict, sink));
            }

            #[inline(never)]
            fn report(verdict: &Verdict, sink: Sink) {
                verdict.alarms().for_each(|alarm| sink(alarm.position, alarm.message));
                verdict.faults().for_each(|fault| sink(fault.position, fault.stream));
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

    #[inline(always)]
    fn advance(monitor: &mut Monitor, altitude: &i32, sink: Sink) -> Option<Verdict> {
        let verdict = monitor.step(*altitude);
        verdict.iter().filter(|verdict| !verdict.is_quiet()).for_each(|verdict| report(verdict, sink));
        verdict
    }

    fn finish(monitor: Monitor, sink: Sink) {
        monitor.finish().iter().for_each(|verdict| report(verdict, sink));
    }

    #[inline(never)]
    fn report(verdict: &Verdict, sink: Sink) {
        super::report_flags(verdict.position, verdict.alarms(), &MESSAGES, sink);
    }
}

/// The benchmark's network monitor.
pub mod network_by_hand {
    use super::Sink;
    use super::handwritten_network::{FAULT_STREAMS, MESSAGES, Monitor, Packet, Verdict};

    entries!(Packet, Verdict);

    #[inline(always)]
    fn advance(monitor: &mut Monitor, packet: &Packet, sink: Sink) -> Verdict {
        let verdict = monitor.step(*packet);
        if !verdict.is_quiet() {
            report(&verdict, sink);
        }
        verdict
    }

    fn finish(_: Monitor, _: Sink) {}

    #[inline(never)]
    fn report(verdict: &Verdict, sink: Sink) {
        super::report_flags(verdict.position, verdict.alarms, &MESSAGES, sink);
        super::report_flags(verdict.position, verdict.faults, &FAULT_STREAMS, sink);
    }
}

type Entries<M, I, V> = (fn() -> M, fn(&mut M, &I, Sink) -> V, fn(M, Sink));

/// Prints a monitor's name, its size, how many reports it made, and a checksum of them.
#[inline(never)]
fn drive<M, I, V>(
    out: &mut dyn Write,
    name: &str,
    entries: Entries<M, I, V>,
    trace: fn(u32, &mut Random) -> I,
) -> fmt::Result {
    let (new, step, finish) = black_box(entries);
    let (mut reports, mut checksum) = (0_u32, 0_u32);
    let mut sink = |position, text: &'static str| {
        reports += 1;
        checksum = checksum.rotate_left(5) ^ position as u32 ^ (text.len() as u32) << 16;
    };
    let (mut monitor, mut random) = (new(), Random::new());
    for position in 0..STEPS {
        step(&mut monitor, &trace(position, &mut random), &mut sink);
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
