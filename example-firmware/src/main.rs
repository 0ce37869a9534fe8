//! Flies a simulated flight under the monitor and prints its alarms, on the board or on the PC.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod board;
#[cfg(not(target_os = "none"))]
mod command;
#[cfg(not(target_os = "none"))]
mod pc;
#[cfg(target_os = "none")]
mod semihosting;

#[cfg(target_os = "none")]
use example_firmware::response::Finding;

#[cfg(not(target_os = "none"))]
fn main() -> std::process::ExitCode {
    pc::main()
}
