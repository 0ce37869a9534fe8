//! MCAP's chunks, which hold records and may be compressed.

use super::Fields;
use super::framing::MOST_RECORD_BYTES;
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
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
    pub fn unpack(&self, records: &mut Vec<u8>, zstd: &mut FrameDecoder) -> Result<(), &'static str> {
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
            b"zstd" => self.unpack_zstd(records, zstd).is_some(),
            _ => return Err("its compression is neither zstd nor lz4"),
        };
        match is_cut {
            true => Ok(()),
            false if !is_sound || records.len() as u64 != self.size => Err("it cannot be unpacked"),
            false if self.crc != 0 && crc32fast::hash(records) != self.crc => Err("its checksum is wrong"),
            false => Ok(()),
        }
    }

    fn unpack_zstd(&self, records: &mut Vec<u8>, decoder: &mut FrameDecoder) -> Option<()> {
        /// An empty last block, and room for a checksum.
        const END_OF_FRAME: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        let mut packed = self.packed;
        while !packed.is_empty() {
            decoder.reset(&mut packed).ok()?;
            while !decoder.is_finished() {
                let is_sound =
                    decoder.decode_blocks(&mut packed, BlockDecodingStrategy::UptoBlocks(1)).is_ok();
                if !is_sound {
                    // The decoder holds its window back until the frame ends.
                    decoder.decode_blocks(END_OF_FRAME, BlockDecodingStrategy::All).ok()?;
                }
                decoder
                    .collect_to_writer(&mut *records)
                    .ok()
                    .filter(|_| is_sound && records.len() as u64 <= self.size)?;
            }
            if decoder
                .get_checksum_from_data()
                .is_some_and(|sum| Some(sum) != decoder.get_calculated_checksum())
            {
                return None;
            }
        }
        Some(())
    }
}
