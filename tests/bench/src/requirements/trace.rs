//! Flights of a minute, in each of which a few things go wrong.

use crate::timed::requirements::Event;
use crate::timed::traces::{merge, noise};
use fastrand::Rng;

const MILLISECOND: u64 = 1_000_000;
const FLIGHT_SECONDS: f64 = 60.0;

/// The readings of five sensors. Their times are whole milliseconds, so that polling finds each alarm at its very time.
pub fn flights(events: usize) -> Vec<(u64, Event)> {
    let trace = merge(events, [250, 50, 10, 20, 10], read);
    trace.into_iter().map(|(nanos, event)| (nanos.next_multiple_of(MILLISECOND), event)).collect()
}

fn read(sensor: usize, seconds: f64, rng: &mut Rng) -> Option<Event> {
    let flight = (seconds / FLIGHT_SECONDS) as usize;
    let time = seconds % FLIGHT_SECONDS;
    // Each mishap comes in every third flight.
    let mishap =
        |turn: usize, start: f64, length: f64| flight % 3 == turn && (start..start + length).contains(&time);
    let mut around = |mean: f64, amplitude: f64| Some((mean + noise(rng, amplitude)) as f32);
    let is_armed = (3.0..57.0).contains(&time);
    let none = Event::default();
    Some(match sensor {
        0 if mishap(0, 10.0, 0.1) => return None,
        0 => Event {
            roll: around(if mishap(1, 12.0, 0.3) { 1.1 } else { 0.0 }, 0.2),
            pitch: around(0.0, 0.2),
            vibration: around(if mishap(2, 14.0, 0.5) { 40.0 } else { 21.0 }, 9.1),
            ..none
        },
        1 if mishap(1, 16.0, 0.3) => return None,
        1 => {
            let altitude = (2.0 * (time - 4.0).min(55.0 - time)).clamp(0.0, 20.0);
            let climb = match () {
                () if mishap(0, 4.5, 0.4) || mishap(1, 48.0, 0.4) => 4.0,
                () if mishap(2, 20.0, 1.5) => -7.0,
                () => 0.0,
            };
            let altitude = around(if mishap(0, 22.0, 1.0) { 130.0 } else { altitude }, 0.1);
            Event { altitude, climb: around(climb, 0.3), ..none }
        }
        2 if mishap(2, 24.0, 1.0) => return None,
        2 => Event {
            satellites: Some(if mishap(0, 26.0, 4.0) { 4 } else { 11 }),
            distance: around(if mishap(1, 28.0, 2.0) { 520.0 } else { 200.0 }, 5.0),
            ..none
        },
        3 if mishap(0, 32.0, 0.5) => return None,
        3 => {
            let is_low = mishap(1, 2.0, 2.0) || mishap(2, 34.0, 3.0);
            let amps = match () {
                () if mishap(0, 38.0, 1.0) || mishap(2, 58.0, 0.3) => 70.0,
                () if (3.5..56.5).contains(&time) => 30.0,
                () => 1.0,
            };
            Event {
                volts: around(if is_low { 13.0 } else { 16.0 }, 0.1),
                amps: around(amps, 0.5),
                motor: around(if mishap(1, 40.0, 3.0) { 110.0 } else { 80.0 }, 1.0),
                battery: around(40.0, 1.0),
                ..none
            }
        }
        _ => {
            let rc_lost = (42.0..44.0).contains(&time);
            let mode = match time {
                45.0.. => 3,
                42.3.. if flight % 3 != 2 => 2,
                _ => 1,
            };
            Event { armed: Some(is_armed), rc_lost: Some(rc_lost), mode: Some(mode), ..none }
        }
    })
}
