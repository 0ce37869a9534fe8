//! Watches three simulated sensors with a timed monitor and prints its alarms, on the board or on the PC.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod board;
#[cfg(not(target_os = "none"))]
#[path = "../../command.rs"]
mod command;
mod finding;
#[cfg(not(target_os = "none"))]
mod pc;
#[cfg(target_os = "none")]
#[path = "../../semihosting.rs"]
mod semihosting;
#[cfg(target_os = "none")]
mod timer;

#[cfg(target_os = "none")]
use finding::Finding;

#[cfg(not(target_os = "none"))]
fn main() -> std::process::ExitCode {
    pc::main()
}
