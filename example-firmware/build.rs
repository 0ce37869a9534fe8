//! Compiles the spec.

fn main() -> Result<(), lola_build::Error> {
    lola_build::compile("specs/drone.lola")
}
