//! The monitors that `build.rs` generates, a module for each spec. They build for the PC too.

#![no_std]

pub mod motor {
    include!(concat!(env!("OUT_DIR"), "/motor.rs"));
}

pub mod sensors {
    include!(concat!(env!("OUT_DIR"), "/sensors.rs"));
}

// The `test` blocks of the specs, which `cargo test` runs on the compiled monitors.
include!(concat!(env!("OUT_DIR"), "/motor_tests.rs"));
include!(concat!(env!("OUT_DIR"), "/sensors_tests.rs"));
