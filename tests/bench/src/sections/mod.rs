//! The parts of the benchmark. Each measures one thing and returns its tables.

mod handwritten;
mod offsets;
mod parallel;
mod peers;
mod ring;
mod size;
mod tool;

use crate::table::Table;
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
    pub fn run(self, setup: &Setup) -> Result<Report> {
        let table = match self {
            Self::Peers => return peers::run(setup),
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
#[test]
fn monitors_agree_and_the_page_has_a_place_for_each_table() -> Result<()> {
    use Section::{Handwritten, Offsets, Parallel, Peers, Ring, Size};
    let traces = Traces { events: 20_000, logs: Vec::new() };
    let setup = Setup { traces, rounds: 1, copilot: None, optimised_tool: None, unoptimised_tool: None };
    let page = std::fs::read_to_string(format!("{}/performance.md", crate::DOCS))?;
    let run = move || {
        for section in [Peers, Handwritten, Offsets, Parallel, Ring, Size] {
            for table in section.run(&setup)?.tables {
                crate::document::replace(&page, table.name, "")?;
            }
        }
        Ok(())
    };
    // Unoptimised code keeps many copies of a 400 kB monitor on the stack.
    std::thread::Builder::new().stack_size(64 << 20).spawn(run)?.join().expect("no section panics")
}
