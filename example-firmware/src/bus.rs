//! Twenty seconds of three simulated sensors, whose bus breaks down before the end.
//! They give the same samples on every machine.

use crate::flight::noise;
use crate::sensors::Event;
use lola_core::Time;

/// When the simulation ends.
pub const END: Time = Time::from_secs(20);
/// From here on, no sensor says anything.
pub const BREAKDOWN: Time = Time::from_secs(18);

#[derive(Clone, Copy, Debug)]
enum Sensor {
    Gyro,
    Barometer,
    Gps,
}

impl Sensor {
    fn period_micros(self) -> u32 {
        match self {
            Sensor::Gyro => 10_000,
            Sensor::Barometer => 40_000,
            Sensor::Gps => 200_000,
        }
    }

    /// `None` if the sample is lost.
    fn sample(self, millis: i32, noise: i32) -> Option<Event> {
        let none = Event::default();
        match self {
            Sensor::Gyro if (12_000..12_300).contains(&millis) => None,
            Sensor::Gyro => {
                let gain = if (8_000..9_000).contains(&millis) { 9.0 } else { 0.5 };
                Some(Event { turn_rate: Some(gain * noise as f32), ..none })
            }
            Sensor::Barometer => {
                let thermal = (2_000 - (millis - 15_000).abs()).max(0);
                Some(Event { altitude: Some(11_000 + thermal + noise), ..none })
            }
            // The first gap is too short for an alarm.
            Sensor::Gps if (2_000..2_200).contains(&millis) || (5_000..6_500).contains(&millis) => None,
            Sensor::Gps => Some(Event { satellites: Some(9), ..none }),
        }
    }
}

/// The samples of all sensors with their times, in order.
#[derive(Clone, Debug)]
pub struct Bus {
    /// Each sensor, and the microsecond of its next sample.
    sensors: [(Sensor, u32); 3],
    noise: u32,
}

impl Bus {
    /// The sensors are out of step with each other and with the deadlines.
    pub const fn new() -> Self {
        Self { sensors: [(Sensor::Gyro, 2_100), (Sensor::Barometer, 5_100), (Sensor::Gps, 7_100)], noise: 1 }
    }
}

impl Default for Bus {
    fn default() -> Self {
        Self::new()
    }
}

impl Iterator for Bus {
    type Item = (Time, Event);

    fn next(&mut self) -> Option<(Time, Event)> {
        loop {
            let (sensor, micros) = self.sensors.iter_mut().min_by_key(|(_, micros)| *micros)?;
            let time = Some(Time::from_micros((*micros).into())).filter(|time| *time < BREAKDOWN)?;
            let sample = sensor.sample((*micros / 1_000).cast_signed(), noise(&mut self.noise));
            *micros += sensor.period_micros();
            if let Some(event) = sample {
                return Some((time, event));
            }
        }
    }
}
