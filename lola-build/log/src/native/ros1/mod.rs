//! ROS 1 bags: chunks of messages and connections, and at the end an index.
//!
//! The file is read from its start, so it needs no index. The crate `rosbag` maps all of a file into memory, and does
//! not go on after damage.

mod chunk;
mod record;

use super::byte_reader::ByteReader;
use super::catalog::Catalog;
use super::definitions::Layout;
use super::field::Encoding;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::format::{Format, Trust};
use super::framing::{MOST_RECORD_BYTES, read_records};
use super::ros::{self, Version};
use super::topic::{Stamp, TopicId};
use crate::error::{Problem, Result};
use crate::file::ROS1_MAGIC;
use chunk::Chunk;
use record::{Head, Record, counted_messages, field, padding_bytes};
use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// The first record is padded to about this length.
const BAG_HEADER_BYTES: usize = 4096;
/// Only this much of the index is read ahead, as the connections come first in it.
const MOST_INDEX_BYTES: u64 = 16 << 20;
const PLAIN: &[u8] = b"none";

struct Bag<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    /// The layout for each type's name and definition, which every connection repeats.
    layouts: HashMap<(String, String), Layout>,
    /// The topic of each connection id.
    connections: BTreeMap<u32, TopicId>,
    is_in_compressed_chunk: bool,
    /// This is reused, to save allocations.
    unpacked: Vec<u8>,
    /// The offset and the compression of a chunk that the recorder did not end. It takes the rest of the file.
    unfinished: Option<(u64, Vec<u8>)>,
    /// The number of entries of the index that are still to come. `None` if the bag has no index.
    entries_left: Option<u64>,
    /// The number of messages that were read, and the number that the index counts.
    messages: u64,
    indexed_messages: u64,
}

pub fn read(
    cursor: &mut FileCursor,
    path: Option<&Path>,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<()> {
    cursor.fill(ROS1_MAGIC.len())?;
    cursor.skip(ROS1_MAGIC.len());
    let start = cursor.fill(BAG_HEADER_BYTES)?;
    let encryptor = ByteReader(start).counted().and_then(|fields| field(fields, b"encryptor="));
    if encryptor.is_some_and(|name| !name.is_empty() && name != b"rosbag/NoEncryptor") {
        return Err(Problem::new("this ROS 1 bag is encrypted", "decrypt it with `rosbag decrypt`"));
    }
    let mut bag = Bag {
        catalog,
        layouts: HashMap::new(),
        connections: BTreeMap::new(),
        is_in_compressed_chunk: false,
        unpacked: Vec::new(),
        unfinished: None,
        entries_left: None,
        messages: 0,
        indexed_messages: 0,
    };
    if let Some(Record::BagHeader { index_offset: index_offset @ 1.., chunks }) =
        Head::parse(start).map(|head| head.record)
    {
        bag.entries_left = Some(chunks);
        bag.take_index(&path.and_then(|path| index(path, index_offset)).unwrap_or_default())?;
    }
    read_records(cursor, &mut bag, findings)?;
    if let Some((offset, compression)) = bag.unfinished.take() {
        let packed = cursor.fill(MOST_RECORD_BYTES)?;
        let rest_bytes = packed.len();
        bag.take_chunk(Chunk { compression: &compression, packed, unpacked_bytes: None }, offset, findings)?;
        findings.damage(offset, format!("cut off after {rest_bytes} bytes of a chunk that was never ended"));
        cursor.skip(rest_bytes);
    }
    bag.compare_with_index(cursor.offset, findings);
    Ok(())
}

/// Reads the index at the end of the file. It repeats the connections, which saves the rest of a bag whose first chunk is damaged.
fn index(path: &Path, offset: u64) -> Option<Vec<u8>> {
    let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut index = Vec::new();
    file.seek(SeekFrom::Start(offset)).ok()?;
    file.take(MOST_INDEX_BYTES).read_to_end(&mut index).ok()?;
    Some(index)
}

impl Bag<'_, '_> {
    /// Takes the connections of the index. What the chunks define later replaces them.
    fn take_index(&mut self, mut index: &[u8]) -> Result<()> {
        while let Some(head) = Head::parse(index)
            && let Record::Connection { id, topic } = head.record
            && let Some((record, rest)) = index.split_at_checked(head.record_bytes())
        {
            self.connect(id, topic, &record[head.head_bytes..])?;
            index = rest;
        }
        Ok(())
    }

    /// Takes a connection. `None` if it is malformed.
    #[cold]
    fn connect(&mut self, id: u32, topic: &[u8], fields: &[u8]) -> Result<Option<()>> {
        let text = |prefix: &[u8]| Some(String::from_utf8_lossy(field(fields, prefix)?).into_owned());
        let (Ok(topic), Some(ty)) = (str::from_utf8(topic), text(b"type=").zip(text(b"message_definition=")))
        else {
            return Ok(None);
        };
        let layout = match self.layouts.get(&ty) {
            Some(layout) => layout.clone(),
            None => {
                let (name, definition) = &ty;
                self.catalog.count_definition(name.len() + definition.len())?;
                let layout = ros::layout(name, definition, Version::Ros1, &mut self.catalog.message_files);
                self.layouts.insert(ty, layout.clone());
                layout
            }
        };
        let known = self.catalog.topic(topic, 0, layout, Encoding::Ros1)?;
        if self.connections.insert(id, known).is_none() {
            self.catalog.count_definition(size_of::<(u32, TopicId)>())?;
        }
        Ok(Some(()))
    }

    #[inline(never)]
    fn take_chunk(&mut self, chunk: Chunk, offset: u64, findings: &mut Findings) -> Result<()> {
        let mut records = std::mem::take(&mut self.unpacked);
        if let Err(why) = chunk.unpack(&mut records) {
            findings.damage(offset, format!("skipped a chunk of {} bytes, as {why}", chunk.packed.len()));
            return Ok(());
        }
        let mut cursor = FileCursor::of(records, 0);
        self.is_in_compressed_chunk = true;
        findings.chunk = Some(offset);
        read_records(&mut cursor, self, findings)?;
        self.is_in_compressed_chunk = false;
        findings.chunk = None;
        self.unpacked = cursor.buffer;
        Ok(())
    }

    /// Says what the index shows to be lost, or that it is not there to tell.
    fn compare_with_index(&self, end: u64, findings: &mut Findings) {
        let Self { messages, indexed_messages, .. } = self;
        match self.entries_left {
            _ if indexed_messages > messages => findings.damage(
                end,
                format!("the index counts {indexed_messages} messages, of which {messages} were read"),
            ),
            None => {
                findings.damage(end, "it has no index, so it was not closed, and may lack its last messages")
            }
            Some(1..) if findings.is_clean() => findings.damage(end, "cut off before the end of its index"),
            Some(_) => {}
        }
    }
}

impl Format for Bag<'_, '_> {
    #[inline]
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)> {
        let Some(head) = Head::parse(bytes) else { return Some((padding_bytes(bytes)?, Trust::Doubtful)) };
        let trust = match head.record {
            Record::Message { .. } => Trust::Likely,
            Record::Connection { .. } => Trust::Elastic,
            _ if self.is_in_compressed_chunk => return None,
            // The records of a plain chunk are read where they stand, so its own length does not matter.
            Record::Chunk { compression: PLAIN, .. } => return Some((head.head_bytes, Trust::Certain)),
            Record::BagHeader { .. } => Trust::Elastic,
            Record::Chunk { .. } | Record::ChunkIndex | Record::ChunkInfo => Trust::Certain,
        };
        Some((head.record_bytes(), trust))
    }

    #[inline]
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let Some(head) = Head::parse(record) else { return Ok(()) };
        let data = &record[head.head_bytes..];
        match head.record {
            Record::Message { connection, nanos } => match self.connections.get(&connection) {
                Some(&topic) => {
                    self.messages += 1;
                    self.catalog.message(topic, Stamp { nanos, is_own: true }, data, offset, findings)?;
                }
                None => findings.damage(offset, "skipped a message of an unknown connection"),
            },
            Record::Connection { id, topic } => self
                .connect(id, topic, data)?
                .unwrap_or_else(|| findings.damage(offset, "skipped a damaged definition")),
            Record::Chunk { compression: PLAIN, .. } | Record::BagHeader { .. } | Record::ChunkIndex => {}
            Record::Chunk { compression, unpacked_bytes: 0 } if data.is_empty() => {
                self.unfinished = Some((offset, compression.to_vec()));
            }
            Record::Chunk { compression, unpacked_bytes } => {
                let unpacked_bytes = Some(unpacked_bytes).filter(|_| data.len() == head.data_bytes);
                self.take_chunk(Chunk { compression, packed: data, unpacked_bytes }, offset, findings)?;
            }
            Record::ChunkInfo => {
                self.indexed_messages = self.indexed_messages.saturating_add(counted_messages(data));
                self.entries_left = self.entries_left.map(|left| left.saturating_sub(1));
            }
        }
        Ok(())
    }

    fn take_start(&mut self, start: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        match Head::parse(start).map(|head| head.record) {
            Some(Record::Chunk { unpacked_bytes: 1.., .. }) => self.take(start, offset, findings),
            _ => Ok(()),
        }
    }

    /// No records follow the head of a chunk that was never ended.
    #[inline]
    fn boundary(&self, offset: u64) -> u64 {
        if self.unfinished.is_some() { offset } else { u64::MAX }
    }

    fn may_end(&self) -> bool {
        self.entries_left == Some(0) && !self.is_in_compressed_chunk
    }
}
