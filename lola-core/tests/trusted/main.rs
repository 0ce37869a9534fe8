//! What the proof of a monitor takes on trust, against definitions that are too plain to be wrong.

mod ahead;
mod block;
mod casts;
mod driver;
mod fault_set;
mod floats;
#[cfg(feature = "ghost")]
mod ghost;
mod integers;
mod ring;
#[cfg(feature = "ghost")]
mod samples;
mod table;
mod window;

use proptest::test_runner::{Config, RngSeed};

/// The same cases in every run.
fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Every power of two up to 2^64 with its neighbours, in both signs.
fn edges() -> impl Iterator<Item = i128> + Clone {
    (0..=64).flat_map(|bit| (-2..=2).flat_map(move |step| [(1 << bit) + step, -(1 << bit) + step]))
}

/// Calls `$test!(module, type)` for each integer type.
macro_rules! for_each_integer {
    ($test:ident) => {
        $test!(int8, i8);
        $test!(int16, i16);
        $test!(int32, i32);
        $test!(int64, i64);
        $test!(uint8, u8);
        $test!(uint16, u16);
        $test!(uint32, u32);
        $test!(uint64, u64);
    };
}
use for_each_integer;
