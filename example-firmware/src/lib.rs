//! What the board and the PC share: the monitors, their simulated sensors, and the response to an alarm.

#![no_std]

pub mod bus;
pub mod flight;
pub mod response;

/// The monitor that `build.rs` generates from `specs/drone.lola`.
pub mod drone {
    include!(concat!(env!("OUT_DIR"), "/drone.rs"));
}

/// The timed monitor that `build.rs` generates from `specs/sensors.lola`.
pub mod sensors {
    include!(concat!(env!("OUT_DIR"), "/sensors.rs"));
}

// The `test` blocks of the specs, which `cargo test` runs on the compiled monitors.
include!(concat!(env!("OUT_DIR"), "/drone_tests.rs"));
include!(concat!(env!("OUT_DIR"), "/sensors_tests.rs"));
