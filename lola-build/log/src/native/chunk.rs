//! MCAP's chunks, which hold records and may be compressed.

use super::byte_reader::ByteReader;
use super::framing::MOST_RECORD_BYTES;
use crate::zstd::Zstd;
use std::io::Read;

pub struct Chunk<'a> {
    /// The times of its earliest and its latest message.
    pub times: [u64; 2],
    size: u64,
    crc: u32,
    pub compression: &'a [u8],
    /// The length of `packed` if it is whole.
    packed_bytes: u64,
    /// The length of the body before `packed`.
    pub header_bytes: usize,
    packed: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// Parses a chunk's body, or the start of one.
    pub fn parse(body: &'a [u8]) -> Option<Self> {
        let mut fields = ByteReader(body);
        let times = [fields.number::<8>()?, fields.number::<8>()?];
        let size = fields.number::<8>()?;
        let crc = fields.number::<4>()?;
        let compression = fields.counted()?;
        let packed_bytes = fields.number::<8>()?;
        let header_bytes = body.len() - fields.0.len();
        let packed = fields.bytes(packed_bytes).unwrap_or(fields.0);
        Some(Self { times, size, crc: crc as u32, compression, packed_bytes, header_bytes, packed })
    }

    /// The length of the body by the chunk's own fields.
    pub fn body_bytes(&self) -> Option<u64> {
        self.packed_bytes.checked_add(self.header_bytes as u64)
    }

    /// Unpacks the chunk into `records`, as far as it goes if it is cut off. The error says why it is of no use.
    pub fn unpack(&self, records: &mut Vec<u8>, zstd: &mut Zstd) -> Result<(), &'static str> {
        records.clear();
        if self.size > MOST_RECORD_BYTES as u64 {
            return Err("it is past the limit of 128 MiB");
        }
        let is_cut = (self.packed.len() as u64) < self.packed_bytes;
        let is_sound = match self.compression {
            b"" => {
                records.extend_from_slice(self.packed);
                true
            }
            b"lz4" => lz4_flex::frame::FrameDecoder::new(self.packed)
                .take(self.size + 1)
                .read_to_end(records)
                .is_ok(),
            b"zstd" => zstd.unpack(self.packed, records, self.size as usize),
            _ => return Err("its compression is neither zstd nor lz4"),
        };
        match is_cut {
            true => Ok(()),
            false if !is_sound || records.len() as u64 != self.size => Err("it cannot be unpacked"),
            false if self.crc != 0 && crc32fast::hash(records) != self.crc => Err("its checksum is wrong"),
            false => Ok(()),
        }
    }
}
