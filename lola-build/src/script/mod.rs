//! The front door: options, the manifest, cargo's directives and the output files.

mod cargo;
mod compile;
mod config;
#[cfg(feature = "manifest")]
pub mod manifest;
mod output;

pub use config::Config;
