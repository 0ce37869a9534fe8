//! Finds the records of a file, and finds them again after damage.
//!
//! No length is trusted by itself. A record counts if another follows it, or else if no others start inside it.

use super::ending::Tail;
use super::window::Window;
use super::{Findings, ending};
use crate::error::Result;
use crate::wording::counted;

/// Of one record, and of a chunk once it is unpacked.
pub const MOST_RECORD_BYTES: usize = 128 << 20;
/// A format tells from this many bytes whether a record starts.
const HEAD_BYTES: usize = 512;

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
    /// It is certain, and holds another file. It is passed over at any length, and nothing is looked for inside.
    Opaque,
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
    /// Takes each part of an opaque record in turn.
    fn pass(&mut self, _part: &[u8]) {}
    /// The number of bytes at the start of `record` that may look like other records in a sound file.
    fn free_bytes(&self, _record: &[u8]) -> usize {
        0
    }
    /// Whether a sound file may end here, as it has no end mark or that has been read.
    fn may_end(&self) -> bool;
    /// Whether a record could start with `head`, which is too short for [`Self::frame`] to tell.
    fn is_cut_head(&self, _head: &[u8]) -> bool {
        false
    }
    /// The number of bytes with which all messages of one topic start alike.
    fn kind_bytes(&self) -> usize {
        0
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
        let (length, trust) = match known.take().or_else(|| format.frame(head)) {
            Some((length, Trust::Opaque)) => {
                pass_over(window, format, length, findings)?;
                continue;
            }
            Some(record @ (..=MOST_RECORD_BYTES, _)) => record,
            _ => {
                recover(window, format, 1, findings)?;
                continue;
            }
        };
        let bytes = window.fill_until(length + HEAD_BYTES, end)?;
        let next = bytes.get(length..).and_then(|rest| format.frame(rest));
        let is_followed = next.is_some() || bytes.len() == length;
        if !is_followed {
            if !settle_unfollowed(window, format, length, trust, findings)? {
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

/// Whether a record that no other follows is whole. If it is not, the window moves past it.
#[cold]
fn settle_unfollowed(
    window: &mut Window,
    format: &mut impl Format,
    length: usize,
    trust: Trust,
    findings: &mut Findings,
) -> Result<bool> {
    let offset = window.offset;
    let end = format.boundary(offset);
    let available = window.fill_until(length + HEAD_BYTES, end)?.len().min(length + HEAD_BYTES);
    let held = available.min(length);
    let least = if trust == Trust::Certain { trust } else { Trust::Likely };
    if let Some(inside) = first_start(window, format, 1..held, least, end)? {
        recover(window, format, inside, findings)?;
        return Ok(false);
    }
    if held < length && !format.may_end() {
        findings.damage(offset, format!("cut off after {held} of a record's {length} bytes"));
        format.take_start(&window.fill(held)?[..held], offset, findings)?;
        window.skip(held);
        return Ok(false);
    }
    let (earlier, bytes) = window.behind_and_ahead();
    let (record, after) = bytes[..available].split_at(held);
    let is_last = || {
        let written = &after[..ending::unpadded_length(after)];
        format.may_end() && (written.is_empty() || format.is_cut_head(written))
    };
    let is_whole = match trust {
        _ if held < length => false,
        Trust::Certain | Trust::Opaque => true,
        Trust::Doubtful if !is_last() => false,
        _ => !(format.may_end() && ending::may_be_filled_up(format, record, after, earlier)),
    };
    if !is_whole {
        recover(window, format, held, findings)?;
    }
    Ok(is_whole)
}

#[cold]
fn pass_over(
    window: &mut Window,
    format: &mut impl Format,
    length: usize,
    findings: &mut Findings,
) -> Result<()> {
    let offset = window.offset;
    let mut passed = 0;
    while passed < length {
        let bytes = window.fill(1)?;
        let count = bytes.len().min(length - passed);
        if count == 0 {
            findings.damage(offset, format!("cut off after {passed} of a record's {length} bytes"));
            break;
        }
        format.pass(&bytes[..count]);
        window.skip(count);
        passed += count;
    }
    Ok(())
}

/// Where other records start inside `record`, as they do if a wrong length ends on a later record by chance.
fn swallowed(format: &impl Format, record: &[u8]) -> Option<usize> {
    const CONVINCING_RECORDS: usize = 4;
    let after = |&place: &usize| {
        let (length, trust) = format.frame(&record[place..])?;
        Some(place + length).filter(|&next| trust >= Trust::Likely && next <= record.len())
    };
    (format.free_bytes(record).max(1)..record.len()).find(|&place| {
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
        let length = match format.frame(head).filter(|&(_, trust)| trust >= least) {
            Some((_, Trust::Opaque) | (..=MOST_RECORD_BYTES, Trust::Certain)) => return Ok(Some(place)),
            Some((length @ ..=MOST_RECORD_BYTES, _)) => length,
            _ => continue,
        };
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
    const SEARCH_BYTES: usize = 1 << 16;
    let from = window.offset;
    let end = format.boundary(from);
    let head = window.fill_until(HEAD_BYTES, end)?;
    let head = head[..head.len().min(HEAD_BYTES)].to_vec();
    // The number of skipped bytes before the padding with which they end.
    let mut written = 0;
    let mut count = least;
    let mut is_found = false;
    loop {
        if let unpadded @ 1.. = ending::unpadded_length(&window.fill(count)?[..count]) {
            written = window.offset - from + unpadded as u64;
        }
        window.skip(count);
        let held = window.fill_until(1, end)?.len().min(SEARCH_BYTES);
        if is_found || held == 0 {
            break;
        }
        let found = first_start(window, format, 0..held, Trust::Likely, end)?;
        is_found = found.is_some();
        count = found.unwrap_or(held);
    }
    let tail = Tail { head: &head, bytes: window.offset - from, written };
    let skipped = counted(tail.bytes, "byte");
    if format
        .frame(&head)
        .is_some_and(|(length, trust)| trust == Trust::Certain && length > MOST_RECORD_BYTES)
    {
        findings.damage(from, format!("skipped {skipped} of a record that is past the limit of 128 MiB"));
    } else if is_found {
        findings.damage(from, format!("skipped {skipped} of damaged records"));
    } else if let Some(ending) = tail.ending(format).filter(|_| format.may_end() && findings.nanos.is_some())
    {
        let part = if window.offset == end { "the part before the appended data" } else { "the log" };
        findings.remarks.ready.push(ending.remark(&findings.place(from), part));
    } else {
        findings.damage(from, format!("cut off, with {skipped} after the last whole record"));
    }
    Ok(())
}
