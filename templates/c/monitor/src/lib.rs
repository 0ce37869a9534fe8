//! A Lola monitor as a library for C. `build.rs` generates both of the included files.

#![no_std]

#[forbid(unsafe_code)]
mod monitor {
    include!(concat!(env!("OUT_DIR"), "/sensors.rs"));
}

include!(concat!(env!("OUT_DIR"), "/c/sensors.rs"));

/// A monitor cannot panic, but a library without `std` must have this.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        core::hint::spin_loop();
    }
}

// On a PC, the routines that Rust ships for wide numbers name this one, which only `std` has. Nothing here unwinds, so it
// is never called. It is weak, so that another library may have it too.
#[cfg(all(unix, not(target_vendor = "apple")))]
core::arch::global_asm!(".weak rust_eh_personality", "rust_eh_personality:");
#[cfg(target_vendor = "apple")]
core::arch::global_asm!(
    ".globl _rust_eh_personality",
    ".weak_definition _rust_eh_personality",
    "_rust_eh_personality:"
);
