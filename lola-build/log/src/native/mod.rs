//! The logs that vehicles write. Each format finds its records, and tells the catalog of topics and messages.

mod byte_reader;
mod catalog;
mod chunk;
mod dataflash;
mod definitions;
mod ending;
mod field;
mod file_cursor;
mod findings;
mod format;
mod framing;
mod layout;
mod matching;
mod mcap;
mod parameters;
mod ros;
mod selection;
mod sequences;
mod topic;
mod ulog;
mod variant;

pub use catalog::Catalog;
pub use parameters::LoggedParameters;
pub use selection::Selection;

use crate::error::Result;
use crate::file::{LogFile, NativeFormat};
use file_cursor::FileCursor;
use findings::Findings;

/// Reads all of a file. `progress` takes the bytes read.
pub fn read(
    file: LogFile,
    format: NativeFormat,
    catalog: &mut Catalog,
    progress: &mut dyn FnMut(u64),
) -> Result<Findings> {
    let mut findings = Findings::new(&file.name);
    let path = file.path.clone();
    catalog.begin_file();
    let mut cursor = FileCursor::over(file, progress);
    match format {
        NativeFormat::Ulog => ulog::read(&mut cursor, catalog, &mut findings),
        NativeFormat::DataFlash => dataflash::read(&mut cursor, catalog, &mut findings),
        NativeFormat::Mcap => mcap::read(&mut cursor, path.as_deref(), catalog, &mut findings),
    }?;
    if let Some(breakage) = cursor.breakage {
        findings.damage(cursor.offset, breakage);
    }
    Ok(findings)
}
