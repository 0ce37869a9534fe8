//! A spec of requirements: its twin written by hand, its trace, and its events for specs with more inputs.

pub mod by_hand;
mod rules;
#[cfg(test)]
mod tests;
pub mod trace;

use crate::events::Events;
use crate::timed::requirements::Event;
use crate::timed::{Recorder, among_10_inputs, among_200_inputs};

/// The `Event` of a spec that has further inputs.
pub trait WiderEvent {
    /// The event that has just these values.
    fn of(event: &Event) -> Self;
}

macro_rules! wider {
    ($($spec:ident)*: $inputs:tt) => { $(wider!($spec $inputs);)* };
    ($spec:ident [$($input:ident)*]) => {
        impl WiderEvent for $spec::Event {
            #[inline(always)]
            fn of(event: &Event) -> Self {
                Self { $($input: event.$input,)* ..Self::default() }
            }
        }
    };
}
wider!(among_10_inputs among_200_inputs:
    [roll pitch vibration altitude climb satellites distance volts amps motor battery armed rc_lost mode]);

/// A monitor whose events are made at the call, as a driver would, so the optimiser sees which inputs they lack.
pub struct MadeInPlace<M>(M);

impl<M: Recorder<Event: WiderEvent>> Recorder for MadeInPlace<M> {
    type Event = Event;

    fn start() -> Self {
        Self(M::start())
    }

    #[inline(always)]
    fn take(&mut self, nanos: u64, event: &Event, events: &mut Events) {
        self.0.take(nanos, &WiderEvent::of(event), events);
    }
}
