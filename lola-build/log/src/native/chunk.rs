//! MCAP's chunks, which hold records and may be compressed.

use super::Fields;
use super::framing::MOST_RECORD_BYTES;
use crate::zstd::Zstd;
use std::io::Read;

pub struct Chunk<'a> {
    /// The times of its earliest and its latest message.
    pub times: [u64; 2],
    size: u64,
    crc: u32,
    pub compression: &'a [u8],
    /// The bytes that `packed` has if it is whole, and those of the body before it.
    pub packed_bytes: u64,
    pub header_bytes: usize,
    packed: &'a [u8],
}

impl<'a> Chunk<'a> {
    /// `body` may be only its start.
    pub fn parse(body: &'a [u8]) -> Option<Self> {
        let mut fields = Fields(body);
        let (times, size, crc) =
            ([fields.number::<8>()?, fields.number::<8>()?], fields.number::<8>()?, fields.number::<4>()?);
        let (compression, packed_bytes) = (fields.counted()?, fields.number::<8>()?);
        let header_bytes = body.len() - fields.0.len();
        let packed = fields.bytes(packed_bytes).unwrap_or(fields.0);
        Some(Self { times, size, crc: crc as u32, compression, packed_bytes, header_bytes, packed })
    }

    /// Of a chunk that is cut off, `records` gets as much as can be unpacked. The error says why it is of no use.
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
