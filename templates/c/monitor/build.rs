fn main() -> Result<(), lola_build::Error> {
    // Cargo.toml names the spec and its options.
    lola_build::compile_all()
}
