//! What the board and the PC share: the monitor, a simulated flight, and the response to an alarm.

#![no_std]

pub mod flight;
pub mod response;

/// The monitor that `build.rs` generates from `specs/drone.lola`.
pub mod drone {
    include!(concat!(env!("OUT_DIR"), "/drone.rs"));
}
