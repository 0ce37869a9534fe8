//! The benchmark. `tests/bench/run` builds it with the other tools and starts it.

// Without these features, much of what the sections share has no user.
#![cfg_attr(
    not(all(
        feature = "requirements",
        feature = "shapes",
        feature = "temporal",
        feature = "timed",
        feature = "untimed"
    )),
    allow(unused)
)]

mod cell;
mod chart;
mod document;
mod events;
// The build script uses the rest.
#[allow(dead_code)]
mod generate;
// Firmware and tests use the rest.
#[allow(dead_code)]
#[cfg(feature = "untimed")]
mod handwritten;
mod machine;
mod peers;
mod process;
mod race;
#[cfg(feature = "requirements")]
mod requirements;
mod sections;
mod setup;
#[cfg(feature = "shapes")]
mod shapes;
mod subject;
mod table;
#[cfg(feature = "temporal")]
mod temporal;
mod timed;
#[cfg(feature = "untimed")]
mod traces;

use anyhow::{Context, Result};
use clap::builder::RangedU64ValueParser;
use clap::{Parser, ValueEnum};
use sections::Section;
use setup::{Report, Setup};
use std::fs;
use std::path::{Path, PathBuf};

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs");

/// Measures generated monitors, checks that all monitors raise the same alarms, and prints Markdown tables
#[derive(Parser)]
#[command(bin_name = "tests/bench/run")]
struct Arguments {
    /// What to measure; all of it if none is named
    sections: Vec<Section>,
    /// Also puts the tables and the chart into docs/performance.md
    #[arg(long, conflicts_with_all = ["events", "rounds"])]
    write: bool,
    /// Replaces a spec's random trace by a CSV file whose header names the inputs
    #[cfg(feature = "untimed")]
    #[arg(long, value_name = "SPEC=FILE", value_parser = log, conflicts_with = "write")]
    log: Vec<(String, PathBuf)>,
    /// The length of the random traces
    #[arg(long, default_value_t = 1_000_000, value_parser = RangedU64ValueParser::<usize>::new().range(1..=100_000_000))]
    events: usize,
    /// How many turns each monitor gets
    #[arg(long, default_value_t = 15, value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    rounds: usize,
    /// The folder for the C files of Copilot
    #[arg(long, hide = true)]
    copilot: Option<PathBuf>,
    /// R2U2's compiler
    #[cfg(feature = "r2u2")]
    #[arg(long, hide = true)]
    c2po: Option<PathBuf>,
    /// A release build of cargo-lola
    #[arg(long, hide = true)]
    optimised_tool: Option<PathBuf>,
    /// A debug build of cargo-lola, which is as fast as a build script
    #[arg(long, hide = true)]
    unoptimised_tool: Option<PathBuf>,
}

#[cfg(feature = "untimed")]
fn log(text: &str) -> Result<(String, PathBuf), String> {
    let known = text.split_once('=').filter(|(spec, _)| traces::NAMES.contains(spec));
    let (spec, file) = known.ok_or_else(|| format!("SPEC is one of {}", traces::NAMES.join(", ")))?;
    Ok((spec.to_owned(), file.into()))
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let Arguments { sections, write, events, rounds, copilot, optimised_tool, unoptimised_tool, .. } =
        arguments;
    let setup = Setup {
        events,
        #[cfg(feature = "untimed")]
        traces: traces::Traces { events, logs: arguments.log },
        rounds,
        copilot,
        #[cfg(feature = "r2u2")]
        c2po: arguments.c2po,
        optimised_tool,
        unoptimised_tool,
    };
    let machine = machine::describe();
    println!("{machine}");
    for section in if sections.is_empty() { Section::value_variants() } else { &sections } {
        eprintln!("{section:?}");
        let report = section.run(&setup)?;
        report.tables.iter().for_each(|table| println!("## {}\n\n{table}", table.name));
        if write {
            publish(&report, &machine).context("cannot update docs/performance.md")?;
        }
    }
    Ok(())
}

fn publish(report: &Report, machine: &str) -> Result<()> {
    let docs = Path::new(DOCS);
    let path = docs.join("performance.md");
    let mut page = document::replace(&fs::read_to_string(&path)?, "machine", machine)?;
    for table in &report.tables {
        page = document::replace(&page, table.name, &table.to_string())?;
    }
    if let Some(chart) = &report.chart {
        fs::create_dir_all(docs.join("images"))?;
        fs::write(docs.join("images/performance.svg"), chart)?;
    }
    Ok(fs::write(path, page)?)
}
