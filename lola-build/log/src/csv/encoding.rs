//! Turns a log's bytes into text in which ASCII is ASCII. Numbers need no more than that.

use crate::bytes::{Bytes, Supply};
use crate::error::{Problem, Result, unreadable};
use crate::file::LogFile;
use crate::foreign::{self, Foreign};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;

/// Text that is UTF-8 if it can be, and else Windows-1252.
pub fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::from)
}

/// The bytes of a CSV file, with UTF-16 turned into UTF-8.
pub struct Text {
    pub bytes: Bytes,
    /// The decoder for UTF-16. What it cannot decode becomes U+FFFD, which is no part of any number.
    decoder: Option<Decoder>,
    /// Bytes that were read and not yet passed on.
    raw: Vec<u8>,
    has_ended: bool,
    /// Another format that the start of the file looks like.
    pub suspected: Option<Foreign>,
}

impl Text {
    pub fn new(LogFile { bytes, start: mut raw, .. }: LogFile) -> Self {
        let suspected = foreign::suspected(&raw);
        let (encoding, mark) = Encoding::for_bom(&raw).unwrap_or(match raw[..] {
            [1..=255, 0, 1..=255, 0, ..] => (UTF_16LE, 0),
            [0, 1..=255, 0, 1..=255, ..] => (UTF_16BE, 0),
            _ => (UTF_8, 0),
        });
        raw.drain(..mark);
        let decoder = (encoding != UTF_8).then(|| encoding.new_decoder_without_bom_handling());
        Self { bytes, decoder, raw, has_ended: false, suspected }
    }

    /// Why no header was found: because of `problem`, unless the file looks like another format.
    pub fn blame(&self, problem: Box<Problem>) -> Box<Problem> {
        self.suspected.map_or(problem, Foreign::problem)
    }

    /// As [`Bytes::read`].
    pub fn read(&mut self, buffer: &mut Vec<u8>, may_stall: bool) -> Result<Supply> {
        if self.has_ended {
            return Ok(Supply::Ended);
        }
        if self.raw.is_empty() {
            match self.bytes.read(&mut self.raw, may_stall).map_err(unreadable)? {
                Supply::Stalled => return Ok(Supply::Stalled),
                supply => self.has_ended = supply == Supply::Ended,
            }
        }
        if let Some(decoder) = &mut self.decoder {
            let start = buffer.len();
            buffer.resize(start + decoder.max_utf8_buffer_length(self.raw.len()).unwrap_or_default(), 0);
            let (_, _, written, _) = decoder.decode_to_utf8(&self.raw, &mut buffer[start..], self.has_ended);
            buffer.truncate(start + written);
            self.raw.clear();
        }
        buffer.append(&mut self.raw);
        Ok(Supply::Ready)
    }
}
