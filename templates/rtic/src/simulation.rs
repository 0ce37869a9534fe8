//! Stands in for the sensors. The motor labours from 1 s on, and at 3 s its cable breaks.

use crate::sensors::Sample;

/// After so many milliseconds nothing arrives any more.
pub const END: u64 = 3_000;

/// What arrives in this millisecond.
pub fn sample_at(millis: u64) -> Option<Sample> {
    if millis >= END {
        None
    } else if millis.is_multiple_of(10) {
        Some(Sample::Current(if millis < 1_000 { 800 } else { 2_600 }))
    } else if millis % 50 == 5 {
        Some(Sample::Speed(3_000))
    } else if millis % 500 == 15 {
        Some(Sample::Temperature(if millis < 2_500 { 60 } else { 95 }))
    } else {
        None
    }
}
