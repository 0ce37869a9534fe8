//! `specs/requirements.lola` written by hand, as the yardstick for the generated monitor.
//!
//! It gives the same alarms and faults for any events, late ones too, and knows which requirements are violated. An
//! event checks only the requirements on its sensors, and looks at no timer unless one may have run out.

use super::rules::{Held, Rise, Timers, Truth, Within, both};
use crate::events::Events;
use crate::timed::Recorder;
use crate::timed::requirements::{Event, Trigger};

const MILLISECOND: u64 = 1_000_000;
const SECOND: u64 = 1000 * MILLISECOND;
const RETURN: u8 = 2;
const LAND: u8 = 3;

// The sensors, as bits.
const IMU: u8 = 1;
const BAROMETER: u8 = 2;
const GPS: u8 = 4;
const POWER: u8 = 8;
const STATUS: u8 = 16;

// The timers that no `Held` or `Within` owns, and then the number of all.
const IMU_SILENCE: usize = 8;
const BAROMETER_SILENCE: usize = 9;
const GPS_SILENCE: usize = 10;
const POWER_SILENCE: usize = 11;
const TAKE_OFF: usize = 12;
const TIMERS: usize = 13;

const IMU_PATIENCE: u64 = 20 * MILLISECOND;
const BAROMETER_PATIENCE: u64 = 100 * MILLISECOND;
const GPS_PATIENCE: u64 = 500 * MILLISECOND;
const POWER_PATIENCE: u64 = 250 * MILLISECOND;

#[derive(Default)]
struct Rules {
    hot: Held<0, { 2 * SECOND }>,
    shaking: Held<1, { 200 * MILLISECOND }>,
    diving: Held<2, SECOND>,
    few_satellites: Held<3, { 3 * SECOND }>,
    overloaded: Held<4, { 500 * MILLISECOND }>,
    returns: Within<5, { 500 * MILLISECOND }>,
    lands: Within<6, { 2 * SECOND }>,
    turns_back: Within<7, SECOND>,
    arming: Rise,
    told_to_land: Rise,
    is_landing: bool,
}

pub struct Monitor {
    /// The time of the last instant, and the earliest time of the next event.
    last: u64,
    earliest: u64,
    latest: Event,
    is_flying: bool,
    timers: Timers<TIMERS>,
    rules: Rules,
    /// A bit for each requirement that is violated.
    violated: u32,
}

#[inline(always)]
fn is<T: Copy>(value: Option<T>, test: impl FnOnce(T) -> bool) -> bool {
    value.is_some_and(test)
}

#[inline(always)]
fn fails(value: Option<f32>, test: impl FnOnce(f32) -> bool) -> bool {
    value.is_some_and(|value| !test(value))
}

impl Monitor {
    /// Keeps the event's values, and returns the sensors that they are from.
    #[inline(always)]
    fn store(&mut self, now: u64, event: &Event) -> u8 {
        let mut sensors = 0;
        macro_rules! store {
            ($sensor:ident: $($input:ident $(($timer:ident, $patience:ident))?),*) => {$(
                if let Some(value) = event.$input {
                    self.latest.$input = Some(value);
                    sensors |= $sensor;
                    $(self.timers.start($timer, now, $patience);)?
                }
            )*};
        }
        store!(IMU: roll(IMU_SILENCE, IMU_PATIENCE), pitch, vibration);
        store!(BAROMETER: altitude(BAROMETER_SILENCE, BAROMETER_PATIENCE), climb);
        store!(GPS: satellites(GPS_SILENCE, GPS_PATIENCE), distance);
        store!(POWER: volts(POWER_SILENCE, POWER_PATIENCE), amps, motor, battery);
        store!(STATUS: armed, rc_lost, mode);
        sensors
    }

    /// Checks the requirements that read one of `sensors`, and returns a bit for each violation that begins.
    #[inline(always)]
    fn check(&mut self, now: u64, sensors: u8) -> u32 {
        let Self { latest, timers, rules, is_flying, .. } = self;
        let mut violated = self.violated;
        let mut set = |requirement: Trigger, is_violated: bool| {
            violated = violated & !(1 << requirement as u32) | u32::from(is_violated) << requirement as u32;
        };
        let is_armed = latest.armed == Some(true);
        if sensors & (BAROMETER | STATUS) != 0 {
            *is_flying = is_armed && is(latest.altitude, |altitude| altitude > 2.0);
            set(Trigger::BaroAlive, !timers.is_running(BAROMETER_SILENCE));
            set(Trigger::BelowCeiling, fails(latest.altitude, |altitude| altitude <= 120.0));
            let dives = rules.diving.update(timers, now, is(latest.climb, |climb| climb < -5.0));
            set(Trigger::NoDive, *is_flying && dives);
            let has_just_armed = rules.arming.update(is_armed);
            if has_just_armed {
                timers.start(TAKE_OFF, now, 3 * SECOND);
            } else if !is_armed {
                timers.stop(TAKE_OFF);
            }
            set(Trigger::ArmsCharged, has_just_armed && fails(latest.volts, |volts| volts >= 15.0));
            set(
                Trigger::GentleStart,
                timers.is_running(TAKE_OFF) && fails(latest.climb, |climb| climb < 3.0),
            );
            let is_told = rules.told_to_land.update(is_armed && latest.mode == Some(LAND));
            let has_landed = is(latest.altitude, |altitude| altitude < 0.5);
            rules.is_landing = is_armed && !has_landed && (is_told || rules.is_landing);
            set(Trigger::KeepsLanding, rules.is_landing && fails(latest.climb, |climb| climb < 0.5));
        }
        if sensors & (IMU | BAROMETER | STATUS) != 0 {
            set(Trigger::ImuAlive, !timers.is_running(IMU_SILENCE));
            let is_small = |angle: Option<f32>| -> Truth { angle.map(|angle| angle.abs() < 0.8) };
            set(
                Trigger::Level,
                *is_flying && both(is_small(latest.roll), is_small(latest.pitch)) == Some(false),
            );
            let shakes = rules.shaking.update(timers, now, is(latest.vibration, |level| level > 30.0));
            set(Trigger::Smooth, is_armed && shakes);
        }
        if sensors & (GPS | BAROMETER | STATUS) != 0 {
            let has_few = rules.few_satellites.update(timers, now, is(latest.satellites, |count| count < 6));
            set(Trigger::EnoughSatellites, *is_flying && has_few);
        }
        if sensors & (GPS | STATUS) != 0 {
            let is_returning = latest.mode == Some(RETURN);
            set(Trigger::HasFix, is_armed && !timers.is_running(GPS_SILENCE));
            set(Trigger::InFence, is_armed && fails(latest.distance, |distance| distance <= 500.0));
            let is_lost = latest.rc_lost == Some(true);
            set(Trigger::Returns, rules.returns.update(timers, now, [is_armed, is_lost, is_returning]));
            let is_far = is(latest.distance, |distance| distance > 450.0);
            set(Trigger::TurnsBack, rules.turns_back.update(timers, now, [is_armed, is_far, is_returning]));
        }
        if sensors & (POWER | BAROMETER | STATUS) != 0 {
            let parts = [*is_flying, is(latest.volts, |volts| volts < 14.0), latest.mode == Some(LAND)];
            set(Trigger::Lands, rules.lands.update(timers, now, parts));
        }
        if sensors & (POWER | STATUS) != 0 {
            set(Trigger::PowerAlive, !timers.is_running(POWER_SILENCE));
            let is_hot =
                is(latest.motor, |motor| motor > 100.0) || is(latest.battery, |battery| battery > 60.0);
            set(Trigger::StaysCool, rules.hot.update(timers, now, is_hot));
            set(Trigger::Charged, fails(latest.volts, |volts| volts >= 13.2));
            set(
                Trigger::NoOverload,
                rules.overloaded.update(timers, now, is(latest.amps, |amps| amps > 60.0)),
            );
            set(Trigger::Rests, latest.armed == Some(false) && fails(latest.amps, |amps| amps < 2.0));
        }
        violated & !std::mem::replace(&mut self.violated, violated)
    }

    #[cold]
    #[inline(never)]
    fn catch_up(&mut self, time: u64, events: &mut Events) {
        while let Some(deadline) = self.timers.run_out_before(time) {
            self.last = deadline;
            self.earliest = deadline + 1;
            record(deadline, self.check(deadline, u8::MAX), false, events);
        }
    }
}

impl Recorder for Monitor {
    type Event = Event;

    fn start() -> Self {
        let mut timers = Timers::STOPPED;
        timers.start(IMU_SILENCE, 0, IMU_PATIENCE);
        timers.start(BAROMETER_SILENCE, 0, BAROMETER_PATIENCE);
        timers.start(GPS_SILENCE, 0, GPS_PATIENCE);
        timers.start(POWER_SILENCE, 0, POWER_PATIENCE);
        Self {
            last: 0,
            earliest: 0,
            latest: Event::default(),
            is_flying: false,
            timers,
            rules: Rules::default(),
            violated: 0,
        }
    }

    #[inline(always)]
    fn take(&mut self, nanos: u64, event: &Event, events: &mut Events) {
        if self.timers.may_run_out_before(nanos) {
            self.catch_up(nanos, events);
        }
        let is_late = nanos < self.last;
        let now = nanos.max(self.earliest);
        self.last = now;
        self.earliest = now;
        let sensors = self.store(now, event);
        let alarms = self.check(now, sensors);
        if alarms != 0 || is_late {
            record(now, alarms, is_late, events);
        }
    }
}

#[cold]
fn record(nanos: u64, mut alarms: u32, is_late: bool, events: &mut Events) {
    while alarms != 0 {
        events.alarm(nanos, alarms.trailing_zeros() as usize);
        alarms &= alarms - 1;
    }
    if is_late {
        events.fault(nanos, "time");
    }
}
