//! Unpacks zstd a block at a time, so that data which is cut off still gives its whole blocks.

use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};
use std::io::{self, BufRead, Read};

pub const MAGIC: &[u8; 4] = b"\x28\xb5\x2f\xfd";

/// A decoder. Reuse it, to save allocations.
#[derive(Default)]
pub struct Zstd {
    decoder: FrameDecoder,
    is_in_frame: bool,
}

fn broken() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, "its zstd compression is cut off or damaged")
}

impl Zstd {
    /// Appends all of `packed` to `unpacked`, or stops past `most_bytes`. Returns whether all was sound.
    pub fn unpack(&mut self, mut packed: &[u8], unpacked: &mut Vec<u8>, most_bytes: usize) -> bool {
        self.is_in_frame = false;
        while unpacked.len() <= most_bytes {
            match self.unpack_block(&mut packed, unpacked) {
                Ok(true) => {}
                Ok(false) => return true,
                Err(_) => break,
            }
        }
        false
    }

    /// Appends what the next block sets free, which may be nothing. Returns false at the end of `packed`.
    pub fn unpack_block(&mut self, packed: &mut impl BufRead, unpacked: &mut Vec<u8>) -> io::Result<bool> {
        /// An empty last block, and room for a checksum.
        const END_OF_FRAME: &[u8] = &[1, 0, 0, 0, 0, 0, 0];
        if !self.is_in_frame {
            return self.begin_frame(packed);
        }
        let is_sound = self.decoder.decode_blocks(packed, BlockDecodingStrategy::UptoBlocks(1)).is_ok();
        if !is_sound {
            // The decoder holds its window back until the frame ends.
            self.decoder.decode_blocks(END_OF_FRAME, BlockDecodingStrategy::All).map_err(|_| broken())?;
        }
        self.decoder.collect_to_writer(unpacked)?;
        self.is_in_frame = !self.decoder.is_finished();
        let checksum = self.decoder.get_checksum_from_data();
        let is_changed = checksum.is_some() && checksum != self.decoder.get_calculated_checksum();
        if is_sound && !is_changed { Ok(true) } else { Err(broken()) }
    }

    fn begin_frame(&mut self, packed: &mut impl BufRead) -> io::Result<bool> {
        if packed.fill_buf()?.is_empty() {
            return Ok(false);
        }
        match self.decoder.reset(&mut *packed) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length, ..
            })) => {
                io::copy(&mut packed.take(length.into()), &mut io::sink())?;
            }
            Err(_) => return Err(broken()),
        }
        Ok(true)
    }
}
