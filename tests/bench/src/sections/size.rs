//! `size_of::<Monitor>()` against what the specs need.

use crate::subject::{Subject, altimeter, flight_phase, imu, network, wide, window_1000};
use crate::table::{Table, count};
use anyhow::{Result, ensure};

const COUNTER: usize = size_of::<u64>();
const RING_INDEX: usize = size_of::<usize>();

pub fn run() -> Result<Table> {
    let header = ["spec", "past values", "counter and ring indices", "padding", "`Monitor`"];
    let mut table = Table::new("size", &header);
    // The bytes of the values that a later step reads, counted from each spec.
    row::<altimeter::Inputs>(&mut table, "altimeter", 2 * 4, 0)?;
    row::<network::Inputs>(&mut table, "network", 6 * 4, 0)?;
    row::<flight_phase::Inputs>(&mut table, "flight phase", 7 * 4 + 1, 0)?;
    row::<imu::Inputs>(&mut table, "IMU", 8 + 4 * 4 + 4 + 2, 0)?;
    row::<window_1000::Inputs>(&mut table, "offsets of 1,000", 1001 * 4, 1)?;
    row::<wide::Inputs>(&mut table, "wide", wide::Trigger::ALL.len() * 4 * 8, 0)?;
    Ok(table)
}

fn row<S: Subject>(table: &mut Table, label: &str, values: usize, rings: usize) -> Result<()> {
    let bookkeeping = COUNTER + rings * RING_INDEX;
    let size = S::MONITOR_BYTES;
    let needed = values + bookkeeping;
    ensure!(
        size == needed.next_multiple_of(align_of::<u64>()),
        "{label} needs {needed} bytes and takes {size}"
    );
    table.row(label, [values, bookkeeping, size - needed, size].map(count));
    Ok(())
}
