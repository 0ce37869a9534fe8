//! The monitors that `build.rs` generates, a module for each spec.

pub mod service {
    include!(concat!(env!("OUT_DIR"), "/service.rs"));
}
