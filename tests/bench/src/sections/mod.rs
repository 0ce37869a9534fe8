//! The parts of the benchmark. Each measures one thing and returns its tables.

#[cfg(feature = "untimed")]
mod handwritten;
#[cfg(feature = "untimed")]
mod offsets;
#[cfg(feature = "untimed")]
mod parallel;
#[cfg(feature = "untimed")]
mod peers;
#[cfg(feature = "untimed")]
mod ring;
#[cfg(feature = "untimed")]
mod size;
mod timed;
#[cfg(feature = "untimed")]
mod tool;

use crate::table::Table;
#[cfg(feature = "untimed")]
use crate::traces::Traces;
use anyhow::Result;
use std::path::PathBuf;

/// The share of packets for the server at which alarms are rare, and one at which most steps have one.
const QUIET_SERVER: f64 = 0.06;
const FLOODED_SERVER: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Section {
    /// `step` and `scan` against Copilot, rtlola2rust and the RTLola interpreter
    Peers,
    /// `step` against monitors written by hand
    Handwritten,
    /// Timed specs against monitors written by hand, rtlola2rust and the RTLola interpreter
    Timed,
    /// Offsets of 100 against offsets of 100,000
    Offsets,
    /// `Config::parallel` against one thread
    Parallel,
    /// `lola_core::Ring` against heapless's history buffer
    Ring,
    /// The size of each `Monitor`
    Size,
    /// The time to compile a spec
    Compile,
    /// The time to prove a monitor
    Proof,
}

pub struct Setup {
    pub events: usize,
    #[cfg(feature = "untimed")]
    pub traces: Traces,
    pub rounds: usize,
    pub copilot: Option<PathBuf>,
    pub optimised_tool: Option<PathBuf>,
    pub unoptimised_tool: Option<PathBuf>,
}

pub struct Report {
    pub tables: Vec<Table>,
    pub chart: Option<String>,
}

impl Section {
    #[cfg(not(feature = "untimed"))]
    pub fn run(self, setup: &Setup) -> Result<Report> {
        anyhow::ensure!(self == Self::Timed, "{self:?} needs a build with the feature `untimed`");
        timed::run(setup)
    }

    #[cfg(feature = "untimed")]
    pub fn run(self, setup: &Setup) -> Result<Report> {
        let table = match self {
            Self::Peers => return peers::run(setup),
            Self::Timed => return timed::run(setup),
            Self::Handwritten => handwritten::run(setup)?,
            Self::Offsets => offsets::run(setup)?,
            Self::Parallel => parallel::run(setup)?,
            Self::Ring => ring::run(setup)?,
            Self::Size => size::run()?,
            Self::Compile => tool::compile(setup)?,
            Self::Proof => tool::proof(setup)?,
        };
        Ok(Report { tables: vec![table], chart: None })
    }
}

/// Each section fails if its monitors disagree or a size is off. The times are not looked at.
#[cfg(feature = "untimed")]
#[test]
fn monitors_agree_and_the_page_has_a_place_for_each_table() -> Result<()> {
    use Section::{Handwritten, Offsets, Parallel, Peers, Ring, Size, Timed};
    let events = 20_000;
    let traces = Traces { events, logs: Vec::new() };
    let setup =
        Setup { events, traces, rounds: 1, copilot: None, optimised_tool: None, unoptimised_tool: None };
    let page = std::fs::read_to_string(format!("{}/performance.md", crate::DOCS))?;
    let run = move || {
        for section in [Peers, Handwritten, Timed, Offsets, Parallel, Ring, Size] {
            for table in section.run(&setup)?.tables {
                crate::document::replace(&page, table.name, "")?;
            }
        }
        Ok(())
    };
    // Unoptimised code keeps many copies of a 400 kB monitor on the stack.
    std::thread::Builder::new().stack_size(64 << 20).spawn(run)?.join().expect("no section panics")
}
