//! Seeded random traces of sensors that each keep their own rate.

use super::{drone, watchdog, windows};
use fastrand::Rng;

const SECOND: u64 = 1_000_000_000;

/// Merges sensors of these rates. Each is out of phase with the others and jitters by a hundredth of its
/// period. `read` gets a sensor's number and the seconds since the start, and gives `None` for a lost sample.
pub fn merge<E, const N: usize>(
    events: usize,
    hertz: [u64; N],
    mut read: impl FnMut(usize, f64, &mut Rng) -> Option<E>,
) -> Vec<(u64, E)> {
    let mut rng = Rng::with_seed(1);
    let periods = hertz.map(|hertz| SECOND / hertz);
    let mut next = periods.map(|period| rng.u64(1..period));
    let mut trace = Vec::with_capacity(events);
    while trace.len() < events {
        let Some(sensor) = (0..N).min_by_key(|&sensor| next[sensor]) else { break };
        let nanos = next[sensor];
        let period = periods[sensor];
        next[sensor] += rng.u64(period - period / 100..=period + period / 100);
        trace.extend(read(sensor, nanos as f64 / SECOND as f64, &mut rng).map(|event| (nanos, event)));
    }
    trace
}

/// Whether `seconds` lies in the last `length` seconds of a cycle.
fn during(seconds: f64, cycle: f64, length: f64) -> bool {
    seconds % cycle >= cycle - length
}

pub fn noise(rng: &mut Rng, amplitude: f64) -> f64 {
    (rng.f64() * 2.0 - 1.0) * amplitude
}

/// Twenty heartbeats a second, and a second of silence now and then.
pub fn watchdog(events: usize) -> Vec<(u64, watchdog::Event)> {
    merge(events, [20], |_, seconds, _| {
        (!during(seconds, 61.0, 1.0)).then_some(watchdog::Event { heartbeat: Some(true) })
    })
}

/// A hover, with rare falls, shocks and outages.
pub fn drone(events: usize) -> Vec<(u64, drone::Event)> {
    merge(events, [200, 50, 5], |sensor, seconds, rng| {
        let none = drone::Event::default();
        let is_falling = during(seconds, 31.0, 1.5);
        let height = if is_falling { 50.0 - 8.0 * (seconds % 31.0 - 29.5) } else { 50.0 };
        match sensor {
            0 if during(seconds, 23.0, 0.1) => None,
            0 => {
                let lift = if is_falling { 5.0 } else { 9.81 };
                let shock = if rng.f64() < 0.0003 { 30.0 } else { 0.0 };
                let [accel_x, accel_y, accel_z] = [0.0, shock, lift].map(|mean| Some(mean + noise(rng, 0.3)));
                Some(drone::Event { accel_x, accel_y, accel_z, ..none })
            }
            1 => {
                let volts = if during(seconds, 47.0, 0.5) { 13.5 } else { 15.8 };
                let [altitude, voltage] = [height, volts].map(|mean| Some(mean + noise(rng, 0.05)));
                Some(drone::Event { altitude, voltage, ..none })
            }
            _ => {
                let error = if rng.f64() < 0.02 { 20.0 } else { noise(rng, 3.0) };
                let satellites = if during(seconds, 37.0, 7.0) { rng.i32(0..6) } else { rng.i32(6..14) };
                Some(drone::Event {
                    gps_altitude: Some(height + error),
                    satellites: Some(satellites),
                    ..none
                })
            }
        }
    })
}

/// A steady pump, with rare knocks, surges and outages.
pub fn windows(events: usize) -> Vec<(u64, windows::Event)> {
    merge(events, [1000, 100], |sensor, seconds, rng| match sensor {
        0 if during(seconds, 17.0, 0.15) => None,
        0 => {
            let offset = if during(seconds, 13.0, 0.4) { 0.3 } else { 0.0 };
            let knock = if rng.f64() < 0.0001 { 7.0 } else { 0.0 };
            let swing = if during(seconds, 41.0, 2.0) { 1.3 } else { 1.0 };
            Some(windows::Event { vibration: Some(offset + knock + noise(rng, swing)), flow: None })
        }
        _ => {
            let flow = match () {
                () if during(seconds, 73.0, 0.02) => 0,
                () if during(seconds, 29.0, 0.2) => 950,
                () => rng.i32(450..550),
            };
            Some(windows::Event { vibration: None, flow: Some(flow) })
        }
    })
}

/// Five messages a second from each of so many senders, on average. Their numbers, their order and the gaps are random.
pub fn bus<E>(events: usize, senders: usize, message: fn(u32, i32) -> E) -> Vec<(u64, E)> {
    let mut rng = Rng::with_seed(1);
    let numbers: Vec<u32> = std::iter::repeat_with(|| rng.u32(..)).take(senders).collect();
    let gap = SECOND / 5 / senders as u64;
    let mut nanos = 0;
    let messages = (0..events).map(|at| {
        nanos += rng.u64(1..2 * gap);
        // Each is heard at the start, so that all are live from then on.
        let sender = numbers[if at < senders { at } else { rng.usize(..senders) }];
        (nanos, message(sender, rng.i32(0..1000)))
    });
    messages.collect()
}
