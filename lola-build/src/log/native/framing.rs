//! Finds the records of a file, and finds them again after damage.
//!
//! No length is trusted by itself. A record counts if another follows it, or else if no others start inside it.

use super::Findings;
use crate::diagnostic::counted;
use crate::log::bytes::{Bytes, Supply};
use crate::log::input::{Input, unreadable};
use crate::log::problem::Result;

/// Of one record, and of a chunk once it is unpacked.
pub const MOST_RECORD_BYTES: usize = 128 << 20;
/// A format tells from this many bytes whether a record starts.
const HEAD_BYTES: usize = 96;

/// How much the bytes at some place look like a record, the least first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Trust {
    /// Only its place between others speaks for it.
    Doubtful,
    /// Its kind is known, and its length is right for that.
    Likely,
    /// Its kind is known, but it could have any length.
    Elastic,
    /// Chance does not make such bytes.
    Certain,
}

pub trait Format {
    /// The length of the record with which `bytes` starts. They end early only at the file's end.
    fn frame(&self, bytes: &[u8]) -> Option<(usize, Trust)>;
    fn take(&mut self, record: &[u8], offset: u64, findings: &mut Findings) -> Result<()>;
    /// Takes the start of a record that is cut off.
    fn take_start(&mut self, _start: &[u8], _offset: u64, _findings: &mut Findings) -> Result<()> {
        Ok(())
    }
    /// The next offset at which a record starts whatever came before.
    fn boundary(&self, _offset: u64) -> u64 {
        u64::MAX
    }
}

/// The bytes from some offset of a file on, read as they are needed.
pub struct Window<'a> {
    /// `None` once all is in the buffer.
    source: Option<(Bytes, &'a mut dyn FnMut(u64))>,
    pub buffer: Vec<u8>,
    start: usize,
    pub offset: u64,
}

impl<'a> Window<'a> {
    pub fn over(input: Input, progress: &'a mut dyn FnMut(u64)) -> Self {
        Self { source: Some((input.bytes, progress)), buffer: input.start, start: 0, offset: 0 }
    }

    pub fn of(buffer: Vec<u8>, offset: u64) -> Self {
        Self { source: None, buffer, start: 0, offset }
    }

    /// At least `count` bytes, unless the file ends before.
    #[inline]
    pub fn fill(&mut self, count: usize) -> Result<&[u8]> {
        if self.buffer.len() - self.start < count {
            self.read(count)?;
        }
        Ok(&self.buffer[self.start..])
    }

    #[cold]
    fn read(&mut self, count: usize) -> Result<()> {
        while let Some((bytes, progress)) =
            self.source.as_mut().filter(|_| self.buffer.len() - self.start < count)
        {
            // Moving only a smaller half keeps the work linear, whatever lengths are asked for.
            if self.start >= self.buffer.len() / 2 {
                self.buffer.drain(..std::mem::take(&mut self.start));
            }
            progress(self.offset);
            if bytes.read(&mut self.buffer, false).map_err(unreadable)? == Supply::Ended {
                self.source = None;
            }
        }
        Ok(())
    }

    /// They must have been filled.
    #[inline]
    pub fn skip(&mut self, count: usize) {
        self.start += count;
        self.offset += count as u64;
    }

    /// As [`Self::fill`], and none past `end`.
    #[inline]
    fn fill_until(&mut self, count: usize, end: u64) -> Result<&[u8]> {
        let room = usize::try_from(end - self.offset).unwrap_or(usize::MAX);
        self.fill(count).map(|bytes| &bytes[..bytes.len().min(room)])
    }
}

/// Hands every readable record to `format`.
pub fn read_records(window: &mut Window, format: &mut impl Format, findings: &mut Findings) -> Result<()> {
    let mut known = None;
    loop {
        let (offset, end) = (window.offset, format.boundary(window.offset));
        let head = window.fill_until(HEAD_BYTES, end)?;
        if head.is_empty() {
            return Ok(());
        }
        let Some((length, trust)) =
            known.take().or_else(|| format.frame(head)).filter(|&(length, _)| length <= MOST_RECORD_BYTES)
        else {
            recover(window, format, 1, findings)?;
            continue;
        };
        let bytes = window.fill_until(length + HEAD_BYTES, end)?;
        let next = bytes.get(length..).and_then(|rest| format.frame(rest));
        let is_followed = next.is_some() || bytes.len() == length;
        if !is_followed {
            let (held, least) =
                (bytes.len().min(length), if trust == Trust::Certain { trust } else { Trust::Likely });
            if let Some(inside) = first_start(window, format, 1..held, least, end)? {
                recover(window, format, inside, findings)?;
                continue;
            } else if held < length {
                findings.damage(offset, format!("cut off after {held} of a record's {length} bytes"));
                format.take_start(&window.fill(held)?[..held], offset, findings)?;
                window.skip(held);
                continue;
            } else if trust == Trust::Doubtful {
                recover(window, format, length, findings)?;
                continue;
            }
        } else if matches!(trust, Trust::Elastic | Trust::Doubtful)
            && let Some(inside) = swallowed(format, &bytes[..length])
        {
            recover(window, format, inside, findings)?;
            continue;
        }
        format.take(&window.fill(length)?[..length], offset, findings)?;
        window.skip(length);
        // Any other record may have changed what the next one is.
        known = next.filter(|&(_, next)| {
            trust == Trust::Likely && next == Trust::Likely && format.boundary(window.offset) == end
        });
    }
}

/// Where other records start inside `record`, as they do if a wrong length ends on a later record by chance.
fn swallowed(format: &impl Format, record: &[u8]) -> Option<usize> {
    const CONVINCING_RECORDS: usize = 4;
    let after = |&place: &usize| {
        let (length, trust) = format.frame(&record[place..])?;
        Some(place + length).filter(|&next| trust >= Trust::Likely && next <= record.len())
    };
    (1..record.len()).find(|&place| {
        let mut ends = std::iter::successors(after(&place), after).enumerate();
        ends.any(|(before, end)| end == record.len() || before + 1 == CONVINCING_RECORDS)
    })
}

/// The first of `places` at which a record starts that is trusted at `least` so far, and is certain or has another after it.
fn first_start(
    window: &mut Window,
    format: &impl Format,
    places: std::ops::Range<usize>,
    least: Trust,
    end: u64,
) -> Result<Option<usize>> {
    for place in places {
        let head = window.fill_until(place + HEAD_BYTES, end)?.get(place..).unwrap_or_default();
        let Some((length, trust)) =
            format.frame(head).filter(|&(length, trust)| trust >= least && length <= MOST_RECORD_BYTES)
        else {
            continue;
        };
        if trust == Trust::Certain {
            return Ok(Some(place));
        }
        let after = window.fill_until(place + length + HEAD_BYTES, end)?.get(place + length..);
        if after.is_some_and(|after| {
            after.is_empty() || format.frame(after).is_some_and(|(_, next)| next >= Trust::Likely)
        }) {
            return Ok(Some(place));
        }
    }
    Ok(None)
}

/// Skips at least `least` bytes, up to the next record.
#[cold]
fn recover(window: &mut Window, format: &impl Format, least: usize, findings: &mut Findings) -> Result<()> {
    let (from, end) = (window.offset, format.boundary(window.offset));
    let is_too_long = format
        .frame(window.fill(HEAD_BYTES)?)
        .is_some_and(|(length, trust)| trust == Trust::Certain && length > MOST_RECORD_BYTES);
    window.skip(least);
    while let held @ 1.. = window.fill_until(1, end)?.len() {
        let found = first_start(window, format, 0..held.min(1 << 16), Trust::Likely, end)?;
        window.skip(found.unwrap_or(held.min(1 << 16)));
        if found.is_some() {
            break;
        }
    }
    let skipped = counted(window.offset - from, "byte");
    match window.fill_until(1, end)?.is_empty() {
        _ if is_too_long => {
            findings.damage(from, format!("skipped {skipped} of a record that is past the limit of 128 MiB"))
        }
        true => findings.damage(from, format!("cut off, with {skipped} after the last whole record")),
        false => findings.damage(from, format!("skipped {skipped} of damaged records")),
    }
    Ok(())
}
