//! MCAP as ROS 2 records it: records of an opcode, a length and a body.
//!
//! The `mcap` crate stops at the first damage, and builds two C libraries.

use super::byte_reader::ByteReader;
use super::catalog::Catalog;
use super::chunk::Chunk;
use super::definitions::Layout;
use super::field::Encoding;
use super::file_cursor::FileCursor;
use super::findings::Findings;
use super::format::{Format, Trust};
use super::framing::read_records;
use super::ros;
use super::ros2_messages::{Stored, Unpacker};
use super::topic::TopicId;
use crate::error::{Problem, Result};
use crate::time::Seconds;
use std::collections::HashMap;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

const MAGIC: &[u8; 8] = b"\x89MCAP0\r\n";
const PREFIX_BYTES: usize = 9;
/// The length of the footer, with its prefix and the magic after it.
const FOOTER_BYTES: usize = 37;
const MESSAGE_HEADER_BYTES: usize = 22;
/// Only this much of the summary is read, as schemas and channels come first in it.
const MOST_SUMMARY_BYTES: u64 = 16 << 20;

const FOOTER: u8 = 0x02;
const SCHEMA: u8 = 0x03;
const CHANNEL: u8 = 0x04;
const MESSAGE: u8 = 0x05;
const CHUNK: u8 = 0x06;
const MESSAGE_INDEX: u8 = 0x07;
const ATTACHMENT: u8 = 0x09;
const STATISTICS: u8 = 0x0b;
const DATA_END: u8 = 0x0f;
/// This opcode and all above it are for later versions and for applications. A reader passes over them.
const FIRST_UNKNOWN: u8 = 0x10;

struct Mcap<'a, 'b> {
    catalog: &'a mut Catalog<'b>,
    /// For each schema id, the checksum of its record and its layout.
    schemas: HashMap<u64, (u32, Layout)>,
    /// The topic of each channel id.
    channels: Vec<Option<TopicId>>,
    is_in_chunk: bool,
    /// These two are reused, to save allocations.
    unpacked: Vec<u8>,
    unpacker: Unpacker,
    messages: u64,
    /// The checksum of the file so far.
    crc: crc32fast::Hasher,
    has_footer: bool,
}

pub fn read(
    cursor: &mut FileCursor,
    path: Option<&Path>,
    catalog: &mut Catalog,
    findings: &mut Findings,
) -> Result<()> {
    if !cursor.fill(MAGIC.len())?.starts_with(MAGIC) {
        return Err(Problem::new(
            "this MCAP file is cut off in its first bytes, or of an unknown version",
            "copy the log from the robot again",
        ));
    }
    cursor.skip(MAGIC.len());
    let mut mcap = Mcap {
        catalog,
        schemas: HashMap::new(),
        channels: Vec::new(),
        is_in_chunk: false,
        unpacked: Vec::new(),
        unpacker: Unpacker::default(),
        messages: 0,
        crc: crc32fast::Hasher::new(),
        has_footer: false,
    };
    mcap.crc.update(MAGIC);
    mcap.take_summary(&path.and_then(summary).unwrap_or_default())?;
    read_records(cursor, &mut mcap, findings)?;
    if !mcap.has_footer && findings.is_clean() {
        findings.damage(cursor.offset, "cut off before its footer");
    }
    Ok(())
}

/// Reads the summary at the end of the file. It repeats the schemas and channels, which saves the rest of a file whose first chunk is damaged.
fn summary(path: &Path) -> Option<Vec<u8>> {
    let mut file = File::open(Some(path).filter(|path| path.is_file())?).ok()?;
    let mut footer = [0; FOOTER_BYTES];
    let mut summary = Vec::new();
    file.seek(SeekFrom::End(-(FOOTER_BYTES as i64))).and_then(|_| file.read_exact(&mut footer)).ok()?;
    let start = ByteReader(&footer[PREFIX_BYTES..])
        .number::<8>()
        .filter(|&start| start > 0 && footer.ends_with(MAGIC))?;
    file.seek(SeekFrom::Start(start))
        .and_then(|_| file.take(MOST_SUMMARY_BYTES).read_to_end(&mut summary))
        .ok()?;
    Some(summary)
}

fn text<'a>(fields: &mut ByteReader<'a>) -> Option<&'a str> {
    str::from_utf8(fields.counted()?).ok()
}

/// The length of an attachment's body by its own fields. `body` may be only its start.
fn attachment_bytes(body: &[u8]) -> Option<u64> {
    const TIMES_BYTES: u64 = 16;
    const CHECKSUM_BYTES: u64 = 4;
    let mut fields = ByteReader(body);
    fields.bytes(TIMES_BYTES)?;
    let _name = fields.counted()?;
    let _media_type = fields.counted()?;
    let data_bytes = fields.number::<8>()?;
    data_bytes.checked_add((body.len() - fields.0.len()) as u64 + CHECKSUM_BYTES)
}

impl Mcap<'_, '_> {
    /// Takes the summary's definitions. What the data defines later replaces them.
    fn take_summary(&mut self, summary: &[u8]) -> Result<()> {
        let mut fields = ByteReader(summary);
        while let Some(opcode) = fields.number::<1>()
            && let Some(body) = fields.number::<8>().and_then(|length| fields.bytes(length))
        {
            self.define(opcode as u8, body)?;
        }
        Ok(())
    }

    /// Takes a schema or a channel. `None` if it is malformed.
    #[cold]
    fn define(&mut self, opcode: u8, body: &[u8]) -> Result<Option<()>> {
        let mut fields = ByteReader(body);
        let Some(id) = fields.number::<2>().filter(|_| matches!(opcode, SCHEMA | CHANNEL)) else {
            return Ok(None);
        };
        if opcode == SCHEMA {
            let (Some(name), Some(encoding), Some(data)) =
                (text(&mut fields), text(&mut fields), fields.counted())
            else {
                return Ok(None);
            };
            // Some writers repeat a schema in every chunk.
            let checksum = crc32fast::hash(body);
            if self.schemas.get(&id).is_some_and(|(known, _)| *known == checksum) {
                return Ok(Some(()));
            }
            self.catalog.count_definition(body.len())?;
            let layout = ros::schema_layout(name, encoding, data, &mut self.catalog.message_files);
            self.schemas.insert(id, (checksum, layout));
            return Ok(Some(()));
        }
        let (Some(schema), Some(name), Some(encoding)) =
            (fields.number::<2>(), text(&mut fields), text(&mut fields))
        else {
            return Ok(None);
        };
        let layout = match (ros::require_cdr(encoding), self.schemas.get(&schema)) {
            _ if name.len() > 1000 => return Ok(None),
            (Err(why), _) => Err(why),
            _ if schema == 0 => Err("has no schema".to_owned()),
            (_, Some((_, layout))) => layout.clone(),
            (_, None) => return Ok(None),
        };
        self.channels.resize(self.channels.len().max(id as usize + 1), None);
        self.channels[id as usize] = Some(self.catalog.topic(name, 0, layout, Encoding::Cdr)?);
        Ok(Some(()))
    }

    #[inline]
    fn channel(&self, body: &[u8]) -> Option<TopicId> {
        *self.channels.get(ByteReader(body).number::<2>()? as usize)?
    }

    #[inline(never)]
    fn take_chunk(&mut self, body: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let Some(chunk) = Chunk::parse(body) else { return Ok(()) };
        let mut records = std::mem::take(&mut self.unpacked);
        if let Err(why) = chunk.unpack(&mut records, &mut self.unpacker.zstd) {
            let [first, last] = chunk.times.map(|nanos| Seconds(nanos.into()));
            findings
                .damage(offset, format!("skipped the chunk with the times {first} s to {last} s, as {why}"));
            return Ok(());
        }
        let is_plain = chunk.compression.is_empty();
        let mut cursor = FileCursor::of(
            records,
            if is_plain { offset + (PREFIX_BYTES + chunk.header_bytes) as u64 } else { 0 },
        );
        self.is_in_chunk = true;
        findings.chunk = (!is_plain).then_some(offset);
        read_records(&mut cursor, self, findings)?;
        self.is_in_chunk = false;
        findings.chunk = None;
        self.unpacked = cursor.buffer;
        Ok(())
    }

    /// The trust in a record that is no message. `body` may be only its start.
    #[inline(never)]
    fn trust(&self, opcode: u8, body: &[u8], length: u64) -> Option<Trust> {
        let counted_from =
            |at: usize| ByteReader(body.get(at..)?).number::<4>().map(|count| at as u64 + 4 + count);
        let has_name = |at: usize| {
            counted_from(at).is_some_and(|end| end > at as u64 + 4 && end < length)
                && body.get(at + 4).is_some_and(u8::is_ascii_graphic)
        };
        match opcode {
            FIRST_UNKNOWN.. => Some(Trust::Doubtful),
            _ if length == 0 => None,
            SCHEMA if has_name(2) => Some(Trust::Elastic),
            CHANNEL if has_name(4) => Some(Trust::Elastic),
            SCHEMA | CHANNEL | MESSAGE => Some(Trust::Doubtful),
            _ if self.is_in_chunk => None,
            CHUNK => {
                let needed = Chunk::parse(body)?.body_bytes()?;
                (needed <= length).then_some(if needed == length { Trust::Certain } else { Trust::Doubtful })
            }
            MESSAGE_INDEX if counted_from(2) == Some(length) && length > 6 && length % 16 == 6 => {
                Some(Trust::Certain)
            }
            ATTACHMENT if attachment_bytes(body) == Some(length) => Some(Trust::Opaque),
            FOOTER => None,
            1..=DATA_END if length >= 4 => Some(Trust::Doubtful),
            _ => None,
        }
    }
}

impl Format for Mcap<'_, '_> {
    #[inline]
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)> {
        let mut fields = ByteReader(bytes);
        let opcode = fields.number::<1>()? as u8;
        let length = fields.number::<8>().filter(|&length| length < 1 << 40)?;
        let trust = match opcode {
            MESSAGE if length >= MESSAGE_HEADER_BYTES as u64 && self.channel(fields.0).is_some() => {
                Trust::Likely
            }
            FOOTER if length == 20 && bytes.get(FOOTER_BYTES - MAGIC.len()..FOOTER_BYTES) == Some(MAGIC) => {
                return Some((FOOTER_BYTES, Trust::Certain));
            }
            _ => self.trust(opcode, fields.0, length)?,
        };
        Some((usize::try_from(PREFIX_BYTES as u64 + length).unwrap_or(usize::MAX), trust))
    }

    #[inline]
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        let opcode = record[0];
        let body = &record[PREFIX_BYTES..];
        match opcode {
            MESSAGE => match (
                self.channel(body),
                body.get(6..).and_then(|rest| ByteReader(rest).number::<8>()),
                body.get(MESSAGE_HEADER_BYTES..),
            ) {
                (Some(topic), Some(nanos), Some(bytes)) => {
                    self.messages += 1;
                    let nanos = nanos.try_into().unwrap_or(i64::MAX);
                    self.unpacker.take(Stored { topic, nanos, bytes, offset }, self.catalog, findings)?;
                }
                _ => findings.damage(offset, "skipped a message of an unknown channel"),
            },
            SCHEMA | CHANNEL => self
                .define(opcode, body)?
                .unwrap_or_else(|| findings.damage(offset, "skipped a damaged definition")),
            CHUNK => self.take_chunk(body, offset, findings)?,
            DATA_END
                if findings.is_clean()
                    && ByteReader(body)
                        .number::<4>()
                        .is_some_and(|crc| crc != 0 && crc as u32 != self.crc.clone().finalize()) =>
            {
                findings.damage(offset, "the checksum of all before this is wrong, so some values may be");
            }
            STATISTICS => match ByteReader(body).number::<8>() {
                Some(count) if count > self.messages => findings.damage(
                    offset,
                    format!("the file counts {count} messages, of which {} were read", self.messages),
                ),
                _ => {}
            },
            FOOTER => self.has_footer = true,
            _ => {}
        }
        if !self.is_in_chunk {
            self.crc.update(record);
        }
        Ok(())
    }

    fn take_start(&mut self, start: &[u8], offset: u64, findings: &mut Findings) -> Result<()> {
        match start.split_first_chunk::<PREFIX_BYTES>() {
            Some(([CHUNK, ..], body)) => self.take_chunk(body, offset, findings),
            _ => Ok(()),
        }
    }

    fn pass(&mut self, part: &[u8]) {
        self.crc.update(part);
    }

    /// A later version may add fields to a chunk or an attachment, after what it holds.
    fn free_bytes(&self, record: &[u8]) -> usize {
        let body = &record[PREFIX_BYTES..];
        let held = match record[0] {
            FIRST_UNKNOWN.. => Some(body.len() as u64),
            ATTACHMENT => attachment_bytes(body),
            CHUNK => Chunk::parse(body).and_then(|chunk| chunk.body_bytes()),
            _ => None,
        };
        held.filter(|&held| held <= body.len() as u64).map_or(0, |held| PREFIX_BYTES + held as usize)
    }

    fn may_end(&self) -> bool {
        self.has_footer && !self.is_in_chunk
    }
}
