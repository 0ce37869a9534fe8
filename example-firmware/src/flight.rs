//! A simulated survey flight of two minutes, in which several things go wrong.
//! It stands in for the sensors, and gives the same samples on every machine.

use crate::drone::Inputs;
use core::ops::Range;

/// The rate that the spec is written for.
pub const SAMPLES_PER_SECOND: u16 = 10;

/// The path as (sample, centimetres), flown in straight lines.
const WAYPOINTS: [(i32, i32); 12] = [
    (0, 0),
    (150, 4_500),
    (280, 4_500),
    (310, 6_700), // a thermal
    (340, 6_600),
    (420, 4_500),
    (720, 4_400),
    (755, 2_400), // a downdraught
    (780, 2_500),
    (850, 4_500),
    (1_020, 4_500),
    (1_200, 0),
];
const SURVEY: Range<i32> = 150..1_020;
/// The first is too short for an alarm.
const DROP_OUTS: [Range<i32>; 2] = [220..223, 550..570];

/// The samples of the flight, in order.
#[derive(Clone, Debug)]
pub struct Flight {
    sample: i32,
    altitude: i32,
    noise: u32,
}

impl Flight {
    /// The drone on the ground, with a full battery.
    pub const fn new() -> Self {
        Self { sample: 0, altitude: 0, noise: 1 }
    }
}

/// A pseudo-random number from -8 to 7.
pub(crate) fn noise(state: &mut u32) -> i32 {
    *state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
    state.cast_signed() >> 28
}

impl Default for Flight {
    fn default() -> Self {
        Self::new()
    }
}

impl Iterator for Flight {
    type Item = Inputs;

    fn next(&mut self) -> Option<Inputs> {
        let now = self.sample;
        let (&(start, from), &(end, to)) =
            WAYPOINTS.iter().zip(&WAYPOINTS[1..]).find(|(_, (end, _))| now < *end)?;
        self.sample += 1;

        let fresh = !DROP_OUTS.iter().any(|gap| gap.contains(&now));
        if fresh {
            self.altitude = from + (to - from) * (now - start) / (end - start) + noise(&mut self.noise);
        }
        let sag = 8 * ((to - from) / (end - start)).max(0);
        let millivolts = 16_700 - now * 11 / 4 - sag + 6 * noise(&mut self.noise);
        let voltage = millivolts as f32 / 1000.0;
        Some(Inputs { altitude: self.altitude, fresh, voltage, surveying: SURVEY.contains(&now) })
    }
}
