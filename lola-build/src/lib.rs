//! Compiles a Lola stream specification to a `no_std`, heapless Rust monitor.
//!
//! Say what must never happen, in `specs/drone.lola`:
//!
//! ```text
//! input altitude: Int32
//! output tooLow := altitude[-1, 0] < 200 && altitude < 200 && altitude[1, 0] < 200
//! trigger tooLow "Below the corridor."
//! ```
//!
//! With `lola-core` as a dependency and `lola-build` as a build dependency, compile it in `build.rs`:
//!
//! ```no_run
//! fn main() -> Result<(), lola_build::Error> {
//!     lola_build::compile("specs/drone.lola")
//! }
//! ```
//!
//! Then include the monitor and feed it:
//!
//! ```text
//! mod drone { include!(concat!(env!("OUT_DIR"), "/drone.rs")); }
//!
//! let mut monitor = drone::Monitor::new();
//! for altitude in [250, 190, 180, 170] {
//!     for alarm in monitor.step(drone::Inputs { altitude }).alarms() {
//!         println!("{alarm}"); // alarm at position 2: Below the corridor.
//!     }
//! }
//! for verdict in monitor.finish() { /* the positions that waited for the future */ }
//! ```
//!
//! [`compile_all`] takes every spec of the crate, and [`Config`] has the options.
//!
//! | feature | what needs it |
//! | --- | --- |
//! | `verify` (default) | [`Config::verify`] |
//! | `faults` (default) | [`Config::deny_faults`] |
//! | `c` | [`Config::c`] |
//! | `cli` | the `cargo lola` command, which proves monitors, finds faults and runs specs on logs |
//!
//! [`compile`] and [`compile_all`] need none, and `default-features = false` shortens a first build.
//! An option whose feature is off is an error.

/// The stages, for `cargo lola` and the tests. They are no part of the stable interface.
#[doc(hidden)]
#[path = "."]
pub mod internal {
    pub mod check;
    pub mod desugar;
    pub mod diagnostic;
    #[cfg(feature = "cli")]
    pub mod editor;
    pub mod emit;
    #[cfg(feature = "faults")]
    pub mod eval;
    pub mod evidence;
    #[cfg(feature = "faults")]
    pub mod faults;
    #[cfg(feature = "cli")]
    pub mod format;
    #[cfg(feature = "cli")]
    pub mod fret;
    pub mod ir;
    pub mod lower;
    pub mod plan;
    #[cfg(feature = "verify")]
    pub mod prove;
    pub mod resolve;
    pub mod script;
    #[cfg(any(feature = "verify", feature = "faults"))]
    pub mod solver;
    pub mod syntax;
    pub mod threads;
}

use internal::*;

#[doc(inline)]
pub use internal::diagnostic::{Error, ErrorKind};
#[doc(inline)]
pub use internal::plan::Mission;
#[doc(inline)]
pub use internal::script::Config;

/// Compiles `NAME.lola` to `$OUT_DIR/NAME.rs`, from a build script.
///
/// # Errors
/// If the spec is unreadable or wrong. That fails the build even if the error is dropped.
pub fn compile(spec: impl AsRef<std::path::Path>) -> Result<(), Error> {
    Config::new().compile(spec)
}

/// Compiles every spec under `specs/`, or those that `Cargo.toml` lists, from a build script.
///
/// ```toml
/// [package.metadata.lola]
/// verify = true
/// specs = ["specs/drone.lola", { path = "specs/fleet", parallel = true }]
/// ```
///
/// # Errors
/// Those of every spec together, or one about `Cargo.toml`. They fail the build even if dropped.
pub fn compile_all() -> Result<(), Error> {
    Config::new().compile_all()
}
