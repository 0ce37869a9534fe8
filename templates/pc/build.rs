fn main() -> Result<(), lola_build::Error> {
    // Each specs/NAME.lola becomes $OUT_DIR/NAME.rs.
    lola_build::compile_all()
}
