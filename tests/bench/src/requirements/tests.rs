//! The monitor written by hand gives the generated one's alarms, also on traces that are not measured.

use super::{by_hand, trace};
use crate::events::Events;
use crate::timed::replay;
use crate::timed::requirements::{Event, Monitor, Trigger};
use fastrand::Rng;
use std::collections::BTreeSet;

/// Requires that both monitors agree and that each requirement is violated. Returns the number of faults.
fn agree(trace: &[(u64, Event)]) -> usize {
    let mut ours = Events::default();
    let mut theirs = Events::default();
    replay::<Monitor, false>(trace, &mut ours);
    replay::<by_hand::Monitor, false>(trace, &mut theirs);
    assert!(ours.alarms == theirs.alarms && ours.faults == theirs.faults);
    let violated: BTreeSet<u64> = ours.alarms.iter().map(|(_, trigger)| *trigger).collect();
    assert_eq!(violated.len(), Trigger::ALL.len());
    ours.faults.len()
}

#[test]
fn the_flights_violate_each_requirement() {
    assert_eq!(agree(&trace::flights(70_000)), 0);
}

fn one_of<T: Copy>(rng: &mut Rng, values: &[T]) -> Option<T> {
    (rng.u8(..8) == 0).then(|| values[rng.usize(..values.len())])
}

/// Any inputs come together, some events come late, and many come just as a timer runs out.
#[test]
fn the_monitors_agree_on_any_events() {
    let rng = &mut Rng::with_seed(3);
    let mut nanos: u64 = 0;
    let events = std::iter::repeat_with(|| {
        nanos = (nanos + 100_000_000 * rng.u64(..6)).saturating_sub(100_000_000);
        let event = Event {
            roll: one_of(rng, &[0.0, 1.0, f32::NAN]),
            pitch: one_of(rng, &[0.0, -1.0]),
            vibration: one_of(rng, &[0.0, 40.0]),
            altitude: one_of(rng, &[0.0, 50.0, 130.0]),
            climb: one_of(rng, &[-7.0, 0.0, 4.0]),
            satellites: one_of(rng, &[3, 9]),
            distance: one_of(rng, &[0.0, 480.0, 600.0]),
            volts: one_of(rng, &[13.0, 13.5, 16.0, f32::NAN]),
            amps: one_of(rng, &[0.0, 70.0]),
            motor: one_of(rng, &[0.0, 110.0]),
            battery: one_of(rng, &[0.0, 70.0]),
            armed: one_of(rng, &[false, true, true]),
            rc_lost: one_of(rng, &[false, true]),
            mode: one_of(rng, &[1, 2, 3]),
        };
        (nanos, event)
    });
    assert!(agree(&Vec::from_iter(events.take(20_000))) > 0);
}
