//! Compiles the specs and, for the board, chooses the linker scripts.

use std::env;

fn main() -> Result<(), lola_build::Error> {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "none") {
        println!("cargo::rerun-if-changed=memory.x");
        println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rustc-link-arg-bins=-Tlink.x");
        if cfg!(feature = "defmt") {
            println!("cargo::rustc-link-arg-bins=-Tdefmt.x");
        }
    }
    lola_build::compile("specs/drone.lola")?;
    lola_build::compile("specs/sensors.lola")
}
