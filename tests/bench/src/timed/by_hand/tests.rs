//! The monitors written by hand keep the generated ones' guarantees, also on traces that are not measured.

use super::{Monitor, drone::Drone, record, watchdog::Watchdog, windows::Pump};
use crate::events::Events;
use crate::timed::{Recorder, drone, traces, watchdog, windows};
use fastrand::Rng;
use lola_core::Time;

/// Moves some events to 0, onto a deadline or into the past, adds long gaps, and lets `spoil` change some.
fn roughen<E>(mut trace: Vec<(u64, E)>, spoil: fn(&mut E, &mut Rng)) -> Vec<(u64, E)> {
    let mut rng = Rng::with_seed(2);
    let mut gaps = 0;
    for (index, (nanos, event)) in trace.iter_mut().enumerate() {
        gaps += if index % 2000 == 1999 { rng.u64(..70_000_000_000) } else { 0 };
        *nanos += gaps;
        match rng.u32(..300) {
            _ if index < 12 => *nanos = 0,
            0..3 => *nanos = nanos.next_multiple_of(50_000_000),
            3..6 => *nanos = nanos.saturating_sub(80_000_000),
            6 => spoil(event, &mut rng),
            _ => {}
        }
    }
    trace
}

/// Compares two `Debug` texts. Floats may be grouped differently, so their last digits may differ.
fn assert_close(ours: &str, theirs: &str) {
    let a = ours.split(['(', ')']);
    let b = theirs.split(['(', ')']);
    let is_close = |(a, b): (&str, &str)| match (a.parse::<f64>(), b.parse::<f64>()) {
        (Ok(a), Ok(b)) if a.is_finite() => (a - b).abs() <= 1e-9 * (1.0 + a.abs()),
        _ => a == b,
    };
    assert!(a.clone().count() == b.clone().count() && a.zip(b).all(is_close), "\n{ours}\n{theirs}");
}

macro_rules! agree {
    ($test:ident, $spec:ident, $checks:ty, $spoil:expr) => {
        #[test]
        fn $test() {
            let mut ours = $spec::Monitor::new();
            let mut theirs = Monitor::<$checks>::start();
            let mut our_events = Events::default();
            let mut their_events = Events::default();
            for (index, (nanos, event)) in roughen(traces::$spec(8000), $spoil).into_iter().enumerate() {
                let mut our_outputs = String::new();
                let mut their_outputs = String::new();
                let mut our_report = |verdict: &$spec::Verdict| {
                    our_outputs += &format!("{} {:?}\n", verdict.time().as_nanos(), verdict.outputs);
                    $spec::record(verdict, &mut our_events);
                };
                let mut their_report = |verdict: super::Verdict<_>| {
                    their_outputs += &format!("{} {:?}\n", verdict.nanos, verdict.outputs);
                    record::<$checks>(verdict.nanos, verdict.alarms, verdict.faults, &mut their_events);
                };
                if index % 3 == 0 {
                    ours.advance(Time::from_nanos(nanos), &mut our_report);
                    theirs.advance(nanos, &mut their_report);
                }
                ours.accept(Time::from_nanos(nanos), event, our_report);
                theirs.accept(nanos, &event, their_report);
                assert_close(&our_outputs, &their_outputs);
            }
            assert!(!our_events.alarms.is_empty() && !our_events.faults.is_empty());
            assert!(our_events.alarms == their_events.alarms && our_events.faults == their_events.faults);
        }
    };
}

agree!(the_watchdogs_agree, watchdog, Watchdog, |event, _| event.heartbeat = None);
agree!(the_drones_agree, drone, Drone, |event, rng| match rng.u8(..3) {
    0 => event.accel_x = None,
    1 => event.voltage = Some(f64::NAN),
    _ => {
        event.altitude = Some(rng.f64());
        event.gps_altitude = Some(rng.f64());
    }
});
agree!(the_pumps_agree, windows, Pump, |event, rng| match rng.u8(..12) {
    0 => event.vibration = Some(f64::NAN),
    _ => event.flow = Some(rng.i32(..)),
});
