//! The timed specs: their generated monitors, their twins written by hand, and their traces.

pub mod by_hand;
pub mod traces;

use crate::cell::Cell;
use crate::events::Events;
use std::hint::black_box;

/// Events with their times in nanoseconds.
pub type Trace<E> = [(u64, E)];

/// A timed monitor's `Event`.
#[cfg_attr(not(feature = "rtlola"), allow(dead_code))]
pub trait TimedEvent: Copy {
    /// The spec's file name, without `.lola`.
    const NAME: &str;
    const SPEC: &str;

    fn cells(&self) -> impl Iterator<Item = Option<Cell>>;
}

/// A monitor, read as an application would. An alarm's time stands in place of its position.
pub trait Recorder {
    type Event;

    fn start() -> Self;
    fn take(&mut self, nanos: u64, event: &Self::Event, events: &mut Events);
}

/// Runs a monitor on `trace`. With `CALLED` the optimiser cannot see which function takes an event, so the
/// state stays in memory.
#[inline(never)]
pub fn replay<M: Recorder, const CALLED: bool>(trace: &Trace<M::Event>, events: &mut Events) {
    let mut monitor = M::start();
    let called: fn(&mut M, u64, &M::Event, &mut Events) = black_box(M::take);
    for (nanos, event) in trace {
        if CALLED { called(&mut monitor, *nanos, event, events) } else { monitor.take(*nanos, event, events) }
    }
}

/// As [`replay`] without `CALLED`. It builds one copy of a large monitor, where that builds two.
#[inline(never)]
pub fn replay_inlined<M: Recorder>(trace: &Trace<M::Event>, events: &mut Events) {
    let mut monitor = M::start();
    for (nanos, event) in trace {
        monitor.take(*nanos, event, events);
    }
}

macro_rules! with_inputs {
    ([$($input:ident: $ty:ident,)*] $triggers:tt) => {
        impl super::TimedEvent for Event {
            const NAME: &str = NAME;
            const SPEC: &str = SPEC;

            fn cells(&self) -> impl Iterator<Item = Option<super::Cell>> {
                [$(self.$input.map(crate::cell::Scalar::cell)),*].into_iter()
            }
        }
    };
}

/// A module for each spec in `specs`.
macro_rules! generated {
    ($($name:ident)*, |$alarm:ident| $number:expr) => {$(
        recorded! {
            $name, |$alarm| $number,
            const NAME: &str = stringify!($name);
            const SPEC: &str = include_str!(concat!("../../specs/", stringify!($name), ".lola"));
            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".inputs.rs"));
        }
    )*};
}

/// A module with a monitor that is a [`Recorder`].
macro_rules! recorded {
    ($name:ident, |$alarm:ident| $number:expr, $($items:item)*) => {
        pub mod $name {
            use crate::events::Events;

            include!(concat!(env!("OUT_DIR"), "/", stringify!($name), ".rs"));
            $($items)*

            #[inline(always)]
            pub fn record(verdict: &Verdict, events: &mut Events) {
                for $alarm in verdict.alarms() {
                    events.alarm($alarm.time.as_nanos(), $number);
                }
                for fault in verdict.faults() {
                    events.fault(fault.time.as_nanos(), fault.stream);
                }
            }

            impl super::Recorder for Monitor {
                type Event = Event;

                fn start() -> Self {
                    Self::new()
                }

                #[inline(always)]
                fn take(&mut self, nanos: u64, event: &Event, events: &mut Events) {
                    self.accept(lola_core::Time::from_nanos(nanos), *event, #[inline(always)] |verdict| record(verdict, events));
                }
            }
        }
    };
}
generated!(watchdog drone windows, |alarm| alarm.trigger as usize);
#[cfg(feature = "requirements")]
generated!(requirements, |alarm| alarm.trigger as usize);
#[cfg(feature = "requirements")]
recorded!(among_10_inputs, |alarm| alarm.trigger as usize,);
#[cfg(feature = "requirements")]
recorded!(among_200_inputs, |alarm| alarm.trigger as usize,);
generated!(senders timers silences, |alarm| match alarm.key[..] {
    [lola_core::Value::UInt32(sender)] => super::of_sender(alarm.trigger as usize, sender.into()),
    _ => alarm.trigger as usize,
});

/// What stands for the trigger in the alarm of an instance, so that keys are compared too.
pub fn of_sender(trigger: usize, sender: u64) -> usize {
    trigger << 32 | sender as usize
}
