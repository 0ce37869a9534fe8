#![cfg_attr(target_os = "none", no_std, no_main)]

#[cfg(target_os = "none")]
mod board;
#[cfg(target_os = "none")]
mod timer;

// `cargo test` and `cargo prusti` build this file for the PC.
#[cfg(not(target_os = "none"))]
fn main() -> Result<(), &'static str> {
    Err("this is firmware: run it with `cargo board --bin timed`")
}
