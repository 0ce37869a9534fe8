//! Timed monitors, and discrete windows in the others. `LOLA_SEED=N` tries other random specs.

mod agreement;
mod constants;
mod early_stores;
mod generator;
mod instances;
mod rtlola;
mod sharing;
mod signal_reference;
mod signal_windows;
mod time;
mod visits;

use lola_tests::random::seeds;
