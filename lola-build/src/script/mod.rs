//! The front door: options, the manifest, cargo's directives and the output files.

mod c;
mod cargo;
mod compile;
mod config;
mod included;
pub mod manifest;
mod metadata;
mod output;
mod setting;
mod tests_file;

pub use config::Config;
#[cfg(feature = "c")]
pub use output::write_in;
