//! The bytes from some offset of a file on, read as they are needed.

use crate::bytes::{Bytes, Supply};
use crate::error::{Result, unreadable};
use crate::file::LogFile;
use std::fs::File;
use std::io::ErrorKind;

/// This much before the offset stays at hand, to compare a record with earlier ones.
const BYTES_BEHIND: usize = 32 << 10;

pub struct FileCursor<'a> {
    /// The file, and who is told of the progress. `None` once all is in the buffer.
    source: Option<(Bytes, &'a mut dyn FnMut(u64))>,
    pub buffer: Vec<u8>,
    start: usize,
    pub offset: u64,
    /// Why a compressed file could not be unpacked to its end.
    pub breakage: Option<String>,
}

impl<'a> FileCursor<'a> {
    pub fn over(file: LogFile, progress: &'a mut dyn FnMut(u64)) -> Self {
        Self { source: Some((file.bytes, progress)), ..Self::of(file.start, 0) }
    }

    pub fn of(buffer: Vec<u8>, offset: u64) -> Self {
        Self { source: None, buffer, start: 0, offset, breakage: None }
    }

    /// The bytes from the offset on: at least `count`, unless the file ends before.
    #[inline]
    pub fn fill(&mut self, count: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.start < count {
            self.read(count)?;
        }
        Ok(&self.buffer[self.start..])
    }

    /// As [`Self::fill`], and none past `end`.
    #[inline]
    pub fn fill_until(&mut self, count: usize, end: u64) -> Result<&[u8]> {
        let room = usize::try_from(end - self.offset).unwrap_or(usize::MAX);
        self.fill(count).map(|bytes| &bytes[..bytes.len().min(room)])
    }

    #[cold]
    fn read(&mut self, count: usize) -> Result<()> {
        while let Some((bytes, progress)) =
            self.source.as_mut().filter(|_| self.buffer.len() - self.start < count)
        {
            // Moving only a smaller half keeps the work linear, whatever lengths are asked for.
            let unneeded = self.start.saturating_sub(BYTES_BEHIND);
            if unneeded >= self.buffer.len() / 2 {
                self.buffer.drain(..unneeded);
                self.start -= unneeded;
            }
            progress(bytes.progress().map_or(self.offset, |(done, _)| done));
            match bytes.read(&mut self.buffer, false) {
                Ok(Supply::Ended) => self.source = None,
                Ok(_) => {}
                Err(cause) if cause.kind() == ErrorKind::InvalidData => {
                    self.breakage = Some(cause.to_string());
                    self.source = None;
                }
                Err(cause) => return Err(unreadable(cause)),
            }
        }
        Ok(())
    }

    /// The file itself, for a format that is not read from its start to its end. A pipe or a compressed file gives `None`.
    pub fn plain_file(&self) -> Option<&File> {
        if let Some((Bytes::File { file, .. }, _)) = &self.source { Some(file) } else { None }
    }

    /// Tells how far the reading of [`Self::plain_file`] has come.
    pub fn report_progress(&mut self, offset: u64) {
        if let Some((_, progress)) = &mut self.source {
            progress(offset);
        }
    }

    /// Moves past `count` bytes, which must have been filled.
    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// Some of the bytes before the offset, and all that are filled from it on.
    pub fn behind_and_ahead(&self) -> (&[u8], &[u8]) {
        let (behind, ahead) = self.buffer.split_at(self.start);
        (&behind[behind.len().saturating_sub(BYTES_BEHIND)..], ahead)
    }
}
