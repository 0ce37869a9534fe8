//! The front door: options, the manifest, cargo's directives and the output files.

mod cargo;
mod compile;
mod config;
mod included;
pub mod manifest;
mod metadata;
mod output;
mod setting;

pub use config::Config;
