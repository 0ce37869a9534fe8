//! CAN logs, as `candump` and Vector's tools write them. DBC files decode their frames.
//!
//! Each message on each bus is a topic, and its signals are the fields. A signal is decoded only if an input reads it.

mod asc;
mod candump;
mod database;
mod dbc;
mod frame;
mod j1939;
mod network;
mod signal;

pub use dbc::DbcFile;
pub use signal::Signal;

use super::catalog::Catalog;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use crate::error::Result;
use crate::options::Options;
use database::Database;
use network::Network;

/// This much is read ahead, to see how the log counts time.
const START_BYTES: usize = 64 << 10;

/// How a CAN log is written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CanForm {
    Candump,
    Asc,
}

impl CanForm {
    /// The form of a file with this start, if it is a CAN log.
    pub fn of(start: &[u8]) -> Option<Self> {
        asc::is_asc(start)
            .then_some(Self::Asc)
            .or_else(|| candump::is_candump(start).then_some(Self::Candump))
    }
}

pub fn read(
    form: CanForm,
    cursor: &mut FileCursor,
    options: &Options,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<()> {
    let database = Database::load(&options.dbc)?;
    let mut network = Network::new(catalog, &database);
    match form {
        CanForm::Candump => candump::read(cursor, &mut network, findings),
        CanForm::Asc => asc::read(cursor, &mut network, findings),
    }?;
    network.finish(&options.dbc, findings)
}
