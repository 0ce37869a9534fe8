//! The compressed chunks of a ROS 1 bag.

use crate::native::framing::MOST_RECORD_BYTES;
use std::io::Read;

pub struct Chunk<'a> {
    pub compression: &'a [u8],
    pub packed: &'a [u8],
    /// The length of its records. `None` if the chunk is cut off.
    pub unpacked_bytes: Option<u64>,
}

impl Chunk<'_> {
    /// Unpacks the chunk into `records`, as far as its whole blocks go. The error says why it is of no use.
    pub fn unpack(&self, records: &mut Vec<u8>) -> Result<(), &'static str> {
        let limit = self.unpacked_bytes.unwrap_or(MOST_RECORD_BYTES as u64);
        if limit > MOST_RECORD_BYTES as u64 {
            return Err("it is past the limit of 128 MiB");
        }
        let decoder: Box<dyn Read> = match self.compression {
            b"lz4" => Box::new(lz4_flex::frame::FrameDecoder::new(self.packed)),
            b"bz2" => Box::new(bzip2::bufread::BzDecoder::new(self.packed)),
            _ => return Err("its compression is neither lz4 nor bz2"),
        };
        records.clear();
        // Asking for a byte more makes the decoder go on to its checksum.
        let count = decoder.take(limit + 1).read_to_end(records).ok().map(|count| count as u64);
        match self.unpacked_bytes {
            Some(_) if count != self.unpacked_bytes => Err("it cannot be unpacked"),
            _ => Ok(()),
        }
    }
}
