//! The timed monitors that `rtlola2rust` wrote, and the interpreter on the same specs.

use crate::events::Events;
use crate::race::Entrant;
use crate::timed::{TimedEvent, Trace};
use anyhow::Result;

pub trait TimedPeered: TimedEvent {
    /// Runs the monitor of rtlola2rust. An error ends the pass, which then fails the comparison of alarms.
    fn rtlola2rust(trace: &Trace<Self>, events: &mut Events);
}

pub fn entrants<E: TimedPeered>(trace: &Trace<E>) -> Result<Vec<Entrant<'_>>> {
    Ok(vec![
        Entrant::new(super::names::RTLOLA2RUST, trace, E::rtlola2rust),
        super::interpreter::timed_entrant(trace)?,
    ])
}

macro_rules! with_inputs {
    ([$($input:ident: $ty:ident,)*] [$($trigger:ident = $index:literal,)*]) => {
        impl super::TimedPeered for OurEvent {
            fn rtlola2rust(trace: &super::Trace<Self>, events: &mut super::Events) {
                let mut monitor = Monitor::new(Duration::ZERO);
                for (nanos, event) in trace {
                    let event = Event { $($input: event.$input),* };
                    let Ok(verdicts) = monitor.accept_event(event, Duration::from_nanos(*nanos)) else { return };
                    for verdict in &verdicts {
                        $(if verdict.$trigger.is_some() { events.alarm(verdict.time.as_nanos() as u64, $index) })*
                    }
                }
            }
        }
    };
}

macro_rules! monitors {
    ($($name:ident)*) => {$(
        #[allow(warnings, clippy::all)]
        mod $name {
            use crate::timed::$name::Event as OurEvent;
            // Its code for windows lacks this import.
            use core::time::Duration;

            include!(concat!(env!("OUT_DIR"), "/rtlola/", stringify!($name), "/main.rs"));
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".inputs.rs"));
        }
    )*};
}

monitors!(watchdog drone windows);
#[cfg(feature = "requirements")]
monitors!(requirements);
