//! The monitors that `rtlola2rust` wrote, with its optimisations on and only triggers in the verdict.

use crate::events::Events;
use crate::subject::Subject;

/// A spec that the other tools have too.
pub trait Peered: Subject {
    const RTLOLA_SPEC: &str;
    /// Runs the monitor of rtlola2rust. An error ends the pass, which then fails the comparison of alarms.
    fn rtlola2rust(trace: &[Self], events: &mut Events);
}

macro_rules! with_inputs {
    ([$($input:ident: $ty:ident,)*] [$($trigger:ident = $index:literal,)*]) => {
        impl super::Peered for Inputs {
            const RTLOLA_SPEC: &str = SPEC;

            fn rtlola2rust(trace: &[Self], events: &mut super::Events) {
                // No stream reads the clock.
                let time = core::time::Duration::ZERO;
                let mut monitor = Monitor::new(time);
                for (step, inputs) in (0..).zip(trace) {
                    let event = Event { $($input: Some(inputs.$input)),* };
                    let Ok(verdicts) = monitor.accept_event(event, time) else { return };
                    for verdict in &verdicts {
                        $(if verdict.$trigger.is_some() { events.alarm(step, $index) })*
                    }
                }
            }
        }
    };
}

// The fields of events and verdicts are private, so each loop is in its monitor's module.
macro_rules! monitors {
    ($($name:ident)*) => {$(
        #[allow(warnings, clippy::all)]
        mod $name {
            use crate::subject::$name::Inputs;

            const SPEC: &str = include_str!(concat!(env!("OUT_DIR"), "/rtlola/", stringify!($name), "/spec.lola"));
            include!(concat!(env!("OUT_DIR"), "/rtlola/", stringify!($name), "/main.rs"));
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".inputs.rs"));
        }
    )*};
}

monitors!(altimeter network flight_phase imu window_1000 wide);
