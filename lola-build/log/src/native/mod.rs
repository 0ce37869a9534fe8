//! The logs that vehicles write. Each format finds its records, and tells the catalog of topics and messages.

mod byte_reader;
mod can;
mod catalog;
mod chunk;
mod dataflash;
mod db3;
mod definition_file;
mod definitions;
mod element_names;
mod ending;
mod field;
mod file_cursor;
mod findings;
mod format;
mod framing;
mod key;
mod layout;
mod lines;
mod matching;
mod mavlink;
mod mcap;
mod message_cursor;
mod message_files;
mod named;
mod parameters;
mod ros;
mod ros1;
mod ros2_messages;
mod selection;
mod sender;
mod sequences;
mod sqlite;
mod topic;
mod ulog;
mod variant;

pub use can::{CanForm, DbcFile};
pub use catalog::Catalog;
pub use dataflash::first_definitions as first_text_definitions;
pub use mavlink::{Vehicle, dialect_files};
pub use message_files::{MessageFiles, all_message_files, check_message_files};
pub use parameters::LoggedParameters;
pub use selection::Selection;

use crate::error::Result;
use crate::file::{LogFile, NativeFormat};
use crate::options::Options;
use file_cursor::FileCursor;
use findings::Findings;

/// The format of a file with this start, among those that have no magic number.
pub fn format_without_magic(start: &[u8]) -> Option<NativeFormat> {
    if mavlink::is_tlog(start) {
        Some(NativeFormat::Tlog)
    } else if dataflash::is_text(start) {
        Some(NativeFormat::DataFlashText)
    } else {
        CanForm::of(start).map(NativeFormat::Can)
    }
}

/// Reads all of a file. `progress` takes the bytes read.
pub fn read(
    file: LogFile,
    format: NativeFormat,
    options: &Options,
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
        NativeFormat::DataFlashText => dataflash::read_text(&mut cursor, catalog, &mut findings),
        NativeFormat::Tlog => mavlink::read(&mut cursor, options, catalog, &mut findings),
        NativeFormat::Can(form) => can::read(form, &mut cursor, options, catalog, &mut findings),
        NativeFormat::Mcap => mcap::read(&mut cursor, path.as_deref(), catalog, &mut findings),
        NativeFormat::Db3 => db3::read(&mut cursor, path.as_deref(), catalog, &mut findings),
        NativeFormat::Ros1 => ros1::read(&mut cursor, path.as_deref(), catalog, &mut findings),
    }?;
    catalog.message_files.notes.drain(..).for_each(|note| findings.remarks.note(note));
    if let Some(breakage) = cursor.breakage {
        findings.damage(cursor.offset, breakage);
    }
    Ok(findings)
}
