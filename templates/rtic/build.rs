fn main() -> Result<(), lola_build::Error> {
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "none") {
        // cortex-m-rt's link.x reads our memory.x.
        println!("cargo::rustc-link-arg-bins=-Tlink.x");
        println!("cargo::rustc-link-search={}", env!("CARGO_MANIFEST_DIR"));
        println!("cargo::rerun-if-changed=memory.x");
    }
    // Each specs/NAME.lola becomes $OUT_DIR/NAME.rs.
    lola_build::compile_all()
}
