//! Chooses the linker scripts.

use std::env;

fn main() {
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "none") {
        let here = env!("CARGO_MANIFEST_DIR");
        println!("cargo::rustc-link-search={here}/../../example-firmware");
        println!("cargo::rustc-link-arg-bin=boundary=-Tlink.x");
        println!("cargo::rustc-link-arg-bin=cost=-Tlink.x");
        println!("cargo::rustc-link-arg-bin=instants=-Tlink.x");
        println!("cargo::rustc-link-arg-bin=logged=-Tlink.x");
        println!("cargo::rustc-link-arg-bin=logged=-Tdefmt.x");
        println!("cargo::rustc-link-arg-bin=bare=-T{here}/bare.x");
    }
    println!("cargo::rerun-if-changed=bare.x");
}
