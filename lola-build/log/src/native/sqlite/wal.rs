//! SQLite's write-ahead log, which holds the newest version of pages until they are copied into the database.
//!
//! After its header come frames of one page each. A frame counts if it has the header's salt, the checksum of all up to it
//! is right, and it or a later one commits a transaction.

use super::number_at;
use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

const HEADER_BYTES: usize = 32;
const FRAME_HEADER_BYTES: usize = 24;
/// The last bit of the magic number is set if checksums take their words as big-endian.
const MAGIC: u32 = 0x377f_0682;

pub struct Wal {
    file: File,
    /// The offset of each page's last committed version.
    pub offsets: HashMap<u32, u64>,
    /// Why the log has more than those pages, in words that follow its name.
    pub loss: Option<String>,
    page: Vec<u8>,
}

#[derive(Clone, Copy)]
struct Checksum {
    sums: [u32; 2],
    is_big_endian: bool,
}

impl Checksum {
    fn add(&mut self, bytes: &[u8]) {
        let decode = if self.is_big_endian { u32::from_be_bytes } else { u32::from_le_bytes };
        for &[a, b, c, d, e, f, g, h] in bytes.as_chunks().0 {
            self.sums[0] = self.sums[0].wrapping_add(decode([a, b, c, d])).wrapping_add(self.sums[1]);
            self.sums[1] = self.sums[1].wrapping_add(decode([e, f, g, h])).wrapping_add(self.sums[0]);
        }
    }

    fn is_at(&self, bytes: &[u8], at: usize) -> bool {
        [number_at::<4>(bytes, at), number_at::<4>(bytes, at + 4)] == self.sums.map(Some)
    }
}

/// Reads `count` bytes into `buffer`, or as many as are left.
fn read_up_to(reader: &mut impl Read, count: usize, buffer: &mut Vec<u8>) -> io::Result<usize> {
    buffer.clear();
    reader.take(count as u64).read_to_end(buffer)
}

impl Wal {
    /// Finds the committed pages in `file`.
    pub fn new(file: File, page_bytes: usize) -> io::Result<Self> {
        let mut reader = BufReader::new(file.try_clone()?);
        let mut wal = Self { file, offsets: HashMap::new(), loss: None, page: vec![0; page_bytes] };
        let mut header = Vec::new();
        if read_up_to(&mut reader, HEADER_BYTES, &mut header)? == 0 {
            return Ok(wal);
        }
        let magic = number_at::<4>(&header, 0).unwrap_or(0);
        let mut checksum = Checksum { sums: [0; 2], is_big_endian: magic & 1 == 1 };
        checksum.add(header.get(..24).unwrap_or_default());
        let has_page_size = number_at::<4>(&header, 8) == Some(page_bytes as u32);
        wal.loss = match magic & !1 == MAGIC && has_page_size && checksum.is_at(&header, 24) {
            true => wal.read_frames(&mut reader, &header[16..24], checksum)?,
            false => Some("has a damaged header, so its messages are lost".to_owned()),
        };
        Ok(wal)
    }

    /// Takes the frames that count, and says what else there is.
    fn read_frames(
        &mut self,
        reader: &mut impl Read,
        salt: &[u8],
        mut checksum: Checksum,
    ) -> io::Result<Option<String>> {
        let frame_bytes = FRAME_HEADER_BYTES + self.page.len();
        let mut uncommitted = HashMap::new();
        let mut frame = Vec::new();
        let mut offset = HEADER_BYTES as u64;
        let mut committed_bytes = offset;
        let mut is_sound = true;
        let mut has_more = false;
        while read_up_to(reader, frame_bytes, &mut frame)? > 0 {
            // A log that was begun anew is followed by old frames with another salt, which are in the database.
            let has_salt = frame.get(8..16).map_or(is_sound, |own| own == salt);
            is_sound &= frame.len() == frame_bytes;
            if is_sound {
                checksum.add(&frame[..8]);
                checksum.add(&frame[FRAME_HEADER_BYTES..]);
                is_sound = checksum.is_at(&frame, 16);
            }
            has_more |= has_salt || is_sound;
            is_sound &= has_salt;
            if is_sound {
                uncommitted.extend(number_at::<4>(&frame, 0).zip(Some(offset + FRAME_HEADER_BYTES as u64)));
            }
            offset += frame_bytes as u64;
            if is_sound && number_at::<4>(&frame, 4) != Some(0) {
                self.offsets.extend(uncommitted.drain());
                committed_bytes = offset;
                has_more = false;
            }
        }
        Ok(has_more.then(|| {
            format!("is cut off or damaged after byte {committed_bytes}, so its later messages are lost")
        }))
    }

    /// The page that starts at `offset`.
    pub fn read(&mut self, offset: u64) -> io::Result<&[u8]> {
        self.file.seek(SeekFrom::Start(offset))?;
        self.file.read_exact(&mut self.page)?;
        Ok(&self.page)
    }
}
