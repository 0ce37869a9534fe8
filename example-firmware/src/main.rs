//! Flies a simulated flight under the monitor and prints its alarms, on the board or on the PC.

#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(all(target_os = "none", feature = "ghost"))]
compile_error!("ghost memory needs an allocator, which the board lacks; use `--features ghost` on the PC");

#[cfg(target_os = "none")]
mod board;
#[cfg(not(target_os = "none"))]
mod pc;

#[cfg(not(target_os = "none"))]
fn main() -> std::process::ExitCode {
    pc::main()
}
