//! Timed monitors, and discrete windows in the others. `LOLA_SEED=N` tries other random specs.

mod agreement;
mod generator;
mod sharing;
mod time;

use std::ops::Range;

fn seeds(range: Range<u64>) -> Range<u64> {
    let base: u64 = std::env::var("LOLA_SEED").map_or(0, |seed| seed.parse().expect("LOLA_SEED is a number"));
    base * 10_000 + range.start..base * 10_000 + range.end
}
