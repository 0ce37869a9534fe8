//! What a section of the benchmark is given, and what it returns.

use crate::table::Table;
#[cfg(feature = "untimed")]
use crate::traces::Traces;
use std::path::PathBuf;

/// The sizes, the traces and the other tools that the command line asks for.
pub struct Setup {
    pub events: usize,
    #[cfg(feature = "untimed")]
    pub traces: Traces,
    pub rounds: usize,
    pub copilot: Option<PathBuf>,
    #[cfg(feature = "r2u2")]
    pub c2po: Option<PathBuf>,
    pub optimised_tool: Option<PathBuf>,
    pub unoptimised_tool: Option<PathBuf>,
}

pub struct Report {
    pub tables: Vec<Table>,
    pub chart: Option<String>,
}
