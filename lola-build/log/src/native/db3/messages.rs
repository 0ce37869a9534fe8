//! The messages of a bag in SQLite, in the order in which they were recorded.
//!
//! Their ids count up, so the ids on both sides of a damaged page tell how many are lost.

use super::topics::Topics;
use crate::error::{Result, unreadable};
use crate::native::catalog::Catalog;
use crate::native::file_cursor::FileCursor;
use crate::native::findings::Findings;
use crate::native::framing::MOST_RECORD_BYTES;
use crate::native::ros2_messages::{Stored, Unpacker};
use crate::native::sqlite::{self, Cell, Database, Datum, Leaf, Salvage, Table, Visit, Walk};
use crate::wording::counted;

#[derive(Clone, Copy)]
pub struct MessageTable {
    root: u32,
    /// The positions of the topic's id, the time and the data.
    columns: [usize; 3],
}

/// One row of the table.
struct Row<'a> {
    topic_id: i64,
    nanos: i64,
    /// `None` if the record ends before it does.
    data: Option<&'a [u8]>,
}

struct Reader<'a, 'b> {
    table: MessageTable,
    database: Database,
    topics: &'a Topics,
    catalog: &'a mut Catalog<'b>,
    findings: &'a mut Findings,
    /// It is made when the first page is lost.
    salvage: Option<Salvage>,
    /// The id of the last row that was read.
    last_rowid: Option<i64>,
    /// The offset of the first message whose topic is unknown, and the number of all such.
    orphans: Option<(u64, u64)>,
    /// These two are reused, to save allocations.
    record: Vec<u8>,
    unpacker: Unpacker,
}

impl MessageTable {
    /// `None` if the table lacks a column.
    pub fn new(table: Table) -> Option<Self> {
        Some(Self { root: table.root, columns: table.columns(["topic_id", "timestamp", "data"])? })
    }

    /// Parses a record, or its start.
    #[inline]
    fn row(self, record: &[u8]) -> Option<Row<'_>> {
        let mut found = [Datum::Null; 3];
        for (position, datum) in sqlite::data(record).enumerate() {
            if let Some(index) = self.columns.iter().position(|&column| column == position) {
                found[index] = datum;
            }
        }
        let [Datum::Integer(topic_id), Datum::Integer(nanos), data] = found else { return None };
        let data = if let Datum::Blob(bytes) | Datum::Text(bytes) = data { Some(bytes) } else { None };
        Some(Row { topic_id, nanos, data })
    }

    /// Reads all rows. In a file that `is_unfinished`, even a sound page may be too old to point to all that are there.
    pub fn read(
        self,
        database: Database,
        topics: &Topics,
        is_unfinished: bool,
        cursor: &mut FileCursor,
        catalog: &mut Catalog,
        findings: &mut Findings,
    ) -> Result<()> {
        let mut reader = Reader {
            table: self,
            database,
            topics,
            catalog,
            findings,
            salvage: None,
            last_rowid: None,
            orphans: None,
            record: Vec::new(),
            unpacker: Unpacker::default(),
        };
        let mut walk = Walk::new(self.root);
        let mut leaf = Leaf::default();
        let mut lost_page = None;
        while let Some(visit) = walk.next(&mut reader.database, &mut leaf).map_err(unreadable)? {
            if let Visit::Lost(page) = visit {
                lost_page.get_or_insert(page);
                continue;
            }
            let first = leaf.rowids().map(|[first, _]| first);
            if lost_page.is_some() || (is_unfinished && reader.rows_before(first) > 0) {
                reader.bridge(lost_page.take(), first)?;
            }
            reader.take_leaf(&leaf)?;
            cursor.report_progress(reader.database.offset(leaf.number));
        }
        if lost_page.is_some() || is_unfinished {
            reader.bridge(lost_page, None)?;
        }
        if let Some((offset, count)) = reader.orphans {
            reader
                .findings
                .damage(offset, format!("skipped {} of unknown topics", counted(count, "message")));
        }
        Ok(())
    }
}

impl Reader<'_, '_> {
    /// The number of ids between the last row that was read and the row `next`.
    fn rows_before(&self, next: Option<i64>) -> u64 {
        next.map_or(0, |next| next.saturating_sub(self.last_rowid.unwrap_or(0)).max(1) as u64 - 1)
    }

    /// Reads what can be found of the rows before the row `next`, or up to the end, and says what cannot.
    #[cold]
    fn bridge(&mut self, lost_page: Option<u32>, next: Option<i64>) -> Result<()> {
        let Self { table, database, .. } = self;
        let has_messages =
            |leaf: &Leaf| leaf.cells.iter().any(|cell| table.row(leaf.start_of(cell)).is_some());
        let mut salvage = match self.salvage.take() {
            Some(salvage) => salvage,
            None => Salvage::new(database, has_messages).map_err(unreadable)?,
        };
        let file_bytes = database.file_bytes();
        let offset = lost_page.map_or(file_bytes, |page| database.offset(page).min(file_bytes));
        let before = next.unwrap_or(i64::MAX);
        let mut leaf = Leaf::default();
        while salvage.next(&mut self.database, &mut leaf, self.last_rowid, before).map_err(unreadable)? {
            self.report_gap(offset, leaf.rowids().map(|[first, _]| first));
            self.take_leaf(&leaf)?;
        }
        self.salvage = Some(salvage);
        self.report_gap(offset, next);
        if lost_page.is_some() && next.is_none() {
            self.findings.damage(offset, "any later messages are lost, as a page is missing or damaged");
        } else if self.findings.is_clean() {
            self.findings.damage(offset, "a page is damaged, but the messages that it points to were found");
        }
        Ok(())
    }

    fn report_gap(&mut self, offset: u64, next: Option<i64>) {
        if let count @ 1.. = self.rows_before(next) {
            let messages = counted(count, "message");
            self.findings.damage(offset, format!("lost {messages} on pages that are missing or damaged"));
        }
    }

    fn take_leaf(&mut self, leaf: &Leaf) -> Result<()> {
        let offset = self.database.offset(leaf.number);
        for cell in &leaf.cells {
            if let Err(why) = self.take_cell(leaf, cell, offset)? {
                self.findings.damage(offset, format!("skipped a message that is {why}"));
            }
            self.last_rowid = Some(cell.rowid);
        }
        Ok(())
    }

    /// Takes one message. The inner error says why it is of no use.
    #[inline]
    fn take_cell(&mut self, leaf: &Leaf, cell: &Cell, offset: u64) -> Result<Result<(), &'static str>> {
        let mut row = self.table.row(leaf.start_of(cell));
        if cell.overflows() {
            let topic = row.as_ref().and_then(|row| self.topics.get(&row.topic_id));
            // Most of a bag may be images that nothing reads, and their pages are not even looked at.
            if topic.is_some_and(|&topic| !self.catalog.may_read(topic)) {
                row = row.map(|row| Row { data: Some(&[]), ..row });
            } else if cell.record_bytes > MOST_RECORD_BYTES as u64 {
                return Ok(Err("past the limit of 128 MiB"));
            } else if self.database.read_record(leaf, cell, &mut self.record).map_err(unreadable)? {
                row = self.table.row(&self.record);
            } else {
                return Ok(Err("partly on pages that are missing or damaged"));
            }
        }
        let Some(Row { topic_id, nanos, data: Some(bytes) }) = row else { return Ok(Err("damaged")) };
        match self.topics.get(&topic_id) {
            Some(&topic) => {
                self.unpacker.take(Stored { topic, nanos, bytes, offset }, self.catalog, self.findings)?;
            }
            None => self.orphans.get_or_insert((offset, 0)).1 += 1,
        }
        Ok(Ok(()))
    }
}
