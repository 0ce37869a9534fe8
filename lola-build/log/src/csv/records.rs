//! A log as a sequence of records, each with its line.

use super::encoding::Text;
use super::split::{Cell, Delimiter, Extent, Split, split};
use crate::bytes::Supply;
use crate::error::{Problem, Result};

const MOST_LINE_BYTES: usize = 1 << 20;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Peeked {
    Record,
    UnclosedQuote,
    /// As [`Supply::Stalled`]. The next call waits.
    Stalled,
    End,
}

pub struct Records {
    pub text: Text,
    buffer: Vec<u8>,
    /// Where the current record starts in the buffer.
    start: usize,
    extent: Extent,
    /// The cells of the current record.
    pub cells: Vec<Cell>,
    /// The line on which the current record starts, from 1.
    pub line: u64,
    /// The record before ended in a carriage return, so a line feed now is part of that line end.
    is_after_return: bool,
    supply: Supply,
}

impl Records {
    pub fn new(text: Text) -> Self {
        Self {
            text,
            buffer: Vec::new(),
            start: 0,
            extent: Extent::default(),
            cells: Vec::new(),
            line: 1,
            is_after_return: false,
            supply: Supply::Ready,
        }
    }

    /// Splits the current record, which stays current until [`Self::advance`].
    #[inline]
    pub fn peek(&mut self, delimiter: Delimiter) -> Result<Peeked> {
        loop {
            if self.is_after_return && self.start < self.buffer.len() {
                self.start += usize::from(self.buffer[self.start] == b'\n');
                self.is_after_return = false;
            }
            let rest = &self.buffer[self.start..];
            let is_all = self.supply == Supply::Ended;
            if rest.is_empty() && is_all {
                return Ok(Peeked::End);
            }
            match split(rest, delimiter, is_all, &mut self.cells) {
                Split::Complete(extent) if extent.bytes <= MOST_LINE_BYTES => {
                    self.extent = extent;
                    return Ok(Peeked::Record);
                }
                Split::UnclosedQuote => {
                    let bytes = rest.iter().take_while(|byte| !matches!(byte, b'\n' | b'\r')).count();
                    self.extent = Extent { bytes, inner_lines: 0 };
                    return Ok(Peeked::UnclosedQuote);
                }
                Split::NeedsMore if rest.len() <= MOST_LINE_BYTES => {}
                _ => return Err(self.too_long()),
            }
            self.supply = self.read(self.supply != Supply::Stalled)?;
            if self.supply == Supply::Stalled {
                return Ok(Peeked::Stalled);
            }
        }
    }

    fn read(&mut self, may_stall: bool) -> Result<Supply> {
        self.buffer.drain(..std::mem::take(&mut self.start));
        self.text.read(&mut self.buffer, may_stall)
    }

    #[cold]
    fn too_long(&self) -> Box<Problem> {
        let remedy = "check that this is a CSV file with one row on each line, or export fewer columns";
        Problem::new("the line is longer than the limit of 1 MiB", remedy).on_line(self.line)
    }

    #[inline]
    pub fn advance(&mut self) {
        let end = self.start + self.extent.bytes;
        self.is_after_return = self.buffer.get(end) == Some(&b'\r');
        self.start = self.buffer.len().min(end + 1);
        self.line += 1 + self.extent.inner_lines;
    }

    /// The bytes of the current record.
    #[inline]
    pub fn record(&self) -> &[u8] {
        &self.buffer[self.start..self.start + self.extent.bytes]
    }

    pub fn lacks_line_end(&self) -> bool {
        self.start + self.extent.bytes == self.buffer.len()
    }

    pub fn last_line(&self) -> u64 {
        self.line + self.extent.inner_lines
    }

    /// The cells of the current record as text.
    pub fn texts(&self) -> Vec<String> {
        self.cells.iter().map(|cell| cell.text(self.record()).trim().to_owned()).collect()
    }

    /// Whether the current record has nothing but spaces and delimiters.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.cells.iter().all(|cell| cell.bytes(self.record()).is_empty())
    }

    /// Calls `visit` on the current record and those in the next mebibyte, as far as they have arrived.
    pub fn look_ahead(&mut self, delimiter: Delimiter, mut visit: impl FnMut(&[u8], &[Cell])) -> Result<()> {
        let mut supply = Supply::Ready;
        while supply == Supply::Ready && self.buffer.len() - self.start < MOST_LINE_BYTES {
            supply = self.read(true)?;
        }
        let mut rest = &self.buffer[self.start..];
        let mut cells = Vec::new();
        while let Split::Complete(extent) = split(rest, delimiter, supply == Supply::Ended, &mut cells) {
            visit(rest, &cells);
            let Some(after) = rest.get(extent.bytes + 1..) else { break };
            rest = after;
        }
        Ok(())
    }
}
