//! The monitors that `build.rs` generates, a module for each spec. They build for the PC too.

#![no_std]

pub mod motor {
    include!(concat!(env!("OUT_DIR"), "/motor.rs"));
}

pub mod sensors {
    include!(concat!(env!("OUT_DIR"), "/sensors.rs"));
}
