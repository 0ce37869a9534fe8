//! `specs/drone.lola`.

use super::checks::{Checks, Verdict, bit};
use super::clock::{Divider, Recently};
use super::sliding::{Blocks, Pane, Ring, Total};
use crate::timed::drone::{Event, Outputs};
use std::mem::replace;

const NO_OUTPUTS: Outputs = Outputs {
    load: None,
    steady_load: None,
    climb: None,
    good_fix: None,
    disagreement: None,
    imu_samples: None,
    peak_load: None,
    mean_climb: None,
    has_fix: None,
    is_falling: None,
    lowest_voltage: None,
    sag: None,
    blind_seconds: None,
};

/// The extreme of a signal over five periods. It is NaN only if all values are, and 0 without any.
struct Extreme<const LENGTH: u64> {
    open: f64,
    closed: Ring<f64, 5>,
    seen: Recently<LENGTH>,
}

impl<const LENGTH: u64> Extreme<LENGTH> {
    const EMPTY: Self = Self { open: f64::NAN, closed: Ring::of(f64::NAN), seen: Recently::NEVER };

    #[inline(always)]
    fn add(&mut self, nanos: u64, value: f64, pick: impl Fn(f64, f64) -> f64) {
        self.open = pick(self.open, value);
        self.seen.note(nanos);
    }

    #[inline(always)]
    fn close(&mut self, nanos: u64, pick: impl Fn(f64, f64) -> f64) -> f64 {
        self.closed.push(replace(&mut self.open, f64::NAN));
        let [a, b, c, d, e] = self.closed.panes;
        if self.seen.holds_at(nanos) { pick(pick(pick(a, b), pick(c, d)), e) } else { 0.0 }
    }
}

pub struct Drone {
    tenth: Divider<5>,
    second: Divider<10>,
    steady_load: f64,
    altitude: Option<f64>,
    /// The IMU's samples so far, and as many as there were at each of the last ticks.
    imu_count: u64,
    imu_counts: Ring<u64, 5>,
    load: Extreme<100_000_000>,
    climb: Total,
    climbs: Blocks<Total, 5>,
    fix: Recently<2_000_000_000>,
    voltage: Extreme<5_000_000_000>,
    lowest_voltage: Option<f64>,
    blind_seconds: i32,
}

impl Checks for Drone {
    type Event = Event;
    type Outputs = Outputs;
    const TICK: u64 = 20_000_000;
    const FAULT_STREAMS: &[&str] = &["blind_seconds", "time"];
    const START: Self = Self {
        tenth: Divider::START,
        second: Divider::START,
        steady_load: 96.0,
        altitude: None,
        imu_count: 0,
        imu_counts: Ring::of(0),
        load: Extreme::EMPTY,
        climb: Total::EMPTY,
        climbs: Blocks::EMPTY,
        fix: Recently::NEVER,
        voltage: Extreme::EMPTY,
        lowest_voltage: None,
        blind_seconds: 0,
    };

    #[inline(always)]
    fn event(&mut self, nanos: u64, event: &Event) -> Verdict<Outputs> {
        let mut outputs = NO_OUTPUTS;
        let mut alarms = 0;
        if let Some(z) = event.accel_z {
            self.imu_count += 1;
            if let (Some(x), Some(y)) = (event.accel_x, event.accel_y) {
                let load = x * x + y * y + z * z;
                self.steady_load = 0.98 * self.steady_load + 0.02 * load;
                self.load.add(nanos, load, f64::max);
                outputs.load = Some(load);
                outputs.steady_load = Some(self.steady_load);
            }
        }
        if let Some(altitude) = event.altitude {
            let climb = (altitude - self.altitude.replace(altitude).unwrap_or(altitude)) * 50.0;
            self.climb.add(climb);
            outputs.climb = Some(climb);
        }
        if let Some(voltage) = event.voltage {
            self.voltage.add(nanos, voltage, f64::min);
        }
        outputs.good_fix = event.satellites.map(|satellites| satellites >= 6);
        outputs.disagreement = event.gps_altitude.map(|altitude| altitude - self.altitude.unwrap_or(0.0));
        if outputs.good_fix == Some(true) {
            self.fix.note(nanos);
            alarms = bit(0, outputs.disagreement.is_some_and(|metres| metres.abs() > 15.0));
        }
        Verdict { nanos, outputs, alarms, faults: 0 }
    }

    #[inline(always)]
    fn tick(&mut self, nanos: u64) -> Verdict<Outputs> {
        let samples = self.imu_count - self.imu_counts.push(self.imu_count);
        let peak = self.load.close(nanos, f64::max);
        let mut outputs = Outputs { imu_samples: Some(samples), peak_load: Some(peak), ..NO_OUTPUTS };
        let mut alarms = bit(1, samples < 15) | bit(2, peak > 900.0);
        let mut faults = 0;
        if self.tenth.is_due() {
            let climb = self.climbs.push(replace(&mut self.climb, Total::EMPTY)).mean();
            let has_fix = self.fix.holds_at(nanos);
            let is_falling = climb < -4.0 && self.steady_load < 80.0;
            outputs.mean_climb = Some(climb);
            outputs.has_fix = Some(has_fix);
            outputs.is_falling = Some(is_falling);
            alarms |= bit(3, is_falling);
            if self.second.is_due() {
                let lowest = self.voltage.close(nanos, f64::min);
                if nanos > 0 {
                    let sag = self.lowest_voltage.replace(lowest).unwrap_or(lowest) - lowest;
                    faults = bit(0, !has_fix && self.blind_seconds == i32::MAX);
                    self.blind_seconds = if has_fix { 0 } else { self.blind_seconds.saturating_add(1) };
                    outputs.lowest_voltage = Some(lowest);
                    outputs.sag = Some(sag);
                    outputs.blind_seconds = Some(self.blind_seconds);
                    alarms |= bit(4, lowest < 14.0 || sag > 1.0) | bit(5, self.blind_seconds >= 3);
                }
            }
        }
        Verdict { nanos, outputs, alarms, faults }
    }
}
