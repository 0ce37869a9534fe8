//! The monitors that `build.rs` generates, a module for each spec.

pub mod service {
    include!(concat!(env!("OUT_DIR"), "/service.rs"));
}

// The `test` blocks of the spec, which `cargo test` runs on the compiled monitor.
include!(concat!(env!("OUT_DIR"), "/service_tests.rs"));
