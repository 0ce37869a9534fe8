//! ROS 2 bags in SQLite: a table of topics, one of messages, and since ROS 2 Iron one of definitions.
//!
//! Each version of the schema has only added tables and columns, so finding those by name reads them all.

mod messages;
mod topics;

use super::catalog::Catalog;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::sqlite::{self, Database, Flaw, Schema};
use crate::bag::wal_of;
use crate::error::{Problem, Result, unreadable};
use crate::sorter::nameless_file;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;

pub fn read(
    cursor: &mut FileCursor,
    path: Option<&Path>,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<()> {
    let Some(mut database) = open(cursor, path, findings)? else {
        findings.damage(0, "skipped this SQLite file, whose header is cut off or damaged");
        return Ok(());
    };
    let flaw = database.flaw().map_err(unreadable)?;
    match flaw {
        Some(Flaw::Cut(whole_bytes)) => {
            findings.damage(database.file_bytes(), format!("cut off, as it should have {whole_bytes} bytes"));
        }
        Some(Flaw::Uncommitted(offset)) => findings.damage(
            offset,
            "the recorder stopped while it wrote what follows, so its last messages may be lost",
        ),
        None => {}
    }
    let Schema { tables: [topics, definitions, messages], has_any, lost } =
        sqlite::schema(&mut database, ["topics", "message_definitions", "messages"])?;
    if let Some(page) = lost {
        findings.damage(database.offset(page), "lost some of the list of SQLite's tables");
    }
    let topics = topics.and_then(topics::TopicTable::new);
    let messages = messages.and_then(messages::MessageTable::new);
    let (Some(topics), Some(messages)) = (topics, messages) else {
        if findings.is_clean() && has_any {
            return Err(Problem::new(
                "this is an SQLite database without the tables `topics` and `messages` of a ROS 2 bag",
                "export its table as CSV, as with `sqlite3 -csv -header`",
            ));
        }
        findings.damage(
            0,
            "skipped this file, which lacks a bag's tables; they may be in a file that ends in `-wal`",
        );
        return Ok(());
    };
    let topics = topics.read(&mut database, definitions, catalog, findings)?;
    messages.read(database, &topics, flaw.is_some(), cursor, catalog, findings)
}

/// Opens the database with its write-ahead log. `None` if its header is damaged.
fn open(cursor: &mut FileCursor, path: Option<&Path>, findings: &mut Findings) -> Result<Option<Database>> {
    let file = match cursor.plain_file().filter(|_| path.is_some()) {
        Some(file) => file.try_clone().map_err(unreadable)?,
        None => temporary_copy(cursor)?,
    };
    let wal_path = path.and_then(wal_of);
    let wal = wal_path.as_ref().map(File::open).transpose().map_err(|cause| {
        Problem::new(
            format!("cannot read its write-ahead log: {cause}"),
            "make the file that ends in `-wal` readable",
        )
    })?;
    let database = Database::open(file, wal).map_err(unreadable)?;
    if let (Some(database), Some(wal_path)) = (&database, wal_path) {
        let name = wal_path.file_name().unwrap_or_default().display();
        if database.has_wal() {
            findings
                .remarks
                .note(format!("the recorder did not close it, so its write-ahead log {name} is read too"));
        }
        if let Some(loss) = database.wal_loss() {
            findings.damage(database.file_bytes(), format!("its write-ahead log {name} {loss}"));
        }
    }
    Ok(database)
}

/// Pages are read in any order, which neither a pipe nor a compressed file allows.
fn temporary_copy(cursor: &mut FileCursor) -> Result<File> {
    let no_room = |cause: io::Error| {
        Problem::new(
            format!("cannot copy the bag to {}: {cause}", std::env::temp_dir().display()),
            "make room there, name another folder in TMPDIR, or give the bag as an unpacked file",
        )
    };
    let mut copy = nameless_file().map_err(no_room)?;
    while let bytes @ [_, ..] = cursor.fill(1)? {
        let count = bytes.len();
        copy.write_all(bytes).map_err(no_room)?;
        cursor.skip(count);
    }
    Ok(copy)
}
