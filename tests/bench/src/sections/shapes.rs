//! Specs of the shapes that people write, against Copilot and against a direct loop.

use crate::peers::{COPILOT, copilot};
use crate::race::Results;
use crate::setup::{Report, Setup};
use crate::shapes::{self, AVX2, AVX512, DIRECT, Shape};
use crate::table::{Table, count, measured};
use anyhow::{Context, Result};

/// A spec with its results on the calm trace and on the random one.
type Row = (&'static Shape, [Results; 2]);
type Column = (&'static str, fn(&Shape, &Results, &Results) -> Option<f64>);

const STEP: [Column; 7] = [
    ("`step`, calm", |_, calm, _| calm.time("step")),
    ("`step`, random", |_, _, random| random.time("step")),
    ("random / calm", |_, calm, random| Some(random.time("step")? / calm.time("step")?)),
    ("Copilot, calm", |_, calm, _| calm.time(COPILOT)),
    ("Copilot, random", |_, _, random| random.time(COPILOT)),
    ("Copilot / `step`, calm", |_, calm, _| calm.ratio(COPILOT, "step")),
    ("Copilot / `step`, random", |_, _, random| random.ratio(COPILOT, "step")),
];

const SCAN: [Column; 7] = [
    ("`scan`", |_, _, random| random.time("scan")),
    (DIRECT, |_, _, random| random.time(DIRECT)),
    ("`scan` / direct", |_, _, random| random.ratio("scan", DIRECT)),
    ("`step` / `scan`, calm", |_, calm, _| calm.ratio("step", "scan")),
    ("`step` / `scan`, random", |_, _, random| random.ratio("step", "scan")),
    ("gain of `simd`", |_, _, random| random.ratio("scan", AVX2)),
    ("gain of `avx512`", |_, _, random| random.ratio("scan", AVX512)),
];

pub fn run(setup: &Setup) -> Result<Report> {
    if let Some(folder) = &setup.copilot {
        copilot::generate(folder, "Shapes.hs", shapes::HASKELL)?;
    }
    let measure = |shape: &'static Shape| {
        eprintln!("  {}", shape.name);
        Ok((shape, (shape.measure)(setup).with_context(|| format!("on {}", shape.name))?))
    };
    let rows = shapes::ALL.iter().map(measure).collect::<Result<Vec<Row>>>()?;
    let steps = table(
        "shapes step",
        &STEP,
        &rows,
        &[("tuned", |shape| !shape.is_held_back), ("held back", |shape| shape.is_held_back)],
    );
    let scans = table(
        "shapes scan",
        &SCAN,
        &rows,
        &[
            ("tuned, no cycle", |shape| !shape.is_held_back && !shape.has_cycles),
            ("held back, no cycle", |shape| shape.is_held_back && !shape.has_cycles),
            ("tuned, cycles", |shape| !shape.is_held_back && shape.has_cycles),
            ("held back, cycles", |shape| shape.is_held_back && shape.has_cycles),
        ],
    );
    Ok(Report { tables: vec![steps, scans], chart: None })
}

type Group = (&'static str, fn(&Shape) -> bool);

/// A table with a row for each spec. Each group of specs ends with its geometric means.
fn table(name: &'static str, columns: &[Column], rows: &[Row], groups: &[Group]) -> Table {
    let titles = columns.iter().map(|(title, _)| *title);
    let mut table = Table::new(name, &["spec", "alarms"].into_iter().chain(titles).collect::<Vec<_>>());
    let value = |(_, column): &Column, (shape, [calm, random]): &Row| column(shape, calm, random);
    for (label, has) in groups {
        let rows: Vec<&Row> = rows.iter().filter(|(shape, _)| has(shape)).collect();
        for row @ (shape, [calm, random]) in &rows {
            let alarms = format!("{} / {}", count(calm.alarms), count(random.alarms));
            let cells = columns.iter().map(|column| measured(value(column, row)));
            table.row(&shape.name.replace('_', " "), [alarms].into_iter().chain(cells));
        }
        let mean = |column| {
            let logarithms: Option<f64> = rows.iter().map(|row| value(column, row).map(f64::ln)).sum();
            format!("**{}**", measured(logarithms.map(|sum| (sum / rows.len() as f64).exp())))
        };
        if !rows.is_empty() {
            table.row(&format!("**{label}**"), [String::new()].into_iter().chain(columns.iter().map(mean)));
        }
    }
    table
}
